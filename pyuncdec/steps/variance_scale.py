"""A factor for estimated variances that needs no transcript: that under which the features are likeliest."""

from collections.abc import Iterable

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.ud import UncertaintyDecoding
from pyuncdec.uncertain import UncertainFeatures

SCALES = (0.0, *(2.0**power for power in range(-5, 8)))


def likelihoods(mixtures: Mixtures, sample: Iterable[UncertainFeatures]) -> list[float]:
    """The log-likelihood of the frames at each of `SCALES`, with all the model's Gaussians as one mixture."""
    score = UncertaintyDecoding().prepare(mixtures, RuleContext())
    priors, totals = np.add.reduceat(mixtures.pooled_weights, mixtures.offsets[:-1]), np.zeros(len(SCALES))
    for features in sample:
        for index, scale in enumerate(SCALES):
            scores = score(features.diagonal().scaled(scale)).matrix()
            best = scores.max(axis=1, keepdims=True)
            totals[index] += (best[:, 0] + np.log(np.exp(scores - best) @ priors + 1e-300)).sum()
    return totals.tolist()


def likeliest_scale(mixtures: Mixtures, sample: Iterable[UncertainFeatures]) -> float:
    return SCALES[int(np.argmax(likelihoods(mixtures, sample)))]
