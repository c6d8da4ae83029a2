"""Posteriors of pdfs and transitions, summed over all paths of a graph."""

from typing import NamedTuple

import numpy as np

from pyuncdec.errors import UtteranceError
from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, kernel
from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array

_NEGLIGIBLE = -18.0
_MAX_CELLS = 1 << 28


class Posteriors(NamedTuple):
    """occupancy: (T, P). transitions: the expected count of each transition-id."""

    log_likelihood: float
    occupancy: Array
    transitions: Array


@kernel
def _log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high + fast_log(f32(1) + fast_exp(f32(low - high))) if low - high > _NEGLIGIBLE else high


@kernel
def _forward_backward(
    emitting: Array, silent: Array, sources: Array, targets: Array, costs: Array, inputs: Array,
    start: int, final_costs: Array, pdf_of: Array, scores: Array, occupancy: Array, transitions: Array,
) -> float:  # fmt: skip
    frames = len(scores)
    alpha = np.full((frames + 1, len(final_costs)), -np.inf)
    alpha[0, start] = 0
    for t in range(frames + 1):
        for arc in silent:
            alpha[t, targets[arc]] = _log_add(alpha[t, targets[arc]], alpha[t, sources[arc]] - costs[arc])
        if t < frames:
            for arc in emitting:
                path = alpha[t, sources[arc]] - costs[arc] + scores[t, pdf_of[inputs[arc]]]
                alpha[t + 1, targets[arc]] = _log_add(alpha[t + 1, targets[arc]], path)
    beta = -final_costs.astype(np.float64)
    total = -np.inf
    for state in range(len(beta)):
        total = _log_add(total, alpha[frames, state] + beta[state])
    if total == -np.inf:
        return total
    for t in range(frames - 1, -1, -1):
        for arc in silent[::-1]:
            beta[sources[arc]] = _log_add(beta[sources[arc]], beta[targets[arc]] - costs[arc])
        earlier = np.full(len(beta), -np.inf)
        for arc in emitting:
            if beta[targets[arc]] == -np.inf:
                continue
            path = beta[targets[arc]] - costs[arc] + scores[t, pdf_of[inputs[arc]]]
            log_posterior = alpha[t, sources[arc]] + path - total
            # No path of any weight passes through an arc of negligible posterior, so beta can ignore it too.
            if log_posterior > _NEGLIGIBLE:
                earlier[sources[arc]] = _log_add(earlier[sources[arc]], path)
                posterior = np.exp(log_posterior)
                occupancy[t, pdf_of[inputs[arc]]] += posterior
                transitions[inputs[arc]] += posterior
        beta = earlier
    return total


def forward_backward(graph: Graph, pdf_of: Array, scores: Array) -> Posteriors:
    """scores: (T, P). Every epsilon arc of the graph must lead to a higher state."""
    if len(scores) * graph.num_states > _MAX_CELLS:
        raise UtteranceError(
            f"{len(scores)} frames by {graph.num_states} states is too long to train on; segment it"
        )
    occupancy, transitions = np.zeros(scores.shape), np.zeros(len(pdf_of))
    kinds = np.flatnonzero(graph.inputs), np.flatnonzero(graph.inputs == 0)
    arcs = graph.sources, graph.targets, graph.costs, graph.inputs
    total = _forward_backward(
        *kinds, *arcs, graph.start, graph.final_costs, pdf_of, scores, occupancy, transitions
    )
    if not np.isfinite(total):
        raise UtteranceError(f"its {len(scores)} frames are too few for its transcript")
    return Posteriors(total, occupancy, transitions)
