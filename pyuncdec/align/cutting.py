"""Cuts a turn whose words are roughly placed into pieces of a sentence's length."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pyuncdec.uncertain import Array

LONGEST_PIECE = 1500
"""In frames, as are the next two."""
_SHORTEST_PIECE = 400
# At most so much of a pause on each side belongs to a piece.
_MARGIN = 100


class Piece(NamedTuple):
    """Frames start:stop of a turn, and the words said in them."""

    start: int
    stop: int
    words: Sequence[str]


def cut(whole: Piece, spans: Array) -> Iterator[Piece]:
    """Pieces that meet in the middle of pauses. spans: (N, 2) roughly the first and the end frame of each word."""
    words, (starts, stops) = whole.words, spans.T
    gaps = starts[1:] - stops[:-1]
    middles = np.array([whole.start, *(stops[:-1] + gaps // 2), whole.stop])
    must_cut = gaps > 2 * _MARGIN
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
        yield Piece(int(start), int(stop), words[first:last])
        first = last
