"""Mixture models of noise and channel, and their product with one of speech (Kristjansson 2002, 6.1)."""

from dataclasses import dataclass
from functools import cache, cached_property
from statistics import NormalDist

import numpy as np

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.uncertain import Array

MIN_NOISE_VARIANCE = 0.01
# Frames that do not vary, as in digital silence, show no correlation.
_LEAST_SIZE = 1e-6


@cache
def _slice_means(count: int) -> Array:
    """The means of `count` equally likely slices of the standard normal distribution."""
    normal = NormalDist()
    heights = [0.0, *(normal.pdf(normal.inv_cdf(edge / count)) for edge in range(1, count)), 0.0]
    return -count * np.diff(heights)


def split_gaussian(mean: Array, variance: Array, count: int, along: Array) -> Gmm:
    """`count` Gaussians, from quiet to loud, with the same (D,) mean and variance as the one (section 8.4).

    along: (D,) the share of each dimension's deviation that goes with the level, from -1 to 1.
    """
    offsets = _slice_means(count)[:, None] * along * np.sqrt(variance)
    rest = variance - np.mean(offsets**2, axis=0)
    return Gmm(np.full(count, 1 / count), mean + offsets, np.tile(rest, (count, 1)))


def level_correlations(noise: Array, level: Array) -> Array:
    """(D,) how each dimension of (N, D) frames of noise goes with their (N,) level.

    The bands of babble rise and fall together, and those of a steady noise hardly do.
    """
    noise, level = noise - noise.mean(axis=0), level - level.mean()
    sizes = np.linalg.norm(noise, axis=0) * np.linalg.norm(level)
    return level @ noise / np.maximum(sizes, _LEAST_SIZE)


@dataclass(frozen=True, eq=False)
class Scene:
    """Speech x, noise n and channel h. A class is one Gaussian of each (6.4); the speech index runs slowest."""

    speech: Gmm
    noise: Gmm
    channel: Gmm

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.speech), len(self.noise), len(self.channel)

    @cached_property
    def log_weights(self) -> Array:
        """(C,) of the classes."""
        weights = np.multiply.outer(np.outer(self.speech.weights, self.noise.weights), self.channel.weights)
        return np.log(np.maximum(weights, 1e-30)).astype(np.float32).ravel()

    @cached_property
    def priors(self) -> Array:
        """(4, C, D) float32 mean and variance of x + h, then of n. The observation depends on nothing else."""
        table = np.empty((4, *self.shape, self.speech.means.shape[1]), np.float32)
        table[0] = self.speech.means[:, None, None] + self.channel.means
        table[1] = self.speech.variances[:, None, None] + self.channel.variances
        table[2], table[3] = self.noise.means[:, None], self.noise.variances[:, None]
        return table.reshape(4, -1, table.shape[-1])
