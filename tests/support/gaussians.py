"""Random models, and the decoding rules written as their equations in float64."""

import numpy as np
from scipy.special import logsumexp

from pyuncdec.acoustic.model import Mixtures


def random_mixtures(rng, pdfs=7, dim=5, largest=4, spread=1.0):
    """Mixtures of uneven size, on dimensions of very different scale."""
    sizes = rng.integers(1, largest + 1, pdfs)
    scale = 10 ** rng.uniform(-2, 2, dim)
    weights = np.concatenate([rng.dirichlet(np.full(size, 3.0)) for size in sizes])
    means = (3 + rng.normal(0, spread, (len(weights), dim))) * scale
    variances = rng.uniform(0.2, 2, means.shape) * scale**2
    return Mixtures(np.cumsum([0, *sizes]), weights, means, variances)


def draw_frames(rng, mixtures, frames):
    chosen = rng.integers(0, len(mixtures.weights), frames)
    return rng.normal(mixtures.means[chosen], np.sqrt(mixtures.variances[chosen])).astype(np.float32)


def log_normal(x, mean, variance):
    return -0.5 * np.sum(np.log(2 * np.pi * variance) + (x - mean) ** 2 / variance, axis=-1)


def sum_mixtures(mixtures, scores):
    """(T, G) Gaussian log densities to (T, P)."""
    scores = scores + np.log(mixtures.weights)
    return np.stack([logsumexp(part, axis=1) for part in np.split(scores, mixtures.offsets[1:-1], axis=1)], 1)


def reference_scores(rule, mixtures, x, u):
    x, u = np.float64(x)[:, None], np.float64(u)[:, None]
    means, variances = mixtures.means, mixtures.variances
    if rule == "ud":
        variances = variances + u
    if rule == "mi":
        x = (x * variances + means * u) / (variances + u)
    return sum_mixtures(mixtures, log_normal(x, means, variances))
