"""A model of clean cepstra, laid out to be compensated for one utterance after another."""

from collections.abc import Callable

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.compensation.mismatch import Environment, Mismatch
from pyuncdec.compensation.noisy_gaussians import NoisyGaussians
from pyuncdec.component import Dynamics, Features
from pyuncdec.errors import InputError
from pyuncdec.rules.gaussians.diagonal import check_dimension
from pyuncdec.rules.gaussians.layers import Layers
from pyuncdec.rules.rule import RuleContext
from pyuncdec.scorer import MatrixScorer, Scorer
from pyuncdec.uncertain import Array, UncertainFeatures
from pyuncdec.waveform.silence import heard_frames

_PIECE_FRAMES = 1000
_QUIETEST = 0.1
_SEEN = 0.05


def linear_steps(features: Features | None, dynamics: Dynamics | None) -> tuple[Array, Array]:
    """The (bands, C) map from log bands to cepstra and the (B, taps) filters, of parts that suit compensation."""
    if features is None or dynamics is None:
        raise InputError("model compensation must know how the features were made: it runs only in a system")
    dct, filters = features.from_log_bands, dynamics.derivative_filters
    # The first feature is taken for the level.
    if dct is None or not np.allclose(dct[:, 0], abs(dct[0, 0])):
        raise InputError("it needs cepstra that start with C0, such as mfcc with energy: false")
    if filters is None:
        raise InputError("it needs deltas with no normalisation")
    return dct, filters


class Compensator:
    """Gaussians are in the order of `Layers`. Features `y` are (T, B, C): B blocks of C cepstra.

    interaction: that of `Mismatch`, as a multiple of a steady noise's variance.
    trajectory: whether `Mismatch` gets the filters.
    """

    def __init__(
        self, mixtures: Mixtures, context: RuleContext, exponent: float, interaction: float, trajectory: bool
    ) -> None:
        dct, filters = linear_steps(context.features, context.dynamics)
        self._mixtures, self._layers = mixtures, Layers(mixtures)
        order, self._shape = self._layers.gaussians, (mixtures.dim // dct.shape[1], dct.shape[1])
        self._means, self._variances = (
            np.ascontiguousarray(part[order].T, np.float32).reshape(*self._shape, -1)
            for part in (mixtures.means, mixtures.variances)
        )
        self._log_weights = np.log(np.maximum(mixtures.weights[order], 1e-30)).astype(np.float32)
        self._rank = np.argsort(order[: len(mixtures.weights)])
        self.steady = self._steady_variances()
        # The upper cepstra show how a band fluctuates by chance; the lower ones also hold changes of level and tilt.
        per_band = (self.steady / np.sum(dct**2, axis=0))[:, dct.shape[1] // 2 :].mean(axis=1)
        self._mismatch = Mismatch(dct, exponent, interaction * per_band, filters if trajectory else None)

    def _steady_variances(self) -> Array:
        """(B, C) of the model's quietest Gaussians, which describe the training data's background."""
        mixtures = self._mixtures
        order = np.argsort(mixtures.means[:, 0])
        weights = mixtures.pooled_weights[order]
        weights = weights * (np.cumsum(weights) - weights < _QUIETEST)
        return (weights @ mixtures.variances[order] / weights.sum()).reshape(self._shape)

    def blocks(self, features: UncertainFeatures) -> Array:
        check_dimension(features, self._mixtures)
        return features.mean.astype(np.float32, copy=False).reshape(-1, *self._shape)

    def piecewise(self, features: UncertainFeatures, score: Callable[[Array], Array]) -> Scorer:
        """A long recording is compensated in pieces of up to 10 s, each with its own noise and channel.

        Digital silence holds neither speech nor that noise, so there all states score alike.
        """
        y = self.blocks(features)
        scores = np.zeros((len(y), self._mixtures.num_pdfs), np.float32)
        heard = np.arange(len(y))[heard_frames(y[:, 0])]
        for piece in np.array_split(heard, -(-len(heard) // _PIECE_FRAMES)):
            scores[piece] = score(y[piece])
        return MatrixScorer(scores)

    def gaussians(self, environment: Environment, full: bool = False) -> NoisyGaussians:
        return self._mismatch.apply(self._means, self._variances, environment, full)

    def densities(self, y: Array, gaussians: NoisyGaussians) -> Array:
        """(T, G) weighted log densities of all the `gaussians`."""
        return gaussians.log_densities(y, self._log_weights)

    def gaussian_scores(self, y: Array, environment: Environment, full: bool = False) -> Array:
        """(T, G) weighted log densities."""
        return self.densities(y, self.gaussians(environment, full))

    def state_scores(self, gaussian_scores: Array) -> Array:
        """(T, P)."""
        return self._layers.sum_mixtures(gaussian_scores)

    def shares(self, gaussian_scores: Array, state_scores: Array, occupancy: Array) -> tuple[Array, Array]:
        """From (T, P) posteriors of pdfs, the (K,) Gaussians that matter and their (T, K) posteriors."""
        owner, is_there = self._mixtures.owner, occupancy > 0
        candidates = np.flatnonzero(np.take(is_there.any(axis=0), owner))
        ranks, pdfs = self._rank[candidates], owner[candidates]
        frames, columns = np.divmod(np.flatnonzero(is_there.take(pdfs, 1)), len(pdfs))
        cells, shares = (frames, pdfs[columns]), np.zeros((len(occupancy), len(pdfs)), np.float32)
        within = gaussian_scores[frames, ranks[columns]] - state_scores[cells]
        shares[frames, columns] = np.exp(np.maximum(within, -30)) * occupancy[cells]
        seen = shares.sum(axis=0) > _SEEN
        return ranks[seen], shares.compress(seen, 1)

    def some_gaussians(self, chosen: Array, environment: Environment, full: bool = False) -> NoisyGaussians:
        return self._mismatch.apply(self._means[..., chosen], self._variances[..., chosen], environment, full)

    def add_clean_statistics(
        self, y: Array, chosen: Array, shares: Array, environment: Environment, statistics: Statistics
    ) -> None:
        """The expected moments of the hidden clean features, under the linearised mismatch."""
        means, variances = (part[:, :, chosen].transpose(2, 0, 1) for part in (self._means, self._variances))
        noisy = self.some_gaussians(chosen, environment, full=True)
        by_speech = (np.eye(y.shape[2], dtype=np.float32) - noisy.noise_jacobian.transpose(2, 0, 1))[:, None]
        towards = noisy.precisions.transpose(3, 0, 1, 2) @ by_speech
        doubts = variances - variances**2 * np.sum(by_speech * towards, axis=2)
        frames, own = np.nonzero(shares > 1e-3)
        errors = y[frames] - noisy.means.transpose(2, 0, 1)[own]
        clean = np.float64(means[own] + variances[own] * (errors[:, :, None] @ towards[own])[:, :, 0])
        weights = np.zeros((len(chosen), len(own)))
        weights[own, np.arange(len(own))] = shares[frames, own]
        rows = self._layers.gaussians[chosen]
        statistics.counts[rows] += weights.sum(axis=1)
        statistics.sums[rows] += weights @ clean.reshape(len(own), -1)
        statistics.squares[rows] += weights @ (clean**2 + doubts[own]).reshape(len(own), -1)
