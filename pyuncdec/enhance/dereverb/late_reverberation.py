"""The power of late reverberation, from the reverberant signal alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array

_BAND_EDGES = (200, 600, 1100, 1800, 2600, 3600)
_DECAY_SECONDS = 0.1
_ABOVE_NOISE = 2.0
_STEEPEST_SHARE = 0.1
_FEWEST_DECAYS = 10
_LONGEST = 1.5


def reverberation_time(power: Array, noise: Array, framing: Framing) -> float:
    """T60 in seconds from (T, F) noisy and noise power; 0 if too little decay stands out of the noise.

    No sound dies away faster than the room lets it, so the steepest decays in a few broad bands are the room's.
    """
    step = framing.shift / framing.rate
    span = max(round(_DECAY_SECONDS / step), 2)
    if len(power) < span:
        return 0.0
    bands = np.equal.outer(np.digitize(framing.frequencies, _BAND_EDGES), range(1, len(_BAND_EDGES)))
    total, floor = power @ bands.astype(np.float32), noise @ bands.astype(np.float32)
    levels = 10 * np.log10(np.maximum(total - floor, 0.5 * floor) + 1e-10)
    times = step * (np.arange(span) - (span - 1) / 2)
    slopes = sliding_window_view(levels, span, axis=0) @ (times / (times @ times))
    audible = sliding_window_view(total > _ABOVE_NOISE * floor, span, axis=0)[..., : span // 2 + 1].all(
        axis=2
    )
    decays = slopes[audible & (slopes < 0)]
    if len(decays) < _FEWEST_DECAYS:
        return 0.0
    return min(-60 / float(np.quantile(decays, _STEEPEST_SHARE)), _LONGEST)


def late_power(speech: Array, t60: float, delay: int, step: float) -> Array:
    """(T, F) what is left of the reverberant `speech` power `delay` frames, of `step` seconds, later.

    A response of exponentially decaying noise has lost 60 dB x delay x step / t60 by then.
    """
    late = np.zeros_like(speech)
    if t60 > 0 and delay < len(speech):
        # One frame's power is a poor estimate of its expectation, so its neighbours count too.
        padded = np.pad(speech, ((1, 1), (0, 0)))
        smoothed = (padded[:-2] + 2 * speech + padded[2:]) / 4
        late[delay:] = 10 ** (-6 * delay * step / t60) * smoothed[:-delay]
    return late
