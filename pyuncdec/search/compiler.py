"""From a grammar of words to a graph of transition-ids, for context-independent models."""

from collections import Counter

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.acoustic.topology import PAUSE, SILENCE
from pyuncdec.errors import InputError
from pyuncdec.search.graph import Graph
from pyuncdec.search.lang import Lang, word_slots
from pyuncdec.uncertain import Array

MAX_ARCS = 50_000_000

_EITHER = float(np.log(2))
_ENTRY, _EXIT = -1, -2

_UnitArc = tuple[int, int, int, int, float]
"""Source, target, phone or 0, word or 0, and cost."""


def check_graph_size(lang: Lang) -> None:
    """Refuses a lexicon and grammar whose decoding graph would not fit in memory, before anything is trained."""
    word_arcs = np.zeros(len(lang.lexicon) + 1, np.int64)
    for word, alternatives in lang.lexicon.items():
        units = (unit for units in alternatives for unit in units)
        word_arcs[lang.word_ids[word]] = sum(2 * lang.unit_states[unit] + 2 for unit in units)
    grammar = lang.grammar
    copies = np.unique(grammar.targets.astype(np.int64) * len(word_arcs) + grammar.inputs) % len(word_arcs)
    if (arcs := int(word_arcs[copies].sum()) + len(grammar.inputs)) > MAX_ARCS:
        raise InputError(
            f"the decoding graph would have {arcs} arcs, over the limit of {MAX_ARCS};"
            " prune the language model or the lexicon"
        )


class GraphCompiler:
    """Silence is optional at both ends."""

    def __init__(self, lang: Lang, transitions: TransitionModel) -> None:
        self._lang = lang
        templates = [np.array([[_ENTRY, _EXIT, 0]])]
        sizes = [0]
        for phone in range(1, max(transitions.topologies) + 1):
            ids = np.flatnonzero(transitions.table[:, 0] == phone)
            final = len(transitions.topologies[phone]) - 1
            sources, targets = transitions.table[ids, 1], transitions.table[ids, 2]
            inner = np.stack([sources, np.where(targets == final, _EXIT, targets), ids], axis=1)
            # The entry node takes the first state's transitions, which saves an epsilon arc.
            entering = inner[sources == 0].copy()
            entering[:, 0] = _ENTRY
            templates.append(np.concatenate([entering, inner]))
            sizes.append(final)
        self._templates, self._sizes = np.concatenate(templates), np.array(sizes)
        self._lengths = np.array([len(template) for template in templates])
        self._costs = -np.concatenate([[0], transitions.log_probs[1:]])

    def transcript(self, word_ids: list[int], pauses: bool = True) -> Graph:
        """The graph of one sentence. Its epsilon arcs all lead to higher states."""
        return self._compile(word_slots([[word] for word in word_ids]), pauses, 1.0)

    def compile(self, grammar: Graph, pauses: bool = True) -> Graph:
        """A decoding graph."""
        return self._compile(grammar, pauses, self._lang.transition_scale)

    def _compile(self, grammar: Graph, pauses: bool, transition_scale: float) -> Graph:
        arcs, num_nodes, final = self._unit_arcs(grammar, pauses and self._lang.pauses)
        return self._expand(np.array(arcs), num_nodes, final, transition_scale)

    def _unit_arcs(self, grammar: Graph, pauses: bool) -> tuple[list[_UnitArc], int, int]:
        """Grammar state q is node 2q + 1 just after a word, and node 2q + 2 when ready for the next."""
        arcs: list[_UnitArc] = []

        def optional(source: int, target: int, phone: int) -> None:
            arcs.extend([(source, target, 0, 0, _EITHER), (source, target, phone, 0, _EITHER)])

        ending = 2 * grammar.num_states + 1
        optional(0, 2 * grammar.start + 2, SILENCE)
        optional(ending, ending + 1, SILENCE)
        for state in np.flatnonzero(np.isfinite(grammar.final_costs)).tolist():
            arcs.append((2 * state + 2, ending, 0, 0, float(grammar.final_costs[state])))
        if pauses:
            for state in np.unique(grammar.targets[grammar.inputs != 0]).tolist():
                optional(2 * state + 1, 2 * state + 2, PAUSE)
        num_nodes = ending + 2
        # The n-grams that end in one word and state share one copy of its HMMs.
        uses = Counter(zip(grammar.inputs.tolist(), grammar.targets.tolist(), strict=True))
        shared: dict[tuple[int, int], int] = {}
        columns = grammar.sources, grammar.targets, grammar.inputs, grammar.costs
        for source, target, word, cost in zip(*(column.tolist() for column in columns), strict=True):
            if not word:
                arcs.append((2 * source + 2, 2 * target + 2, 0, 0, cost))
                continue
            alternatives, first = self._lang.pronunciations[word], 2 * source + 2
            if uses[word, target] > 1:
                entry = shared.setdefault((word, target), num_nodes)
                arcs.append((first, entry, 0, word, cost))
                if entry != num_nodes:
                    continue
                first, word, cost, num_nodes = entry, 0, 0.0, num_nodes + 1
            for phones in alternatives:
                inner = range(num_nodes, num_nodes + len(phones) - 1)
                nodes = [first, *inner, 2 * target + (1 if pauses else 2)]
                num_nodes += len(inner)
                arcs.append((nodes[0], nodes[1], phones[0], word, cost + np.log(len(alternatives))))
                arcs.extend((nodes[i], nodes[i + 1], phones[i], 0, 0.0) for i in range(1, len(phones)))
        return arcs, num_nodes, ending + 1

    def _expand(self, units: Array, num_nodes: int, final: int, transition_scale: float) -> Graph:
        """Replaces each phone on the (A, 5) unit arcs by its HMM."""
        phones = units[:, 2].astype(np.intp)
        lengths, sizes = self._lengths[phones], self._sizes[phones]
        unit = np.repeat(np.arange(len(units)), lengths)
        template_start = (np.cumsum(self._lengths) - self._lengths)[phones]
        rows = np.arange(len(unit)) + (template_start - np.cumsum(lengths) + lengths)[unit]
        sources, targets, ids = self._templates[rows].T
        first_state = (num_nodes + np.cumsum(sizes) - sizes)[unit]
        entering = sources == _ENTRY
        columns = [
            np.where(entering, units[unit, 0], first_state + sources),
            np.where(targets == _EXIT, units[unit, 1], first_state + targets),
            ids,
            entering * units[unit, 3],
            entering * units[unit, 4] + transition_scale * self._costs[ids],
        ]
        final_costs = np.full(num_nodes + sizes.sum(), np.inf)
        final_costs[final] = 0
        return Graph.from_arcs(np.stack(columns, axis=1), final_costs)
