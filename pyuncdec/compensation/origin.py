"""Where a model's features come from, for compensation behind normalisation, LDA and fMLLR."""

from dataclasses import dataclass, field, replace
from typing import Self

from pyuncdec.uncertain import Array, UncertainFeatures


@dataclass(frozen=True, eq=False)
class Origin:
    """The observed static features around each frame, and the affine map from them to the model's D features.

    spliced: (T, K, C), of K frames with C features each. matrix: (D, K C). offset: (D,).
    levels: (T,) the front end's best estimate of each frame's level.
    centre: (C,) the mean of the statics, which the map removes if `is_normalised`.
    covariance: (K C, K C) of the spliced training features, if the model came with it.
    """

    spliced: Array
    levels: Array
    matrix: Array
    offset: Array
    centre: Array
    is_normalised: bool = False
    covariance: Array | None = None

    def __len__(self) -> int:
        return len(self.spliced)

    def __getitem__(self, frames: slice | Array) -> Self:
        return replace(self, spliced=self.spliced[frames], levels=self.levels[frames])

    @property
    def observed(self) -> Array:
        """(T, D) the observation in the model's space."""
        return self.spliced.reshape(len(self), -1) @ self.matrix.T + self.offset


@dataclass(frozen=True)
class TracedFeatures(UncertainFeatures):
    """A model's features with their origin.

    is_estimate: whether they are a front end's estimate of the clean speech, and not the observation itself.
    """

    origin: Origin = field(kw_only=True)
    is_estimate: bool = field(default=False, kw_only=True)

    def __getitem__(self, frames: slice | Array) -> "TracedFeatures":
        own = super().__getitem__(frames)
        return replace(self, mean=own.mean, covariance=own.covariance, origin=self.origin[frames])
