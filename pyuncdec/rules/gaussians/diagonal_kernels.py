"""Compiled Gaussian scores under diagonal uncertainty.

The dense kernels take the parameters from `in_blocks`, and hold one Gaussian in each lane. They take several
dimensions at a time to share divisions, and expect the geometric mean of each dimension's model variances to be 1.
"""

from typing import Any

import numpy as np

from pyuncdec.kernels.compiled import LOG_2, f32, fast_exp, fast_log, inline, kernel, vector_kernel
from pyuncdec.kernels.vectors import WIDE_LANES, load_wide, split, spread_wide, store
from pyuncdec.uncertain import Array

GROUP = 4
# A product of GROUP such variances fits float32, and beside one the model's own no longer count.
_WIDEST = 1e7


def in_blocks(means: Array, variances: Array) -> Array:
    """Two (G, D) arrays to (G / WIDE_LANES, D, 2, WIDE_LANES)."""
    # NumPy aligns to 16 bytes only, and a load across two cache lines costs double.
    space = np.empty(2 * means.size + WIDE_LANES, np.float32)
    first = -space.ctypes.data // space.itemsize % WIDE_LANES
    blocks = space[first : first + 2 * means.size].reshape(-1, means.shape[1], 2, WIDE_LANES)
    for index, part in enumerate((means, variances)):
        blocks[:, :, index] = part.reshape(-1, WIDE_LANES, means.shape[1]).transpose(0, 2, 1)
    return blocks


@kernel
def standardised(values: Array, centre: Array, scale: Array, limit: float, width: int) -> Array:
    """(T, D) values to (T, width): centred, scaled, limited and padded with zeros."""
    out = np.zeros((len(values), width), np.float32)
    for t in range(len(values)):
        for d in range(len(centre)):
            value = (f32(values[t, d]) - centre[d]) * scale[d]
            out[t, d] = f32(limit) if value > f32(limit) else -f32(limit) if value < -f32(limit) else value
    return out


@vector_kernel
def _narrowed(x: Array, u: Array, power: float) -> tuple[Array, Array, Array]:
    """Limits u and keeps x / u ** power. Also returns what each frame's log determinant loses."""
    x, u, lost = x.copy(), u.copy(), np.zeros(len(x), np.float32)
    for t in range(len(x)):
        for d in range(x.shape[1]):
            if u[t, d] > f32(_WIDEST):
                excess = np.log(u[t, d] / _WIDEST)
                x[t, d], u[t, d], lost[t] = x[t, d] * np.exp(-power * excess), _WIDEST, lost[t] + excess
    return x, u, lost


@inline
def _term(x: Array, u: Array, blocks: Array, t: int, b: int, d: int) -> tuple[Any, Any, Any]:
    """One dimension's deviations, variances, and variances plus the uncertainty."""
    row = 2 * (b * x.shape[1] + d)
    variance, at = load_wide(blocks, row + 1), (np.uintp(t), np.uintp(d))
    return load_wide(blocks, row) - spread_wide(x[at]), variance, variance + spread_wide(u[at])


@inline
def _log_mantissa(mantissa: Any) -> Any:
    """Of numbers from 1 to 2, by the series of `fast_log`."""
    centre = spread_wide(f32(2**0.5))
    z = (mantissa - centre) / (mantissa + centre)
    w = z * z
    tail = spread_wide(f32(2 / 3)) + w * (spread_wide(f32(2 / 5)) + w * spread_wide(f32(2 / 7)))
    return z * (spread_wide(f32(2)) + w * tail) + spread_wide(f32(LOG_2 / 2))


@vector_kernel
def widened(x: Array, u: Array, blocks: Array, constants: Array) -> Array:
    """(T, G) constants - (log det(variances + u) + squared distance) / 2."""
    x, u, lost = _narrowed(x, u, 0.5)
    groups, out = x.shape[1] // GROUP, np.empty((len(x), len(constants)), np.float32)
    for b in range(len(blocks)):
        for t in range(len(x)):
            # One logarithm a Gaussian: the determinant is carried as a mantissa and an exponent.
            distance, mantissa = spread_wide(lost[t]), spread_wide(f32(1))
            exponent = spread_wide(f32(-127 * groups))
            for group in range(groups):
                e0, _, v0 = _term(x, u, blocks, t, b, GROUP * group)
                e1, _, v1 = _term(x, u, blocks, t, b, GROUP * group + 1)
                e2, _, v2 = _term(x, u, blocks, t, b, GROUP * group + 2)
                e3, _, v3 = _term(x, u, blocks, t, b, GROUP * group + 3)
                v01, v23 = v0 * v1, v2 * v3
                product = v01 * v23
                above = (e0 * e0 * v1 + e1 * e1 * v0) * v23 + (e2 * e2 * v3 + e3 * e3 * v2) * v01
                mantissa, carry = split(mantissa * product)
                distance, exponent = distance + above / product, exponent + carry
            total = distance + _log_mantissa(mantissa) + exponent * spread_wide(f32(LOG_2))
            store(out, t * len(blocks) + b, load_wide(constants, b) - spread_wide(f32(0.5)) * total)
    return out


@vector_kernel
def imputed(x: Array, u: Array, blocks: Array, constants: Array) -> Array:
    """(T, G) constants - sum of variances (x - means)^2 / (variances + u)^2 / 2."""
    x, u, _ = _narrowed(x, u, 1.0)
    out = np.empty((len(x), len(constants)), np.float32)
    for b in range(len(blocks)):
        for t in range(len(x)):
            distance = spread_wide(f32(0))
            for pair in range(x.shape[1] // 2):
                e0, v0, w0 = _term(x, u, blocks, t, b, 2 * pair)
                e1, v1, w1 = _term(x, u, blocks, t, b, 2 * pair + 1)
                e0, e1, product = e0 * w1, e1 * w0, w0 * w1
                distance = distance + (v0 * e0 * e0 + v1 * e1 * e1) / (product * product)
            store(out, t * len(blocks) + b, load_wide(constants, b) - spread_wide(f32(0.5)) * distance)
    return out


@vector_kernel
def add_lone_scores(
    x: Array, lone: Array, chosen: Array, means: Array, variances: Array, widen: bool, out: Array
) -> None:
    """Adds to out[chosen] the part of the last len(x) dimensions, which are correlated with no other."""
    if not len(x):
        return
    for g in chosen:
        mean, variance, distance = means[g, -len(x) :], variances[g, -len(x) :], f32(0)
        if widen:
            for d in range(len(x)):
                distance += (x[d] - mean[d]) ** 2 / (variance[d] + lone[d]) + fast_log(variance[d] + lone[d])
        else:
            for d in range(len(x)):
                distance += variance[d] * ((x[d] - mean[d]) / (variance[d] + lone[d])) ** 2
        out[g] -= f32(0.5) * distance


@vector_kernel
def gaussians_of(pdfs: Array, offsets: Array) -> Array:
    chosen, count = np.empty(np.sum(offsets[pdfs + 1] - offsets[pdfs]), np.uint32), 0
    for pdf in pdfs:
        for g in range(offsets[pdf], offsets[pdf + 1]):
            chosen[count], count = g, count + 1
    return chosen


@vector_kernel
def mixture_scores(scores: Array, pdfs: Array, offsets: Array) -> Array:
    """(len(pdfs),) log sums of the (G,) scores of Gaussians."""
    out = np.empty(len(pdfs), np.float32)
    for i, pdf in enumerate(pdfs):
        top, total = scores[offsets[pdf]], f32(1)
        for g in range(offsets[pdf] + 1, offsets[pdf + 1]):
            ratio = fast_exp(-abs(scores[g] - top))
            top, total = (scores[g], total * ratio + f32(1)) if scores[g] > top else (top, total + ratio)
        out[i] = top + fast_log(total)
    return out


@vector_kernel
def selected(
    x: Array,
    u: Array,
    pdfs: Array,
    offsets: Array,
    means: Array,
    variances: Array,
    constants: Array,
    widen: bool,
) -> Array:
    """(len(pdfs),) mixture scores of one frame, as `widened` or `imputed`, from (G, D) parameters."""
    chosen, scores = gaussians_of(pdfs, offsets), np.empty_like(constants)
    for g in chosen:
        scores[g] = constants[g]
    add_lone_scores(x, u, chosen, means, variances, widen, scores)
    return mixture_scores(scores, pdfs, offsets)
