"""Compiled Gaussian scores under diagonal uncertainty.

The dense kernels take the parameters from `in_blocks`, hold one Gaussian in each lane, and fill a (T, G) array.
They expect the geometric mean of each dimension's model variances to be 1, and uncertainties up to `WIDEST`.
"""

from typing import Any

import numpy as np

from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, in_place_kernel, inline, vector_kernel
from pyuncdec.kernels.vectors import WIDE_LANES, load_wide, log_wide, split, spread_wide, store
from pyuncdec.uncertain import Array

GROUP = 4
# A product of four such variances fits float32, and beside one the model's own no longer count.
WIDEST = 1e7


def in_blocks(means: Array, variances: Array) -> Array:
    """Two (G, D) arrays, of these or other parameters, to (G / WIDE_LANES, D, 2, WIDE_LANES)."""
    # NumPy aligns to 16 bytes only, and a load across two cache lines costs double.
    space = np.empty(2 * means.size + WIDE_LANES, np.float32)
    first = -space.ctypes.data // space.itemsize % WIDE_LANES
    blocks = space[first : first + 2 * means.size].reshape(-1, means.shape[1], 2, WIDE_LANES)
    for index, part in enumerate((means, variances)):
        blocks[:, :, index] = part.reshape(-1, WIDE_LANES, means.shape[1]).transpose(0, 2, 1)
    return blocks


@in_place_kernel
def standardise(values: Array, centre: Array, scale: Array, limit: float, out: Array) -> None:
    """Fills the first D columns of `out` with the (T, D) values, centred, scaled and limited."""
    most = f32(limit)
    for t in range(len(values)):
        given, row = values[t], out[t]
        for d in range(len(centre)):
            value = (f32(given[d]) - centre[d]) * scale[d]
            value = most if value > most else value
            row[d] = -most if value < -most else value


@inline
def _at(values: Array, t: int, d: int) -> Any:
    return spread_wide(values[np.uintp(t), np.uintp(d)])


@in_place_kernel
def plain(x: Array, dim: int, blocks: Array, constants: Array, out: Array) -> None:
    """constants - sum of (slopes x - offsets)^2, for blocks of those two. Four frames share each load."""
    count, last = len(blocks), len(x) - 1
    for b in range(count):
        for t0 in range(0, len(x), 4):
            t1, t2, t3 = t0 + (t0 < last), min(t0 + 2, last), min(t0 + 3, last)
            s0 = s1 = s2 = s3 = load_wide(constants, b)
            for d in range(dim):
                row = 2 * (b * x.shape[1] + d)
                slope, offset = load_wide(blocks, row), load_wide(blocks, row + 1)
                e = slope * _at(x, t0, d) - offset
                s0 = s0 - e * e
                e = slope * _at(x, t1, d) - offset
                s1 = s1 - e * e
                e = slope * _at(x, t2, d) - offset
                s2 = s2 - e * e
                e = slope * _at(x, t3, d) - offset
                s3 = s3 - e * e
            store(out, t0 * count + b, s0)
            store(out, t1 * count + b, s1)
            store(out, t2 * count + b, s2)
            store(out, t3 * count + b, s3)


@in_place_kernel
def widened(x: Array, u: Array, span: int, blocks: Array, constants: Array, out: Array) -> None:
    """constants - (log det(variances + u) + squared distance) / 2.

    The distance is summed as two fractions, of the even and of the odd dimensions, whose denominators make up the
    determinant. After `span` terms each, before float32 could overflow, they are divided out and the exponents are
    set aside. One logarithm a Gaussian remains.
    """
    pairs, zero, one = x.shape[1] // 2, spread_wide(0.0), spread_wide(1.0)
    for b in range(len(blocks)):
        for t in range(len(x)):
            first, distance, mantissa, exponent = 0, zero, one, spread_wide(127.0)
            while first < pairs:
                above0, above1, below0, below1 = zero, zero, one, one
                for pair in range(first, min(first + span, pairs)):
                    d = 2 * pair
                    row = 2 * (b * x.shape[1] + d)
                    e, wider = (
                        load_wide(blocks, row) - _at(x, t, d),
                        load_wide(blocks, row + 1) + _at(u, t, d),
                    )
                    above0, below0 = above0 * wider + e * e * below0, below0 * wider
                    d, row = d + 1, row + 2
                    e, wider = (
                        load_wide(blocks, row) - _at(x, t, d),
                        load_wide(blocks, row + 1) + _at(u, t, d),
                    )
                    above1, below1 = above1 * wider + e * e * below1, below1 * wider
                distance = distance + above0 / below0 + above1 / below1
                mantissa, carry0 = split(mantissa * below0)
                mantissa, carry1 = split(mantissa * below1)
                first, exponent = first + span, exponent + carry0 + carry1 - spread_wide(254.0)
            total = distance + log_wide(mantissa, exponent)
            store(out, t * len(blocks) + b, load_wide(constants, b) - spread_wide(0.5) * total)


@in_place_kernel
def imputed(x: Array, u: Array, blocks: Array, constants: Array, out: Array) -> None:
    """constants - sum of variances (x - means)^2 / (variances + u)^2 / 2. Two dimensions share each division."""
    for b in range(len(blocks)):
        for t in range(len(x)):
            distance = spread_wide(0.0)
            for d in range(0, x.shape[1], 2):
                row = 2 * (b * x.shape[1] + d)
                v0, v1 = load_wide(blocks, row + 1), load_wide(blocks, row + 3)
                w0, w1 = v0 + _at(u, t, d), v1 + _at(u, t, d + 1)
                e0 = (load_wide(blocks, row) - _at(x, t, d)) * w1
                e1 = (load_wide(blocks, row + 2) - _at(x, t, d + 1)) * w0
                product = w0 * w1
                distance = distance + (v0 * e0 * e0 + v1 * e1 * e1) / (product * product)
            store(out, t * len(blocks) + b, load_wide(constants, b) - spread_wide(0.5) * distance)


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
    count = 0
    for pdf in pdfs:
        count += offsets[pdf + 1] - offsets[pdf]
    chosen, count = np.empty(count, np.uint32), 0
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
    chosen, scores = gaussians_of(pdfs, offsets), np.empty(len(constants), np.float32)
    for g in chosen:
        scores[g] = constants[g]
    add_lone_scores(x, u, chosen, means, variances, widen, scores)
    return mixture_scores(scores, pdfs, offsets)
