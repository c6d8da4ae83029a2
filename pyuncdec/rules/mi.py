"""Modified imputation."""

from dataclasses import dataclass

from pyuncdec.rules.gaussians.full import CovarianceRule

__all__ = ["ModifiedImputation"]


@dataclass(frozen=True)
class ModifiedImputation(CovarianceRule):
    """Modified imputation: each Gaussian scores the features most probable under it (Kolossa 2010, 55-56)."""

    mode = "impute"
