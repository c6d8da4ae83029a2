"""Uncertain features through the logarithm and the exponential. The covariance keeps its form."""

from typing import Literal, get_args

import numpy as np

from pyuncdec.errors import InputError, suggest
from pyuncdec.features.definite import is_indefinite
from pyuncdec.features.unscented import unscented
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["exponential", "logarithm"]

LogRule = Literal["lognormal", "vts", "unscented", "gamma"]

FLOOR = float(np.finfo(np.float32).eps)  # Kaldi's.


def _outer(values: Array, full: bool) -> Array:
    return values[:, :, None] * values[:, None, :] if full else values * values


def _log1p(values: Array) -> Array:
    """As `np.log1p`, which is several times slower, since it does not vectorise. The last term undoes the rounding."""
    total = 1 + values
    return np.log(total) + (values - (total - 1)) / total


def _gamma_moments(relative: Array) -> tuple[Array, Array]:
    """digamma(k) - log k, and k trigamma(k), at k = 1 / relative. Three steps up, the asymptotic series hold."""
    steps = [1 / (1 + n * relative) for n in (1, 2, 3)]
    r = relative * steps[2]
    shift = _log1p(3 * relative) - r * (1 / 2 + r * (1 / 12 - r * r / 120))
    ratio = steps[2] * (1 + r * (1 / 2 + r * (1 / 6 - r * r / 30)))
    return shift - relative * (1 + steps[0] + steps[1]), ratio + relative * (
        1 + steps[0] ** 2 + steps[1] ** 2
    )


def logarithm(
    features: UncertainFeatures, rule: LogRule = "lognormal", floor: float = FLOOR
) -> UncertainFeatures:
    """Natural logarithms of (T, D) positive features. Means below `floor` are raised to it.

    lognormal: exact for log-normal input (Kolossa 2010, 43-44). vts: first order (Tran 2014, 20-22).
    unscented: Astudillo 2011, 3.28-3.29. gamma: exact for gamma-distributed input, with the correlations kept.
    """
    if rule not in get_args(LogRule):
        raise InputError(f"unknown rule '{rule}' for the logarithm; {suggest(rule, get_args(LogRule))}")
    mean = np.maximum(features.mean, floor)
    logs = np.log(mean)
    if features.covariance is None:
        return UncertainFeatures(logs)
    relative = UncertainFeatures(np.ones_like(mean), features.covariance * _outer(1 / mean, features.is_full))
    if rule == "vts":
        return UncertainFeatures(logs, relative.covariance)
    if rule == "gamma":
        shift, ratio = _gamma_moments(relative.variance)
        return UncertainFeatures(logs + shift, relative.scaled(ratio).covariance)
    if rule == "unscented":
        found = _unscented_logarithm(relative)
        return UncertainFeatures(logs + found.mean, found.covariance)
    variance = _log1p(relative.variance)
    if not features.is_full:
        return UncertainFeatures(logs - variance / 2, variance)
    covariance = _log1p(np.maximum(relative.full_covariance, FLOOR - 1))
    # No log-normal has some of the covariances that other positive variables have. There the correlations are kept.
    if (failed := is_indefinite(covariance)).any():
        kept = relative[failed]
        covariance[failed] = kept.scaled(variance[failed] / np.maximum(kept.variance, 1e-37)).covariance
    return UncertainFeatures(logs - variance / 2, covariance)


def _unscented_logarithm(features: UncertainFeatures) -> UncertainFeatures:
    if features.is_full:
        return unscented(features, np.log, positive=True)
    # Independent features need three points each, not 2 D + 1.
    column = UncertainFeatures(features.mean.reshape(-1, 1), features.variance.reshape(-1, 1))
    found, shape = unscented(column, np.log, positive=True), features.mean.shape
    return UncertainFeatures(found.mean.reshape(shape), found.variance.reshape(shape))


def exponential(features: UncertainFeatures) -> UncertainFeatures:
    """The exponentials of (T, D) features, exact for Gaussian ones (Astudillo 2011, 3.50-3.51)."""
    if features.covariance is None:
        return UncertainFeatures(np.exp(features.mean))
    mean = np.exp(features.mean + features.variance / 2)
    return UncertainFeatures(mean, _outer(mean, features.is_full) * np.expm1(features.covariance))
