"""Minimum Bayes risk decoding: the words with the fewest expected errors, and the confidence of each.

The method is that of Xu, Povey, Mangu and Zhu, "Minimum Bayes risk decoding and system combination based on a recursion
for edit distance" (2011), as in Kaldi's lattice-mbr-decode. A hypothesis has an empty slot before and after each word.
All paths are aligned to its slots at once, each slot takes its likeliest word, and that repeats until nothing changes.
"""

from typing import NamedTuple

import numpy as np

from pyuncdec.errors import UtteranceError
from pyuncdec.kernels.compiled import in_place_kernel
from pyuncdec.lattices.lattice import Lattice
from pyuncdec.lattices.paths import best_path
from pyuncdec.uncertain import Array

__all__ = ["MbrResult", "mbr_decode"]

MAX_CELLS = 1 << 25
"""States, or different words, times slots."""

_MAX_ITERATIONS = 100
_INSERTION = 1 + 1e-5
"""A little over 1, so that a word rather takes an empty slot, where it can be seen."""
_POSTERIOR, _START, _END = range(3)


class MbrResult(NamedTuple):
    """The words that MBR decoding chose.

    confidences: the posterior probability of each word in its place. risk: the expected number of word errors.
    starts, ends: expected frames. They are the words' own only if the lattice is word-aligned.
    """

    words: list[int]
    confidences: list[float]
    starts: list[float]
    ends: list[float]
    risk: float


@in_place_kernel
def _arc_shares(offsets: Array, targets: Array, costs: Array, alphas: Array, shares: Array) -> None:
    """Fills `shares` with each arc's part in the probability of reaching its target. alphas: (S,) of -inf."""
    alphas[0] = 0.0
    for state in range(len(alphas)):
        for arc in range(offsets[state], offsets[state + 1]):
            shares[arc] = alphas[state] - costs[arc]
            alphas[targets[arc]] = np.logaddexp(alphas[targets[arc]], shares[arc])
    for arc in range(len(shares)):
        shares[arc] = np.exp(shares[arc] - alphas[targets[arc]])


@in_place_kernel
def _edit_row(before: Array, word: int, slots: Array, row: Array, moves: Array) -> None:
    """The distances after an arc, from those before it. A move is 0 to fill a slot, 1 to insert, 2 to skip a slot."""
    insertion = _INSERTION if word else 0.0
    row[0], moves[0] = before[0] + insertion, 1
    for q in range(1, len(row)):
        row[q], moves[q] = before[q - 1] + (word != slots[q - 1]), 0
        if before[q] + insertion < row[q]:
            row[q], moves[q] = before[q] + insertion, 1
        if row[q - 1] + (slots[q - 1] != 0) < row[q]:
            row[q], moves[q] = row[q - 1] + (slots[q - 1] != 0), 2


@in_place_kernel
def _align(
    offsets: Array, targets: Array, words: Array, shares: Array, frames: Array, slots: Array,
    tables: Array, row: Array, moves: Array, sums: Array,
) -> float:  # fmt: skip
    """Adds to (Q, V, 3) `sums` each word's posterior in each slot, and its times weighted by that. Returns the risk.

    tables: (2, S, Q + 1) zeros, for the expected distances of beginnings and the probabilities of passing them.
    """
    distances, passing = tables[0], tables[1]
    for q in range(len(slots)):
        distances[0, q + 1] = distances[0, q] + (slots[q] != 0)
    for state in range(len(distances)):
        for arc in range(offsets[state], offsets[state + 1]):
            _edit_row(distances[state], words[arc], slots, row, moves)
            for q in range(len(row)):
                distances[targets[arc], q] += shares[arc] * row[q]
    passing[-1, -1] = 1.0
    for state in range(len(distances) - 1, -1, -1):
        for arc in range(offsets[state], offsets[state + 1]):
            _edit_row(distances[state], words[arc], slots, row, moves)
            mass = 0.0
            for q in range(len(slots), -1, -1):
                mass += shares[arc] * passing[targets[arc], q]
                if moves[q] == 2:
                    sums[q - 1, 0, _POSTERIOR] += mass
                    continue
                if moves[q] == 0:
                    sums[q - 1, words[arc], _POSTERIOR] += mass
                    sums[q - 1, words[arc], _START] += mass * frames[state]
                    sums[q - 1, words[arc], _END] += mass * frames[targets[arc]]
                passing[state, q - 1 + moves[q]] += mass
                mass = 0.0
    mass = 0.0
    for q in range(len(slots), 0, -1):
        mass += passing[0, q]
        sums[q - 1, 0, _POSTERIOR] += mass
    return distances[-1, -1]  # type: ignore[no-any-return]


def mbr_decode(lattice: Lattice, acoustic_scale: float = 1.0, keep_best_path: bool = False) -> MbrResult:
    """A path's probability is in proportion to exp(-graph cost - acoustic_scale * acoustic cost).

    keep_best_path: give the confidences and times of the best path's words, as Kaldi's --decode-mbr=false.
    """
    first = best_path(lattice, acoustic_scale).words
    # The arcs into the end have no word, so 0 keeps its number.
    vocabulary, words = np.unique(lattice.words, return_inverse=True)
    states, shares, frames = lattice.end + 1, np.empty(lattice.num_arcs), lattice.state_frames()
    _arc_shares(
        lattice.offsets, lattice.targets, lattice.costs(acoustic_scale), np.full(states, -np.inf), shares
    )
    slots = np.searchsorted(vocabulary, first)
    for _ in range(_MAX_ITERATIONS):
        spoken = slots[slots != 0]
        slots = np.zeros(2 * len(spoken) + 1, np.int64)
        slots[1::2], size = spoken, len(slots) + 1
        if max(states, len(vocabulary)) * size > MAX_CELLS:
            raise UtteranceError("its lattice is too large for MBR decoding; give a narrower beam")
        sums = np.zeros((len(slots), len(vocabulary), 3))
        work = np.zeros((2, states, size)), np.empty(size), np.empty(size, np.int64)
        risk = _align(lattice.offsets, lattice.targets, words, shares, frames, slots, *work, sums)
        held, posteriors = sums[np.arange(len(slots)), slots], sums[:, :, _POSTERIOR]
        is_beaten = posteriors.max(axis=1) > held[:, _POSTERIOR] + 1e-9
        if keep_best_path or not is_beaten.any():
            break
        slots = np.where(is_beaten, posteriors.argmax(axis=1), slots)
    confidences, starts, ends = held[1::2].T
    starts, ends = _in_order(*(each / np.maximum(confidences, 1e-300) for each in (starts, ends)))
    return MbrResult(
        vocabulary[spoken].tolist(), np.minimum(confidences, 1).tolist(), starts.tolist(), ends.tolist(), risk
    )


def _in_order(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Neighbours whose expected times overlap meet half way."""
    middles = (ends[:-1] + starts[1:]) / 2
    ends[:-1], starts[1:] = np.minimum(ends[:-1], middles), np.maximum(starts[1:], middles)
    times = np.maximum.accumulate(np.column_stack([starts, ends]).ravel())
    return times[::2], times[1::2]
