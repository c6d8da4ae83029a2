"""The graph of one transcript for training or alignment, with any tree: Kaldi's compile-train-graphs."""

import copy
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.model import TransitionModel
from pyuncdec.acoustic.trees.tree import Tree
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.search.context_hmms import ContextHmms
from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array

_Phones = tuple[int, ...]
_PhoneArc = tuple[int, int, float, int]
"""Phone, word, cost and target."""


class _Spoken(NamedTuple):
    """The ways to say a transcript: each node's arcs, which all lead to higher nodes, and its final cost."""

    arcs: list[list[_PhoneArc]]
    final_costs: list[float]


class _Speller:
    """Composes L with a transcript, and removes its epsilons."""

    def __init__(self, lexicon: Graph) -> None:
        self._lexicon = lexicon
        self._known: dict[int, tuple[dict[int, list[_PhoneArc]], float]] = {}

    def _leaving(self, state: int) -> tuple[dict[int, list[_PhoneArc]], float]:
        """A state's arcs by word, with 0 for those that name none, and its final cost."""
        if state in self._known:
            return self._known[state]
        lexicon, final = self._lexicon, math.inf
        by_word: dict[int, list[_PhoneArc]] = {}
        waiting = [(state, 0.0, 0)]
        while waiting:
            here, so_far, depth = waiting.pop()
            final = min(final, so_far + float(lexicon.final_costs[here]))
            span = slice(lexicon.offsets[here], lexicon.offsets[here + 1])
            columns = lexicon.inputs, lexicon.outputs, lexicon.costs, lexicon.targets
            for phone, word, cost, target in zip(*(column[span].tolist() for column in columns), strict=True):
                if phone:
                    by_word.setdefault(word, []).append((phone, word, so_far + cost, target))
                elif word or depth == lexicon.num_states:
                    raise InputError("the lexicon's FST has a word without phones, or a cycle of epsilons")
                else:
                    waiting.append((target, so_far + cost, depth + 1))
        self._known[state] = by_word, final
        return by_word, final

    def spell(self, words: Sequence[int]) -> _Spoken:
        """A depth-first search over pairs of a state of L and the number of words said."""
        stride, ahead = self._lexicon.num_states, [*words, -1]
        leaving: dict[int, list[_PhoneArc]] = {}
        finished: dict[int, int] = {}
        arcs: list[list[_PhoneArc]] = []
        final_costs, stack = [], [self._lexicon.start]
        while stack:
            node = stack[-1]
            said, state = divmod(node, stride)
            by_word, final = self._leaving(state)
            if node not in leaving:
                leaving[node] = [
                    (phone, word, cost, target + stride * (said + (word != 0)))
                    for phone, word, cost, target in (*by_word.get(ahead[said], ()), *by_word.get(0, ()))
                ]
                stack += [arc[3] for arc in leaving[node] if arc[3] not in leaving]
                continue
            stack.pop()
            if node in finished:
                continue
            if any(arc[3] not in finished for arc in leaving[node]):
                raise InputError("the lexicon's FST has a cycle without a word")
            live = [(*arc[:3], finished[arc[3]]) for arc in leaving[node] if finished[arc[3]] >= 0]
            final = final if said == len(words) else math.inf
            finished[node] = len(arcs) if live or final < math.inf else -1
            if finished[node] >= 0:
                arcs.append(live)
                final_costs.append(final)
        if finished[self._lexicon.start] < 0:
            raise UtteranceError(f"word {ahead[max(leaving) // stride]} of words.txt has no pronunciation")
        last = len(arcs) - 1
        return _Spoken(
            [[(*arc[:3], last - arc[3]) for arc in each] for each in arcs[::-1]], final_costs[::-1]
        )


class _Shape(NamedTuple):
    """An HMM with a node for each step, so that its self-loop comes after it, as Kaldi orders them.

    inner: (A, 3) source, target and transition-id. entries: node and transition-id. exits: nodes.
    """

    size: int
    inner: Array
    entries: list[tuple[int, int]]
    exits: list[int]


class TranscriptCompiler:
    """lexicon: L without disambiguation symbols, such as a lang directory's L.fst or a `lexicon_graph`."""

    def __init__(self, tree: Tree, transitions: TransitionModel, lexicon: Graph) -> None:
        self._left, self._right = tree.centre, tree.width - tree.centre - 1
        self._hmms, self._speller = ContextHmms(tree, transitions), _Speller(lexicon)
        self._shapes: dict[int, _Shape] = {}

    def with_lexicon(self, lexicon: Graph) -> "TranscriptCompiler":
        """One for another L, which shares the HMMs that this one has looked up."""
        other = copy.copy(self)
        other._speller = _Speller(lexicon)
        return other

    def compile(self, words: Sequence[int]) -> Graph:
        """Transition-ids to word ids, with the lexicon's costs alone: see `with_transition_costs`.

        There are no epsilon inputs. State 0 is the start, and arcs lead to lower states only within a phone.
        A word's label is on the arc of its first frame.
        """
        spoken = self._speller.spell(words)
        futures = self._futures(spoken)
        # At each node, the HMMs that end there, by the phones that they had behind them and expect ahead.
        arriving: list[dict[tuple[_Phones, _Phones], list[int]]] = [{} for _ in spoken.arcs]
        arriving[0] = {((0,) * self._left, future): [0] for future in futures[0]}
        first_states: dict[tuple[int, int, _Phones, _Phones], int] = {}
        shapes, joints, finals, states = [], [], {}, 1
        for node, arcs in enumerate(spoken.arcs):
            for (past, expected), exits in arriving[node].items():
                if not any(expected) and spoken.final_costs[node] < math.inf:
                    finals.update(dict.fromkeys(exits, spoken.final_costs[node]))
                for phone, word, cost, target in arcs:
                    for future in futures[target]:
                        window = (*past, phone, *future)
                        if window[self._left : -1] != expected:
                            continue
                        hmm, behind = self._hmms.index(window), window[1 : self._left + 1]
                        shape = self._shapes.get(hmm) or self._shape(hmm)
                        first = first_states.setdefault((hmm, target, behind, future), states)
                        if first == states:
                            ends = arriving[target].setdefault((behind, future), [])
                            ends += [first + each for each in shape.exits]
                            shapes.append(shape)
                            states += shape.size
                        for entry, transition in shape.entries:
                            joints += [(source, first + entry, transition, word, cost) for source in exits]
        final_costs = np.full(states, np.inf)
        final_costs[list(finals)] = list(finals.values())
        return Graph.from_arcs(
            np.concatenate([_inner_arcs(shapes), np.reshape(joints, (-1, 5))]), final_costs
        )

    def _futures(self, spoken: _Spoken) -> list[list[_Phones]]:
        """For each node, the right contexts that can start there."""
        if not self._right:
            return [[()]] * len(spoken.arcs)
        futures: list[list[_Phones]] = [[] for _ in spoken.arcs]
        for node in reversed(range(len(futures))):
            found = [(arc[0], *future[:-1]) for arc in spoken.arcs[node] for future in futures[arc[3]]]
            if spoken.final_costs[node] < math.inf:
                found.append((0,) * self._right)
            futures[node] = list(dict.fromkeys(found))
        return futures

    def _shape(self, hmm: int) -> _Shape:
        steps = list(enumerate(self._hmms.steps[hmm]))
        inner = [(node, node, step.self_loop) for node, step in steps if step.self_loop]
        inner += [
            (a, b, then.transition) for a, step in steps for b, then in steps if step.target == then.source
        ]
        self._shapes[hmm] = _Shape(
            len(steps),
            np.array(inner, np.int64).reshape(-1, 3),
            [(node, step.transition) for node, step in steps if step.source == 0],
            [node for node, step in steps if step.target == self._hmms.last_states[hmm]],
        )
        return self._shapes[hmm]


def _inner_arcs(shapes: list[_Shape]) -> Array:
    """(A, 5) the arcs within HMMs that lie one after another from state 1."""
    lengths = [len(shape.inner) for shape in shapes]
    arcs = np.zeros((sum(lengths), 5))
    if shapes:
        arcs[:, :3] = np.concatenate([shape.inner for shape in shapes])
        arcs[:, :2] += np.repeat(np.cumsum([1] + [shape.size for shape in shapes[:-1]]), lengths)[:, None]
    return arcs
