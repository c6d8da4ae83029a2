"""Codebook indices as a Markov chain, of which some are lost (Häb-Umbach 2008, 27-29)."""

import numpy as np

from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array


@vector_kernel
def _step(out: Array, belief: Array, matrix: Array) -> None:
    """out = belief matrix, scaled to sum to 1."""
    out[:] = 0
    for i in range(len(belief)):
        weight = belief[i]
        for j in range(len(out)):
            out[j] += weight * matrix[i, j]
    out /= out.sum()


@vector_kernel
def lost_index_posteriors(
    indices: Array, lost: Array, first: Array, forward: Array, backward: Array
) -> Array:
    """(lost frames, K) the posterior of each lost index, given all that arrived.

    indices, lost: (T,). first: (K,) probabilities in frame 0. forward: (K, K) positive probabilities from the
    row's index to the column's, and `backward` its transpose. An index that arrived is certain, so the
    recursions start afresh at each end of a gap.
    """
    posteriors = np.empty((lost.sum(), len(first)), first.dtype)
    row = 0
    for t in range(len(lost)):
        if lost[t]:
            if t and lost[t - 1]:
                _step(posteriors[row], posteriors[row - 1], forward)
            else:
                posteriors[row] = forward[indices[t - 1]] if t else first
            row += 1
    beta = np.empty_like(first)
    for t in range(len(lost) - 1, -1, -1):
        if lost[t]:
            row -= 1
            if t == len(lost) - 1:
                beta[:] = 1
            elif lost[t + 1]:
                _step(beta, beta.copy(), backward)
            else:
                beta[:] = backward[indices[t + 1]]
            posteriors[row] *= beta
            posteriors[row] /= posteriors[row].sum()
    return posteriors


def nearest_arrived(lost: Array) -> Array:
    """(T,) for each frame, the nearest that arrived; the earlier on a tie. One must have."""
    arrived = np.flatnonzero(~lost)
    return arrived[np.searchsorted((arrived[:-1] + arrived[1:]) / 2, np.arange(len(lost)))]
