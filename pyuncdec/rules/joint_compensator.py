"""Soft information for a model behind normalisation, LDA or fMLLR, one utterance after another."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.compensation.joint import (
    ClassMismatch,
    GaussianClasses,
    JointMismatch,
    NoiseAndChannel,
    noisy_variances,
)
from pyuncdec.compensation.joint_environment import AlignedFrames, from_spliced, improved, with_hidden_offset
from pyuncdec.compensation.log_bands import LogBands
from pyuncdec.compensation.origin import Origin, TracedFeatures
from pyuncdec.errors import InputError
from pyuncdec.features.blocks import frame_blocks, joined
from pyuncdec.kernels.compiled import LOG_2PI
from pyuncdec.rules.gaussians.diagonal import check_dimension
from pyuncdec.rules.gaussians.layers import Layers
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.ud import UncertaintyDecoding
from pyuncdec.scorer import MatrixScorer, Scorer
from pyuncdec.uncertain import Array, UncertainFeatures
from pyuncdec.waveform.silence import heard_frames

_PIECE_FRAMES, _FRAMES_AT_ONCE = 1000, 128
# A frame is given to the pdf that best fits so many frames around it.
_DECIDING_FRAMES = 5
# Compensated variances are rough, so their logarithms move this far towards their mean over the model.
_TYING = 0.5
# Of a clean variance: the least that a noisy one is, and the least share of it that counts as speech.
_VARIANCE_FLOOR, _SPEECH_FLOOR = 1e-3, 0.02


@dataclass(frozen=True)
class JointSettings:
    """As in `SoftCepstral`, but for `softness`, which is that of `JointMismatch`.

    noise_frames: from (T,) levels, the indices of the frames from which the noise is first estimated.
    """

    softness: float
    interaction: float
    passes: int
    channel_prior: float
    classes: int
    estimate_weight: float
    noise_frames: Callable[[Array], Array]


class _Fit(NamedTuple):
    mismatch: JointMismatch
    environment: NoiseAndChannel


def _likeliest_pdfs(scores: Array) -> Array:
    """(T,) from (T, P) scores. A search would tell little more of the noise, and take longer than all the rest."""
    padded = np.pad(scores, ((_DECIDING_FRAMES // 2,) * 2, (0, 0)), mode="edge")
    return np.asarray(sum(padded[lag : lag + len(scores)] for lag in range(_DECIDING_FRAMES))).argmax(axis=1)


def _pieces(frames: int) -> Iterator[slice]:
    """A long recording is compensated in pieces of up to 10 s, each with its own noise and channel."""
    edges = np.linspace(0, frames, -(-frames // _PIECE_FRAMES) + 1).astype(int)
    return map(slice, edges[:-1], edges[1:])


class JointCompensator:
    """Scores `TracedFeatures`: their observation against compensated Gaussians, and any estimate of the clean
    speech by uncertainty decoding."""

    def __init__(self, mixtures: Mixtures, bands: LogBands, settings: JointSettings) -> None:
        self._mixtures, self._bands, self._settings = mixtures, bands, settings
        self._means, self._variances = (
            mixtures.means.astype(np.float32),
            mixtures.variances.astype(np.float32),
        )
        self._log_weights = np.log(np.maximum(mixtures.weights, 1e-30)).astype(np.float32)
        self._layers, self._decoding = (
            Layers(mixtures),
            UncertaintyDecoding().prepare(mixtures, RuleContext()),
        )
        self._classes: dict[bytes, GaussianClasses] = {}

    def __call__(self, features: UncertainFeatures) -> Scorer:
        traced = self._traced(features)
        scores = np.empty((len(traced), self._mixtures.num_pdfs), np.float32)
        for piece in _pieces(len(traced)):
            scores[piece] = self._piece_scores(traced[piece])
        return MatrixScorer(scores)

    def clean_features(self, features: UncertainFeatures, pdfs: Array) -> UncertainFeatures:
        """What frames in the (T,) `pdfs` say of the clean speech. The more noise, the larger the variances."""
        traced = self._traced(features)
        if traced.is_estimate or not len(traced):
            return traced
        return joined(self._clean_piece(traced[piece], pdfs[piece]) for piece in _pieces(len(traced)))

    def _traced(self, frames: UncertainFeatures) -> TracedFeatures:
        check_dimension(frames, self._mixtures)
        if not isinstance(frames, TracedFeatures):
            raise InputError("model compensation needs the static features that the model's were made from")
        return frames

    def _piece_scores(self, features: TracedFeatures) -> Array:
        if not features.is_estimate:
            return self._scores(features.origin, self._fit(features, None))
        decoded, weight = self._decoding(features).matrix(), np.float32(self._settings.estimate_weight)
        compensated = self._scores(features.origin, self._fit(features, _likeliest_pdfs(decoded)))
        return weight * decoded + (1 - weight) * compensated

    def _clean_piece(self, features: TracedFeatures, pdfs: Array) -> UncertainFeatures:
        fit = self._fit(features, pdfs)
        classes = fit.mismatch.of_classes(fit.environment)
        frames = self._aligned(features.origin, pdfs, fit, classes)
        clean, noise = self._variances[frames.gaussians], (classes.added + classes.interaction)[frames.labels]
        speech = np.clip(1 - noise / frames.variances, _SPEECH_FLOOR, 1)
        errors = frames.errors * np.sqrt(clean / (speech * frames.variances))
        return UncertainFeatures(self._means[frames.gaussians] + errors, clean * (1 / speech - 1))

    def _mismatch(self, origin: Origin) -> JointMismatch:
        """Another speaker's map gets its own classes, so that no score depends on the utterances before."""
        settings, key = self._settings, origin.matrix.tobytes()
        if key not in self._classes:
            weights = self._mixtures.pooled_weights
            self._classes = {
                key: GaussianClasses(self._means, weights, origin, self._bands, settings.classes)
            }
        return JointMismatch(origin, self._bands, self._classes[key], settings.softness, settings.interaction)

    def _fit(self, features: TracedFeatures, pdfs: Array | None) -> _Fit:
        """pdfs: (T,); without them, each pass finds its own. Digital silence says nothing of the noise."""
        spliced, mismatch = features.origin.spliced, self._mismatch(features.origin)
        heard = heard_frames(spliced[:, spliced.shape[1] // 2])
        origin = features.origin[heard]
        environment = from_spliced(origin.spliced[self._settings.noise_frames(origin.levels)], mismatch)
        if origin.is_normalised and not features.is_estimate:
            environment = with_hidden_offset(environment, mismatch)
        usual = environment.channel
        for _ in range(self._settings.passes):
            fit, classes = _Fit(mismatch, environment), mismatch.of_classes(environment)
            own = _likeliest_pdfs(self._scores(origin, fit)) if pdfs is None else pdfs[heard]
            frames = self._aligned(origin, own, fit, classes)
            environment = improved(
                environment, frames, mismatch, classes, usual, self._settings.channel_prior
            )
        return _Fit(mismatch, environment)

    def _gaussians(self, chosen: Array | slice, fit: _Fit, classes: ClassMismatch) -> tuple[Array, Array]:
        """Their noisy means and variances."""
        clean = self._variances[chosen]
        variances = noisy_variances(clean, fit.mismatch.classes.labels[chosen], classes)
        means = fit.mismatch.means(self._means[chosen], fit.environment)
        return means, np.maximum(variances, _VARIANCE_FLOOR * clean)

    def _aligned(self, origin: Origin, pdfs: Array, fit: _Fit, classes: ClassMismatch) -> AlignedFrames:
        """Only the Gaussians of the (T,) `pdfs` are compensated for this."""
        owner, observed = self._mixtures.owner, origin.observed
        chosen = np.flatnonzero(np.isin(owner, pdfs))
        means, variances = self._gaussians(chosen, fit, classes)
        centre = observed.mean(axis=0)
        scores = _terms(observed - centre) @ _weights(means - centre, variances, self._log_weights[chosen]).T
        best = np.where(pdfs[:, None] == owner[chosen], scores, -np.inf).argmax(axis=1)
        labels = fit.mismatch.classes.labels[chosen[best]]
        return AlignedFrames(chosen[best], labels, observed - means[best], variances[best])

    def _scores(self, origin: Origin, fit: _Fit) -> Array:
        """(T, P) of the observation."""
        order, observed = self._layers.gaussians, origin.observed
        means, variances = self._gaussians(order, fit, fit.mismatch.of_classes(fit.environment))
        logs = np.log(variances)
        tied = np.exp(logs + np.float32(_TYING) * (logs.mean(axis=0) - logs))
        centre = observed.mean(axis=0)  # float32 would otherwise lose the small differences
        terms, weights = _terms(observed - centre), _weights(means - centre, tied, self._log_weights[order])
        blocks = frame_blocks(len(terms), _FRAMES_AT_ONCE)
        return np.concatenate([self._layers.sum_mixtures(terms[block] @ weights.T) for block in blocks])


def _terms(frames: Array) -> Array:
    """(T, 2 D + 1), whose product with `_weights` gives weighted log densities."""
    return np.hstack([frames, np.square(frames), np.ones((len(frames), 1), np.float32)])


def _weights(means: Array, variances: Array, log_weights: Array) -> Array:
    """(G, 2 D + 1)."""
    linear = means / variances
    constants = log_weights - 0.5 * (linear * means + np.log(variances) + np.float32(LOG_2PI)).sum(axis=1)
    return np.hstack([linear, -0.5 / variances, constants[:, None]])
