"""Moments of the magnitude and power of a circular complex Gaussian (Tran 2014, 8-16)."""

from functools import cache

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array

__all__ = ["magnitude_moments", "magnitude_power_covariance", "power_moments", "rice_moment"]

_INTERVALS = 2048


@cache
def _ratios() -> tuple[Array, Array]:
    """Var|S| / variance, and Cov(|S|, |S|^2) / (variance sqrt(E|S|^2)), against the variance's share of E|S|^2.

    The first runs smoothly from 1/2 to 1 - pi/4, so a table of it is exact to float32 and avoids both the Bessel
    functions and the cancellation in E|S|^2 - (E|S|)^2. In the second, Tran's E3 - E1 E2 cancels to two terms.
    """
    from scipy.special import i0e, i1e

    snr = _INTERVALS / np.arange(1, _INTERVALS + 1) - 1
    mean = np.sqrt(np.pi) / 2 * ((1 + snr) * i0e(snr / 2) + snr * i1e(snr / 2))
    spread = 1 + snr - mean**2
    cross = np.sqrt(np.pi / (1 + snr)) / 2 * ((snr + 0.5) * i0e(snr / 2) + snr * i1e(snr / 2))
    return np.r_[0.5, spread, spread[-1]], np.r_[1.0, cross, cross[-1]]


@vector_kernel
def _times_ratio(power: Array, variance: Array, ratios: Array) -> Array:
    out, real = np.empty_like(power), power.dtype.type
    # Two loops, since the look-up would keep the division from vectorising.
    for i in range(len(power)):
        share = variance[i] / max(power[i] + variance[i], real(1e-37))
        out[i] = min(max(share, real(0)), real(1)) * real(_INTERVALS)
    for i in range(len(power)):
        below = min(np.uint32(np.int32(out[i])), np.uint32(_INTERVALS))
        lower, upper = ratios[below], ratios[np.uint32(below + 1)]
        out[i] = variance[i] * (lower + (out[i] - np.floor(out[i])) * (upper - lower))
    return out


@vector_kernel
def _magnitude_moments(power: Array, variance: Array, ratios: Array) -> tuple[Array, Array]:
    mean, spread = np.empty_like(power), _times_ratio(power, variance, ratios)
    for i in range(len(power)):
        mean[i] = np.sqrt(power[i] + variance[i] - spread[i])
    return mean, spread


@vector_kernel
def _power_moments(power: Array, variance: Array) -> tuple[Array, Array]:
    mean, spread = np.empty_like(power), np.empty_like(power)
    for i in range(len(power)):
        mean[i], spread[i] = power[i] + variance[i], variance[i] * (power[i] + power[i] + variance[i])
    return mean, spread


def _flat(power: Array, variance: Array, *tables: Array) -> list[Array]:
    if power.shape != variance.shape:
        raise InputError(f"variance of shape {variance.shape} for powers of shape {power.shape}")
    dtype = np.result_type(power, np.float32)
    return [part.astype(dtype, copy=False).ravel() for part in (power, variance, *tables)]


def magnitude_moments(power: Array, variance: Array) -> tuple[Array, Array]:
    """Mean and variance of |S|, from |E S|^2 and E|S - E S|^2 of one shape."""
    ratios, _ = _ratios()
    mean, spread = _magnitude_moments(*_flat(power, variance, ratios))
    return mean.reshape(power.shape), spread.reshape(power.shape)


def power_moments(power: Array, variance: Array) -> tuple[Array, Array]:
    """Mean and variance of |S|^2, from |E S|^2 and E|S - E S|^2 of one shape."""
    mean, spread = _power_moments(*_flat(power, variance))
    return mean.reshape(power.shape), spread.reshape(power.shape)


def magnitude_power_covariance(power: Array, variance: Array) -> Array:
    """Covariance of |S| and |S|^2, from |E S|^2 and E|S - E S|^2 of one shape."""
    _, ratios = _ratios()
    return _times_ratio(*_flat(power, variance, ratios)).reshape(power.shape) * np.sqrt(power + variance)


def rice_moment(order: int, power: Array, variance: Array) -> Array:
    """E|S|^order, for an order from 1 to 4, from |E S|^2 and E|S - E S|^2 of one shape."""
    if order not in (1, 2, 3, 4):
        raise InputError(f"the order of a Rice moment must be from 1 to 4, not {order}")
    second, spread = power_moments(power, variance)
    if order % 2 == 0:
        return second if order == 2 else spread + second**2
    first = magnitude_moments(power, variance)[0]
    return first if order == 1 else magnitude_power_covariance(power, variance) + first * second
