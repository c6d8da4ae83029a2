"""The voice activity detector by which a server of ETSI ES 202 050 drops frames."""

import numpy as np

from pyuncdec.enhance.afe.wiener import NoiseReduction
from pyuncdec.kernels.compiled import kernel
from pyuncdec.uncertain import Array

_START_STEPS = 14
_DELAY = 4
_WINDOW = 7


@kernel
def _steps_before_onset(measure: Array) -> int:
    """For how many of the first steps the measure shows no sudden rise."""
    average = 0.0
    for t in range(min(len(measure), _START_STEPS)):
        average = 1.1 * (average * t + measure[t]) / (t + 1)
        if measure[t] / average > 2.5:
            return t
    return _START_STEPS


@kernel
def _exceeds_its_floor(
    measure: Array, floor: float, start_steps: int, near: float, far: float, margin: float
) -> Array:
    """(S,) whether the measure is `margin` times above a tracker of its value in noise."""
    fires = np.empty(len(measure), np.bool_)
    for t, value in enumerate(measure):
        if t < start_steps:
            floor = max(floor, value)
        if near * floor < value < 1.5 * floor:
            floor = 0.8 * floor + 0.2 * value
        if value <= far * floor:
            floor = 0.97 * floor + 0.03 * value
        fires[t] = value > margin * floor
    return fires


@kernel
def _with_hangover(votes: Array) -> Array:
    frames = len(votes)
    speech = np.empty(frames, np.bool_)
    long_timer, short_timer, hangover = 0, 0, 23
    for j in range(frames):
        run = longest = 0
        for ahead in range(j, j + _WINDOW):
            # Past the end, the reference code's ring buffer still holds the last votes.
            source = ahead if ahead < frames else ahead - _WINDOW
            run = run + 1 if source >= 0 and votes[source] else 0
            longest = max(longest, run)
        if longest >= 4:
            long_timer, hangover = hangover, 50 if j <= 24 else hangover
        if longest >= 3:
            short_timer = 5
        else:
            long_timer, short_timer = max(long_timer - 1, 0), max(short_timer - 1, 0)
        speech[j] = long_timer > 0 or short_timer > 0
    return speech


def flag_speech(reduction: NoiseReduction) -> Array:
    """(T,) for each frame of the output, whether it is speech."""
    whole = reduction.band_gains.sum(axis=1) ** 2 - 3
    low_bands = np.convolve(reduction.band_gains[:, 1:4].mean(axis=1), [0.75, 0.25])[:-1]
    spread = reduction.gains[:, :64].var(axis=1)
    votes = (
        _exceeds_its_floor(whole, whole[0], _steps_before_onset(whole), 0.75, 0.5, 1.65)
        | _exceeds_its_floor(low_bands, 0.0, _START_STEPS, 0.75, 0.5, 3.25)
        | _exceeds_its_floor(spread, 0.0, _START_STEPS, 0.85, 0.25, 1.65)
        | (reduction.speech_runs > 4)
    )
    return _with_hangover(votes[_DELAY:])
