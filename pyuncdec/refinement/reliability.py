"""How far to trust a refined boundary, and a word.

People differ from the network by more than its posteriors say, most of all where their conventions decide.
"""

import numpy as np

from pyuncdec.refinement.sounds import APPROXIMANTS, Manner
from pyuncdec.scoring.boundaries import NINETY_PERCENT
from pyuncdec.uncertain import Array

TOLERANCE = 0.05
"""In seconds. A word is right if it was said, and both its edges are this near."""

# A spread is the posterior's standard deviation times these: for any boundary, one beside a pause, one between two
# consonants that are no approximants, and one between two approximants.
_FACTOR, _PAUSE_FACTOR, _CLUSTER_FACTOR, _APPROXIMANT_FACTOR = 1.6, 1.6, 1.6, 1.25
# In seconds. A window cannot show that the path may be off by more than this.
_SEEN_ERROR = 0.05
# The log odds that a word is not the one that was said, if one in sixteen is not. They grow with the root of
# its length, and as its score falls short of the voice's usual one, which is at least that of a right transcript.
_WRONG_ODDS, _WRONG_SLOPE, _SHORTFALL, _LOWEST_USUAL_SCORE = -3.0, 0.3, 10.0, 55.0


def boundary_spreads(deviations: Array, path_errors: Array, manners: Array) -> Array:
    """(K,) seconds. deviations: of the posteriors. path_errors: expected. manners: (K + 1,) of the phones."""
    is_pause, is_approximant = manners == Manner.PAUSE, np.isin(manners, APPROXIMANTS)
    is_other = ~is_approximant & (manners != Manner.UNKNOWN)
    factors = np.select(
        [
            is_pause[:-1] | is_pause[1:],
            is_other[:-1] & is_other[1:],
            is_approximant[:-1] & is_approximant[1:],
        ],
        [_PAUSE_FACTOR, _CLUSTER_FACTOR, _APPROXIMANT_FACTOR],
        1.0,
    )
    return np.asarray(np.hypot(_FACTOR * factors * deviations, np.maximum(path_errors - _SEEN_ERROR, 0)))


def usual_score(scores: Array) -> float:
    """Of a voice's (N,) words, from 0 to 100. Noises have NaN."""
    known = scores[~np.isnan(scores)]
    return max(float(np.median(known)) if len(known) else 0.0, _LOWEST_USUAL_SCORE)


def word_confidences(spreads: Array, seconds: Array, scores: Array, usual: float) -> Array:
    """(N,) the probability that a word is right. spreads: (N, 2). seconds, scores: (N,) its length and its fit."""
    # Errors have about Laplace's distribution, so each further 90 % interval leaves a tenth of them.
    is_near = 1 - 0.1 ** (TOLERANCE / (NINETY_PERCENT * np.maximum(spreads, 1e-4)))
    shortfall = np.nan_to_num(usual - _SHORTFALL - scores) * np.sqrt(seconds)
    is_said = 0.5 - 0.5 * np.tanh((_WRONG_ODDS + _WRONG_SLOPE * shortfall) / 2)
    return np.asarray(is_near.prod(axis=1) * is_said)
