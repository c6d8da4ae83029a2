"""The telephone channels of Aurora-2, at 8 kHz. Each maps samples (N,) to samples (N,)."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.signal import fftconvolve, firwin2, lfilter

TELEPHONE_RATE = 8000

Channel = Callable[[np.ndarray], np.ndarray]

_G712_NUMERATOR = 0.69529625 * np.convolve([1, 1.9714084, 1], [1, -1.9930131, 1])  # ITU-T STL's.
_G712_DENOMINATOR = np.convolve([1, 1.5681495, 0.69044531], [1, -1.7970440, 0.83012930])

# Hz: dB, of the ITU-T modified IRS send filter with the resampling that FaNT puts around it.
_MIRS_GAINS = {
    50: -49.3, 100: -31.7, 150: -18.9, 200: -13.3, 250: -10.3, 300: -8.6, 400: -7.0, 500: -6.3,
    600: -6.1, 800: -4.9, 1000: -3.6, 1250: -2.3, 1500: -0.9, 2000: -0.2, 2500: 1.3, 3000: 2.1,
    3200: 1.9, 3400: 0.5, 3500: -0.3, 3600: -3.0, 3700: -11.6, 3800: -29.9, 3900: -64.3,
}  # fmt: skip
_MIRS_TAPS = 513


def g712(samples: np.ndarray) -> np.ndarray:
    """The ITU-T G.712 characteristic: flat from 300 to 3400 Hz."""
    return lfilter(_G712_NUMERATOR, _G712_DENOMINATOR, samples)


@cache
def _mirs_taps() -> np.ndarray:
    nyquist = TELEPHONE_RATE // 2
    gains = {0: -70.0, **_MIRS_GAINS, nyquist: -90.0}
    hertz = np.linspace(0, nyquist, 2049)
    decibels = PchipInterpolator(list(gains), list(gains.values()))(hertz)
    return firwin2(_MIRS_TAPS, hertz, 10 ** (decibels / 20), window=("tukey", 0.5), fs=TELEPHONE_RATE)


def mirs(samples: np.ndarray) -> np.ndarray:
    """The modified IRS characteristic, which rises toward 3 kHz: a linear-phase fit without its delay."""
    return fftconvolve(np.asarray(samples, np.float64), _mirs_taps(), mode="same")
