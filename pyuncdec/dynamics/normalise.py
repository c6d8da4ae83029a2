"""Mean and variance normalisation of uncertain features."""

from typing import Literal

import numpy as np

from pyuncdec.uncertain import Array, UncertainFeatures
from pyuncdec.waveform.silence import heard_frames

__all__ = ["apply_cmvn", "normalise"]

Normalisation = Literal["none", "mean", "variance"]

_VARIANCE_FLOOR = 1e-20


def _standardised(features: UncertainFeatures, variance: Array) -> UncertainFeatures:
    precision = (1 / np.maximum(variance, _VARIANCE_FLOOR)).astype(features.mean.dtype)
    return UncertainFeatures(features.mean * np.sqrt(precision), features.scaled(precision).covariance)


def normalise(
    features: UncertainFeatures, kind: Normalisation, counted: Array | None = None
) -> UncertainFeatures:
    """(T, D) features normalised by their own `mean`, by their `variance` too, or by `none`, as `kind` says.

    The mean that is removed is uncertain too, which is allowed for. The scale is taken as known.
    Digital silence has no part in either, nor have frames that the (T,) flags `counted` leave out.
    """
    if kind == "none":
        return features
    heard = heard_frames(features.mean)
    if counted is not None:
        places = np.arange(len(features))[heard]
        heard = places[counted[places]] if counted[places].any() else heard
    mean = features.mean - features.mean[heard].mean(axis=0, dtype=np.float64).astype(features.mean.dtype)
    covariance, frames = features.covariance, len(mean[heard])
    if covariance is not None:
        covariance = covariance * (1 - 2 / frames) + covariance[heard].mean(axis=0) / frames
    centred = UncertainFeatures(mean, covariance)
    return _standardised(centred, mean[heard].var(axis=0)) if kind == "variance" else centred


def apply_cmvn(features: UncertainFeatures, statistics: Array, variances: bool = False) -> UncertainFeatures:
    """(T, D) features centred, and with `variances` scaled, by Kaldi's (2, D + 1) statistics, taken as known."""
    mean, square = statistics[:, :-1] / statistics[0, -1]
    centred = UncertainFeatures(features.mean - mean.astype(features.mean.dtype), features.covariance)
    return _standardised(centred, square - mean**2) if variances else centred
