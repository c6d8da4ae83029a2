"""HTK's HMMs as a Kaldi model, and a word network over them as a decoding graph.

Each HMM becomes a phone and each distinct state a pdf. A Kaldi phone has one way in and cannot be skipped, so
the transitions from HTK's entry state, a tee's among them, are epsilon arcs of the graph.
"""

import math
from collections.abc import Mapping

import numpy as np

from pyuncdec.acoustic.model import AcousticModel, HmmState, Mixtures, TransitionModel
from pyuncdec.htk.dictionary import Dictionary
from pyuncdec.htk.mmf import Hmm, State
from pyuncdec.htk.network import WordNetwork
from pyuncdec.search.graph import Graph

_Arc = tuple[int, int, int, float]
"""HTK's source and target states, counted from 0; the transition-id or 0; and the cost."""


def _steps(hmm: Hmm, source: int) -> list[tuple[int, float]]:
    return [(target, p) for target, p in enumerate(hmm.transitions[source].tolist()) if p > 0]


def acoustic_model(hmms: Mapping[str, Hmm]) -> AcousticModel:
    """Phone ids count from 1 in the order of `hmms`."""
    pdfs: dict[State, int] = {}
    topologies, rows, probabilities = {}, [], [1.0]
    for phone, hmm in enumerate(hmms.values(), 1):
        topology = []
        for index, state in enumerate(hmm.states):
            steps, pdf = _steps(hmm, index + 1), pdfs.setdefault(state, len(pdfs))
            topology.append(HmmState(index, tuple((target - 1, p) for target, p in steps)))
            rows.append((phone, index, pdf, pdf))
            probabilities += [p for _, p in steps]
        topologies[phone] = (*topology, HmmState(-1, ()))
    mixtures = Mixtures(
        np.cumsum([0, *(len(state.weights) for state in pdfs)]),
        np.concatenate([state.weights for state in pdfs]),
        np.concatenate([state.means for state in pdfs]),
        np.concatenate([state.variances for state in pdfs]),
    )
    return AcousticModel(
        TransitionModel(topologies, np.array(rows, np.int32), np.log(probabilities)), mixtures
    )


def _hmm_arcs(hmms: Mapping[str, Hmm]) -> dict[str, list[_Arc]]:
    """Transition-ids are counted as in `acoustic_model`."""
    arcs: dict[str, list[_Arc]] = {}
    transition_id = 0
    for name, hmm in hmms.items():
        arcs[name] = [(0, target, 0, -math.log(p)) for target, p in _steps(hmm, 0)]
        for source in range(1, len(hmm.states) + 1):
            for target, p in _steps(hmm, source):
                transition_id += 1
                arcs[name].append((source, target, transition_id, -math.log(p)))
    return arcs


def decoding_graph(
    hmms: Mapping[str, Hmm], dictionary: Dictionary, network: WordNetwork, lm_scale: float = 1.0
) -> tuple[Graph, dict[int, str]]:
    """The graph and its symbols. A path costs what HVite gives it, negated, with no word penalty."""
    hmm_arcs, ids = _hmm_arcs(hmms), {"": 0}
    # Node n is entered at state n, and left from exits[n].
    exits, count = list(range(len(network.words))), len(network.words)
    arcs: list[tuple[int, int, int, int, float]] = []
    for node, word in enumerate(network.words):
        if word is None:
            continue
        exits[node], count = count, count + 1
        for entry in dictionary[word]:
            arcs.append(
                (node, count, 0, ids.setdefault(entry.output, len(ids)), -math.log(entry.probability))
            )
            for unit in entry.units:
                arcs += [(count + a, count + b, label, 0, cost) for a, b, label, cost in hmm_arcs[unit]]
                count += len(hmms[unit].states) + 1
            arcs.append((count, exits[node], 0, 0, 0.0))
            count += 1
    arcs += [(exits[source], target, 0, 0, -lm_scale * weight) for source, target, weight in network.links]
    final_costs = np.full(count, np.inf)
    final_costs[exits[network.end]] = 0
    symbols = {index: output or "<eps>" for output, index in ids.items()}
    return Graph.from_arcs(np.array(arcs), final_costs, network.start), symbols
