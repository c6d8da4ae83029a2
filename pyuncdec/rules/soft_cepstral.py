"""Soft information on cepstra with derivatives.

When the speech model is the recogniser's own Gaussians, Kristjansson's q(s|y) / p(s) (2002, chapter 10) is the
likelihood of the noisy features under the compensated Gaussian, so that is what this rule computes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.compensation.environment import noise_levels, reestimate
from pyuncdec.compensation.log_bands import LogBands
from pyuncdec.compensation.mismatch import Environment
from pyuncdec.component import Dynamics, Features, Parts
from pyuncdec.errors import require
from pyuncdec.rules.compensator import Compensator
from pyuncdec.rules.joint_compensator import JointCompensator, JointSettings
from pyuncdec.rules.model_vts import ModelVts
from pyuncdec.rules.rule import Cleaner, PreparedRule, RuleContext
from pyuncdec.scorer import MatrixScorer
from pyuncdec.uncertain import Array
from pyuncdec.waveform.silence import heard_frames

_OWN_FRAMES = 3
_LEVEL_FLOOR = 0.02


def level_weights(evidence: Array, memory: float) -> Array:
    """(K, T) log-likelihoods of each noise level to (K, T) priors, from the frames around each frame.

    The nearest frames share samples and derivatives with the frame itself, so they have no say.
    """
    posteriors = np.exp(np.maximum(evidence - evidence.max(axis=0), -30))
    posteriors /= posteriors.sum(axis=0)
    frames = evidence.shape[1]
    lags = np.abs(np.arange(1 - frames, frames))
    kernel = np.exp(-np.minimum(lags / memory, 30)) * (lags > _OWN_FRAMES)
    weights = np.array([np.convolve(kernel, row, "valid") for row in posteriors]) + 1e-20
    weights = weights / weights.sum(axis=0) + _LEVEL_FLOOR
    return weights / weights.sum(axis=0)


@dataclass(frozen=True)
class SoftCepstral(ModelVts):
    """Compensates each Gaussian for a noise and a channel that are learnt from searches of the utterance.

    passes: how often a search is made and the noise and channel are re-estimated from it.
    channel_prior: in frames; it keeps the channel from explaining away a wrong first pass.
    levels: the noise moves between so many levels. memory: how many frames inform each move.
    full: keep the covariances within statics and within each derivative. correlation: the share of the
    noise's estimated correlations that is believed.

    Behind a Kaldi model's transforms, LDA or the log energy, the passes make no search, and `exponent` is that of
    magnitudes, whatever the features sum. classes: how many classes of Gaussians then share a compensation of their
    variances. estimate_weight: the share of each score that then comes from uncertainty decoding of the front end's
    estimate, if it gives one and the model normalises the mean.
    """

    noise_from: Literal["edges", "quiet"] = "quiet"
    interaction: float = 0.3
    passes: int = 2
    channel_prior: float = 10.0
    levels: int = 3
    memory: float = 20.0
    full: bool = False
    correlation: float = 0.0
    classes: int = 32
    estimate_weight: float = 0.4

    def __post_init__(self) -> None:
        super().__post_init__()
        require(1 <= self.passes <= 20 and 1 <= self.levels <= 20, "passes and levels must be from 1 to 20")
        require(self.channel_prior > 0 and self.memory > 0, "channel_prior and memory must be above 0")
        require(0 <= self.correlation < 1, "correlation must be at least 0 and below 1")
        self.require_within(classes=(1, 1024), estimate_weight=(0, 1))

    def needs_origin(self, features: Features, dynamics: Dynamics | None) -> bool:
        if (dct := features.from_log_powers) is None:
            return False
        if dynamics is None:
            return True
        is_plain = features.from_log_bands is not None and dynamics.derivative_filters is not None
        return not is_plain and dynamics.splicing_matrix(dct.shape[1]) is not None

    def _check_joint(self) -> None:
        require(
            self.levels == 1 and self.trajectory and not self.full and not self.correlation,
            "behind normalisation, LDA or the log energy it needs the settings of the system best:"
            " levels: 1, trajectory: true, full: false and correlation: 0",
        )

    def check(self, system: Parts) -> None:
        if self.needs_origin(system["features"], system["dynamics"]):
            self._check_joint()
        else:
            super().check(system)

    def _joint(self, mixtures: Mixtures, context: RuleContext) -> JointCompensator:
        self._check_joint()
        assert context.features
        settings = JointSettings(
            2 / self.exponent,
            self.interaction,
            self.passes,
            self.channel_prior,
            self.classes,
            self.estimate_weight,
            self._noise_frames,
        )
        return JointCompensator(mixtures, LogBands(context.features, context.rate), settings)

    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        return self._joint(mixtures, context) if context.is_traced else super().prepare(mixtures, context)

    def cleaner(self, mixtures: Mixtures, context: RuleContext) -> Cleaner:
        if context.is_traced:
            return self._joint(mixtures, context).clean_features
        return super().cleaner(mixtures, context)

    def adapt(
        self, model: Compensator, y: Array, align: Callable[[Array], Array]
    ) -> tuple[Environment, Array]:
        """align: from (T, P) scores to (T, P) posteriors. Its last result is returned too."""
        environment, heard = self.first_estimate(model, y), heard_frames(y[:, 0])
        for _ in range(self.passes):
            gaussians = model.gaussians(environment)
            gaussian_scores = model.densities(y, gaussians)
            state_scores = model.state_scores(gaussian_scores)
            occupancy = align(state_scores)
            chosen, shares = model.shares(gaussian_scores, state_scores, occupancy)
            environment = reestimate(
                y[heard],
                shares[heard],
                gaussians.subset(chosen),
                environment,
                model.steady,
                self.channel_prior,
                self.correlation,
            )
        return environment, occupancy

    def _score(self, model: Compensator, context: RuleContext, y: Array) -> Array:
        def align(scores: Array) -> Array:
            pdfs = context.first_pass(MatrixScorer(scores)) if context.first_pass else scores.argmax(axis=1)
            occupancy = np.zeros_like(scores)
            occupancy[np.arange(len(pdfs)), pdfs] = 1
            return occupancy

        environment, occupancy = self.adapt(model, y, align)
        levels = noise_levels(environment, self.levels) if self.levels > 1 else [environment]
        scores = np.array(
            [model.state_scores(model.gaussian_scores(y, level, self.full)) for level in levels]
        )
        if self.levels == 1:
            return scores[0]
        weights = level_weights(np.einsum("ktp,tp->kt", scores, occupancy), self.memory)
        top = scores.max(axis=0)
        return top + np.log(
            np.einsum("kt,ktp->tp", weights.astype(np.float32), np.exp(np.maximum(scores - top, -30)))
        )
