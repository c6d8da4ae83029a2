"""Mel spectra with a window of 12.5 ms every 5 ms, whatever features the acoustic model takes."""

import numpy as np

from pyuncdec.features.matrices import mel_matrix
from pyuncdec.kernels.frames import squared_magnitude
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array

RATE, BANDS = 16000, 32
STEP = 0.005
"""In seconds. Spectrum t stands for the time from t to t + 1 steps, so boundary t lies just before it."""

_FRAMING = Framing(RATE, 200, round(STEP * RATE), 256, "hanning", snip_edges=False)
_LOW_FREQUENCY = 50.0
# Far below the rounding noise of 16 bits. It gives digital silence a logarithm.
_LEAST_ENERGY = 1e-6


def fine_spectra(samples: Array) -> Array:
    """(T, BANDS) log energies of (N,) samples at RATE, as float16, since a whole turn's are kept."""
    bank = mel_matrix(_FRAMING, BANDS, _LOW_FREQUENCY, 0)
    blocks = _FRAMING.analyse_blocks(np.pad(samples, (0, max(_FRAMING.length - len(samples), 0))))
    energies = np.concatenate([squared_magnitude(block.mean) @ bank for block in blocks])
    return np.log(energies + np.float32(_LEAST_ENERGY)).astype(np.float16)


def relative_energies(spectra: Array) -> Array:
    """(..., T, BANDS) energies with a mean of one, from their logarithms."""
    energies = np.exp(spectra.astype(np.float32) - spectra.max(axis=(-2, -1), keepdims=True))
    return np.asarray(energies / energies.mean(axis=(-2, -1), keepdims=True))
