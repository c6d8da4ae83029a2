"""An uncertain spectrum back in the time domain, and the energy there (Astudillo 2011, 3.6.1-3.6.2).

The inverse transform of independent circular bins is a stationary Gaussian, so one autocovariance describes each
frame, and the double sums of 3.71 take a few Fourier transforms and no matrix.
"""

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

__all__ = ["frame_energy", "time_frames"]


def time_frames(spectrum: UncertainSpectrum, fft_size: int) -> tuple[Array, Array]:
    """(T, fft_size) means of the samples, and their covariance at each circular lag (3.68-3.69)."""
    if spectrum.mean.shape[1] != fft_size // 2 + 1:
        raise InputError(f"a spectrum of {spectrum.mean.shape[1]} bins is not of {fft_size} samples")
    mean = np.fft.irfft(spectrum.mean.astype(np.complex128), fft_size)
    if spectrum.variance is None:
        return mean, np.zeros_like(mean)
    # The bins without a conjugate lose their imaginary half.
    halves = np.where(2 * np.arange(spectrum.mean.shape[1]) % fft_size == 0, 0.5, 1)
    return mean, np.fft.irfft(spectrum.variance * halves, fft_size) / fft_size


def frame_energy(
    spectrum: UncertainSpectrum, fft_size: int, weights: Array | None = None, full: bool = True
) -> UncertainFeatures:
    """(T, 1) exact moments of the weighted sum of squared samples (3.70). `logarithm` then gives 3.71-3.72.

    weights: of the first samples, such as an inverse window squared; by default 1 for all.
    full: whether the correlations between samples count (3.7.1).
    """
    mean, lags = time_frames(spectrum, fft_size)
    weights = np.ones(fft_size) if weights is None else np.pad(weights, (0, fft_size - len(weights)))
    energy = ((mean**2 + lags[:, :1]) @ weights)[:, None]
    if spectrum.variance is None:
        return UncertainFeatures(energy)
    if not full:
        lags[:, 1:] = 0

    def autocorrelation(values: Array) -> Array:
        return np.fft.irfft(np.abs(np.fft.rfft(values)) ** 2, fft_size)

    variance = 2 * lags**2 @ autocorrelation(weights) + 4 * np.sum(
        lags * autocorrelation(mean * weights), axis=1
    )
    return UncertainFeatures(energy, np.maximum(variance, 0)[:, None])
