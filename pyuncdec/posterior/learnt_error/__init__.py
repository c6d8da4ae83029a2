"""Uncertainty from a regression on what the front end knows, trained on mixtures of training speech and noise."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyuncdec.component import Features, Learner, Material, Parts, Posterior, Utterance
from pyuncdec.enhance.noise_tracker import track_noise
from pyuncdec.errors import require
from pyuncdec.posterior.learnt_error import perceptron
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

_CONTEXT = 4
_SUBTRACTION_FLOOR = 0.01


def _centred(values: Array) -> Array:
    return values - values.mean(axis=0)


def _neighbours(values: Array) -> list[Array]:
    """The means of the frames just before and just after each frame."""
    sums = np.cumsum(np.pad(values, ((_CONTEXT + 1, _CONTEXT), (0, 0)), "edge"), axis=0, dtype=np.float64)
    means = ((sums[_CONTEXT:] - sums[:-_CONTEXT]) / _CONTEXT).astype(np.float32)
    return [means[: len(values)], means[-len(values) :]]


def cues(enhanced: UncertainFeatures, features: Features, utterance: Utterance) -> Array:
    """(T, N) the estimate, the gain, the SNR, the propagated variance and the disagreement with subtraction.

    All are differences of features, so none depends on the recording's level or channel.
    """
    framing = features.framing(utterance.rate)
    spectrum = framing.analyse(utterance.mono)
    power = spectrum.power
    noise_power = track_noise(power)

    def of_power(values: Array) -> Array:
        return features.compute(UncertainSpectrum(np.sqrt(values), None, spectrum.energy_scale), framing).mean

    noisy, noise = of_power(power), of_power(noise_power)
    subtracted = of_power(np.maximum(power - 2 * noise_power, _SUBTRACTION_FLOOR * noise_power))
    estimate, snr = _centred(enhanced.mean), noisy - noise
    level = snr[:, :1]
    overall = np.concatenate([snr.mean(axis=0), np.quantile(level, [0.05, 0.3, 0.95])])
    parts = [
        estimate,
        enhanced.mean - noisy,
        snr,
        np.log(enhanced.variance + 1e-6),
        enhanced.mean - subtracted,
    ]
    parts += [*_neighbours(estimate), *_neighbours(snr), np.tile(overall, (len(snr), 1))]
    return np.hstack(parts, dtype=np.float32)


@dataclass(frozen=True)
class LearntError(Posterior, Learner):
    """Predicts the squared error of the mean-normalised static features.

    hidden: units of the network's one hidden layer. epochs: passes of training.
    frames: the most that it trains on, which bounds memory.
    """

    learns_from_mixtures = True

    hidden: int = 64
    epochs: int = 12
    frames: int = 150_000

    def __post_init__(self) -> None:
        require(
            min(self.hidden, self.epochs, self.frames) >= 1, "hidden, epochs and frames must be at least 1"
        )

    def check(self, system: Parts) -> None:
        is_centred = system["dynamics"].removes_mean
        require(is_centred, "it predicts errors after mean normalisation; set dynamics.normalise")

    def learning_settings(self) -> dict[str, Any]:
        return self.settings()

    def learn(self, material: Material) -> dict[str, Array]:
        features, inputs, errors, frames = material.features, [], [], 0
        for noisy, enhanced, clean in material.mixtures():
            inputs.append(cues(enhanced, features, noisy))
            errors.append(_centred(clean - enhanced.mean))
            frames += len(clean)
            if frames >= self.frames:
                break
        return perceptron.train(np.vstack(inputs), np.vstack(errors) ** 2, self.hidden, self.epochs)

    def infer(
        self, observed: UncertainFeatures, features: Features, utterance: Utterance
    ) -> UncertainFeatures:
        variance = perceptron.predict(self.learnt, cues(observed, features, utterance))
        if not observed.is_full:
            return UncertainFeatures(observed.mean, variance)
        return observed.scaled(variance / np.maximum(observed.variance, 1e-12))
