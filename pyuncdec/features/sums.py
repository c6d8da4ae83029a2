"""Weighted sums of the magnitudes and powers of an uncertain spectrum (Tran 2014, 8-9 and 18)."""

import numpy as np

from pyuncdec.features.linear import linear
from pyuncdec.features.rice import magnitude_moments, magnitude_power_covariance, power_moments
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["band_sums"]

# Beyond this, which 16-bit audio does not reach, a sum of fourth moments could overflow float32.
_FLOAT32_VARIANCE = 1e15


def band_sums(
    power: Array,
    variance: Array | None,
    weights: Array,
    of_power: bool = True,
    full: bool = False,
    energy_weights: Array | None = None,
) -> UncertainFeatures:
    """Exact moments of (T, bands) sums, from (T, F) |E S|^2 and variances, and (F, bands) weights.

    energy_weights: (F,) adds a last column, which sums the power whatever the bands sum.
    """
    if variance is None:
        mean = (power if of_power else np.sqrt(power)) @ weights
        return UncertainFeatures(
            mean if energy_weights is None else np.column_stack([mean, power @ energy_weights])
        )
    if variance.max(initial=0) > _FLOAT32_VARIANCE:
        power, variance = power.astype(np.float64), variance.astype(np.float64)
    if of_power and energy_weights is not None:
        weights, energy_weights = np.column_stack([weights, energy_weights]), None
    bins = UncertainFeatures(*(power_moments if of_power else magnitude_moments)(power, variance))
    bands = linear(bins, weights, full=full)
    if energy_weights is None:
        return bands
    powers, spread = power_moments(power, variance)
    mean, energy_variance = np.column_stack([bands.mean, powers @ energy_weights]), spread @ energy_weights**2
    if not full:
        return UncertainFeatures(mean, np.column_stack([bands.variance, energy_variance]))
    covariance = np.empty((*mean.shape, mean.shape[1]), mean.dtype)
    covariance[:, :-1, :-1], covariance[:, -1, -1] = bands.covariance, energy_variance
    cross = magnitude_power_covariance(power, variance) @ (weights * energy_weights[:, None])
    covariance[:, -1, :-1] = covariance[:, :-1, -1] = cross
    return UncertainFeatures(mean, covariance)
