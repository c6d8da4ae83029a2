"""Vector quantisation, with codebooks trained by k-means."""

import numpy as np

from pyuncdec.kernels.compiled import f32, vector_kernel
from pyuncdec.uncertain import Array

_POINTS_AN_ENTRY = 200
_ITERATIONS = 15


@vector_kernel
def _nearest(points: Array, columns: Array) -> Array:
    labels, distances = np.empty(len(points), np.int64), np.empty(columns.shape[1], np.float32)
    # Floats that are not negative sort as their bits do, and a minimum of integers vectorises.
    bits = distances.view(np.int32)
    for n in range(len(points)):
        distances[:] = f32(0)
        for d in range(len(columns)):
            for k in range(len(distances)):
                distances[k] += (points[n, d] - columns[d, k]) ** 2
        best = np.int64(2**62)
        for k in range(len(distances)):
            best = min(best, (np.int64(bits[k]) << 31) + k)
        labels[n] = best & (2**31 - 1)
    return labels


def nearest(points: Array, codebook: Array) -> Array:
    """(N,) the index of the (K, D) codebook's entry nearest to each of (N, D) points."""
    return _nearest(np.ascontiguousarray(points, np.float32), np.ascontiguousarray(codebook.T, np.float32))


def train_codebook(points: Array, size: int) -> Array:
    """(size, D) centroids of a seeded sample of (N, D) points, started as in k-means++."""
    rng = np.random.default_rng(0)
    points = points[rng.permutation(len(points))[: _POINTS_AN_ENTRY * size]].astype(np.float64)
    codebook, distances = np.empty((size, points.shape[1])), np.full(len(points), 1e30)
    columns = points.T.copy()
    for entry in codebook:
        cumulative = np.cumsum(distances)
        entry[:] = points[np.searchsorted(cumulative, rng.random() * cumulative[-1])]
        distances = np.minimum(distances, np.sum((columns - entry[:, None]) ** 2, axis=0))
    for _ in range(_ITERATIONS):
        labels = nearest(points, codebook)
        counts = np.bincount(labels, minlength=size)
        sums = np.column_stack([np.bincount(labels, column, size) for column in columns])
        codebook[counts > 0] = sums[counts > 0] / counts[counts > 0, None]
    return codebook
