"""Gaussians of noisy speech, for any model whose features are an affine map of spliced MFCCs.

Each Gaussian gets its place among the spliced cepstra, where noise is added to it frame by frame. As in joint
uncertainty decoding, the linear part of that mismatch is worked out only for classes of Gaussians: a matrix on
the variances, and a variance to add.
"""

from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.codebook import nearest, train_codebook
from pyuncdec.compensation.log_bands import CHANCE_VARIANCE, LogBands
from pyuncdec.compensation.mismatch import softplus_and_slope
from pyuncdec.compensation.origin import Origin
from pyuncdec.uncertain import Array

# A class is broader than its Gaussians, so the noise takes it over more gradually.
_CLASS_SOFTNESS = 1.2
# Speech as it usually is: the variance of C0 and how fast it falls with the order, in squared log power, and the
# frames over which a cepstrum forgets its value.
_LEVEL_VARIANCE, _DECLINE, _MEMORY_FRAMES, _MEMORY_POWER = 40.0, 1.7, 5.0, 1.6
# Of the chance fluctuations of neighbouring frames, which share samples.
_OVERLAP_CORRELATION = 0.3
# Of the mean diagonal. It lets a map with redundant rows be inverted.
_RIDGE = 1e-9


class NoiseAndChannel(NamedTuple):
    """noise, channel: (C,) statics. covariance: (C, K, K) of each of the noise's over K frames.

    widening: (D,) factors on the variance that the noise adds to each of the model's features.
    """

    noise: Array
    covariance: Array
    channel: Array
    widening: Array


class ClassMismatch(NamedTuple):
    """Of each of R classes. by_noise: (R, D, C) the slope of the mean in the noise.

    mixing: (R, D, D) from clean variances to what remains of them. added: (R, D) the noise's variance.
    interaction: (R, D) the variance that the sum of speech and noise leaves unexplained.
    """

    by_noise: Array
    mixing: Array
    added: Array
    interaction: Array


def _lags(frames: int) -> Array:
    return np.abs(np.subtract.outer(np.arange(frames), np.arange(frames)))


def chance_covariance(bands: LogBands, frames: int) -> Array:
    """(C, K, K) of each static feature of a steady noise over K frames."""
    return bands.chance_variances[:, None, None] * _OVERLAP_CORRELATION ** _lags(frames)


def _spliced_covariance(blocks: Array) -> Array:
    """(C, K, K) of independent statics to (K C, K C)."""
    size = blocks.shape[0] * blocks.shape[1]
    return np.einsum("ckl,cd->kcld", blocks, np.eye(len(blocks), dtype=blocks.dtype)).reshape(size, size)


def _usual_covariance(bands: LogBands, frames: int) -> Array:
    """(K C, K C) of spliced speech, for a model that does not say."""
    sizes = bands.chance_variances / CHANCE_VARIANCE * _LEVEL_VARIANCE
    sizes /= np.arange(1, len(sizes) + 1) ** _DECLINE
    course = np.exp(-((_lags(frames) / _MEMORY_FRAMES) ** _MEMORY_POWER))
    return _spliced_covariance(sizes[:, None, None] * course + chance_covariance(bands, frames))


def placement(origin: Origin, bands: LogBands) -> Array:
    """(K C, D) from a change of the model's features to the likeliest change of the spliced statics behind it."""
    covariance, matrix = origin.covariance, origin.matrix.astype(np.float64)
    cross = matrix @ (_usual_covariance(bands, origin.spliced.shape[1]) if covariance is None else covariance)
    own = cross @ matrix.T
    own += _RIDGE * np.diag(own).mean() * np.eye(len(own))
    return np.linalg.solve(own, cross).T.astype(np.float32)


class GaussianClasses:
    """Gaussians that noise affects alike, since their spectra take a like course through time.

    means: (R, D) of the classes. labels: (G,) the class of each Gaussian. shares: (R,) of the training frames.
    """

    def __init__(self, means: Array, weights: Array, origin: Origin, bands: LogBands, count: int) -> None:
        frames = origin.spliced.shape[1]
        places = (means @ placement(origin, bands).T).reshape(len(means), frames, -1)
        sampled = places[:, [frames // 4, frames // 2, frames - 1 - frames // 4]]
        # In these units, distances are those between log spectra.
        points = (sampled * np.linalg.norm(bands.slopes(0 * origin.centre), axis=1)).reshape(len(means), -1)
        found = nearest(points, train_codebook(points, min(count, len(points))))
        self.labels = np.unique(found, return_inverse=True)[1]
        members = np.equal.outer(np.arange(self.labels.max() + 1), self.labels).astype(np.float32)
        self.means = members @ means / members.sum(axis=1, keepdims=True)
        self.shares = members @ (weights / weights.sum()).astype(np.float32)


class JointMismatch:
    """The effect of noise and channel on a model's Gaussians, behind one utterance's `origin`.

    softness: the gap in log power over which the noise takes a band over. Powers add at 1; more allows for phase,
    and for the spread of a Gaussian and of the noise.
    interaction: the unexplained variance where both are equally strong, as a multiple of a steady noise's.
    """

    def __init__(
        self, origin: Origin, bands: LogBands, classes: GaussianClasses, softness: float, interaction: float
    ) -> None:
        self.bands, self.classes = bands, classes
        self._softness, self._interaction = np.float32(softness), np.float32(interaction * CHANCE_VARIANCE)
        self._matrix, self._placement = origin.matrix, placement(origin, bands)
        taps = origin.matrix.reshape(len(origin.matrix), *origin.spliced.shape[1:])
        self.by_channel = taps.sum(axis=1)
        self._by_band = (taps @ bands.to_statics.T).reshape(len(taps), -1)
        self._centre, self._at_centre = origin.centre, self.by_channel @ origin.centre + origin.offset

    def _gaps(self, means: Array, environment: NoiseAndChannel) -> Array:
        """(G, K, bands) the excess of the noise over the Gaussians of those (G, D) means."""
        places = ((means - self._at_centre) @ self._placement.T).reshape(len(means), -1, len(self._centre))
        places += self._centre + environment.channel
        return self.bands.of(environment.noise) - self.bands.of(places)

    def means(self, clean: Array, environment: NoiseAndChannel) -> Array:
        """(G, D) the noisy means of clean ones."""
        lift = softplus_and_slope(self._gaps(clean, environment) / self._softness)[0].reshape(len(clean), -1)
        return clean + self.by_channel @ environment.channel + lift @ (self._softness * self._by_band.T)

    def mean_lift(self, environment: NoiseAndChannel) -> Array:
        """(C,) how far the noise raises the mean statics of speech like the training's."""
        lift = softplus_and_slope(self._gaps(self.classes.means, environment) / self._softness)[0]
        return self._softness * self.classes.shares @ lift.mean(axis=1) @ self.bands.to_statics

    def of_classes(self, environment: NoiseAndChannel) -> ClassMismatch:
        gaps = self._gaps(self.classes.means, environment)
        (count, frames, bands), dim = gaps.shape, len(self._matrix)
        shares = softplus_and_slope(gaps / (_CLASS_SOFTNESS * self._softness))[1].reshape(count, 1, -1)
        by_frame = (shares * self._by_band).reshape(-1, bands) @ self.bands.slopes(environment.noise).T
        rows = by_frame.reshape(count * dim, -1)
        by_speech = self._matrix @ self._placement - (rows @ self._placement).reshape(count, dim, dim)
        added = np.einsum("ij,ij->i", rows @ _spliced_covariance(environment.covariance), rows)
        return ClassMismatch(
            np.einsum("rdkc->rdc", by_frame.reshape(count, dim, frames, -1)),
            np.square(by_speech),
            added.reshape(count, dim) * environment.widening,
            4 * self._interaction * (shares * (1 - shares))[:, 0] @ np.square(self._by_band.T),
        )


def noisy_variances(clean: Array, labels: Array, mismatch: ClassMismatch) -> Array:
    """(G, D) from the clean variances of Gaussians in the (G,) classes."""
    noisy = (mismatch.added + mismatch.interaction)[labels]
    for label, mixing in enumerate(mismatch.mixing):
        members = np.flatnonzero(labels == label)
        noisy[members] += clean[members] @ mixing.T
    return noisy
