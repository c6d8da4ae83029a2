"""Each frame's posteriors of groups of arcs, in a graph without epsilons.

It sums probabilities and rescales them each frame, which is several times as fast as `forward_backward` is with
logarithms, but holds only paths that are never 1e250 times less likely than the best.
"""

import numpy as np

from pyuncdec.errors import UtteranceError
from pyuncdec.kernels.compiled import kernel
from pyuncdec.search.graph import Graph
from pyuncdec.uncertain import Array

_NEGLIGIBLE = 1e-250
_FLATTENINGS = (1, 1 / 4, 1 / 32, 0)


@kernel
def _sum_paths(
    offsets: Array, targets: Array, weights: Array, columns: Array, groups: Array,
    start: int, finals: Array, likelihoods: Array, out: Array,
) -> bool:  # fmt: skip
    frames, size = len(likelihoods), len(finals)
    alpha, scales = np.zeros((frames + 1, size)), np.ones(frames + 1)
    alpha[0, start] = 1
    for t in range(frames):
        now, then, row, total = alpha[t], alpha[t + 1], likelihoods[t], 0.0
        for state in range(size):
            now[state] = reached = now[state] * scales[t] if now[state] * scales[t] > _NEGLIGIBLE else 0.0
            if reached:
                for arc in range(offsets[state], offsets[state + 1]):
                    flow = reached * weights[arc] * row[columns[arc]]
                    then[targets[arc]] += flow
                    total += flow
        if not total > _NEGLIGIBLE:
            return False
        scales[t + 1] = 1 / total
    ending = np.sum(alpha[frames] * finals) * scales[frames]
    if not ending > _NEGLIGIBLE:
        return False
    beta, earlier = finals / ending, np.zeros(size)
    for t in range(frames - 1, -1, -1):
        now, row, found = alpha[t], likelihoods[t], out[t]
        for state in range(size):
            total = 0.0
            if now[state]:
                for arc in range(offsets[state], offsets[state + 1]):
                    flow = weights[arc] * row[columns[arc]] * scales[t + 1] * beta[targets[arc]]
                    found[groups[arc]] += now[state] * flow
                    total += flow
            # No path of any weight passes through a state of negligible posterior.
            earlier[state] = total if total * now[state] > 1e-20 else 0.0
        beta, earlier = earlier, beta
    return True


def arc_posteriors(graph: Graph, columns: Array, scores: Array, groups: Array) -> Array:
    """(T, G) the probability that frame t takes an arc of group g. columns, groups: (A,). scores: (T, N) logs.

    If every whole path is out of range, as with a wrong transcript, all the scores and costs are scaled down.
    """
    arcs = graph.offsets.astype(np.uint32), graph.targets.astype(np.uint32)
    relative, is_final = scores - scores.max(axis=1, keepdims=True), np.isfinite(graph.final_costs)
    for factor in _FLATTENINGS:
        out = np.zeros((len(scores), groups.max() + 1))
        weights = np.exp(-factor * graph.costs.astype(np.float64))
        finals = is_final * np.exp(-factor * np.where(is_final, graph.final_costs, 0).astype(np.float64))
        # The floor keeps one wild frame from ruling a state out.
        likelihoods = np.exp(np.maximum(factor * relative, -50, dtype=np.float32))
        indices = columns.astype(np.uint32), groups.astype(np.uint32)
        if _sum_paths(*arcs, weights, *indices, graph.start, finals, likelihoods, out):
            return out
    raise UtteranceError(f"its {len(scores)} frames are too few for its transcript")
