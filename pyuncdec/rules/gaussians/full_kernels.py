"""Compiled Gaussian scores under full uncertainty.

Each Gaussian needs the Cholesky factor L of its variances plus the frame's covariance. Eight Gaussians are
factorised in lockstep, in blocks of 3 by 3 whose nine sums stay in registers. For 39 dimensions the eight factors
take 26 kB, which fits the first cache. Row 3 i + r, column k of L is at `_row(i) + 3 k + r`, and the diagonal
holds reciprocals.
"""

from typing import Any

import numpy as np

from pyuncdec.features.definite import TOLERANCE
from pyuncdec.kernels.compiled import f32, fast_log, inline, vector_kernel
from pyuncdec.kernels.vectors import LANES, larger, load, root, spread, store
from pyuncdec.rules.gaussians.diagonal_kernels import add_lone_scores, gaussians_of, mixture_scores
from pyuncdec.uncertain import Array

BLOCK = 3

# A model variance counts as at least this share of the uncertainty. Less would be lost in float32's rounding.
LEAST_SHARE = 4 * TOLERANCE
# In variances of the model: the product of three reciprocal roots must stay within float32.
_MAX_VARIANCE = 1e20


@inline
def _row(block: int) -> int:
    return 9 * (block * (block + 1) >> 1)


@inline
def three(array: Array, at: int) -> Any:
    return load(array, at), load(array, at + 1), load(array, at + 2)


@inline
def _store_three(array: Array, at: int, first: Any, second: Any, third: Any) -> None:
    store(array, at, first)
    store(array, at + 1, second)
    store(array, at + 2, third)


@inline
def spread_three(u: Array, row: int, column: int) -> Any:
    return spread(u[row, column]), spread(u[row, column + 1]), spread(u[row, column + 2])


@inline
def _factorise(u: Array, variances: Array, errors: Array, factor: Array, roots: Array) -> None:
    """Fills `factor`, turns `errors` into inv(L) errors, and puts each block's 1 / det L in `roots`."""
    blocks, one, half = len(u) // BLOCK, spread(f32(1)), spread(f32(0.5))
    for j in range(blocks):
        own, c = _row(j), BLOCK * j
        d0, d1, d2 = spread(u[c, c]), spread(u[c + 1, c + 1]), spread(u[c + 2, c + 2])
        v0, v1, v2 = three(variances, c)
        share = spread(f32(LEAST_SHARE))
        v0, v1, v2 = larger(v0, d0 * share), larger(v1, d1 * share), larger(v2, d2 * share)
        d0, d1, d2 = d0 + v0, d1 + v1, d2 + v2
        l10, l20, l21 = spread(u[c, c + 1]), spread(u[c, c + 2]), spread(u[c + 1, c + 2])
        e0, e1, e2 = three(errors, c)
        for k in range(c):
            b0, b1, b2 = three(factor, own + 3 * k)
            e = load(errors, k)
            d0, d1, d2 = d0 - b0 * b0, d1 - b1 * b1, d2 - b2 * b2
            l10, l20, l21 = l10 - b1 * b0, l20 - b2 * b0, l21 - b2 * b1
            e0, e1, e2 = e0 - e * b0, e1 - e * b1, e2 - e * b2
        # In exact arithmetic no pivot is below the model's variance.
        r0 = one / root(larger(d0, half * v0))
        l10, l20, e0 = l10 * r0, l20 * r0, e0 * r0
        r1 = one / root(larger(d1 - l10 * l10, half * v1))
        l21, e1 = (l21 - l20 * l10) * r1, (e1 - e0 * l10) * r1
        r2 = one / root(larger(d2 - l20 * l20 - l21 * l21, half * v2))
        _store_three(errors, c, e0, e1, (e2 - e0 * l20 - e1 * l21) * r2)
        corner = own + 3 * c
        _store_three(factor, corner, r0, l10, l20)
        _store_three(factor, corner + 3, r1, l21, r2)
        store(roots, j, r0 * r1 * r2)
        for i in range(j + 1, blocks):
            other = _row(i)
            s00, s10, s20 = spread_three(u, c, BLOCK * i)
            s01, s11, s21 = spread_three(u, c + 1, BLOCK * i)
            s02, s12, s22 = spread_three(u, c + 2, BLOCK * i)
            for earlier in range(j):
                for k in range(9 * earlier, 9 * earlier + 9, 3):
                    a0, a1, a2 = three(factor, other + k)
                    b0, b1, b2 = three(factor, own + k)
                    s00, s10, s20 = s00 - a0 * b0, s10 - a1 * b0, s20 - a2 * b0
                    s01, s11, s21 = s01 - a0 * b1, s11 - a1 * b1, s21 - a2 * b1
                    s02, s12, s22 = s02 - a0 * b2, s12 - a1 * b2, s22 - a2 * b2
            # Read again, so that they hold no register during the loop.
            r0, l10, l20 = three(factor, corner)
            r1, l21, r2 = three(factor, corner + 3)
            s00, s10, s20 = s00 * r0, s10 * r0, s20 * r0
            s01, s11, s21 = (s01 - s00 * l10) * r1, (s11 - s10 * l10) * r1, (s21 - s20 * l10) * r1
            s02, s12, s22 = s02 - s00 * l20, s12 - s10 * l20, s22 - s20 * l20
            s02, s12, s22 = (s02 - s01 * l21) * r2, (s12 - s11 * l21) * r2, (s22 - s21 * l21) * r2
            _store_three(factor, other + 3 * c, s00, s10, s20)
            _store_three(factor, other + 3 * c + 3, s01, s11, s21)
            _store_three(factor, other + 3 * c + 6, s02, s12, s22)


@inline
def _substitute_back(factor: Array, errors: Array, blocks: int) -> None:
    """Turns `errors` into inv(L') errors."""
    for j in range(blocks - 1, -1, -1):
        own, c = _row(j), BLOCK * j
        r0, l10, l20 = three(factor, own + 3 * c)
        r1, l21, r2 = three(factor, own + 3 * c + 3)
        z0, z1, z2 = three(errors, c)
        z2 = z2 * r2
        z1 = (z1 - z2 * l21) * r1
        z0 = (z0 - z2 * l20 - z1 * l10) * r0
        _store_three(errors, c, z0, z1, z2)
        for k in range(c):
            b0, b1, b2 = three(factor, own + 3 * k)
            store(errors, k, load(errors, k) - b0 * z0 - b1 * z1 - b2 * z2)


@vector_kernel
def workspace(size: int) -> Array:
    """Room for `gaussian_scores` with `size` coupled dimensions, a multiple of BLOCK."""
    return np.zeros((_row(size // BLOCK) + 3 * size, LANES), np.float32)


@vector_kernel
def gather_covariance(covariance: Array, coupled: Array, scale: Array, u: Array) -> None:
    """Fills the upper triangle of `u` from the lower one of the (D, D) covariance, in the model's scale."""
    factors = np.empty(len(coupled), np.float32)
    for i, d in enumerate(coupled):
        factors[i] = scale[d]
        if covariance[d, d] > _MAX_VARIANCE / scale[d] ** 2:
            factors[i] = np.sqrt(_MAX_VARIANCE / covariance[d, d])
        for j in range(i + 1):
            u[j, i] = covariance[d, coupled[j]] * factors[i] * factors[j]


@vector_kernel
def gaussian_scores(
    x: Array, u: Array, lone: Array, chosen: Array, means: Array, variances: Array, constants: Array,
    widen: bool, work: Array, out: Array,
) -> None:  # fmt: skip
    """Sets out[chosen] to one frame's scores, by uncertainty decoding if `widen`, else by imputation.

    x: (N,), and means, variances: (G, N). The first len(u) dimensions have the covariance `u`, and the others the
    variances `lone`.
    """
    size, blocks = len(u), len(u) // BLOCK
    own, errors, roots, factor = (
        work[:size],
        work[size : 2 * size],
        work[2 * size : 3 * size],
        work[3 * size :],
    )
    logs = roots[:blocks].reshape(-1)
    for first in range(0, len(chosen), LANES):
        count = min(LANES, len(chosen) - first)
        for lane in range(count):
            g = chosen[first + lane]
            for d in range(size):
                own[d, lane], errors[d, lane] = variances[g, d], means[g, d]
        for lane in range(count, LANES):
            for d in range(size):
                own[d, lane], errors[d, lane] = 1, 0
        for d in range(size):
            store(errors, d, spread(x[d]) - load(errors, d))
        _factorise(u, own, errors, factor, roots)
        total = spread(f32(0))
        if widen:
            for n in range(len(logs)):
                logs[n] = f32(-2) * fast_log(logs[n])
            for j in range(blocks):
                e0, e1, e2 = three(errors, BLOCK * j)
                total = total + (load(roots, j) + e0 * e0 + e1 * e1 + e2 * e2)
        else:
            _substitute_back(factor, errors, blocks)
            for d in range(size):
                total = total + load(errors, d) * load(errors, d) * load(own, d)
        store(roots, 0, total)
        for lane in range(count):
            out[chosen[first + lane]] = constants[chosen[first + lane]] - f32(0.5) * roots[0, lane]
    add_lone_scores(x[size:], lone, chosen, means, variances, widen, out)


@vector_kernel
def pdf_scores(
    x: Array, covariance: Array, lone: Array, coupled: Array, scale: Array, widen: bool, work: Array,
    means: Array, variances: Array, constants: Array, offsets: Array, pdfs: Array,
) -> Array:  # fmt: skip
    """(T, len(pdfs)) mixture scores. covariance: (T, D, D), of which the `coupled` dimensions are used."""
    size = x.shape[1] - lone.shape[1]
    u, scores = np.zeros((size, size), np.float32), np.empty(len(means), np.float32)
    chosen, out = gaussians_of(pdfs, offsets), np.empty((len(x), len(pdfs)), np.float32)
    for t in range(len(x)):
        gather_covariance(covariance[t], coupled, scale, u)
        gaussian_scores(x[t], u, lone[t], chosen, means, variances, constants, widen, work, scores)
        out[t] = mixture_scores(scores, pdfs, offsets)
    return out
