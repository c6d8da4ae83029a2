"""Which frames of an utterance are taken to hold noise alone."""

from typing import Literal

import numpy as np

from pyuncdec.uncertain import Array

NoiseFrames = Literal["first", "edges", "pauses"]

_SMOOTHING = 5
_MARGIN = 2.0


def noise_frames(level: Array, kind: NoiseFrames, count: int) -> Array:
    """Indices into (T,) logarithmic levels.

    first: the first `count` frames. edges: as many at each end.
    pauses: all frames whose smoothed level is not far above that of the edges' quieter half.
    """
    frames = np.arange(len(level))
    if kind == "first":
        return frames[:count]
    edges = frames[(frames < count) | (frames >= len(frames) - count)]
    if kind == "edges":
        return edges
    padded = level[np.clip(np.arange(len(level) + _SMOOTHING - 1) - _SMOOTHING // 2, 0, len(level) - 1)]
    smooth = np.convolve(padded, np.full(_SMOOTHING, 1 / _SMOOTHING), "valid")
    ordered = np.sort(level[edges])
    low, middle = ordered[len(ordered) // 6], ordered[len(ordered) // 2]
    return frames[smooth <= max(middle + _MARGIN * (middle - low), smooth.min())]
