"""The delay and gain that an outside enhancer adds, found from the noisy signal alone."""

import numpy as np

from pyuncdec.uncertain import Array

_BINS_A_BAND = 8
_STRONGEST = 0.05
_WHITENING = 0.7


def find_delay(noisy: Array, enhanced: Array, limit: int) -> int:
    """The samples, at most `limit` either way, by which (M,) `enhanced` lags (N,) `noisy`.

    The cross-correlation is partly whitened (Knapp and Carter 1976), or a pitch period could win.
    """
    from scipy import fft

    size = fft.next_fast_len(max(len(noisy), len(enhanced)) + limit + 1, real=True)
    cross = fft.rfft(enhanced, size).astype(np.complex128) * fft.rfft(noisy, size).conj()
    if not cross.any():
        return 0
    magnitude = np.abs(cross)
    correlation = fft.irfft(cross / (magnitude + 1e-9 * magnitude.max()) ** _WHITENING, size)
    lags = np.arange(-limit, limit + 1)
    return int(lags[np.abs(correlation[lags]).argmax()])


def undelayed(enhanced: Array, delay: int, length: int) -> Array:
    """(length,) `enhanced` moved `delay` samples earlier, with zeros where it has none."""
    moved = np.concatenate([np.zeros(max(-delay, 0), enhanced.dtype), enhanced[max(delay, 0) :]])[:length]
    return np.pad(moved, (0, length - len(moved)))


def restoring_gain(noisy_power: Array, enhanced_power: Array) -> float:
    """The factor on amplitudes that makes the (T, F) powers agree where the enhanced one is strongest.

    There speech outweighs the noise, so an enhancer of unit gain would have changed little.
    """
    edges = np.arange(0, noisy_power.shape[1], _BINS_A_BAND)
    noisy, enhanced = (
        np.add.reduceat(each, edges, axis=1, dtype=np.float64) for each in (noisy_power, enhanced_power)
    )
    strong = (enhanced >= np.quantile(enhanced, 1 - _STRONGEST)) & (enhanced > 0)
    return float(np.sqrt(np.median(noisy[strong] / enhanced[strong]))) if strong.any() else 1.0
