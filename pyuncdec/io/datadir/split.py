"""Where Kaldi's split_data.sh cuts a data directory, so that its scripts can pair our jobs' files with split/J."""

from collections.abc import Sequence
from itertools import accumulate


def even_edges(count: int, parts: int) -> list[int]:
    """The parts + 1 edges of runs of `count` utterances. The first runs take what is left over."""
    return [part * (count // parts) + min(part, count % parts) for part in range(parts + 1)]


def speaker_edges(sizes: Sequence[int], parts: int) -> list[int]:
    """The parts + 1 edges of runs of speakers, who have `sizes` utterances.

    The runs start with equally many speakers. Then each in turn hands its last speaker on and its first one back,
    if that brings it nearer in size to the neighbour, until nothing moves.
    """
    before = [0, *accumulate(sizes)]
    edges = [-(-part * len(sizes) // parts) for part in range(parts + 1)]

    def imbalance(index: int, edge: int) -> int:
        return abs(before[edges[index + 1]] + before[edges[index - 1]] - 2 * before[edge])

    moved = True
    while moved:
        moved = False
        for part in range(parts):
            for index, step in (part + 1, -1), (part, 1):
                if 0 < index < parts and imbalance(index, edges[index] + step) < imbalance(
                    index, edges[index]
                ):
                    edges[index], moved = edges[index] + step, True
    return edges
