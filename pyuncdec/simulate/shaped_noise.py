"""Gaussian noise with a given spectrum."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from pyuncdec.simulate.level import amplitude, rms_level


def shaped_noise(spectrum: np.ndarray, length: int, level: float, rng: np.random.Generator) -> np.ndarray:
    """Noise (length,) at `level`, whose magnitudes follow `spectrum` (F,) from 0 Hz to half the rate."""
    size = next_fast_len(length, real=True)
    white = rfft(rng.standard_normal(size))
    gains = np.interp(np.linspace(0, 1, len(white)), np.linspace(0, 1, len(spectrum)), spectrum)
    noise = irfft(white * gains, size)[:length]
    return noise * amplitude(level - rms_level(noise))
