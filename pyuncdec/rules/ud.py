"""Uncertainty decoding."""

from dataclasses import dataclass

from pyuncdec.rules.gaussians.full import CovarianceRule

__all__ = ["UncertaintyDecoding"]


@dataclass(frozen=True)
class UncertaintyDecoding(CovarianceRule):
    """Uncertainty decoding: the features' covariance is added to that of each Gaussian (Kolossa 2010, 52)."""

    mode = "widen"
