"""Errors that are correlated from frame to frame, as those of overlapping frames are."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from pyuncdec.errors import require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array

__all__ = ["overlap_correlation"]

_POINTS = 512


def overlap_correlation(framing: Framing) -> tuple[float, ...]:
    """The correlation of a band's error between frames 1, 2, ... apart, where white noise causes it."""
    squared = framing.taper.astype(np.float64) ** 2
    lags = range(framing.shift, framing.length, framing.shift)
    return tuple(float(squared[lag:] @ squared[:-lag] / (squared @ squared)) for lag in lags)


@cache
def _moving_average(correlation: tuple[float, ...]) -> Array:
    """Symmetric weights under which independent errors keep their variance and get this correlation."""
    require(len(correlation) <= 50, "frame_correlation takes at most 50 values")
    spectrum = np.fft.hfft([1, *correlation], _POINTS)
    require(spectrum.min() > -1e-9, f"no sequence of errors has the frame_correlation {list(correlation)}")
    half = np.fft.ifft(np.sqrt(np.maximum(spectrum, 0))).real[: 2 * len(correlation) + 2]
    weights = np.concatenate([half[:0:-1], half])
    return weights / np.linalg.norm(weights)


def error_filters(filters: Array, correlation: Sequence[float]) -> Array:
    """(K, odd taps) filters that do to independent errors what `filters` do to errors with this correlation.

    Covariances made with them are positive semi-definite, however the frames' own covariances vary.
    """
    if not any(correlation):
        return filters
    return np.array([np.convolve(taps, _moving_average(tuple(correlation))) for taps in filters])
