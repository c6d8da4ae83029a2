"""What MLLT and fMLLR share: a scatter matrix for each row of the transform, and its update row by row."""

import numpy as np

from pyuncdec.kernels.compiled import kernel, vector_kernel
from pyuncdec.uncertain import Array

# Few enough for the products to stay in the cache, and for their sum to keep its digits in float32.
_FRAMES_AT_ONCE = 128
# Of a scatter matrix with a unit diagonal. Beyond it, the inverse is that of float32's rounding errors.
_MAX_CONDITION = 1e7


@vector_kernel
def sum_by_frame(frames: Array, rows: Array, weights: Array, values: Array, count: int) -> Array:
    """(count, D) float32: for each n, weights[n] times values[rows[n]] is added to row frames[n]."""
    out = np.zeros((count, values.shape[1]), np.float32)
    for n in range(len(frames)):
        target, source = out[frames[n]], values[rows[n]]
        for d in range(len(source)):
            target[d] += weights[n] * source[d]
    return out


@vector_kernel
def _lower_products(x: Array, out: Array) -> None:
    """(E, N) values to the (E (E + 1) / 2, N) products of the pairs of a lower triangle."""
    pair = 0
    for i in range(len(x)):
        for j in range(i + 1):
            first, second, target = x[i], x[j], out[pair]
            for t in range(len(first)):
                target[t] = first[t] * second[t]
            pair += 1


def weighted_scatters(x: Array, weights: Array) -> Array:
    """(D, E (E + 1) / 2) lower triangles: for each i, the sum over t of weights[t, i] x[t] x[t]'."""
    used = weights.any(axis=1)
    x, weights = x[used].astype(np.float32), weights[used].astype(np.float32)
    total = np.zeros((x.shape[1] * (x.shape[1] + 1) // 2, weights.shape[1]))
    products = np.empty((len(total), _FRAMES_AT_ONCE), np.float32)
    for start in range(0, len(x), _FRAMES_AT_ONCE):
        block = slice(start, start + _FRAMES_AT_ONCE)
        _lower_products(np.ascontiguousarray(x[block].T), products)
        total += products[:, : len(x[block])] @ weights[block]
    return total.T


def unpacked(triangles: Array, size: int) -> Array:
    """(D, size, size) symmetric matrices from their lower triangles."""
    rows, columns = np.tril_indices(size)
    matrices = np.empty((len(triangles), size, size))
    matrices[:, rows, columns] = matrices[:, columns, rows] = triangles
    return matrices


def are_invertible(scatters: Array) -> bool:
    """Whether the frames behind (D, E, E) matrices vary in every direction."""
    diagonals = np.einsum("dii->di", scatters)
    if not (np.isfinite(scatters).all() and (diagonals > 0).all()):
        return False
    values = np.linalg.eigvalsh(scatters / np.sqrt(diagonals[:, :, None] * diagonals[:, None, :]))
    return bool((values[:, 0] * _MAX_CONDITION > values[:, -1]).all())


def maximise_by_rows(scatters: Array, linear: Array, counts: Array, sweeps: int) -> Array:
    """The (D, E) matrix W, E = D or D + 1, whose square part A maximises, one row w_i after another,

        counts[i] log |det A| + w_i linear[i] - w_i scatters[i] w_i' / 2

    starting from the identity (Gales 1998, "Maximum likelihood linear transformations", appendix B).
    """
    return _sweep_rows(np.linalg.inv(scatters), np.ascontiguousarray(linear, np.float64), counts, sweeps)


@kernel
def _sweep_rows(inverses: Array, linear: Array, counts: Array, sweeps: int) -> Array:
    dim, width = linear.shape
    matrix, cofactors = np.zeros((dim, width)), np.zeros((dim, width))  # Row i: column i of A's inverse.
    toward, fixed, change = np.empty(width), np.zeros((dim, width)), np.empty(width)
    for i in range(dim):
        matrix[i, i] = cofactors[i, i] = 1
        for j in range(width):
            fixed[i, j] = _dot(inverses[i, j], linear[i])
    for _ in range(sweeps):
        for i in range(dim):
            for j in range(width):
                toward[j] = _dot(inverses[i, j], cofactors[i])
            # The new row is step * toward + fixed, where step (a step + b) = count. The larger determinant wins.
            a, b = _dot(toward, cofactors[i]), _dot(fixed[i], cofactors[i])
            root = np.sqrt(b * b + 4 * a * counts[i])
            step = 2 * counts[i] / (b + root if b >= 0 else b - root)
            for j in range(width):
                change[j] = step * toward[j] + fixed[i, j] - matrix[i, j]
                matrix[i, j] += change[j]
            # Sherman and Morrison's formula keeps the inverse up to date.
            growth = a * step + b
            for j in range(dim):
                cofactors[i, j] /= growth
            for other in range(dim):
                if other != i:
                    overlap = _dot(change, cofactors[other])
                    for j in range(dim):
                        cofactors[other, j] -= overlap * cofactors[i, j]
    return matrix


@vector_kernel
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for n in range(len(first)):
        total += first[n] * second[n]
    return total
