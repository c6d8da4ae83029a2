"""Costs of pdfs by their rank in each frame.

Noise, a strange voice and the size of a model change log-likelihoods far more than their order. So one threshold
on ranks tells the right words from wrong ones for all of them.
"""

import numpy as np

from pyuncdec.kernels.compiled import f32, fast_log, vector_kernel
from pyuncdec.uncertain import Array

# A pdf costs nothing if this share of the pdfs fit better. Ranks within the smaller share count about the same.
_NEUTRAL_SHARE, _TOP_SHARE = 0.15, 0.005
# Against the costs of moving from state to state.
_WEIGHT = 3.0
# A histogram of the logarithm of the distance from the best score stands in for sorting.
_BINS, _BINS_PER_LOG = 512, 64


@vector_kernel
def _rank(scores: Array, by_rank: Array, out: Array, middles: Array) -> None:
    bins, counts, costs = (
        np.empty(scores.shape[1], np.uint32),
        np.empty(_BINS, np.int32),
        np.empty(_BINS, f32),
    )
    for t in range(len(scores)):
        row, found, best = scores[t], out[t], scores[t, 0]
        for score in row:
            best = score if score > best else best
        for p in range(len(row)):
            bins[p] = np.int32(min(f32(_BINS_PER_LOG) * fast_log(f32(1) + (best - row[p])), f32(_BINS - 1)))
        counts[:] = 0
        for own in bins:
            counts[own] += 1
        better = 0
        for each in range(_BINS):
            costs[each] = by_rank[better + counts[each] // 2]
            middles[t] += 2 * better < len(row)
            better += counts[each]
        for p in range(len(row)):
            found[p] = costs[bins[p]]


def rank_costs(scores: Array) -> tuple[Array, Array]:
    """Of (T, P) log-likelihoods: (T, P) float32 costs, from about -10 for a frame's best pdf to 6 for its worst,
    and (T,) each frame's contrast, which is how far its best score lies above the median."""
    shares = np.arange(scores.shape[1] + 1) / scores.shape[1]
    by_rank = _WEIGHT * np.log((shares + _TOP_SHARE) / _NEUTRAL_SHARE)
    out, middles = np.empty(scores.shape, f32), np.zeros(len(scores), np.int32)
    _rank(np.ascontiguousarray(scores, f32), by_rank.astype(f32), out, middles)
    return out, np.expm1(middles / _BINS_PER_LOG)
