"""Normalisation, splicing and an optional affine transform."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pyuncdec.component import Dynamics
from pyuncdec.dynamics import affine
from pyuncdec.dynamics.normalise import Normalisation, normalise
from pyuncdec.errors import require
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Splice"]


@dataclass(frozen=True)
class Splice(Dynamics):
    """Each normalised frame joined with `left` and `right` frames of context.

    normalise: by the utterance's `mean`, by its `variance` too, or by `none`.
    left, right: the frames before and after. covariance: its form at the decoder.
    transform: the rows of a matrix for the spliced features, such as Kaldi's final.mat; an extra column is an offset.
    """

    uncertainty_settings = ("covariance",)

    normalise: Normalisation = "none"
    left: int = 4
    right: int = 4
    transform: tuple[tuple[float, ...], ...] = ()
    covariance: Literal["diagonal", "full"] = "diagonal"

    def __post_init__(self) -> None:
        require(0 <= self.left <= 50 and 0 <= self.right <= 50, "left and right must be from 0 to 50")
        require(len({len(row) for row in self.transform}) <= 1, "the rows of transform differ in length")

    @cached_property
    def _matrix(self) -> Array:
        return np.array(self.transform)

    def apply(self, statics: UncertainFeatures) -> UncertainFeatures:
        statics, full = normalise(statics, self.normalise), self.covariance == "full"
        if not self.transform:
            return affine.splice(statics, self.left, self.right, full)
        return affine.transform(statics, self._matrix, self.left, self.right, full)
