"""Normalisation and time derivatives of some of the static features."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.errors import require
from pyuncdec.uncertain import UncertainFeatures


@dataclass(frozen=True)
class ChosenDeltas(Deltas):
    """`Deltas` of some of the features. omit: the static features, counted from 0, that the recogniser does not use."""

    omit: tuple[int, ...] = ()

    def apply(self, statics: UncertainFeatures) -> UncertainFeatures:
        require(
            set(self.omit) < set(range(statics.dim)),
            f"omit must name some, but not all, of the static features 0 to {statics.dim - 1}",
        )
        return super().apply(statics.columns(np.delete(np.arange(statics.dim), self.omit)))
