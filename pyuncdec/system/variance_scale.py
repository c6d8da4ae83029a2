"""A factor for estimated variances that needs no transcript, from the likelihood of the features."""

from collections.abc import Iterable

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.rules.rule import RuleContext
from pyuncdec.rules.ud import UncertaintyDecoding
from pyuncdec.uncertain import UncertainFeatures

SCALES = (0.0, *(2.0**power for power in range(-5, 8)))

# Errors last for several frames, which the search takes as independent evidence, so it needs more variance
# than fits single frames. Chosen on noisy AN4 training speakers, with the Wiener filter and DTLN before three
# Kaldi models.
FOR_THE_SEARCH = 4


def likeliest_scale(mixtures: Mixtures, sample: Iterable[UncertainFeatures]) -> float:
    """The one of `SCALES` under which the frames are likeliest, with all the model's Gaussians as one mixture."""
    score = UncertaintyDecoding().prepare(mixtures, RuleContext())
    priors, totals = np.add.reduceat(mixtures.pooled_weights, mixtures.offsets[:-1]), np.zeros(len(SCALES))
    for features in sample:
        for index, scale in enumerate(SCALES):
            scores = score(features.diagonal().scaled(scale)).matrix()
            best = scores.max(axis=1, keepdims=True)
            totals[index] += (best[:, 0] + np.log(np.exp(scores - best) @ priors + 1e-300)).sum()
    return SCALES[int(totals.argmax())]


def automatic_scale(mixtures: Mixtures, sample: Iterable[UncertainFeatures]) -> float:
    """The scale to decode with."""
    return FOR_THE_SEARCH * likeliest_scale(mixtures, sample)
