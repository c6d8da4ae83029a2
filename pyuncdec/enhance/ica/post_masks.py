"""Time-frequency masks for one output of a separator (Kolossa 2010, section 3). Each is (T, F), from 0 to 1.

outputs: (N, T, F) spectra of all the separator's outputs. k: the one to be masked.
"""

from typing import Any

import numpy as np

from pyuncdec.kernels.compiled import f32, fast_exp, inline, vector_kernel
from pyuncdec.uncertain import Array

_TINY = 1e-10
_NOISE_MEMORY = 0.9  # alpha_D of section 7.3.3.
_GAIN_FLOOR = 0.1  # G_min of equation 30; the value is ours.
_HANN_3 = np.array([0.5, 1, 0.5], np.float32)  # Section 7.3.3.


def _power(spectra: Array) -> Array:
    return spectra.real**2 + spectra.imag**2


def _logistic(x: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(x / 2)


def amplitude_mask(outputs: Array, k: int, gain: float, threshold: float) -> Array:
    """Equations 13, 14 and 16."""
    power = _power(outputs) + _TINY
    power /= power.mean(axis=(1, 2), keepdims=True)
    rival = np.delete(power, k, axis=0).max(axis=0, initial=_TINY)
    return _logistic(gain * (np.log(power[k] / rival) - threshold / 10))


def phase_mask(microphones: Array, output: Array, gain: float, threshold: float) -> Array:
    """Equation 22: by the angle, after whitening, between the (M, T, F) microphones and the output's basis vector.

    The basis vector is the regression of the microphones on the (T, F) output. For uncorrelated outputs that is
    the column of the inverse unmixing matrix, and it exists with more microphones than talkers too.
    """
    x = np.ascontiguousarray(microphones.transpose(2, 0, 1))
    exact = x.astype(np.complex128)
    covariance = exact @ exact.conj().swapaxes(1, 2)
    loading = 1e-7 * np.trace(covariance, axis1=1, axis2=2).real + _TINY
    root = np.linalg.cholesky(covariance + loading[:, None, None] * np.eye(len(microphones)))
    white = np.linalg.inv(root).astype(x.dtype) @ x
    basis = white @ np.ascontiguousarray(output.T.conj())[:, :, None]
    inner = _power(basis.conj().swapaxes(1, 2) @ white)[:, 0]
    cosine = np.sqrt(inner / (_power(basis).sum(axis=1) * _power(white).sum(axis=1) + 1e-30))
    return _logistic(gain * (threshold - np.arccos(np.minimum(cosine, 1)).T))


@inline
def _exp_half_e1(nu: Any) -> Any:
    """exp(E1(nu) / 2), with E1 from Abramowitz and Stegun (5.1.53 and 5.1.54)."""
    x = min(nu, f32(1))
    series = x * (
        f32(0.99999193)
        + x * (f32(-0.24991055) + x * (f32(0.05519968) + x * (f32(-0.00976004) + x * f32(0.00107857))))
    )
    y = min(max(nu, f32(1)), f32(50))
    ratio = (y * (y + f32(2.334733)) + f32(0.250621)) / (y * (y + f32(3.330657)) + f32(1.681534))
    half = f32(0.5) * (series - f32(0.57721566) if nu < 1 else ratio * fast_exp(-y) / y)
    return fast_exp(half) / np.sqrt(x)


@vector_kernel
def _log_amplitude_gain(power: Array, interference: Array, smoothing: float) -> Array:
    gain, noise = np.empty_like(power), interference[0].copy()
    previous = np.zeros(power.shape[1], np.float32)
    for t in range(len(power)):
        for f in range(power.shape[1]):
            noise[f] = f32(_NOISE_MEMORY) * noise[f] + f32(1 - _NOISE_MEMORY) * interference[t, f]
            posterior = power[t, f] / (noise[f] + f32(_TINY))
            prior = f32(smoothing) * previous[f] + f32(1 - smoothing) * max(posterior - f32(1), f32(0))
            wiener = prior / (f32(1) + prior)
            gain[t, f] = min(wiener * _exp_half_e1(max(wiener * posterior, f32(_TINY))), f32(1))
            previous[f] = gain[t, f] * gain[t, f] * posterior
    return gain


def interference_mask(microphone: Array, output: Array, smoothing: float) -> Array:
    """IB, equations 25 to 29: the log-spectral amplitude gain against what the output lacks of the microphone.

    The a-priori SNR is the decision-directed one of Ephraim and Malah (1984).
    """
    return _log_amplitude_gain(_power(output), _power(microphone - output), smoothing)


def _windowed_norm(spectrum: Array) -> Array:
    """The norm under a 3 x 3 Hann window around each bin (equation 33)."""
    from scipy.ndimage import convolve1d

    return np.sqrt(convolve1d(convolve1d(_power(spectrum), _HANN_3**2, axis=0), _HANN_3**2, axis=1) + _TINY)


def speech_presence(outputs: Array, k: int, gain: float) -> Array:
    """Equations 31 to 34, with the signs that make speech likely where it dominates."""
    others = np.delete(outputs, k, axis=0).sum(axis=0)
    difference = _windowed_norm(outputs[k] - others)
    speech, noise = difference / _windowed_norm(others), difference / _windowed_norm(outputs[k])
    return _logistic(gain * (speech - speech.mean())) * _logistic(gain * (noise.mean() - noise))


def presence_mask(microphone: Array, outputs: Array, k: int, smoothing: float, gain: float) -> Array:
    """IBPE, equation 30."""
    presence = speech_presence(outputs, k, gain)
    return _GAIN_FLOOR * (interference_mask(microphone, outputs[k], smoothing) / _GAIN_FLOOR) ** presence
