"""Small matrix algebra for many Gaussians at once. The Gaussian is the last axis, so the loops vectorise."""

import numpy as np

from pyuncdec.kernels.compiled import f32, fast_log, vector_kernel
from pyuncdec.uncertain import Array


@vector_kernel
def add_symmetric_product(a: Array, b: Array, out: Array) -> None:
    """Adds a b' to the lower triangle of `out`, all (C, C, G)."""
    size, _, count = a.shape
    for i in range(size):
        for j in range(i + 1):
            for k in range(0, size - 1, 2):
                for g in range(count):
                    out[i, j, g] += a[i, k, g] * b[j, k, g] + a[i, k + 1, g] * b[j, k + 1, g]
            if size % 2:
                for g in range(count):
                    out[i, j, g] += a[i, size - 1, g] * b[j, size - 1, g]


@vector_kernel
def invert(matrices: Array) -> Array:
    """Replaces the lower triangles of (C, C, G) covariances by those of their inverses; returns log determinants.

    This is the symmetric sweep operator, which needs no pivoting for positive definite matrices.
    """
    size, _, count = matrices.shape
    log_determinant = np.zeros(count, np.float32)
    column, scaled = np.empty((size, count), np.float32), np.empty((size, count), np.float32)
    reciprocal = np.empty(count, np.float32)
    for k in range(size):
        for g in range(count):
            pivot = max(matrices[k, k, g], f32(1e-12))
            reciprocal[g] = f32(1) / pivot
            log_determinant[g] += fast_log(pivot)
        for i in range(size):
            line = matrices[max(i, k), min(i, k)]
            for g in range(count):
                column[i, g], scaled[i, g] = line[g], line[g] * reciprocal[g]
        for i in range(size):
            for j in range(i + 1):
                line = matrices[i, j]
                if i == k and j == k:
                    for g in range(count):
                        line[g] = -reciprocal[g]
                elif i == k or j == k:
                    for g in range(count):
                        line[g] = scaled[i + j - k, g]
                else:
                    for g in range(count):
                        line[g] -= scaled[i, g] * column[j, g]
    for i in range(size):
        for j in range(i + 1):
            for g in range(count):
                matrices[i, j, g] = -matrices[i, j, g]
                matrices[j, i, g] = matrices[i, j, g]
    return log_determinant
