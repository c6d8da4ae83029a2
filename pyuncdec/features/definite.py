"""The check and repair of covariances that are not quite positive semi-definite."""

import numpy as np

from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array

__all__ = ["repair"]

TOLERANCE = 1e-5
"""How far below zero an eigenvalue of the correlation matrix may be. Rounding to float32 stays within it."""

_TOGETHER = 16


@vector_kernel
def _cholesky(covariance: Array, jitter: float, roots: Array) -> Array:
    """(T,) whether each matrix, with its diagonal times 1 + jitter, fails. Fills `roots` unless it is empty."""
    frames, dim = covariance.shape[:2]
    failed = np.zeros(frames, np.bool_)
    factor, inverse = np.zeros((dim * (dim + 1) // 2, _TOGETHER)), np.zeros((dim, _TOGETHER))
    sums = np.zeros(_TOGETHER)
    for first in range(0, frames, _TOGETHER):
        count = min(_TOGETHER, frames - first)
        for i in range(dim):
            row = i * (i + 1) // 2
            for j in range(i + 1):
                other = j * (j + 1) // 2
                for n in range(count):
                    sums[n] = covariance[first + n, i, j]
                for k in range(j):
                    for n in range(_TOGETHER):
                        sums[n] -= factor[row + k, n] * factor[other + k, n]
                if j < i:
                    for n in range(_TOGETHER):
                        factor[row + j, n] = sums[n] * inverse[j, n]
                    continue
                for n in range(count):
                    pivot = sums[n] + jitter * covariance[first + n, i, i] + 1e-36
                    failed[first + n] |= pivot <= 0
                    factor[row + i, n] = np.sqrt(max(pivot, 0))
                    inverse[i, n] = 0 if failed[first + n] else 1 / factor[row + i, n]
            if len(roots):
                for n in range(count):
                    for j in range(i + 1):
                        roots[first + n, i, j] = factor[row + j, n]
    return failed


def _clipped(covariance: Array) -> Array:
    """Negative eigenvalues of the correlation matrix become zero, and the variances are kept."""
    deviation = np.sqrt(np.maximum(np.einsum("tii->ti", covariance), 0), dtype=np.float64)
    outer = deviation[:, :, None] * deviation[:, None, :]
    values, vectors = np.linalg.eigh(np.divide(covariance, outer, out=np.zeros_like(outer), where=outer > 0))
    roots = vectors * np.sqrt(np.maximum(values, 0))[:, None, :]
    roots *= (deviation / np.maximum(np.linalg.norm(roots, axis=2), 1e-300))[:, :, None]
    return roots @ roots.transpose(0, 2, 1)


def is_indefinite(covariance: Array) -> Array:
    """(T,) which of the (T, D, D) matrices are not positive semi-definite."""
    return _cholesky(np.ascontiguousarray(covariance), TOLERANCE, np.empty((0, 0, 0), covariance.dtype))


def repair(covariance: Array) -> tuple[Array, int]:
    """(T, D, D) finite covariances made positive semi-definite, and the number that were not.

    Only lower triangles are read. The argument is not changed.
    """
    covariance = np.ascontiguousarray(covariance)
    failed = is_indefinite(covariance)
    if failed.any():
        covariance = covariance.copy()
        covariance[failed] = _clipped(covariance[failed])
    return covariance, int(failed.sum())


def lower_roots(covariance: Array) -> Array:
    """(T, D, D) Cholesky factors, also of singular matrices. Those that need it are repaired first."""
    covariance = np.ascontiguousarray(covariance)
    roots = np.zeros_like(covariance)
    failed = _cholesky(covariance, 1e-12, roots)
    if failed.any():
        repaired = _clipped(covariance[failed])
        found = np.zeros_like(repaired)
        _cholesky(repaired, 1e-10, found)
        roots[failed] = found
    roots *= (np.einsum("tii->ti", covariance) > 0)[:, :, None]
    return roots
