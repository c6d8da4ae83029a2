"""The true squared error as the uncertainty: a bound, since it needs the clean signal."""

from collections.abc import Mapping
from dataclasses import dataclass

from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.errors import InputError
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Oracle"]


@dataclass(frozen=True)
class Oracle(FixedScale):
    """The true squared error as the variance, or its outer product as a full covariance (Tran 2014, 3.4)."""

    def side_tables(self) -> Mapping[str, str]:
        return {"clean.scp": "audio"}

    def apply(
        self, features: UncertainFeatures, prior_variance: Array, truth: Array | None
    ) -> UncertainFeatures:
        if truth is None:
            raise InputError("oracle uncertainty needs the clean signal")
        error = features.mean - truth
        covariance = error[:, :, None] * error[:, None, :] if features.is_full else error**2
        return super().apply(UncertainFeatures(features.mean, covariance), prior_variance, truth)
