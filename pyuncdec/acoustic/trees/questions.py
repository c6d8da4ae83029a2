"""Questions about phones, found by clustering their sounds: Kaldi's cluster-phones."""

from collections.abc import Sequence

import numpy as np

from pyuncdec.acoustic.sums import add_rows
from pyuncdec.acoustic.trees.statistics import TreeStatistics, log_likelihoods
from pyuncdec.acoustic.trees.tree import PDF_CLASS
from pyuncdec.uncertain import Array

# As cluster-phones: the middle state of three stands for the phone, and each split is the best of ten tries.
_MIDDLE_CLASS = 1
_TRIES = 10


def _refined(moments: Array, side: Array) -> tuple[float, Array]:
    """Moves one row at a time to the other side, while that gains and leaves no side empty."""
    total = moments.sum(axis=0)
    while True:
        first = side @ moments
        candidates = np.vstack([first, first + np.where(side, -1, 1)[:, None] * moments])
        scores = log_likelihoods(candidates) + log_likelihoods(total - candidates)
        scores[1:][np.where(side, side.sum(), (~side).sum()) == 1] = -np.inf
        best = int(scores.argmax())
        if scores[best] <= scores[0] + 1e-9 * abs(scores[0]):
            return scores[0], side
        side[best - 1] = not side[best - 1]


def cluster_phones(
    statistics: TreeStatistics, centre: int, sets: Sequence[Sequence[int]]
) -> list[tuple[int, ...]]:
    """The phones under each node of a binary tree over `sets`, which are never divided."""
    phones, classes = statistics.events[:, centre], statistics.events[:, PDF_CLASS]
    size = max(int(phones.max()), *map(max, sets)) + 1
    by_phone, last_class = np.zeros((size, statistics.moments.shape[1])), np.zeros(size, np.int32)
    np.maximum.at(last_class, phones, classes)
    middle = classes == np.minimum(last_class, _MIDDLE_CLASS)[phones]
    add_rows(by_phone, phones[middle].astype(np.int64), statistics.moments[middle])
    moments = np.array([by_phone[list(members)].sum(axis=0) for members in sets])
    rng, questions, waiting = np.random.default_rng(0), [], [np.arange(len(sets))]
    while waiting:
        group = waiting.pop()
        if len(group) > 1:
            tries = [_refined(moments[group], rng.permutation(len(group)) % 2 == 0) for _ in range(_TRIES)]
            _, side = max(tries, key=lambda each: each[0])
            for half in group[side], group[~side]:
                questions.append(tuple(sorted(phone for member in half for phone in sets[member])))
                waiting.append(half)
    return questions
