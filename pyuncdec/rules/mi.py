"""Modified imputation."""

from dataclasses import dataclass

from pyuncdec.rules.gaussians.full import CovarianceRule

__all__ = ["ModifiedImputation"]


@dataclass(frozen=True)
class ModifiedImputation(CovarianceRule):
    """Scores, for each Gaussian, the most probable features given it and the uncertainty (Kolossa 2010, 55-56)."""

    mode = "impute"
