"""Cepstra of the all-pole model with a given autocorrelation."""

import numpy as np

from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array

_TOGETHER = 64


@vector_kernel
def _levinson_cepstra(lags: Array, cepstra: int) -> Array:
    """Column 0 is the residual energy. The inner loops run across rows, so they vectorise."""
    order, out = lags.shape[1] - 1, np.empty((len(lags), cepstra), lags.dtype)
    r, a = np.ones((order + 1, _TOGETHER)), np.zeros((order + 1, _TOGETHER))
    c, old = np.zeros((cepstra, _TOGETHER)), np.zeros((order + 1, _TOGETHER))
    error, reflection = np.empty(_TOGETHER), np.empty(_TOGETHER)
    for first in range(0, len(lags), _TOGETHER):
        count = min(_TOGETHER, len(lags) - first)
        for n in range(count):
            for i in range(order + 1):
                r[i, n] = lags[first + n, i]
            error[n] = max(r[0, n], 1e-37)
        for i in range(1, order + 1):
            for n in range(count):
                reflection[n] = r[i, n]
            for j in range(1, i):
                for n in range(count):
                    reflection[n] -= a[j, n] * r[i - j, n]
                    old[j, n] = a[j, n]
            for n in range(count):
                # Rounding can take a nearly singular autocorrelation past the limit of stability.
                a[i, n] = min(max(reflection[n] / error[n], -0.99999), 0.99999)
                error[n] *= 1 - a[i, n] * a[i, n]
            for j in range(1, i):
                for n in range(count):
                    a[j, n] = old[j, n] - a[i, n] * old[i - j, n]
        for i in range(1, cepstra):
            for n in range(count):
                c[i, n] = a[i, n] if i <= order else 0
            for j in range(max(1, i - order), i):
                for n in range(count):
                    c[i, n] += j / i * c[j, n] * a[i - j, n]
        for n in range(count):
            out[first + n, 0] = error[n]
            for i in range(1, cepstra):
                out[first + n, i] = c[i, n]
    return out


def all_pole_cepstra(lags: Array, cepstra: int) -> Array:
    """(N, order + 1) autocorrelations to (N, cepstra), by the Levinson-Durbin recursion.

    Column 0 is the log of the residual energy.
    """
    out = _levinson_cepstra(np.ascontiguousarray(lags), cepstra)
    out[:, 0] = np.log(np.maximum(out[:, 0], 1e-37))
    return out
