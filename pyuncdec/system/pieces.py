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
# Over 30 ms, steady noise swings by about 3 dB at most, and a word by over 6 dB.
_WORD_SMOOTHING, _LONGEST_WORD, _WORD_RISE = 3, 100, 4.0


def step_powers(samples: Array, step: int) -> Array:
    """(N, channels) to the (N // step,) power of each step, after a difference that removes hum and offset."""
    steps = samples[: len(samples) // step * step].reshape(-1, step, samples.shape[1])
    return np.square(np.diff(steps, axis=1)).mean(axis=(1, 2), dtype=np.float64)


def _levels(powers: Array) -> tuple[Array, Array]:
    """The smoothed (T,) powers, and the floor around each. Digital silence is none, or all noise would rise."""
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    # A step beside digital silence is partly silent too.
    silent = np.convolve(powers <= _POWER_FLOOR, np.ones(3))[1:-1] > 0
    power = np.full(len(powers), _POWER_FLOOR)
    power[~silent] = np.maximum(uniform_filter1d(powers[~silent], _SMOOTHING), _POWER_FLOOR)
    return power, minimum_filter1d(np.where(silent, np.inf, power), _FLOOR_WINDOW)


def _is_one_word(powers: Array) -> bool:
    """Whether there is only a short sound, whose rise and fall the usual smoothing would hide."""
    sounding = powers[powers > _POWER_FLOOR]
    if not _WORD_SMOOTHING < len(sounding) <= _LONGEST_WORD:
        return False
    smoothed = np.convolve(sounding, np.ones(_WORD_SMOOTHING), "valid")
    return bool(smoothed.max() > _WORD_RISE * smoothed.min())


def _sounding(power: Array, floor: Array) -> list[tuple[int, int]]:
    """The stretches in which the smoothed (T,) power rises above its surroundings' floor, with margins."""
    risen = np.flatnonzero(power > _RISE * floor)
    runs = np.split(risen, np.flatnonzero(np.diff(risen) > _SHORTEST_GAP + 2 * _MARGIN) + 1)
    return [
        (max(int(run[0]) - _MARGIN, 0), min(int(run[-1]) + _MARGIN, len(power))) for run in runs if len(run)
    ]


def find_pieces(powers: Array, longest: int) -> list[tuple[int, int]]:
    """The first and end step of each piece. Only steady noise and silence are in none.

    powers: (T,) from `step_powers`. A recording of at most `longest` steps with any sound is one piece.
    """
    if not len(powers):
        return []
    power, floor = _levels(powers)
    stretches = _sounding(power, floor)
    if len(power) <= longest:
        return [(0, len(power))] if stretches or _is_one_word(powers) else []
    pieces = []
    for start, stop in stretches:
        while stop - start > longest:
            first, last = start + longest // 4, min(start + longest, stop - longest // 4)
            cut = first + int(power[first:last].argmin())
            pieces.append((start, cut))
            start = cut
        pieces.append((start, stop))
    return pieces
