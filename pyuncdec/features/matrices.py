"""The linear steps of mel-cepstral analysis, with Kaldi's conventions, and of perceptual linear prediction."""

from functools import cache

import numpy as np

from pyuncdec.errors import require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array


def _mel(frequency: Array | float) -> Array:
    return 1127 * np.log1p(np.asarray(frequency) / 700)


@cache
def mel_matrix(framing: Framing, bands: int, low: float, high: float) -> Array:
    """(F, bands) triangles on the mel scale. A `high` of zero or less is relative to the Nyquist frequency."""
    nyquist = framing.rate / 2
    high = high if high > 0 else nyquist + high
    require(
        0 <= low < high <= nyquist,
        f"mel bands from {low:g} to {high:g} Hz do not fit {framing.rate} Hz audio",
    )
    edges = np.linspace(_mel(low), _mel(high), bands + 2)
    distance = np.abs(_mel(framing.frequencies)[:, None] - edges[1:-1]) / (edges[1] - edges[0])
    matrix = np.maximum(1 - distance, 0).astype(np.float32)
    require(
        matrix.any(axis=0).all(), f"{bands} mel bands are too many for an FFT of {framing.fft_size} points"
    )
    return matrix


@cache
def cepstrum_matrix(bands: int, cepstra: int, lifter: float) -> Array:
    """(bands, cepstra) orthonormal DCT-II and liftering."""
    order = np.arange(cepstra)
    matrix = np.sqrt(2 / bands) * np.cos(np.pi / bands * np.outer(np.arange(bands) + 0.5, order))
    matrix[:, 0] /= np.sqrt(2)
    return matrix * lifter_weights(cepstra, lifter)


def lifter_weights(cepstra: int, lifter: float) -> Array:
    """(cepstra,) Kaldi's sine lifter. A `lifter` of zero leaves the cepstra as they are."""
    return 1 + lifter / 2 * np.sin(np.pi * np.arange(cepstra) / lifter) if lifter else np.ones(cepstra)


def _bark(frequency: Array | float) -> Array:
    return 6 * np.arcsinh(np.asarray(frequency) / 600)


def _bark_centres(rate: int, bands: int | None) -> Array:
    """Evenly spaced, by default just under one Bark apart. The bands at 0 Hz and at half the rate are left out."""
    top = float(_bark(rate / 2))
    return np.linspace(0, top, (bands or int(np.ceil(top)) - 1) + 2)[1:-1]


@cache
def bark_matrix(framing: Framing, bands: int | None) -> Array:
    """(F, bands) critical bands: flat for one Bark, with skirts of 10 dB a Bark below and 25 above."""
    offset = _bark(framing.frequencies)[:, None] - _bark_centres(framing.rate, bands)
    decades = np.minimum(0, np.minimum(offset + 0.5, -2.5 * (offset - 0.5)))
    return np.where(decades >= -2, 10**decades, 0).astype(np.float32)


@cache
def equal_loudness(rate: int, bands: int | None) -> Array:
    """(bands,) the ear's sensitivity at the centres of `bark_matrix`."""
    squared = (600 * np.sinh(_bark_centres(rate, bands) / 6)) ** 2
    return (squared / (squared + 1.6e5)) ** 2 * (squared + 1.44e6) / (squared + 9.61e6)


@cache
def autocorrelation_matrix(bands: int, order: int) -> Array:
    """(bands, order + 1) inverse DFT of an even spectrum whose two end points copy their neighbours."""
    matrix = np.cos(np.pi / (bands + 1) * np.outer(np.arange(bands + 2), np.arange(order + 1))) / (bands + 1)
    matrix[1] += matrix[0] / 2
    matrix[-2] += matrix[-1] / 2
    return matrix[1:-1]
