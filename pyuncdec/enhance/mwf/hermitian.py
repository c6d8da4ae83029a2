"""Hermitian 2 x 2 matrices as four real numbers: the diagonal, then the upper corner's two parts."""

from typing import Any

import numpy as np

from pyuncdec.kernels.compiled import inline
from pyuncdec.uncertain import Array

_Packed = tuple[Any, Any, Any, Any]


def outer(left: Array, right: Array) -> Array:
    """(T, 4, F) x x^H of the two channels' spectra (T, F)."""
    cross = left * right.conj()
    parts = left.real**2 + left.imag**2, right.real**2 + right.imag**2, cross.real, cross.imag
    return np.stack(parts, axis=-2)


def half_trace(packed: Array) -> Array:
    """(..., 4, B) to (..., B): the mean power of the channels."""
    return (packed[..., 0, :] + packed[..., 1, :]) / 2


@inline
def entry(packed: Array, b: int) -> _Packed:
    """Column `b` of (4, B), in float64."""
    return (
        np.float64(packed[0, b]),
        np.float64(packed[1, b]),
        np.float64(packed[2, b]),
        np.float64(packed[3, b]),
    )


@inline
def inverse(m: _Packed) -> _Packed:
    scale = 1 / (m[0] * m[1] - m[2] * m[2] - m[3] * m[3])
    return m[1] * scale, m[0] * scale, -m[2] * scale, -m[3] * scale


@inline
def sandwich(a: _Packed, x: _Packed) -> _Packed:
    """A X A."""
    corner, mixed = a[2] * a[2] + a[3] * a[3], 2 * (a[2] * x[2] + a[3] * x[3])
    along, across = a[0] * x[0] + a[1] * x[1] + mixed, a[0] * a[1] - corner
    return (
        a[0] * (a[0] * x[0] + mixed) + corner * x[1],
        a[1] * (a[1] * x[1] + mixed) + corner * x[0],
        along * a[2] + across * x[2],
        along * a[3] + across * x[3],
    )


@inline
def trace_of_product(a: _Packed, b: _Packed) -> Any:
    return a[0] * b[0] + a[1] * b[1] + 2 * (a[2] * b[2] + a[3] * b[3])
