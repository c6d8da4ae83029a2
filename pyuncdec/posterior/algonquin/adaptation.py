"""Generalised EM for the noise and the channel of one utterance (Kristjansson 2002, chapter 9)."""

from dataclasses import dataclass, replace

import numpy as np

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.posterior.algonquin.inference import Inference, weighted_sums
from pyuncdec.posterior.log_mel.noise_models import MIN_NOISE_VARIANCE, Scene
from pyuncdec.uncertain import Array

_MIN_COUNT = 1e-3
_MAX_STEP = 2.0


@dataclass(frozen=True)
class _Sums:
    """Sums over frames for each Gaussian of a mixture, weighted by q: of 1, (K, 1), and the rest (K, D)."""

    count: Array
    slope: Array
    squared_slope: Array
    curvature: Array


def _expect(inference: Inference, observed: Array, scene: Scene) -> list[_Sums]:
    """The sums of the channel and of the noise."""
    _, noises, channels = scene.shape
    counts = [np.full(size, _MIN_COUNT) for size in (channels, noises)]
    sums = [np.zeros((3, size, observed.shape[1])) for size in (channels, noises)]
    for _, _, _, classes, shares, fit in inference.blocks(observed, scene, curvatures=True):
        for side, owners in enumerate((classes % channels, classes // channels % noises)):
            size = len(counts[side])
            counts[side] += np.bincount(owners, shares, size)
            for row, values in enumerate((fit.slopes[side], fit.slopes[side] ** 2, fit.curvatures[side])):
                sums[side][row] += weighted_sums(values, shares, owners, size)
    return [_Sums(count[:, None], *rest) for count, rest in zip(counts, sums, strict=True)]


def _maximise(gmm: Gmm, sums: _Sums) -> Gmm:
    """9.7, 9.8 and 9.16, which for the channel are 9.17 to 9.19."""
    step = gmm.variances * sums.slope / sums.count
    variances = (
        gmm.variances + gmm.variances**2 * (sums.squared_slope - sums.curvature) / sums.count - step**2
    )
    return Gmm(sums.count[:, 0] / sums.count.sum(), gmm.means + step, np.maximum(variances, 0))


@dataclass(frozen=True)
class Adaptation:
    """noise, channel: whether each is learnt.

    channel_prior: (D, D) covariance of the utterance's channel around zero. With it, the channel's means take
    Gauss-Newton steps to their most probable value. Without, they follow 9.18, whose steps shrink with the
    channel's variance.
    """

    inference: Inference
    noise: bool = True
    channel: bool = True
    channel_prior: Array | None = None

    def _channel(self, channel: Gmm, sums: _Sums) -> Gmm:
        updated, prior = _maximise(channel, sums), self.channel_prior
        if prior is None:
            return updated
        system = np.eye(len(prior)) + prior * sums.curvature[:, None]
        step = np.linalg.solve(system, (sums.slope @ prior - channel.means)[:, :, None])[:, :, 0]
        return replace(updated, means=channel.means + np.clip(step, -_MAX_STEP, _MAX_STEP))

    def step(self, observed: Array, scene: Scene) -> Scene:
        """One iteration on (T, D) frames."""
        channel_sums, noise_sums = _expect(self.inference, observed, scene)
        noise = scene.noise
        if self.noise:
            noise = _maximise(noise, noise_sums)
            noise = replace(noise, variances=np.maximum(noise.variances, MIN_NOISE_VARIANCE))
        return Scene(
            scene.speech, noise, self._channel(scene.channel, channel_sums) if self.channel else scene.channel
        )
