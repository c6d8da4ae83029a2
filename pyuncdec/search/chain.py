"""An exact Viterbi search for a transcript that may be loose, in steps of three frames.

Each pronunciation of a word is a chain of states. In the gap between two words a path may pause, skip words in no
time, and stay in a filler that takes any sound. To open these costs much and to go on costs little, so a path
departs from the transcript seldom, and then for as long as it must. A stumble, such as "um" or a false start, is a
filler that is cheaper to open and dearer to stay in.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyuncdec.kernels.compiled import f32, inline, vector_kernel
from pyuncdec.uncertain import Array

STEP = 3
"""Frames in a step."""
PAUSE, FILLER = -2, -1
"""What a path holds for a step outside words."""
Word = Sequence[Sequence[int]]
"""The pdfs of the states of each pronunciation."""

# Of moving on by 0 to 3 states: the binomial's, for states that last three frames on average.
_MOVES = tuple(float(cost) for cost in -np.log(np.array([8, 12, 6, 1]) / 27))
# Of leaving a word one or two states before its last.
_EARLY = _MOVES[2] - _MOVES[1], _MOVES[3] - _MOVES[1]
_HUGE = 1e30
# Three places before each chain let one vectorised loop move through them all. The last is the way in, and those
# of a word's first chain also store the choices of the gap before it.
_GAP = 3
# What a path comes from in a gap.
_WORD, _PAUSE, _FILLER, _SKIP, _STUMBLE = range(5)


class ChainCosts(NamedTuple):
    """Of opening a pause, a filler, a skip, a filler in the stead of skipped words, and a stumble.

    stumble_step: what a stumble pays in each step beyond the filler's cost.
    """

    pause: float
    filler: float
    skip: float
    substitute: float
    stumble: float
    stumble_step: float


class WordPriors(NamedTuple):
    """(N,) each. skip: the cost of skipping a word. To begin outside the times `earliest` to `latest` costs
    `slope` for each unit of time, and at most `limit`. With a negative slope, it costs to begin inside them."""

    skip: Array
    earliest: Array
    latest: Array
    limit: Array
    slope: Array


@vector_kernel
def _move(stay: Array, one: Array, two: Array, three: Array, out: Array, chosen: Array) -> None:
    """The first four are the costs of the states that lie so far back."""
    for s in range(len(out)):
        a, b = stay[s] + f32(_MOVES[0]), one[s] + f32(_MOVES[1])
        c, d = two[s] + f32(_MOVES[2]), three[s] + f32(_MOVES[3])
        near, far = min(a, b), min(c, d)
        out[s] = min(near, far)
        chosen[s] = np.uint8(b < a) if near <= far else np.uint8(2) + np.uint8(d < c)


@inline
def _least(a: float, b: float, c: float, d: float) -> tuple[float, int]:
    """The least of four, and its place among them."""
    first, second = min(a, b), min(c, d)
    return min(first, second), int(b < a) if first <= second else 2 + int(d < c)


@vector_kernel
def _forward(
    costs: Array, gap_costs: Array, times: Array, columns: Array, starts: Array, firsts: Array,
    opening: Array, priors: Array, moves: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """Fills `moves`. Returns the last costs of the places, and those of leaving each gap.

    starts: the first place of each chain. firsts: the first chain of each word.
    """
    size, gaps, huge = len(columns), len(firsts) - 1, f32(_HUGE)
    to_pause, to_filler, to_skip, to_substitute, to_stumble, stumble_step = opening
    old, new = np.full(size + _GAP, huge), np.full(size + _GAP, huge)
    pauses, fillers, leaving = np.full(gaps, huge), np.full(gaps, huge), np.empty(gaps, f32)
    ended, chosen = np.full(gaps, huge), np.zeros((_GAP, gaps), np.uint8)
    skips, stumbles = np.full(gaps, huge), np.full(gaps, huge)
    ended[0] = pauses[0] = 0
    for t in range(len(costs) + 1):
        places = old[_GAP:]
        for n in range(1, gaps):
            least, way = huge, 0
            for chain in range(firsts[n - 1], firsts[n]):
                last = starts[chain + 1] - 1
                cost, back = _least(
                    places[last], places[last - 1] + f32(_EARLY[0]), places[last - 2] + f32(_EARLY[1]), huge
                )
                least, way = min(least, cost), 4 * (chain - firsts[n - 1]) + back if cost < least else way
            ended[n], chosen[2, n] = least, way
        pause_cost, filler_cost, edge = gap_costs[t, 0], gap_costs[t, 1], gap_costs[t, 2]
        skip, opening_skip = huge, to_skip + edge + gap_costs[t, 3]
        for n in range(gaps - 1):
            skip, chosen[1, n + 1] = _least(ended[n] + opening_skip, pauses[n] + opening_skip, huge, skip)
            skips[n + 1] = skip = skip + priors[0, n]
        for n in range(gaps):
            word, pause, skip = ended[n], pauses[n], skips[n]
            filler, stumble = fillers[n], stumbles[n]
            left, left_from = _least(word, pause, filler + edge, skip)
            paused, paused_from = _least(word + to_pause, pause, filler + edge + to_pause, skip + to_pause)
            filled, filled_from = _least(
                word + to_filler + edge, pause + to_filler + edge, filler, skip + to_substitute
            )
            chosen[0, n] = (
                (_STUMBLE if stumble < left else left_from)
                | paused_from << 3
                | filled_from << 5
                | int(word + to_stumble < stumble) << 7
            )
            leaving[n], pauses[n], fillers[n] = min(left, stumble), paused + pause_cost, filled + filler_cost
            stumbles[n] = min(word + to_stumble, stumble) + filler_cost + stumble_step
        ended[0] = huge
        if t < len(costs):
            for n in range(gaps):
                off = max(priors[1, n] - times[t], times[t] - priors[2, n])
                entry = leaving[n] + min(max(priors[4, n] * off, f32(0)), priors[3, n])
                for chain in range(firsts[n], firsts[n + 1]):
                    places[starts[chain] + 2] = entry
            row, arrived = costs[t], new[_GAP:]
            _move(places, old[2:], old[1:], old, arrived, moves[t])
            for s in range(size):
                arrived[s] += row[columns[s]]
            for at in starts:
                arrived[at] = arrived[at + 1] = arrived[at + 2] = huge
            old, new = new, old
        for n in range(gaps):
            at = starts[firsts[n]]
            moves[t, at], moves[t, at + 1], moves[t, at + 2] = chosen[0, n], chosen[1, n], chosen[2, n]
    return old[_GAP:], leaving


@vector_kernel
def _backward(
    starts: Array, firsts: Array, moves: Array, place: int, chain: int, n: int
) -> tuple[Array, Array]:
    """The word and the place at each step, back from a place in a chain of word n, or if the place is negative
    from the end of gap n. `moves[t]` holds the choices before step t."""
    t = len(moves) - 1
    words, places = np.empty(t, np.int64), np.zeros(t, np.int64)
    source = _WORD if place >= 0 else moves[t, starts[firsts[n]]] & 7
    while t > 0:
        gap = starts[firsts[n]]
        if source == _SKIP:
            source, n = moves[t, gap + 1], n - 1
        elif source != _WORD:
            t -= 1
            words[t] = PAUSE if source == _PAUSE else FILLER
            if source == _PAUSE:
                source = moves[t, gap] >> 3 & 3
            elif source == _FILLER:
                source = moves[t, gap] >> 5 & 3
            else:
                source = _WORD if moves[t, gap] >> 7 else _STUMBLE
        elif place < 0:
            n -= 1
            chain = firsts[n] + (moves[t, gap + 2] >> 2)
            place = starts[chain + 1] - 1 - (moves[t, gap + 2] & 3)
        else:
            t -= 1
            words[t], places[t] = n, place
            place -= moves[t, place]
            if place < starts[chain] + _GAP:
                source, place = moves[t, gap] & 7, -1
    return words, places


class ChainPath(NamedTuple):
    """words: (T,) the word at each step, or PAUSE or FILLER. costs: (T,) of each step's state."""

    words: Array
    costs: Array


def follow_chain(
    costs: Array, gap_costs: Array, times: Array, words: Sequence[Word],
    opening: ChainCosts, priors: WordPriors, is_whole: bool,
) -> ChainPath:  # fmt: skip
    """The best path. It takes a byte for each step and state. A word may have up to 64 pronunciations.

    costs: (T, P) float32, of each pdf; a negative pdf counts from the end. gap_costs: (T, 4) of a pause; of the
    filler; of an edge before the step, where a skip or a filler begins or a filler ends; and further of a skip there.
    times: (T,) of the steps.
    is_whole: whether words that are left when the steps end count as skipped.
    """
    # The gap after the last word has an empty chain.
    chains = [chain for word in (*words, [()]) for chain in word]
    starts = np.cumsum([0, *(_GAP + len(chain) for chain in chains[:-1])])
    firsts = np.cumsum([0, *map(len, words), 1])
    columns = np.array([pdf for chain in chains for pdf in (*[0] * _GAP, *chain)]) % costs.shape[1]
    columns, moves = columns.astype(np.uint32), np.empty((len(costs) + 1, len(columns)), np.uint8)
    # The end is an edge that costs nothing, and the last gap has no word.
    padded, table = (
        np.pad(gap_costs.astype(f32), ((0, 1), (0, 0))),
        np.pad(np.array(priors, f32), ((0, 0), (0, 1))),
    )
    inside, leaving = _forward(
        costs, padded, times.astype(f32), columns, starts, firsts, np.array(opening, f32), table, moves
    )
    place, chain, n = -1, 0, len(words) if is_whole else int(leaving.argmin())
    if not is_whole and inside.min() < leaving[n]:
        place = int(inside.argmin())
        chain = int(np.searchsorted(starts, place)) - 1
        n = int(np.searchsorted(firsts, chain, "right")) - 1
    found, places = _backward(starts, firsts, moves, place, chain, n)
    steps = np.arange(len(costs))
    read = np.where(
        found < 0, gap_costs[steps, (found == FILLER).astype(np.intp)], costs[steps, columns[places]]
    )
    return ChainPath(found, read)
