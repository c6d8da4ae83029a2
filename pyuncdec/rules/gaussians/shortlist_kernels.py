"""Scores under full uncertainty U that are estimated for all Gaussians, and worked out only for the best.

One inverse P = inv(U + I) serves a frame, since I is the geometric mean of the scaled model's variances. For a
Gaussian with variances I + diag(c) and error e, Woodbury's identity with its inner matrix cut to the diagonal gives

    z = P e,  g = 1 + c diag(P),  inv(U + I + diag(c)) e ~ z / g,
    squared distance ~ sum(z (e - c z / g)),  log det ~ sum(log g) - log det P.

That is exact where U is diagonal or c is zero, and costs one product with P in place of a factorisation.
"""

from typing import Any

import numpy as np

from pyuncdec.kernels.compiled import f32, fast_log, inline, vector_kernel
from pyuncdec.kernels.vectors import LANES, load, spread, store
from pyuncdec.rules.gaussians import full_kernels as exact
from pyuncdec.rules.gaussians.full_kernels import BLOCK, LEAST_SHARE, three
from pyuncdec.uncertain import Array

_TILE = 3 * LANES


def tiled(values: Array) -> Array:
    """(G, N) to (tiles, 3 N, LANES): each dimension of 24 Gaussians as three vectors."""
    padded = np.pad(values, ((0, -len(values) % _TILE), (0, 0)), mode="edge")
    return np.ascontiguousarray(padded.reshape(-1, _TILE, values.shape[1]).mT).reshape(
        -1, 3 * values.shape[1], LANES
    )


@vector_kernel
def _invert(u: Array, inverse: Array, column: Array) -> Any:
    """Fills `inverse` with P by Gauss-Jordan elimination, and returns -log det P. Rows are whole vectors."""
    size, vectors, log_determinant = len(u), inverse.shape[1] // LANES, f32(0)
    inverse[:] = 0
    for i in range(size):
        for j in range(i):
            inverse[i, j] = inverse[j, i] = u[j, i]
        inverse[i, i] = u[i, i] + max(f32(1), f32(LEAST_SHARE) * u[i, i])
    for k in range(size):
        pivot = max(inverse[k, k], f32(0.5) * max(f32(1), f32(LEAST_SHARE) * u[k, k]))
        log_determinant += fast_log(pivot)
        for i in range(size):
            column[i], inverse[i, k] = inverse[i, k], 0
        inverse[k, k] = 1
        for v in range(vectors):
            scaled = load(inverse, k * vectors + v) * spread(f32(1) / pivot)
            for i in range(size):
                at = i * vectors + v
                store(inverse, at, load(inverse, at) - spread(column[i]) * scaled)
            store(inverse, k * vectors + v, scaled)
    return log_determinant


@inline
def _term(z: Any, error: Any, variance: Any, precision: Any, widen: bool) -> Any:
    """One dimension's part of the squared distance, and its g."""
    one = spread(f32(1))
    g = (one - precision) + variance * precision
    solved = z / g
    return (z * (error - (variance - one) * solved) if widen else variance * solved * solved), g


@inline
def _finish(
    z0: Any, z1: Any, z2: Any, inverse: Array, errors: Array, variances: Array, d: int, part: int, widen: bool,
    products: Array, totals: Array,
) -> None:  # fmt: skip
    """Takes in dimensions d to d + 2 of one of a tile's three vectors."""
    at = 3 * d + part
    q0, g0 = _term(z0, load(errors, at), load(variances, at), spread(inverse[d, d]), widen)
    q1, g1 = _term(z1, load(errors, at + 3), load(variances, at + 3), spread(inverse[d + 1, d + 1]), widen)
    q2, g2 = _term(z2, load(errors, at + 6), load(variances, at + 6), spread(inverse[d + 2, d + 2]), widen)
    store(totals, part, load(totals, part) + q0 + q1 + q2)
    store(products, d + part, g0 * g1 * g2)


@vector_kernel
def _estimate(x: Array, inverse: Array, means: Array, variances: Array, widen: bool, out: Array) -> None:
    """Fills `out` with each Gaussian's squared distance, plus its sum(log g) if `widen`."""
    size, zero = len(inverse), spread(f32(0))
    errors, totals = np.empty((3 * size, LANES), np.float32), np.empty((3, LANES), np.float32)
    products = np.empty(size * LANES, np.float32)
    for tile in range(len(means)):
        own_means, own = means[tile], variances[tile]
        for part in range(3):
            store(totals, part, zero)
            for d in range(size):
                store(errors, 3 * d + part, spread(x[d]) - load(own_means, 3 * d + part))
        for d in range(0, size, BLOCK):
            z00 = z01 = z02 = z10 = z11 = z12 = z20 = z21 = z22 = zero
            for k in range(size):
                e0, e1, e2 = three(errors, 3 * k)
                p0, p1, p2 = spread(inverse[d, k]), spread(inverse[d + 1, k]), spread(inverse[d + 2, k])
                z00, z01, z02 = z00 + p0 * e0, z01 + p0 * e1, z02 + p0 * e2
                z10, z11, z12 = z10 + p1 * e0, z11 + p1 * e1, z12 + p1 * e2
                z20, z21, z22 = z20 + p2 * e0, z21 + p2 * e1, z22 + p2 * e2
            _finish(z00, z10, z20, inverse, errors, own, d, 0, widen, products, totals)
            _finish(z01, z11, z21, inverse, errors, own, d, 1, widen, products, totals)
            _finish(z02, z12, z22, inverse, errors, own, d, 2, widen, products, totals)
        if widen:
            for n in range(len(products)):
                products[n] = fast_log(max(products[n], f32(1e-37)))
        for part in range(3):
            total = load(totals, part)
            for d in range(0, size if widen else 0, BLOCK):
                total = total + load(products, d + part)
            store(out, 3 * tile + part, total)


@vector_kernel
def _choose_best(scores: Array, chosen: Array) -> None:
    """Fills `chosen` with the indices of the highest scores, by insertion: few scores get into a short list."""
    last, least = len(chosen) - 1, f32(0)
    for g in range(len(scores)):
        if g <= last or scores[g] > least:
            at = min(g, last)
            while at and scores[chosen[at - 1]] < scores[g]:
                chosen[at], at = chosen[at - 1], at - 1
            chosen[at] = g
            least = scores[chosen[min(g, last)]]


@vector_kernel
def shortlist_scores(
    x: Array, covariance: Array, lone: Array, coupled: Array, scale: Array, widen: bool, work: Array,
    means: Array, variances: Array, mean_tiles: Array, variance_tiles: Array, constants: Array, shortlist: int,
) -> Array:  # fmt: skip
    """(T, G) Gaussian scores, of which the `shortlist` best in each frame are those of `gaussian_scores`."""
    size, count = x.shape[1] - lone.shape[1], len(means)
    u, inverse = np.zeros((size, size), np.float32), np.empty((size, size + -size % LANES), np.float32)
    column, distances = np.empty(size, np.float32), np.empty(len(mean_tiles) * _TILE, np.float32)
    chosen, everyone = np.empty(shortlist, np.uint32), np.arange(count).astype(np.uint32)
    out = np.empty((len(x), count), np.float32)
    for t in range(len(x)):
        exact.gather_covariance(covariance[t], coupled, scale, u)
        shared = _invert(u, inverse, column) * f32(widen)
        _estimate(x[t], inverse, mean_tiles, variance_tiles, widen, distances)
        for g in range(count):
            out[t, g] = constants[g] - f32(0.5) * (distances[g] + shared)
        exact.add_lone_scores(x[t, size:], lone[t], everyone, means, variances, widen, out[t])
        if shortlist:
            _choose_best(out[t], chosen)
            exact.gaussian_scores(x[t], u, lone[t], chosen, means, variances, constants, widen, work, out[t])
    return out
