"""The English trigram in the pocketsphinx package, read from its binary trie and cut down to size."""

import math
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.search.ngram import END, NEVER, START, Ngrams
from pyuncdec.uncertain import Array

MAX_BYTES = 1 << 28

_MAGIC = b"Trie Language Model\x03"
_LOG_BASE = math.log(1.0001)
_VALUE_BITS = 16
_UNIGRAM = np.dtype([("probability", "<f4"), ("back_off", "<f4"), ("first", "<u4")])
_LEAST_MASS = 1e-6
"""What is left to back off to, where the stored probabilities' rounding leaves nothing."""


class Order(NamedTuple):
    """N n-grams. words: (N, n) indices into the vocabulary. probabilities, back_offs: (N,), not logarithms."""

    words: Array
    probabilities: Array
    back_offs: Array


class Trigram(NamedTuple):
    vocabulary: list[str]
    orders: tuple[Order, Order, Order]


def _fields(data: bytes, offset: int, count: int, widths: list[int]) -> tuple[list[Array], int]:
    """The columns of `count` + 1 bit-packed records, and the offset of what follows them."""
    size = ((count + 1) * sum(widths) + 7) // 8
    windows = np.ndarray((size,), "<u8", data, offset, (1,))
    bits, columns = sum(widths) * np.arange(count + 1), []
    for width in widths:
        columns.append(
            (windows[bits >> 3] >> (bits & 7).astype(np.uint64) & ((1 << width) - 1)).astype(np.int32)
        )
        bits += width
    return columns, offset + size + 8


def _parents(firsts: Array, limit: int) -> Array:
    """The record above each child, given where each record's children begin."""
    counts: Array = np.diff(firsts.astype(np.int64))
    if firsts[0] or counts.min() < 0 or firsts[-1] > limit:
        raise ValueError
    return np.repeat(np.arange(len(counts), dtype=np.int32), counts)


def _parse(data: bytes) -> Trigram:
    """The trie runs backwards: below an n-gram's last word stands the word before it."""
    counts, offset = struct.unpack_from("<3I", data, len(_MAGIC)), len(_MAGIC) + 16

    def linear(values: Array) -> Array:
        return np.exp(np.clip(_LOG_BASE * values.astype(np.float64), -200, 200))

    tables = linear(np.frombuffer(data, "<f4", 3 << _VALUE_BITS, offset)).reshape(3, -1)
    offset += 4 * tables.size
    unigrams, word_bits = np.frombuffer(data, _UNIGRAM, counts[0] + 1, offset), counts[0].bit_length()
    widths = [word_bits, _VALUE_BITS, _VALUE_BITS, counts[2].bit_length()]
    (before, back_offs, values, firsts), offset = _fields(data, offset + unigrams.nbytes, counts[1], widths)
    (earliest, third_values), offset = _fields(data, offset, counts[2], widths[:2])
    vocabulary = data[offset + 4 :].decode().split("\0")[:-1]
    last = _parents(unigrams["first"], counts[1])
    # The header may count more bigrams than there are.
    used = len(last)
    pairs, above = np.column_stack([before[:used], last]), _parents(firsts[: used + 1], counts[2])
    triples = np.column_stack([earliest[: len(above)], pairs[above]])
    if len(vocabulary) != counts[0] or max(pairs.max(), triples.max()) >= counts[0]:
        raise ValueError
    singles = (linear(unigrams[name][:-1]) for name in ("probability", "back_off"))
    return Trigram(
        vocabulary,
        (
            Order(np.arange(counts[0])[:, None], *singles),
            Order(pairs, tables[0, values[:used]], tables[1, back_offs[:used]]),
            Order(triples, tables[2, third_values[: len(above)]], np.ones(len(above))),
        ),
    )


def read_sphinx_trigram(path: Path) -> Trigram:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: over the limit of {MAX_BYTES} bytes")
    if not (data := path.read_bytes()).startswith(_MAGIC):
        raise InputError(f"{path}: not a trigram in Sphinx's binary trie format")
    try:
        with np.errstate(invalid="ignore"):
            return _parse(data)
    except (ValueError, TypeError, struct.error):
        raise InputError(f"{path}: the language model is damaged or cut short") from None


class _Bigrams:
    """Finds bigrams by their words."""

    def __init__(self, bigrams: Order, size: int) -> None:
        self._weights = np.array([1, size], np.int64)
        keys = bigrams.words @ self._weights
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]

    def find(self, pairs: Array) -> Array:
        """(N, 2) words to (N,) indices, with -1 for those that are not there."""
        keys = pairs @ self._weights
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._order[places], -1)


def _only(order: Order, kept: Array) -> Order:
    return Order(*(column[kept] for column in order))


def _worth(history: Array, probability: Array, backed_off: Array) -> Array:
    """About the relative entropy that dropping each n-gram would cost (Stolcke, 1998), to first order."""
    return history * (probability * np.log(probability / backed_off) - probability + backed_off)


def _back_offs(histories: Array, size: int, probabilities: Array, lower: Array) -> Array:
    """The weights that make each history's probabilities sum to 1."""
    left, below = (
        np.maximum(1 - np.bincount(histories, p, size), _LEAST_MASS) for p in (probabilities, lower)
    )
    return left / below


def _reweighted(
    lower: Order, order: Order, heads: Array, below: Array, factors: Array, totals: Array
) -> tuple[Order, Order, Array]:
    """One order with its words' probabilities times `factors`, and the back-off weights of the order below to match.

    heads: (N,) each n-gram's history in `lower`. below: (N,) its old probability one order down.
    totals: for each history, what the order below summed to before it was normalised. Also returns this order's.
    """
    scaled = factors[order.words[:, -1]]
    own, lost = (np.bincount(heads, scaled * each, len(lower.words)) for each in (order.probabilities, below))
    sums = np.maximum(own + lower.back_offs * np.maximum(totals - lost, 0), _LEAST_MASS)
    probabilities = scaled * order.probabilities / sums[heads]
    return (
        lower._replace(back_offs=lower.back_offs * totals / sums),
        order._replace(probabilities=probabilities),
        sums,
    )


def cut_trigram(model: Trigram, factors: Array, size: int) -> Ngrams:
    """A proper model with about the `size` bigrams and trigrams that matter most.

    factors: (words,) multiply each word's probability after every history (Kneser et al., 1997); 0 drops the word.
    """
    count, start = len(model.vocabulary), model.vocabulary.index(START)
    wanted = (factors > 0) | (np.arange(count) == start)
    factors = np.where(np.arange(count) == start, 0, factors)
    ones = model.orders[0]
    twos, threes = (
        _only(order, np.all(wanted[order.words], axis=1) & (order.words[:, -1] != start))
        for order in model.orders[1:]
    )
    index = _Bigrams(twos, count)
    heads, tails = index.find(threes.words[:, :2]), index.find(threes.words[:, 1:])
    whole = (heads >= 0) & (tails >= 0)
    threes, heads, tails = _only(threes, whole), heads[whole], tails[whole]
    (first, second), total, below = twos.words.T, factors @ ones.probabilities, twos.probabilities[tails]
    ones, twos, sums = _reweighted(ones, twos, first, ones.probabilities[second], factors, total)
    twos, threes, _ = _reweighted(twos, threes, heads, below, factors, sums[second])
    ones = ones._replace(probabilities=factors * ones.probabilities / total)
    # A sentence starts as often as one ends.
    occurs = ones.probabilities.copy()
    occurs[start] = occurs[model.vocabulary.index(END)]
    worths = (
        _worth(occurs[first], twos.probabilities, ones.back_offs[first] * ones.probabilities[second]),
        _worth(
            (occurs[first] * twos.probabilities)[heads],
            threes.probabilities,
            twos.back_offs[heads] * twos.probabilities[tails],
        ),
    )
    ranked = np.sort(np.concatenate(worths))
    keep_twos, keep_threes = (worth >= ranked[-min(size, len(ranked))] for worth in worths)
    keep_twos[heads[keep_threes]] = keep_twos[tails[keep_threes]] = True
    threes, heads, tails = _only(threes, keep_threes), heads[keep_threes], tails[keep_threes]
    twos = twos._replace(
        back_offs=_back_offs(heads, len(first), threes.probabilities, twos.probabilities[tails])
    )
    twos = _only(twos, keep_twos)
    singles = ones.probabilities
    weights = _back_offs(twos.words[:, 0], count, twos.probabilities, singles[twos.words[:, 1]])
    ngrams: Ngrams = {}
    names = np.array(model.vocabulary, object)
    for order in (_only(Order(ones.words, singles, weights), wanted), twos, threes):
        logarithms = (np.log10(np.maximum(column, 10.0**NEVER)).tolist() for column in order[1:])
        ngrams.update(
            zip(map(tuple, names[order.words].tolist()), zip(*logarithms, strict=True), strict=True)
        )
    return ngrams
