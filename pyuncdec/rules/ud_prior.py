"""Uncertainty decoding that divides the posterior by the prior."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.errors import require
from pyuncdec.rules.gaussians.diagonal import DiagonalModel, check_dimension
from pyuncdec.rules.rule import PreparedRule, Rule, RuleContext
from pyuncdec.scorer import Scorer
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["PriorDivision"]

# The least of 1 - posterior variance / prior variance. Nearer to 0, float32 scores would lose their digits.
_LEAST_NARROWING = 1e-3


def equivalent_observation(
    posterior: UncertainFeatures, prior_mean: Array, prior_variance: Array, threshold: float | None = None
) -> tuple[UncertainFeatures, Array]:
    """Posterior / prior as a Gaussian and the (T,) log of its factor (Häb-Umbach 2008, 22-24).

    A posterior wider than the prior has no such quotient. It is given the prior's variance, and its offset
    from the prior's mean shrinks by the same factor, so that the feature's say fades as it widens.
    """
    ratio = posterior.variance / prior_variance
    if threshold is not None:
        ratio = np.minimum(ratio, threshold)
    offset = (posterior.mean - prior_mean) / np.maximum(ratio, 1)
    narrowing = np.maximum(1 - ratio, _LEAST_NARROWING)
    log_factor = 0.5 * (
        np.log(2 * np.pi * prior_variance / narrowing) + offset**2 / (prior_variance * narrowing)
    )
    variance = prior_variance * np.minimum(ratio, 1 - _LEAST_NARROWING) / narrowing
    return UncertainFeatures(prior_mean + offset / narrowing, variance), log_factor.sum(axis=1)


class _Shifted(Scorer):
    """Another scorer's scores plus a (T,) term that all pdfs share."""

    def __init__(self, scorer: Scorer, shift: Array) -> None:
        self._scorer, self._shift = scorer, shift.astype(np.float32)
        self.num_frames, self.selective = scorer.num_frames, scorer.selective
        self.cost_of_choosing = scorer.cost_of_choosing

    def block(self, start: int, stop: int) -> Array:
        return self._scorer.block(start, stop) + self._shift[start:stop, None]

    def frame(self, t: int, pdfs: Array) -> Array:
        return self._scorer.frame(t, pdfs) + self._shift[t]


@dataclass(frozen=True)
class PriorDivision(Rule):
    """The integral of posterior / prior times each mixture (Häb-Umbach 2008, 14 and 21).

    The prior is the one Gaussian that matches the whole model. Correlations are ignored.
    threshold: the largest posterior variance, as a fraction of the prior's; the paper has 0.05 for noise.
    prior_scale: multiplies the prior's variance. At 1 the whole prior is divided out; a large one gives the rule `ud`.
    """

    threshold: float | None = None
    prior_scale: float = 1.0

    def __post_init__(self) -> None:
        require(self.threshold is None or 0 <= self.threshold <= 1, "threshold must be from 0 to 1")
        self.require_within(prior_scale=(1, 100))

    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        model, (mean, variance) = DiagonalModel(mixtures), mixtures.prior
        prior = mean, self.prior_scale * variance

        def scorer(features: UncertainFeatures) -> Scorer:
            check_dimension(features, mixtures)
            equivalent, log_factor = equivalent_observation(features, *prior, self.threshold)
            return _Shifted(model.scorer(equivalent, "widen"), log_factor)

        return scorer
