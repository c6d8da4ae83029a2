"""The cross-entropy of the true classes given their likelihoods: of whole sequences, and of single frames.

A network that sees context makes the same mistake in neighbouring frames. Only the criterion over sequences, which
adds up their evidence as a search does, charges it for that.
"""

from typing import NamedTuple

import numpy as np

from pyuncdec.kernels.compiled import f32, inline, vector_kernel
from pyuncdec.uncertain import Array

STRIDE = 4
"""Neighbouring frames say much the same, so only one in so many is judged."""

# Kaldi's usual acoustic scale, for each of the frames that a judged one stands for.
_SEQUENCE_SCALE = STRIDE / 12
# Under this scale single frames of clean speech have the least cross-entropy.
_FRAME_SCALE = 0.5
_FRAME_WEIGHT = 0.3
# Of each class's successors, this share is drawn from the prior, so that no sequence is impossible.
_UNSEEN_SHARE = 0.02
_BEAM = 1e-4


class Chain(NamedTuple):
    """The classes of frames STRIDE apart, as a Markov chain. prior: (C,). transitions: (C, C), from row to column."""

    prior: Array
    transitions: Array


def count_chain(labels: Array) -> Chain:
    """From (T,) classes."""
    labels, classes = labels.astype(np.int64), int(labels.max()) + 1
    counts = np.bincount(labels[:-STRIDE] * classes + labels[STRIDE:], minlength=classes**2).reshape(
        classes, -1
    )
    totals = counts.sum(axis=1, keepdims=True) + 1
    prior = totals[:, 0] / totals.sum()
    transitions = (1 - _UNSEEN_SHARE) * (counts + prior) / totals + _UNSEEN_SHARE * prior
    return Chain(prior.astype(np.float32), transitions.astype(np.float32))


@inline
def _dot(left: Array, right: Array) -> np.float32:
    total = f32(0)
    for n in range(len(left)):
        total += left[n] * right[n]
    return total


@vector_kernel
def sequence_posteriors(chain: Chain, evidence: Array, beam: float = _BEAM) -> tuple[Array, float]:
    """(T, B, C) posteriors of (T, B, C) float32 likelihoods, and the summed log-likelihood of the B sequences.

    A class whose forward probability is under `beam` is dropped.
    """
    frames, count, classes = evidence.shape
    posteriors, totals, log_likelihood = np.zeros_like(evidence), np.empty(frames, np.float32), 0.0
    for b in range(count):
        ahead = chain.prior.copy()
        for t in range(frames):
            forward, total = posteriors[t, b], _dot(ahead, evidence[t, b])
            totals[t] = total
            log_likelihood += np.log(total)
            for c in range(classes):
                forward[c] = ahead[c] * evidence[t, b, c] / total
            ahead[:] = 0
            for c in range(classes):
                share = forward[c]
                if share > beam:
                    for following in range(classes):
                        ahead[following] += share * chain.transitions[c, following]
        backward = np.ones(classes, np.float32)
        for t in range(frames - 1, 0, -1):
            forward = posteriors[t - 1, b]
            for c in range(classes):
                ahead[c] = backward[c] * evidence[t, b, c] / totals[t]
            for c in range(classes):
                backward[c] = _dot(chain.transitions[c], ahead) if forward[c] > beam else f32(0)
                forward[c] *= backward[c]
    return posteriors, log_likelihood


def cross_entropy(chain: Chain, log_likelihoods: Array, labels: Array) -> tuple[float, Array]:
    """The loss summed over (T, B, C) scores of at most about 0 with (T, B) classes, and its (T, B, C) gradient."""
    true = (*np.indices(labels.shape), labels)
    own = float(log_likelihoods[true].sum())
    path = np.log(chain.prior[labels[0]]).sum() + np.log(chain.transitions[labels[:-1], labels[1:]]).sum()
    gradient, total = sequence_posteriors(chain, np.exp(_SEQUENCE_SCALE * log_likelihoods))
    loss = total - _SEQUENCE_SCALE * own - path

    frames = np.exp(_FRAME_SCALE * log_likelihoods) * chain.prior
    totals = frames.sum(axis=2, keepdims=True)
    loss += _FRAME_WEIGHT * (np.log(totals).sum() - _FRAME_SCALE * own - np.log(chain.prior[labels]).sum())
    gradient *= _SEQUENCE_SCALE
    gradient += frames * (_FRAME_WEIGHT * _FRAME_SCALE / totals)
    gradient[true] -= _SEQUENCE_SCALE + _FRAME_WEIGHT * _FRAME_SCALE
    return float(loss), gradient


def likeliest_classes(chain: Chain, log_likelihoods: Array) -> Array:
    """(T,) of one sequence's (T, C) scores, for every frame."""
    evidence = np.exp(_SEQUENCE_SCALE * log_likelihoods)[:, None]
    labels = np.empty(len(evidence), np.int16)
    for first in range(min(STRIDE, len(evidence))):
        labels[first::STRIDE] = sequence_posteriors(chain, evidence[first::STRIDE].copy())[0][:, 0].argmax(
            axis=1
        )
    return labels
