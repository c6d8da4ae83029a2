"""Gaussian mixtures of labelled frames, made in seconds from a sample of each class."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from pyuncdec.uncertain import Array

_FRAMES_A_GAUSSIAN = 200
_PASSES = 5
# Each Gaussian also sees this many frames of its whole class, which keeps small ones from collapsing.
_PRIOR_FRAMES = 5.0
_VARIANCE_FLOOR = 0.02


class ClassMixtures(NamedTuple):
    """offsets: (classes + 1,) where each class's Gaussians start. log_weights: (G,). means, variances: (G, D)."""

    offsets: Array
    log_weights: Array
    means: Array
    variances: Array

    def gaussian_scores(self, features: Array) -> Array:
        """(T, G) weighted log densities of (T, D) features, up to a constant."""
        precision = 1 / self.variances
        constant = self.log_weights - 0.5 * (np.log(self.variances) + self.means**2 * precision).sum(axis=1)
        linear = np.column_stack([self.means * precision, -0.5 * precision, constant])
        return np.column_stack([features, features**2, np.ones(len(features), np.float32)]) @ linear.T

    def best_scores(self, features: Array) -> Array:
        """(T, classes) the score of each class's best Gaussian, where all classes have equally many."""
        scores = self.gaussian_scores(features).reshape(len(features), len(self.offsets) - 1, -1)
        return np.ascontiguousarray(reduce(np.maximum, scores.transpose(2, 0, 1)))


def _fit_class(frames: Array, size: int, floor: Array, rng: np.random.Generator) -> ClassMixtures:
    mean, variance = frames.mean(axis=0), frames.var(axis=0) + floor
    starts = (mean + frames[rng.integers(len(frames), size=size)]) / 2
    model = ClassMixtures(
        np.array([0, size]), np.zeros(size, np.float32), starts, np.tile(variance, (size, 1))
    )
    for _ in range(_PASSES if size > 1 else 1):
        scores = model.gaussian_scores(frames).T.copy()
        shares = np.exp(np.maximum(scores - scores.max(axis=0), -30))
        shares /= shares.sum(axis=0)
        counts = shares.sum(axis=1, keepdims=True) + _PRIOR_FRAMES
        means = (shares @ frames + _PRIOR_FRAMES * mean) / counts
        squares = (shares @ frames**2 + _PRIOR_FRAMES * (variance + mean**2)) / counts
        log_weights = np.log(counts[:, 0] / counts.sum())
        model = ClassMixtures(model.offsets, log_weights, means, np.maximum(squares - means**2, floor))
    return model


def class_samples(labels: Array, sizes: Array, rng: np.random.Generator) -> list[Array]:
    """For each class, enough of its frames for its Gaussians. A class without frames gets any."""
    groups = np.split(
        np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels, minlength=len(sizes)))[:-1]
    )
    return [
        rng.permutation(group if len(group) else len(labels))[: _FRAMES_A_GAUSSIAN * max(size, 4)]
        for group, size in zip(groups, sizes, strict=True)
    ]


def fit_mixtures(features: Array, labels: Array, sizes: Array, rng: np.random.Generator) -> ClassMixtures:
    """From (T, D) features and their (T,) classes. sizes: (classes,) numbers of Gaussians."""
    floor = _VARIANCE_FLOOR * features[:: 1 + len(features) // 10_000].var(axis=0)
    samples = class_samples(labels, sizes, rng)
    parts = [_fit_class(features[rows], size, floor, rng) for rows, size in zip(samples, sizes, strict=True)]
    arrays = (np.concatenate([part[field] for part in parts]) for field in range(1, 4))
    return ClassMixtures(np.r_[0, np.cumsum(sizes)], *arrays)
