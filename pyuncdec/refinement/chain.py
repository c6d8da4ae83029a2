"""The joint posterior of a row of boundaries, each of which may move within a window but not past the next."""

import numpy as np

from pyuncdec.uncertain import Array

REACH = 28
"""In steps, to each side of a window's centre."""
OFFSETS = np.arange(-REACH, REACH + 1)

# The weight of a forbidden duration. It is not zero, so that there is an answer when none is allowed.
_FORBIDDEN = 1e-30
_LAGS = OFFSETS[None] - OFFSETS[:, None]


def softmax(scores: Array) -> Array:
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True), dtype=np.float64)
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def boundary_posteriors(centres: Array, scores: Array, duration_weights: Array) -> Array:
    """(K, W) the probability that boundary k lies at centres[k] + OFFSETS[w].

    centres: (K,) steps. scores: (K, W) log weights.
    duration_weights: (D,) of two neighbours that are 0, 1, ... steps apart. The last holds for all longer ones.
    """
    table = np.maximum(np.r_[0, duration_weights], _FORBIDDEN)
    links = {gap: table.take(_LAGS + gap + 1, mode="clip") for gap in set(np.diff(centres).tolist())}
    own = softmax(scores)
    forward, backward = own.copy(), np.ones_like(own)
    gaps = np.diff(centres).tolist()
    for k, gap in enumerate(gaps):
        reached = own[k + 1] * (forward[k] @ links[gap])
        forward[k + 1] = reached / reached.sum()
    for k, gap in reversed(list(enumerate(gaps))):
        reached = links[gap] @ (own[k + 1] * backward[k + 1])
        backward[k] = reached / reached.sum()
    joint = forward * backward
    return np.asarray(joint / joint.sum(axis=1, keepdims=True))


def quantile(posteriors: Array, share: float) -> Array:
    """(K,) offsets from the centres, in steps. Each step's probability is spread evenly around it."""
    sums, rows = np.cumsum(posteriors, axis=1), np.arange(len(posteriors))
    places = (sums < share).sum(axis=1)
    return np.asarray(OFFSETS[places] + 0.5 - (sums[rows, places] - share) / posteriors[rows, places])
