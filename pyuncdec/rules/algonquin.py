"""Algonquin with the recogniser's own Gaussians as its model of speech (Kristjansson 2002, chapter 10)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.acoustic.model import Mixtures
from pyuncdec.component import Parts
from pyuncdec.errors import require
from pyuncdec.posterior.algonquin.settings import AlgonquinSettings
from pyuncdec.posterior.log_mel import Domain
from pyuncdec.posterior.log_mel.noise_models import Scene
from pyuncdec.rules.gaussians.diagonal import DiagonalModel, check_dimension
from pyuncdec.rules.rule import PreparedRule, Rule, RuleContext
from pyuncdec.scorer import MatrixScorer, Scorer
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["AlgonquinRule"]


def _log_sum(scores: Array) -> Array:
    """Over the last axis."""
    if scores.shape[-1] == 1:
        return scores[..., 0]
    terms = np.ascontiguousarray(np.moveaxis(scores, -1, 0))
    top = terms.max(axis=0)
    return top + np.log(np.exp(np.maximum(terms - top, -40)).sum(axis=0))


@dataclass(frozen=True)
class AlgonquinRule(AlgonquinSettings, Rule):
    """Algonquin's scores under the model's own Gaussians, for log mel energies without normalisation or deltas.

    score: `soft` is q(s | y) / p(s) (10.10), times a factor common to the frame's states that makes it p(y | s).
    Gaussians outside the shortlist keep the score of the first pass. `point` is p(x | s) at the cleaned x (10.9).
    """

    score: Literal["soft", "point"] = "soft"

    def check(self, system: Parts) -> None:
        matrix, filters = system["features"].from_log_bands, system["dynamics"].derivative_filters
        are_bands = matrix is not None and np.array_equal(matrix, np.eye(len(matrix)))
        require(are_bands, "it needs log band energies, such as features of type fbank")
        require(
            filters is not None and len(filters) == 1,
            "it needs static features, so set dynamics.order to 0 and dynamics.normalise to none",
        )

    def _soft_scores(self, observed: Array, scene: Scene, model: DiagonalModel) -> Array:
        others = np.log(np.outer(scene.noise.weights, scene.channel.weights)).astype(np.float32).ravel()
        # The exponent's Jacobian makes these densities of the features as they were given.
        weights = np.log(np.maximum(model.mixtures.weights, 1e-30)) + observed.shape[1] * np.log(
            self.exponent
        )
        parts = []
        for length, scores, frames, classes, _, fit in self.inference().blocks(observed, scene):
            if scores is None:
                scores = fit.scores
            else:
                scores[frames, classes] = fit.scores
            gaussians = _log_sum(scores.reshape(length, len(weights), -1) + others) + weights.astype(
                np.float32
            )
            parts.append(model.layers.sum_mixtures(gaussians.take(model.layers.gaussians, axis=1)))
        return np.concatenate(parts)

    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        speech = self.raised(Gmm(mixtures.pooled_weights, mixtures.means, mixtures.variances))
        model, inference, identity = DiagonalModel(mixtures), self.inference(), np.eye(mixtures.dim)
        domain = Domain(identity, identity, identity)

        def scorer(features: UncertainFeatures) -> Scorer:
            check_dimension(features, mixtures)
            if not len(features):
                return model.scorer(features, "plain")
            observed = self.exponent * features.mean
            scene = self.scene(observed, speech, domain, inference)
            if self.score == "soft":
                return MatrixScorer(self._soft_scores(observed, scene, model))
            return model.scorer(inference.clean(observed, scene, identity / self.exponent, False), "plain")

        return scorer
