"""How far to trust a refined boundary, and a word."""

import numpy as np

from pyuncdec.uncertain import Array

TOLERANCE = 0.05
"""In seconds. A word is right if both its edges are this near."""


def word_confidences(spreads: Array, scores: Array) -> Array:
    """(N,) the probability that a word is right. spreads: (N, 2) in seconds. scores: (N,) its fit, up to 100."""
    from scipy.special import erf

    return np.asarray(erf(TOLERANCE / np.sqrt(2) / spreads).prod(axis=1))
