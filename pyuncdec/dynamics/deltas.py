"""Normalisation followed by time derivatives."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from pyuncdec.component import Dynamics
from pyuncdec.dynamics.affine import transform
from pyuncdec.dynamics.context import delta_filters, filter_frames
from pyuncdec.dynamics.correlation import error_filters
from pyuncdec.dynamics.normalise import Normalisation, normalise
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Deltas"]


@dataclass(frozen=True)
class Deltas(Dynamics):
    """Normalisation, then `order` derivatives over `window` frames each way: (T, D) to (T, (1 + order) D).

    A model with LDA puts its matrix in `learnt`, as `lda`. Splicing and that then take the place of the derivatives.

    normalise: by the utterance's `mean`, by its `variance` too, or by `none`.
    order: how many derivatives are added. window: the frames on each side that give one.
    covariance: its form at the decoder. uncertain: the features that keep their uncertainty.
    frame_correlation: of the errors of frames 1, 2, ... apart; see `overlap_correlation`.
    acceleration_window: takes the place of `window` from the second derivative on, as HTK's ACCWINDOW does.
    """

    uncertainty_settings = ("covariance", "uncertain", "frame_correlation")

    normalise: Normalisation = "none"
    order: int = 2
    window: int = 2
    covariance: Literal["diagonal", "full"] = "diagonal"
    uncertain: Literal["all", "static", "dynamic"] = "all"
    frame_correlation: tuple[float, ...] = ()
    acceleration_window: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        self.require_within(order=(0, 4), window=(1, 20), acceleration_window=(1, 20))
        error_filters(self.filters, self.frame_correlation)

    @cached_property
    def filters(self) -> Array:
        """(order + 1, taps)."""
        return delta_filters(self.order, self.window, self.acceleration_window)

    @property
    def derivative_filters(self) -> Array | None:
        # A subclass with its own `apply` does more than filter.
        only_filters = type(self).apply is Deltas.apply and not self.removes_mean and "lda" not in self.learnt
        return self.filters if only_filters else None

    def splicing_matrix(self, dim: int) -> Array | None:
        if type(self).apply is not Deltas.apply or self.removes_mean:
            return None
        return self.learnt.get("lda", np.kron(self.filters, np.eye(dim)))

    def apply(self, statics: UncertainFeatures) -> UncertainFeatures:
        full = self.covariance == "full"
        statics = normalise(statics if full else statics.diagonal(), self.normalise)
        if (lda := self.learnt.get("lda")) is not None:
            reach = lda.shape[1] // statics.dim // 2
            return transform(statics, lda, reach, reach, full, self.frame_correlation)
        features = filter_frames(statics, self.filters, full, self.frame_correlation)
        if self.uncertain == "all":
            return features
        is_static = np.arange(features.dim) < statics.dim
        return features.scaled((is_static == (self.uncertain == "static")).astype(np.float32))
