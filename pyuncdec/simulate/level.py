"""Speech and noise levels, in dB below full scale, of samples on the 16-bit scale."""

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import lfilter

FULL_SCALE = 32768.0
SILENCE_DB = -100.0

_SMOOTHING_SECONDS = 0.03  # These four are ITU-T P.56's, as its Software Tool Library has them.
_HANGOVER_SECONDS = 0.2
_MARGIN_DB = 15.9
_THRESHOLDS = 2.0 ** np.arange(-15, 0)


def amplitude(decibels: float) -> float:
    """The factor that raises a signal by `decibels`."""
    return float(10 ** (decibels / 20))


def rms_level(samples: np.ndarray) -> float:
    """The plain level of `samples` (N,); SILENCE_DB if they are all zero."""
    power = np.mean(np.square(samples, dtype=np.float64)) if len(samples) else 0.0
    return float(10 * np.log10(power / FULL_SCALE**2)) if power > 0 else SILENCE_DB


def active_level(samples: np.ndarray, rate: int) -> float:
    """The level of `samples` (N,) while speech is active (ITU-T P.56, method B); SILENCE_DB if it never is.

    Interpolates exactly between thresholds, where the ITU's program bisects to within 0.5 dB.
    """
    if not len(samples):
        return SILENCE_DB
    signal = np.asarray(samples, np.float64) / FULL_SCALE
    pole = np.exp(-1 / (_SMOOTHING_SECONDS * rate))
    envelope = lfilter([(1 - pole) ** 2], [1, -2 * pole, pole**2], np.abs(signal))
    # A sample is active if the envelope reached the threshold at most one hangover earlier.
    hangover = round(_HANGOVER_SECONDS * rate)
    held = maximum_filter1d(envelope, hangover + 1, mode="constant", origin=hangover // 2)
    counts = np.array([np.count_nonzero(held >= threshold) for threshold in _THRESHOLDS])
    reached = counts > 0
    levels = 10 * np.log10(signal @ signal / counts[reached])
    excess = levels - 20 * np.log10(_THRESHOLDS[reached]) - _MARGIN_DB
    crossed = np.flatnonzero(excess[1:] <= 0)
    if not len(crossed) or excess[0] < 0:
        return SILENCE_DB
    pair = [crossed[0] + 1, crossed[0]]
    return float(np.interp(0.0, excess[pair], levels[pair]))


def set_active_level(samples: np.ndarray, rate: int, level: float) -> np.ndarray:
    """`samples` (N,) scaled so that their active level is `level`. Silence stays as it is."""
    peak = np.abs(samples).max(initial=0)
    if peak == 0:
        return samples
    # P.56's thresholds are fixed, so a faint recording is raised into their range first.
    loud = samples * (FULL_SCALE / 2 / peak)
    measured = active_level(loud, rate)
    return loud * amplitude(level - (measured if measured > SILENCE_DB else rms_level(loud)))
