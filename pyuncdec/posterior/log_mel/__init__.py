"""What the methods that model speech and noise in log mel energies share: their domain and first noise model."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from pyuncdec.acoustic.gmm import Gmm, sample_frames, train_gmm
from pyuncdec.component import Component, Features, Learner, Material, Parts, Posterior, Utterance
from pyuncdec.dynamics.context import filter_frames
from pyuncdec.enhance.noise_frames import NoiseFrames, noise_frames
from pyuncdec.errors import InputError, UtteranceError, require
from pyuncdec.features.matrices import cepstrum_matrix
from pyuncdec.posterior.log_mel.noise_models import MIN_NOISE_VARIANCE, level_correlations, split_gaussian
from pyuncdec.uncertain import Array, UncertainFeatures


@dataclass(frozen=True, eq=False)
class Domain:
    """Log mel energies, or their first cepstra without a lifter: features @ inward, and back by outward.

    from_bands: (bands, D). inward: (features, D). outward: (D, features).
    """

    from_bands: Array
    inward: Array
    outward: Array


@cache
def domain_of(features: Features, cepstra: int | None) -> Domain:
    """cepstra: how many, or None for the log spectrum."""
    to_features = features.from_log_bands
    if to_features is None:
        raise InputError("it needs C0 and no log energy: features such as fbank, or mfcc with energy: false")
    bands = len(to_features)
    needed = cepstra or bands
    require(needed <= bands, f"{needed} cepstra are more than the {bands} bands")
    from_bands = cepstrum_matrix(bands, cepstra, 0.0) if cepstra else np.eye(bands)
    inward = np.linalg.pinv(to_features) @ from_bands
    require(np.allclose(to_features @ inward, from_bands), f"it needs features.cepstra of at least {needed}")
    return Domain(from_bands, inward, from_bands.T @ to_features)


def eased(correction: Array, smoothing: int, strength: float) -> Array:
    """The (T, D) correction for noise, scaled and under a triangular window. Edge frames are repeated.

    Frames choose their classes almost independently, which makes the raw correction jump and spoils the deltas.
    """
    window = smoothing + 1 - np.abs(np.arange(-smoothing, smoothing + 1))
    taps = strength * window / window.sum()
    return filter_frames(UncertainFeatures(correction.astype(np.float32)), taps[None]).mean


def _twin_statics(material: Material) -> Iterator[Array]:
    for utterance in material.utterances({"clean.scp": "audio"}):
        twin = Utterance(utterance.side["clean.scp"], material.rate)
        with suppress(UtteranceError):  # Too short for a frame, which the training of the model reports.
            yield material.features.plain(twin.mono, material.rate).mean


@dataclass(frozen=True)
class NoiseSettings(Component):
    """exponent: the power of the mel energies in which speech and noise add. Variances are of its logarithm.
    noise: is taken from the `first` frames, from both `edges`, or from all `pauses` about as quiet as the edges.
    noise_frames: how many make an edge. noise_variance_scale: multiplies the variance of those frames.
    """

    exponent: float = 1.0
    noise: NoiseFrames = "edges"
    noise_frames: int = 16
    noise_variance_scale: float = 1.0

    def __post_init__(self) -> None:
        require(0.1 <= self.exponent <= 10, "exponent must be from 0.1 to 10")
        require(self.noise_frames >= 1, "noise_frames must be at least 1")
        require(0 < self.noise_variance_scale <= 100, "noise_variance_scale must be above 0 and at most 100")

    def raised(self, speech: Gmm) -> Gmm:
        return Gmm(speech.weights, self.exponent * speech.means, self.exponent**2 * speech.variances)

    def _noise_alone(self, observed: Array, domain: Domain) -> Array:
        level = observed @ domain.from_bands.mean(axis=0)
        return observed[noise_frames(level, self.noise, self.noise_frames)]

    def noise_moments(self, observed: Array, domain: Domain) -> tuple[Array, Array]:
        """(D,) mean and variance of the noise in (T, D) frames."""
        noise = self._noise_alone(observed, domain)
        return noise.mean(axis=0), np.maximum(
            self.noise_variance_scale * noise.var(axis=0), MIN_NOISE_VARIANCE
        )

    def _measured_noise(self, observed: Array, domain: Domain, count: int) -> Gmm:
        """`count` Gaussians from quiet to loud, in the direction in which the noise was seen to move."""
        noise = self._noise_alone(observed, domain)
        along = level_correlations(noise, noise @ domain.from_bands.mean(axis=0))
        return split_gaussian(*self.noise_moments(observed, domain), count, along)


@dataclass(frozen=True)
class MixturePosterior(NoiseSettings, Posterior, Learner):
    """A posterior whose prior is a Gaussian mixture of clean speech (6.1).

    gaussians: of that mixture. training_frames: the size of the random sample that it is learnt from.
    clean_twins: whether those come from the training set's clean.scp, as they must if the set is noisy.
    smoothing: frames on either side over which the correction for noise is averaged. strength: multiplies it.
    """

    gaussians: int = 256
    training_frames: int = 100_000
    clean_twins: bool = False
    smoothing: int = 0
    strength: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_within(smoothing=(0, 50), strength=(0, 2), gaussians=(1, 16384))
        require(
            self.training_frames >= self.gaussians, "training_frames must be at least the number of gaussians"
        )

    @property
    def domain_cepstra(self) -> int | None:
        return None

    @property
    def speech(self) -> Gmm:
        return self.raised(Gmm.from_arrays(self.learnt))

    def eased(self, correction: Array) -> Array:
        """The (T, D) correction, scaled and under a triangular window. Edge frames are repeated."""
        return eased(correction, self.smoothing, self.strength)

    def check(self, system: Parts) -> None:
        domain_of(system["features"], self.domain_cepstra)

    def learning_settings(self) -> dict[str, object]:
        return {
            name: getattr(self, name)
            for name in ("gaussians", "training_frames", "clean_twins", "domain_cepstra")
        }

    def learn(self, material: Material) -> dict[str, Array]:
        frames = sample_frames(
            _twin_statics(material) if self.clean_twins else material.statics(), self.training_frames
        )
        return train_gmm(
            frames @ domain_of(material.features, self.domain_cepstra).inward, self.gaussians
        ).arrays()
