"""Compiled Gaussian scores under diagonal uncertainty.

The dense kernels take (D, G) parameters, so their inner loops run across Gaussians. They take dimensions four
at a time to share divisions, and expect the geometric mean of each dimension's model variances to be 1.
Each frame is rescaled by 1 + its uncertainty, which keeps products of variances within float32.
"""

import numpy as np

from pyuncdec.compiled import LOG_2, bits_of, f32, fast_exp, fast_log, float_of, inline, kernel, vector_kernel
from pyuncdec.uncertain import Array

GROUP = 4


@kernel
def standardised(values: Array, centre: Array, scale: Array, limit: float, width: int) -> Array:
    """(T, D) values to (T, width): centred, scaled, limited and padded with zeros."""
    out = np.zeros((len(values), width), np.float32)
    for t in range(len(values)):
        for d in range(len(centre)):
            value = (f32(values[t, d]) - centre[d]) * scale[d]
            out[t, d] = f32(limit) if value > f32(limit) else -f32(limit) if value < -f32(limit) else value
    return out


@inline
def _rescale(x: Array, u: Array, table: Array) -> None:
    """Fills the (D, 4) table with the factors for variances and for means, and the rescaled u and x."""
    for d in range(len(x)):
        factor = f32(1) / (f32(1) + u[d])
        table[d, 0], table[d, 1] = factor, np.sqrt(factor)
        table[d, 2], table[d, 3] = u[d] * factor, x[d] * np.sqrt(factor)


@vector_kernel
def widened(x: Array, u: Array, means: Array, variances: Array, constants: Array) -> Array:
    """(T, G) constants - (log det(variances + u) + squared distance) / 2."""
    dim, count = means.shape
    out = np.empty((len(x), count), np.float32)
    table = np.empty((dim, 4), np.float32)
    distance, mantissa = np.empty(count, np.float32), np.empty(count, np.float32)
    exponent = np.empty(count, np.int32)
    for t in range(len(x)):
        _rescale(x[t], u[t], table)
        log_scale = f32(0)
        for d in range(dim):
            log_scale += fast_log(f32(1) + u[t, d])
        for g in range(count):
            distance[g], mantissa[g], exponent[g] = log_scale, 1, -127 * (dim // GROUP)
        for d in range(0, dim, GROUP):
            s0, r0, u0, x0 = table[d, 0], table[d, 1], table[d, 2], table[d, 3]
            s1, r1, u1, x1 = table[d + 1, 0], table[d + 1, 1], table[d + 1, 2], table[d + 1, 3]
            s2, r2, u2, x2 = table[d + 2, 0], table[d + 2, 1], table[d + 2, 2], table[d + 2, 3]
            s3, r3, u3, x3 = table[d + 3, 0], table[d + 3, 1], table[d + 3, 2], table[d + 3, 3]
            for g in range(count):
                v0, v1 = variances[d, g] * s0 + u0, variances[d + 1, g] * s1 + u1
                v2, v3 = variances[d + 2, g] * s2 + u2, variances[d + 3, g] * s3 + u3
                e0, e1 = x0 - means[d, g] * r0, x1 - means[d + 1, g] * r1
                e2, e3 = x2 - means[d + 2, g] * r2, x3 - means[d + 3, g] * r3
                v01, v23 = v0 * v1, v2 * v3
                product = v01 * v23
                distance[g] += (
                    (e0 * e0 * v1 + e1 * e1 * v0) * v23 + (e2 * e2 * v3 + e3 * e3 * v2) * v01
                ) / product
                # One logarithm a Gaussian: the determinant is carried as a mantissa and an exponent.
                bits = bits_of(mantissa[g] * product)
                exponent[g] += bits >> 23
                mantissa[g] = float_of(np.int32((bits & 0x7FFFFF) | 0x3F800000))
        for g in range(count):
            log_determinant = fast_log(mantissa[g]) + f32(exponent[g]) * f32(LOG_2)
            out[t, g] = constants[g] - f32(0.5) * (distance[g] + log_determinant)
    return out


@vector_kernel
def imputed(x: Array, u: Array, means: Array, variances: Array, constants: Array) -> Array:
    """(T, G) constants - sum of variances (x - means)^2 / (variances + u)^2 / 2."""
    dim, count = means.shape
    out = np.empty((len(x), count), np.float32)
    table = np.empty((dim, 4), np.float32)
    for t in range(len(x)):
        _rescale(x[t], u[t], table)
        for g in range(count):
            out[t, g] = constants[g]
        for d in range(0, dim, 2):
            s0, r0, u0, x0 = table[d, 0], table[d, 1], table[d, 2], table[d, 3]
            s1, r1, u1, x1 = table[d + 1, 0], table[d + 1, 1], table[d + 1, 2], table[d + 1, 3]
            for g in range(count):
                v0, v1 = variances[d, g] * s0, variances[d + 1, g] * s1
                w0, w1 = v0 + u0, v1 + u1
                e0, e1 = (x0 - means[d, g] * r0) * w1, (x1 - means[d + 1, g] * r1) * w0
                out[t, g] -= f32(0.5) * (v0 * e0 * e0 + v1 * e1 * e1) / ((w0 * w1) * (w0 * w1))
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
    out = np.empty(len(pdfs), np.float32)
    for i in range(len(pdfs)):
        top, total = f32(-1e30), f32(0)
        for g in range(offsets[pdfs[i]], offsets[pdfs[i] + 1]):
            mean, variance, distance = means[g], variances[g], f32(0)
            if widen:
                for d in range(len(x)):
                    distance += (x[d] - mean[d]) ** 2 / (variance[d] + u[d]) + fast_log(variance[d] + u[d])
            else:
                for d in range(len(x)):
                    distance += variance[d] * ((x[d] - mean[d]) / (variance[d] + u[d])) ** 2
            score = constants[g] - f32(0.5) * distance
            ratio = fast_exp(-abs(score - top))
            top, total = (score, total * ratio + f32(1)) if score > top else (top, total + ratio)
        out[i] = top + fast_log(total)
    return out
