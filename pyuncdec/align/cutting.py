"""Cuts a long turn into pieces of a sentence's length, in time and memory that a window bounds.

A rough search places the words, a window at a time. Its pauses also take in speech that the transcript lacks,
and it may jump over words that were not said.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_opening

from pyuncdec.search.chain import STEP, ChainCosts, follow_chain
from pyuncdec.uncertain import Array

LONGEST_PIECE = 1500
"""In frames, as are the next two."""
_SHORTEST_PIECE = 400
# At most so much of a pause on each side belongs to a piece.
_MARGIN = 100
# In steps: four minutes. With its words, a window takes up to 200 MB.
_WINDOW, _STEPS_AT_ONCE = 8000, 500
_WINDOW_WORDS, _WINDOW_STATES = 1000, 16000
# The rest of a window is only looked ahead to.
_TRUSTED = 0.7
# The next three were chosen on AN4 and on LibriSpeech's noisy development list, with whole and damaged transcripts.
# Without a cost for each pause, words would scatter over speech that the transcript lacks.
_PAUSE_COST, _JUMP_COST = 20.0, 8.0
# In a pause, a frame scores at least as well as under all but this share of the pdfs.
_FILLER_SHARE = 0.1
_FILLER_SAMPLE = 256
# More than a few words in a row, each with fewer frames than three phones need, were not said.
_FEW_WORDS, _SHORTEST_WORD = 8, 9


class Piece(NamedTuple):
    """Frames start:stop of a turn, and the words said in them."""

    start: int
    stop: int
    words: Sequence[str]


def _with_filler(scores: Array, pause_pdfs: Array) -> Array:
    """(T, P) scores with a last column, that of a pause."""
    sample = scores[:, :: scores.shape[1] // _FILLER_SAMPLE + 1]
    rank = int((1 - _FILLER_SHARE) * sample.shape[1])
    filler = np.maximum(np.partition(sample, rank, axis=1)[:, rank], scores[:, pause_pdfs].max(axis=1))
    return np.column_stack([scores, filler])


def _spread(spans: Array, frames: int) -> Array:
    """Words that were jumped over share the time between their neighbours."""
    heard = np.flatnonzero(spans[:, 0] < spans[:, 1]).tolist()
    for before, after in zip([-1, *heard], [*heard, len(spans)], strict=True):
        if after - before > 1:
            start, stop = (
                spans[before, 1] if before >= 0 else 0,
                spans[after, 0] if after < len(spans) else frames,
            )
            edges = np.linspace(start, stop, after - before).astype(np.int64)
            spans[before + 1 : after] = np.column_stack([edges[:-1], edges[1:]])
    return spans


def place_words(
    chains: Sequence[Sequence[int]],
    num_pdfs: int,
    pause_pdfs: Array,
    frames: int,
    scores: Callable[[int, int], Array],
) -> Array:
    """(N, 2) roughly the first and the end frame of each word. Words that were not said may get no frames.

    chains: the pdfs of each word's states, with -1 for any sound.
    scores(start, stop): the (T, P) log-likelihoods of every STEP-th of those frames.
    """
    spans, steps, start, done = np.zeros((len(chains), 2), np.int64), -(-frames // STEP), 0, 0
    widest = max(_WINDOW_STATES, *map(len, chains)) + 2
    scratch = np.empty(min(steps, _WINDOW) * min(widest, sum(map(len, chains)) + len(chains) + 1), np.uint8)
    window, known = np.empty((min(steps, _WINDOW), num_pdfs + 1), np.float32), 0
    while done < len(chains) and start < steps:
        stop = min(start + _WINDOW, steps)
        for a, b in pairwise([*range(start + known, stop, _STEPS_AT_ONCE), stop]):
            window[a - start : b - start] = _with_filler(scores(STEP * a, min(STEP * b, frames)), pause_pdfs)
        pauses = np.cumsum([0, *(len(chain) + 1 for chain in chains[done : done + _WINDOW_WORDS])])
        pauses = pauses[: max(int(np.searchsorted(pauses, _WINDOW_STATES)), 2)]
        count = len(pauses) - 1
        has_all = done + count == len(chains)
        columns = np.array([-1, *(pdf for chain in chains[done : done + count] for pdf in (*chain, -1))])
        costs = ChainCosts(_PAUSE_COST, _JUMP_COST, _JUMP_COST * (has_all and stop == steps))
        states = follow_chain(window[: stop - start], columns % (num_pdfs + 1), pauses, costs, scratch)
        firsts, ends = np.searchsorted(states, pauses, "right"), np.searchsorted(states, pauses[1:])
        trusted = len(states) if stop == steps else int(_TRUSTED * len(states))
        count = min(
            int(np.searchsorted(firsts, trusted)), count if has_all else max(int(_TRUSTED * count), 1)
        )
        spans[done : done + count] = start + np.column_stack([firsts[:count], ends[:count]])
        step = int(max(ends[:count].max(initial=0), min(trusted, firsts[count])))
        start, done, known = start + step, done + count, len(states) - step
        window[:known] = window[step : len(states)]
    return _spread(np.minimum(STEP * spans, frames), frames)


def cut(words: Sequence[str], spans: Array, frames: int) -> Iterator[Piece]:
    """Pieces that meet in the middle of pauses. A long run of words with no time to be said in is a piece too."""
    starts, stops = spans.T
    gaps = starts[1:] - stops[:-1]
    middles = np.array([0, *(stops[:-1] + gaps // 2), frames])
    is_unsaid = binary_opening(stops - starts < _SHORTEST_WORD, np.ones(_FEW_WORDS + 1, np.bool_))
    must_cut = (gaps > 2 * _MARGIN) | (is_unsaid[1:] != is_unsaid[:-1])
    first = 0
    while first < len(words):
        # The first word of the next piece.
        last = max(int(np.searchsorted(stops, starts[first] + LONGEST_PIECE)), first + 1)
        if must_cut[first:last].any():
            last = first + 1 + int(must_cut[first:last].argmax())
        elif last < len(words):
            earliest = min(int(np.searchsorted(stops, starts[first] + _SHORTEST_PIECE)), last - 1)
            last = earliest + 1 + int(gaps[earliest:last].argmax())
        start, stop = (
            max(middles[first], starts[first] - _MARGIN),
            min(middles[last], stops[last - 1] + _MARGIN),
        )
        yield Piece(int(start), int(start if is_unsaid[first] else stop), words[first:last])
        first = last
