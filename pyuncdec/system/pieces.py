"""Cuts a recording into pieces of an utterance's length, over which normalisation and noise estimates hold."""

import numpy as np

from pyuncdec.uncertain import Array

STEPS_A_SECOND = 100

# These four are in steps.
_SMOOTHING = 21
_FLOOR_WINDOW = 1001
_MARGIN = 50
_SHORTEST_GAP = 100
# 2 dB.
_RISE = 1.6
_POWER_FLOOR = 1e-3


def step_powers(samples: Array, step: int) -> Array:
    """(N, channels) to the (N // step,) power of each step, after a difference that removes hum and offset."""
    steps = samples[: len(samples) // step * step].reshape(-1, step, samples.shape[1])
    return np.square(np.diff(steps, axis=1)).mean(axis=(1, 2), dtype=np.float64)


def _sounding(power: Array) -> list[tuple[int, int]]:
    """The stretches in which the smoothed (T,) power rises above its surroundings' floor, with margins."""
    from scipy.ndimage import minimum_filter1d

    risen = np.flatnonzero(power > _RISE * minimum_filter1d(power, _FLOOR_WINDOW))
    runs = np.split(risen, np.flatnonzero(np.diff(risen) > _SHORTEST_GAP + 2 * _MARGIN) + 1)
    return [
        (max(int(run[0]) - _MARGIN, 0), min(int(run[-1]) + _MARGIN, len(power))) for run in runs if len(run)
    ]


def find_pieces(powers: Array, longest: int) -> list[tuple[int, int]]:
    """The first and end step of each piece. Only steady noise and silence are in none.

    powers: (T,) from `step_powers`. A recording of at most `longest` steps with any sound is one piece.
    """
    from scipy.ndimage import uniform_filter1d

    if not len(powers):
        return []
    power = np.maximum(uniform_filter1d(powers, _SMOOTHING), _POWER_FLOOR)
    stretches = _sounding(power)
    if len(power) <= longest:
        return [(0, len(power))] if stretches else []
    pieces = []
    for start, stop in stretches:
        while stop - start > longest:
            first, last = start + longest // 4, min(start + longest, stop - longest // 4)
            cut = first + int(power[first:last].argmin())
            pieces.append((start, cut))
            start = cut
        pieces.append((start, stop))
    return pieces
