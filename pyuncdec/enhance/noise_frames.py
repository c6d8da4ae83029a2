"""Which frames of an utterance are taken to hold noise alone."""

from typing import Literal

import numpy as np

from pyuncdec.uncertain import Array

NoiseFrames = Literal["first", "edges", "pauses"]

POWER_FLOOR = 1e-6
_SMOOTHING, _MARGIN, _QUIET_RANGE = 5, 2.0, 3.0  # Ours.


def _smoothed(level: Array, window: Array) -> Array:
    reach = len(window) // 2
    return np.convolve(level.take(np.arange(-reach, len(level) + reach), mode="clip"), window, "valid")


def edge_frames(frames: int, count: int) -> Array:
    """Indices of the first and the last `count` of so many frames."""
    return np.union1d(np.arange(frames)[:count], np.arange(frames)[-count:])


def quietest(level: Array, span: int) -> Array:
    """Indices into (T,) levels, from the lowest up, each judged over `span` frames."""
    return np.argsort(_smoothed(level, np.ones(span)), kind="stable")


def quiet_frames(power: Array, fraction: float) -> Array:
    """Indices of the quietest `fraction` of the (T, F) frames, wherever they lie.

    Loudness is judged over five frames after whitening, so that a chance dip does not count and no band
    dominates. Digital silence says nothing of the noise and is passed over.
    """
    loudness = power @ (1 / (power.mean(axis=0) + np.float32(POWER_FLOOR)))
    smoothed, order = _smoothed(loudness, np.ones(_SMOOTHING)), quietest(loudness, _SMOOTHING)
    sounding = order[loudness[order] > 0]
    quiet = (sounding if len(sounding) else order)[: max(round(fraction * len(power)), 3)]
    # Where pauses are fewer than `fraction`, the last of these are speech.
    return quiet[smoothed[quiet] <= _QUIET_RANGE * smoothed[quiet[len(quiet) // 4]]]


def noise_frames(level: Array, kind: NoiseFrames, count: int) -> Array:
    """Indices into (T,) logarithmic levels.

    first: the first `count` frames. edges: as many at each end.
    pauses: all frames whose smoothed level is not far above that of the edges' quieter half.
    """
    frames, edges = np.arange(len(level)), edge_frames(len(level), count)
    if kind != "pauses":
        return frames[:count] if kind == "first" else edges
    smooth = _smoothed(level, np.full(_SMOOTHING, 1 / _SMOOTHING))
    ordered = np.sort(level[edges])
    low, middle = ordered[len(ordered) // 6], ordered[len(ordered) // 2]
    return frames[smooth <= max(middle + _MARGIN * (middle - low), smooth.min())]
