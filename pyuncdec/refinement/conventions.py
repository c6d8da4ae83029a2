"""A laboratory's conventions: a log-linear model that moves each boundary's posterior to where its people put it.

Each trait of a boundary, such as the manner of the phone before it, has a weight for each feature of a place: how
far it lies from the aligner's own choice, and what the network sees there. Zero weights change nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyuncdec.refinement.chain import OFFSETS, REACH, softmax
from pyuncdec.refinement.placing import Evidence, place
from pyuncdec.refinement.sounds import ARPABET, Manner
from pyuncdec.refinement.spectra import STEP
from pyuncdec.uncertain import Array

# The precision of the weights' prior, and the scales that share it out.
_PRECISION, _IDENTITY_SCALE, _NETWORK_SCALE, _SCORE_SCALE = 10.0, 0.5, 0.2, 1 / 8
# In seconds: a small move and a large one.
_NEAR, _FAR = 0.01, 0.04
# People may choose a place that the aligner rules out, so none is less likely than this, as a logarithm.
_LEAST_SCORE = -15.0
# In steps.
_LABEL_SPREAD = 0.7
_ITERATIONS = 40


class Choice(NamedTuple):
    """K boundaries. scores: (K, W) the aligner's own. traits: (K, G). features: (K, W, D)."""

    scores: Array
    traits: Array
    features: Array

    def corrected(self, weights: Array) -> Array:
        """(K, W) scores under (G, D) weights."""
        return np.asarray(self.scores + (self.features @ (self.traits @ weights)[..., None])[..., 0])


def _traits(sounds: Array, is_word_edge: Array) -> Array:
    (before, after), identities = (sounds[:-1, 0], sounds[1:, 0]), np.eye(len(ARPABET) + 1)[:, 1:]
    manners = np.c_[np.eye(len(Manner))[before], np.eye(len(Manner))[after]]
    return np.column_stack([
        np.ones(len(before)), is_word_edge, before == after, (sounds[:-1] == sounds[1:]).all(axis=1),
        manners, manners * is_word_edge[:, None], np.eye(len(Manner) ** 2)[before * len(Manner) + after],
        _IDENTITY_SCALE * identities[sounds[:-1, 1]], _IDENTITY_SCALE * identities[sounds[1:, 1]],
    ]).astype(np.float32)  # fmt: skip


def choice_of(evidence: Evidence, scores: Array, seen: Array, is_word_edge: Array) -> Choice:
    """scores: (K, W) from `place_scores`. seen: (K, W, WIDTH) the network's descriptions. is_word_edge: (K,)."""
    moves = (evidence.centres[:, None] + OFFSETS) * STEP - place(evidence, scores).times[:, None]
    near, far = np.tanh(moves / _NEAR), np.tanh(moves / _FAR)
    floored = np.maximum(scores - scores.max(axis=1, keepdims=True), _LEAST_SCORE)
    seen = seen - seen.mean(axis=1, keepdims=True)
    own = np.stack([_SCORE_SCALE * floored, near, 2 * far, np.abs(far)], axis=2)
    features = np.concatenate([own, _NETWORK_SCALE * seen / (seen.std() + 1e-6)], axis=2, dtype=np.float32)
    return Choice(floored.astype(np.float32), _traits(evidence.rough.sounds, is_word_edge), features)


def learn_conventions(choices: Sequence[Choice], labels: Sequence[Array]) -> Array:
    """(G, D) the likeliest weights. labels: each (K,), people's times in steps from the centres, or NaN."""
    from scipy.optimize import minimize

    known = [np.abs(each) < REACH for each in labels]
    parts = [
        [part[own] for part in (*choice, each)]
        for choice, each, own in zip(choices, labels, known, strict=True)
    ]
    *columns, offsets = map(np.concatenate, zip(*parts, strict=True))
    all_, targets = Choice(*columns), softmax(-(((OFFSETS - offsets[:, None]) / _LABEL_SPREAD) ** 2) / 2)
    shape = all_.traits.shape[1], all_.features.shape[2]

    def loss(flat: Array) -> tuple[float, Array]:
        posteriors = softmax(all_.corrected(flat.reshape(shape).astype(np.float32)))
        gradient = all_.traits.T @ ((posteriors - targets).astype(np.float32)[:, None] @ all_.features)[:, 0]
        cost = _PRECISION * flat @ flat / 2 - np.sum(targets * np.log(posteriors + 1e-300))
        return float(cost), gradient.ravel() + _PRECISION * flat

    found = minimize(
        loss, np.zeros(shape).ravel(), jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}
    )
    return np.asarray(found.x.reshape(shape), np.float32)
