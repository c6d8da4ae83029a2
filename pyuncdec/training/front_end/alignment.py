"""Phone states for each frame of clean speech, by Viterbi training of monophones from a flat start.

The states only serve as classes in the loss, so each word has one pronunciation and all transitions are free.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from pyuncdec.kernels.compiled import kernel
from pyuncdec.training.front_end.mixtures import ClassMixtures, fit_mixtures
from pyuncdec.uncertain import Array

STATES = 3
SILENCE = 0
"""The number of the silence phone. State s of phone p is STATES p + s."""

# The Gaussians of a state in each pass, and the number of utterances that the passes see.
_SIZES = (1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 4, 4, 4, 6, 6)
_UTTERANCES = 200
# At the flat start this share of the frames, the quietest, is silence.
_QUIET_PERCENT = 15
_CONTEXT_CLASSES = 400


class Transcribed(NamedTuple):
    """features: (T, D), with C0 first. phones: (P,) with SILENCE, which may be skipped, around each word."""

    features: Array
    phones: Array


def _states(phones: Array) -> Array:
    return (STATES * phones[:, None] + np.arange(STATES)).ravel()


@kernel
def best_path(scores: Array, states: Array) -> Array:
    """(T,) places in the chain of (S,) `states`, under (T, states) scores. Silence may be skipped."""
    frames, count = len(scores), len(states)
    steps, best = np.zeros((frames, count), np.int8), np.full(count, -np.inf)
    best[0], best[STATES] = scores[0, states[0]], scores[0, states[STATES]]
    for t in range(1, frames):
        for s in range(count - 1, -1, -1):
            value, step = best[s], 0
            if s and best[s - 1] > value:
                value, step = best[s - 1], 1
            if s > STATES and states[s - 1] == STATES - 1 and best[s - STATES - 1] > value:
                value, step = best[s - STATES - 1], STATES + 1
            best[s], steps[t, s] = value + scores[t, states[s]], step
    path = np.empty(frames, np.int64)
    place = count - 1 if best[-1] > best[-1 - STATES] else count - 1 - STATES
    for t in range(frames - 1, -1, -1):
        path[t] = place
        place -= steps[t, place]
    return path


def _flat_labels(utterance: Transcribed) -> Array:
    energy, spoken = utterance.features[:, 0], _states(utterance.phones[utterance.phones != SILENCE])
    loud = energy > np.percentile(energy, _QUIET_PERCENT)
    labels = np.arange(len(energy)) % STATES
    labels[loud] = spoken[np.arange(loud.sum()) * len(spoken) // loud.sum()]
    return labels


def _path(model: ClassMixtures, utterance: Transcribed) -> Array:
    return best_path(model.best_scores(utterance.features), _states(utterance.phones))


def align(utterances: Sequence[Transcribed], rng: np.random.Generator) -> list[Array]:
    """For each utterance, its (T,) places in the chain of its phones' states."""
    classes = STATES * (1 + max(int(each.phones.max()) for each in utterances))
    by_length = sorted(utterances, key=lambda each: len(each.features))
    subset = by_length[:_UTTERANCES] + by_length[_UTTERANCES :: max(len(by_length) // 100, 1)]
    features, labels = np.concatenate([each.features for each in subset]), list(map(_flat_labels, subset))
    for size in tqdm(_SIZES, desc="monophones", leave=False, disable=None):
        model = fit_mixtures(features, np.concatenate(labels), np.full(classes, size), rng)
        labels = [_states(each.phones)[_path(model, each)] for each in subset]
    return [_path(model, each) for each in tqdm(utterances, desc="aligning", leave=False, disable=None)]


def context_classes(phones: Sequence[Array], paths: Sequence[Array]) -> list[Array]:
    """(T,) classes for each utterance, of which the first STATES are silence.

    A phone's first state is split by the phone before it and its last by the phone after it, where that pair is
    among the most frequent. This makes the classes about as narrow as a small triphone system's.
    """
    size = 2 + max(int(each.max()) for each in phones)
    keys = []
    for sequence, path in zip(phones, paths, strict=True):
        visited, place = np.unique(path // STATES, return_inverse=True)
        spoken, state = np.pad(sequence[visited], 1, constant_values=SILENCE), path % STATES
        phone, neighbour = spoken[place + 1], spoken[place + state]
        context = np.where((state == 1) | (phone == SILENCE), 0, neighbour + 1)
        keys.append((STATES * phone + state) * size + context)
    found, counts = np.unique(np.concatenate(keys), return_counts=True)
    frequent = found[np.argsort(-counts * (found % size > 0), kind="stable")[:_CONTEXT_CLASSES]]
    merged = np.where(np.isin(found, frequent), found, found - found % size)
    classes = np.unique(merged, return_inverse=True)[1]
    return [classes[np.searchsorted(found, each)].astype(np.int16) for each in keys]
