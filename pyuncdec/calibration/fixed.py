"""One factor for all variances, and a cap against the prior."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.component import Calibration
from pyuncdec.errors import require
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["FixedScale"]


@dataclass(frozen=True)
class FixedScale(Calibration):
    """One factor on every variance.

    gain: multiplies every variance. cap: the largest variance, as a multiple of that of clean features.
    """

    gain: float = 1.0
    cap: float | None = None

    def __post_init__(self) -> None:
        require(self.gain >= 0, "gain must not be negative")
        require(self.cap is None or self.cap > 0, "cap must be above 0")

    def apply(
        self, features: UncertainFeatures, prior_variance: Array, truth: Array | None
    ) -> UncertainFeatures:
        if self.cap is None:
            return features if self.gain == 1 else features.scaled(self.gain)
        room = (self.cap * prior_variance).astype(np.float32) / np.maximum(features.variance, 1e-20)
        return features.scaled(np.minimum(room, self.gain))
