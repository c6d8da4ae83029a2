"""An exact Viterbi search along one chain of states, in steps of three frames, for placing words roughly."""

from typing import NamedTuple

import numpy as np

from pyuncdec.kernels.compiled import f32, vector_kernel
from pyuncdec.uncertain import Array

STEP = 3
"""Frames in a step."""

# Of moving on by 0 to 3 states: the binomial's, for states that last three frames on average.
_MOVE_COSTS = tuple(float(cost) for cost in -np.log(np.array([8, 12, 6, 1]) / 27))
_JUMPED = 4
_HUGE = 1e30


class ChainCosts(NamedTuple):
    """Of going into a pause, of jumping over a word, and of each word that is left when the steps end."""

    pause: float
    jump: float
    left: float


@vector_kernel
def _move(stay: Array, one: Array, two: Array, three: Array, entry: Array, out: Array, chosen: Array) -> None:
    """The first four are the costs of the states that lie so far back. entry: of coming from another state."""
    for s in range(len(out)):
        a, b = stay[s] + f32(_MOVE_COSTS[0]), one[s] + entry[s] + f32(_MOVE_COSTS[1])
        c, d = two[s] + entry[s] + f32(_MOVE_COSTS[2]), three[s] + entry[s] + f32(_MOVE_COSTS[3])
        near, far = min(a, b), min(c, d)
        out[s] = min(near, far)
        chosen[s] = np.uint8(b < a) if near <= far else np.uint8(2) + np.uint8(d < c)


@vector_kernel
def _search(
    scores: Array, columns: Array, pauses: Array, entry: Array, jump: float, ends: Array, moves: Array
) -> Array:
    size = len(columns)
    # Three places before the first state spare the loop a test.
    old, new = np.full(size + 3, f32(_HUGE)), np.full(size + 3, f32(_HUGE))
    old[3] = 0
    for t in range(len(scores)):
        row, chosen, arrived = scores[t], moves[t], new[3:]
        _move(old[3:], old[2:], old[1:], old, entry, arrived, chosen)
        # Relative to the step's best, so that the sums stay exact enough in float32.
        best = row.max()
        for s in range(size):
            arrived[s] += best - row[columns[s]]
        for n in range(1, len(pauses)):
            if arrived[pauses[n - 1]] + f32(jump) < arrived[pauses[n]]:
                arrived[pauses[n]], chosen[pauses[n]] = arrived[pauses[n - 1]] + f32(jump), _JUMPED
        old, new = new, old
    state, states = np.argmin(old[3:] + ends), np.empty(len(scores), np.int64)
    for t in range(len(scores) - 1, -1, -1):
        states[t] = state
        while moves[t, state] == _JUMPED:
            state = pauses[np.searchsorted(pauses, state) - 1]
        state -= moves[t, state]
    return states


def follow_chain(scores: Array, columns: Array, pauses: Array, costs: ChainCosts, scratch: Array) -> Array:
    """(T,) the state at each step of the best path from state 0.

    scores: (T, N) float32 log-likelihoods. columns: (S,) the one that each state reads.
    pauses: the states before, between and after the words. From one to the next a path may jump, in no time.
    scratch: at least T S bytes.
    """
    size = len(columns)
    moves, entry = scratch[: len(scores) * size].reshape(-1, size), np.zeros(size, np.float32)
    entry[pauses] = costs.pause
    # A path within two states of a pause has said the word before it.
    left = len(pauses) - np.searchsorted(pauses, np.arange(size) + 2, "right")
    return _search(scores, columns.astype(np.uint32), pauses, entry, costs.jump, costs.left * left, moves)
