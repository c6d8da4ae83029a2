"""A back-off n-gram model as one block of integers, in the layout of Kaldi's ConstArpaLm.

An n-gram has a record: its log probability, its log back-off weight, its number of children, and for each child by
rising word the word and a link. An odd link is twice the distance to the child's record, plus 1; if negative, it
indexes `overflow` so. A child with neither children nor a weight has no record: its even link is its log probability.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.lattices.language_models import LanguageModel
from pyuncdec.search.ngram import NEVER
from pyuncdec.uncertain import Array

MAX_INTEGERS = 1 << 30
"""Of a model that is built here, which then needs no overflow."""

_HEAD = 3
_NEVER = 0.999 * NEVER * math.log(10)


class NgramColumns(NamedTuple):
    """The N n-grams of one order. words: (N, order) ids. The others are (N,) natural logarithms."""

    words: Array
    probabilities: Array
    back_offs: Array


@dataclass(frozen=True, eq=False)
class ConstArpa(LanguageModel):
    """first, last, unknown: the ids of <s>, of </s>, and of the word that stands for those without a 1-gram, or -1.

    unigrams, overflow: places in `records`, counted from 1. 0 is none.
    A history is the places of the records of its endings, the longest first.
    """

    first: int
    last: int
    unknown: int
    order: int
    records: Array
    unigrams: Array
    overflow: Array

    @cached_property
    def _views(self) -> tuple["memoryview[int]", "memoryview[float]"]:
        """These read single values faster than arrays do."""
        data = self.records.view(np.uint8).data
        return data.cast("i"), data.cast("f")

    def _unigram(self, word: int) -> int:
        return int(self.unigrams[word]) - 1 if 0 <= word < len(self.unigrams) else -1

    def knows(self, word: int) -> bool:
        return self._unigram(word) >= 0

    def _child(self, place: int, word: int) -> tuple[int, float] | None:
        """The child's record, or -1, and its log probability."""
        integers, reals = self._views
        words = integers[place + _HEAD : place + _HEAD + 2 * integers[place + 2] : 2]
        if (index := bisect_left(words, word)) == len(words) or words[index] != word:
            return None
        link = integers[at := place + _HEAD + 2 * index + 1]
        if not link & 1:
            return -1, reals[at]
        child = place + link // 2 if link > 1 else int(self.overflow[abs(link) // 2]) - 1
        return child, reals[child]

    def start(self) -> tuple[tuple[int, ...], float]:
        return (place,) if (place := self._unigram(self.first)) >= 0 and self.order > 1 else (), 0.0

    def step(self, history: tuple[int, ...], word: int) -> tuple[tuple[int, ...], float]:
        if not (self.knows(word) or self.knows(word := self.unknown)):
            return (), math.inf
        reals = self._views[1]
        try:
            found = [self._child(place, word) for place in history]
            found.append((self._unigram(word), reals[self._unigram(word)]))
            backed_off = next(index for index, each in enumerate(found) if each)
            children = [each for each in found if each]
            total = children[0][1] + sum(reals[place + 1] for place in history[:backed_off])
        except IndexError:
            total = math.nan
        if not total < math.inf:
            raise InputError("the language model is damaged")
        later = tuple(place for place, _ in children if place >= 0 and self.order > 1)
        return later, -total if total > _NEVER else math.inf

    def end(self, history: tuple[int, ...]) -> float:
        return self.step(history, self.last)[1]


def _tree(orders: Sequence[NgramColumns], size: int) -> tuple[list[tuple[Array, Array, Array]], int]:
    """For each order its sorted keys, size * parent + word, with their two logarithms. And how many had no parent."""
    levels: list[tuple[Array, Array, Array]] = []
    orphans = 0
    for words, probabilities, back_offs in orders:
        keys, has_parent = words[:, 0].astype(np.int64), np.ones(len(words), bool)
        for (above, _, _), column in zip(levels, words.T[1:], strict=True):
            parents = np.searchsorted(above, keys)
            has_parent &= np.append(above, -1)[parents] == keys
            keys = size * parents + column
        orphans += len(words) - int(has_parent.sum())
        # Of an n-gram that comes twice, the higher probability counts.
        kept = np.lexsort((-probabilities, keys))
        kept = kept[has_parent[kept]]
        kept = kept[np.diff(keys[kept], prepend=-1) != 0]
        levels.append((keys[kept], probabilities[kept], back_offs[kept]))
    return levels, orphans


def build_const_arpa(
    orders: Sequence[NgramColumns], first: int, last: int, unknown: int
) -> tuple[ConstArpa, int]:
    """From the 1-grams, the 2-grams and so on. Also gives how many were left out because their history is missing."""
    size = 1 + max(first, last, unknown, *(int(each.words.max(initial=0)) for each in orders))
    levels, orphans = _tree(orders, size)
    counts, places, total = [], [], 0
    for order, (keys, _, back_offs) in enumerate(levels, 1):
        below = levels[order][0] if order < len(levels) else keys[:0]
        counts.append(np.bincount(below // size, minlength=len(keys)))
        has_record = (order == 1) | (counts[-1] > 0) | ((back_offs != 0) & (order < len(levels)))
        lengths = has_record * (_HEAD + 2 * counts[-1])
        places.append(np.where(has_record, total + np.cumsum(lengths) - lengths, -1))
        total += int(lengths.sum())
    if total > MAX_INTEGERS:
        raise InputError(f"the model needs more than the limit of {4 * MAX_INTEGERS} bytes; prune it")
    records, unigrams = np.zeros(total, np.int32), np.zeros(size, np.int64)
    unigrams[levels[0][0]] = places[0] + 1
    for index, ((keys, probabilities, back_offs), own) in enumerate(zip(levels, places, strict=True)):
        bits, has_record = probabilities.astype(np.float32).view(np.int32), own >= 0
        head: list[Array] = [bits, back_offs.astype(np.float32).view(np.int32), counts[index]]
        for column, values in enumerate(head):
            records[own[has_record] + column] = values[has_record]
        if index:
            parents, siblings = keys // size, counts[index - 1]
            above = places[index - 1][parents]
            at = above + _HEAD + 2 * (np.arange(len(keys)) - (np.cumsum(siblings) - siblings)[parents])
            records[at], records[at + 1] = keys % size, np.where(has_record, 2 * (own - above) + 1, bits & ~1)
    return ConstArpa(first, last, unknown, len(levels), records, unigrams, np.zeros(0, np.int64)), orphans
