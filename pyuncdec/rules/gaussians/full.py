"""Scores of features whose uncertainty may have a full covariance."""

import logging
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.errors import UtteranceError, require
from pyuncdec.features.definite import repair
from pyuncdec.kernels.vectors import LANES
from pyuncdec.rules.gaussians import full_kernels as kernels
from pyuncdec.rules.gaussians.diagonal import DiagonalModel, check_dimension
from pyuncdec.rules.gaussians.shortlist_kernels import shortlist_scores, tiled
from pyuncdec.rules.rule import PreparedRule, Rule, RuleContext
from pyuncdec.scorer import Scorer
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)

_SCORES_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class CovarianceRule(Rule):
    """A rule for diagonal and full uncertainty.

    shortlist: with a full covariance, estimate every Gaussian's score and work out only this many of the best in
    each frame. By default all that the search asks for are worked out.
    """

    mode: ClassVar[Literal["widen", "impute"]]

    shortlist: int | None = None

    def __post_init__(self) -> None:
        require(self.shortlist is None or self.shortlist >= 0, "shortlist must not be negative")

    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        return FullModel(mixtures, self.mode, self.shortlist).scorer


class _Layout:
    """The model with the coupled dimensions first. Each part is padded with dimensions that score 0."""

    def __init__(self, model: DiagonalModel, is_coupled: Array) -> None:
        self.coupled, self._lone = np.flatnonzero(is_coupled), np.flatnonzero(~is_coupled)
        self.size = len(self.coupled) + -len(self.coupled) % kernels.BLOCK
        self.means, self.variances = self.arranged(model.means), self.arranged(model.variances, 1)
        self._order = model.layers.gaussians

    @cached_property
    def layered(self) -> tuple[Array, Array, Array, Array]:
        """Means and variances in the order of `Layers`, and then their coupled parts as tiles."""
        means, variances = self.means[self._order], self.variances[self._order]
        return means, variances, tiled(means[:, : self.size]), tiled(variances[:, : self.size])

    def arranged(self, values: Array, padding: float = 0) -> Array:
        width = self.size + len(self._lone) + -len(self._lone) % LANES
        out = np.full((len(values), width), padding, np.float32)
        out[:, : len(self.coupled)] = values[:, self.coupled]
        out[:, self.size : self.size + len(self._lone)] = values[:, self._lone]
        return out


class FullModel:
    """Only dimensions that are correlated with another are factorised. With none, the diagonal kernels serve."""

    def __init__(
        self, mixtures: Mixtures, mode: Literal["widen", "impute"], shortlist: int | None = None
    ) -> None:
        self.diagonal, self.mode = DiagonalModel(mixtures), mode
        self.shortlist = None if shortlist is None or shortlist >= len(mixtures.weights) else shortlist
        self.constants = self.diagonal.open_constants if mode == "widen" else self.diagonal.constants
        self._layouts: dict[bytes, _Layout] = {}

    def scorer(self, features: UncertainFeatures) -> Scorer:
        if not features.is_full:
            return self.diagonal.scorer(features, self.mode)
        check_dimension(features, self.diagonal.mixtures)
        covariance = np.asarray(features.full_covariance, np.float32)
        sizes = np.maximum(covariance.max(axis=0, initial=0), -covariance.min(axis=0, initial=0))
        if not np.isfinite(sizes).all():
            raise UtteranceError("its covariance is not finite")
        covariance, repaired = repair(covariance)
        if repaired:
            _log.warning(
                "repaired %d of %d covariances that were not positive semi-definite", repaired, len(features)
            )
        features, links = UncertainFeatures(features.mean, covariance), np.tril(sizes, -1)
        is_coupled = links.any(axis=0) | links.any(axis=1)
        if not is_coupled.any():
            return self.diagonal.scorer(features.diagonal(), self.mode)
        key = is_coupled.tobytes()
        if key not in self._layouts:
            self._layouts = {key: _Layout(self.diagonal, is_coupled)}
        return (_ExactScorer if self.shortlist is None else _ShortlistScorer)(
            self, self._layouts[key], features
        )


class _FullScorer(Scorer):
    def __init__(self, model: FullModel, layout: _Layout, features: UncertainFeatures) -> None:
        x, u = model.diagonal.scaled(features)
        self.num_frames, self._model, self._layout = len(features), model, layout
        self._frames = (
            layout.arranged(x),
            features.full_covariance,
            layout.arranged(u)[:, layout.size :].copy(),
        )
        self._shared = (
            layout.coupled,
            model.diagonal.scale,
            model.mode == "widen",
            kernels.workspace(layout.size),
        )


class _ExactScorer(_FullScorer):
    selective = True

    def _scores(self, frames: slice, pdfs: Array) -> Array:
        (x, covariance, lone), model, layout = self._frames, self._model, self._layout
        return kernels.pdf_scores(
            x[frames], covariance[frames], lone[frames], *self._shared,
            layout.means, layout.variances, model.constants, model.diagonal.mixtures.offsets, pdfs,
        )  # fmt: skip

    def block(self, start: int, stop: int) -> Array:
        return self._scores(slice(start, stop), np.arange(self._model.diagonal.mixtures.num_pdfs))

    def frame(self, t: int, pdfs: Array) -> Array:
        return self._scores(slice(t, t + 1), pdfs)[0]


class _ShortlistScorer(_FullScorer):
    def block(self, start: int, stop: int) -> Array:
        model, layers = self._model, self._model.diagonal.layers
        fixed = *self._shared, *self._layout.layered, model.constants[layers.gaussians], model.shortlist
        frames, step = (
            [part[start:stop] for part in self._frames],
            _SCORES_AT_ONCE // len(layers.gaussians) + 1,
        )
        return np.concatenate(
            [
                layers.sum_mixtures(shortlist_scores(*(part[t : t + step] for part in frames), *fixed))
                for t in range(0, max(len(frames[0]), 1), step)
            ]
        )
