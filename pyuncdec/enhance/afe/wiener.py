"""The noise reduction of ETSI ES 202 050 at 8 kHz: two stages of a mel-warped Wiener filter.

A stage takes one step for each block of 80 samples. Its spectra do not depend on its own state, so they are
computed for all steps at once, and only the recursions run step by step.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pyuncdec.features.es201108 import remove_offset
from pyuncdec.kernels.compiled import kernel, vector_kernel
from pyuncdec.uncertain import Array

BLOCK = 80
OFFSET_POLE = 1 - 1 / 1024
LOOKAHEAD = 2
"""The blocks that each stage loses at the end."""

_BINS = 65
_BANDS = 25
_REACH = 8
_NOISE_FLOOR = float(np.exp(-10))
_SNR_FLOOR = 0.079432823  # -22 dB. Like all the numbers here, it is the reference code's.
_STEPS_AT_ONCE = 512


@dataclass(frozen=True)
class NoiseReduction:
    """samples: the output, aligned with the input and four blocks shorter.

    The others are the first stage's, a row for each step, for the voice activity detector.
    gains: (S, 65). band_gains: (S, 25). speech_runs: (S,) blocks for which the energy has been high.
    """

    samples: Array
    gains: Array
    band_gains: Array
    speech_runs: Array


@cache
def _warping() -> Array:
    """(65, 25) triangles that each sum to 1."""
    hertz = 700 * ((1 + 4000 / 700) ** np.linspace(0, 1, _BANDS) - 1)
    centres = np.floor(hertz / 62.5 + 0.5)
    triangles = np.array([np.interp(np.arange(_BINS), centres, peak) for peak in np.eye(_BANDS)]).T
    return triangles / triangles.sum(axis=0)


@cache
def _band_responses() -> Array:
    """(25, 17) the mel-warped inverse DCT, windowed."""
    centres = np.concatenate([[0], np.arange(_BINS) @ _warping()[:, 1:-1] / 128, [0.5]])
    edges = np.pad(centres, 1, mode="edge")
    taps = np.arange(-_REACH, _REACH + 1)
    window = 0.5 - 0.5 * np.cos(2 * np.pi * (taps + _REACH + 0.5) / len(taps))
    return (edges[2:] - edges[:-2])[:, None] * np.cos(2 * np.pi * np.outer(centres, taps)) * window


@vector_kernel
def _windowed(signal: Array, window: Array, first: int, steps: int) -> Array:
    frames = np.zeros((steps, 256), np.float32)
    for t in range(steps):
        start = BLOCK * (first + t) - 20
        skipped = max(-start, 0)
        source, weights, frame = signal[start + skipped :], window[skipped:], frames[t, skipped:]
        for n in range(len(weights)):
            frame[n] = weights[n] * source[n]
    return frames


@vector_kernel
def _halve_resolution(spectra: Array, power: Array) -> None:
    """spectra: (S, 258) real and imaginary parts."""
    for t in range(len(spectra)):
        row = spectra[t]
        for i in range(_BINS - 1):
            power[t, i] = (
                row[4 * i] ** 2 + row[4 * i + 1] ** 2 + row[4 * i + 2] ** 2 + row[4 * i + 3] ** 2
            ) / 2
        power[t, _BINS - 1] = row[256] ** 2


def _spectra(signal: Array) -> Array:
    """(S + 1, 65) power. Row t is step t's, and row 0 is zero."""
    from scipy import fft

    steps = len(signal) // BLOCK - LOOKAHEAD
    window = 0.5 - 0.5 * np.cos(2 * np.pi * (np.arange(200) + 0.5) / 200)
    power = np.zeros((steps + 1, _BINS))
    for first in range(0, steps, _STEPS_AT_ONCE):
        frames = _windowed(signal, window, first, min(_STEPS_AT_ONCE, steps - first))
        _halve_resolution(fft.rfft(frames).view(np.float32), power[first + 1 :])
    return power


@kernel
def _detect_speech(signal: Array, steps: int) -> tuple[Array, Array]:
    """For each step, whether the noise estimate must rest, and the run of loud blocks."""
    flags, runs = np.zeros(steps, np.bool_), np.zeros(steps, np.int64)
    mean, run, hangover = 0.0, 0, 0
    for t in range(1, steps + 1):
        total = 0.0
        for sample in signal[BLOCK * (t - 1) : BLOCK * t]:
            total += sample * sample
        energy = 0.5 + 16 * np.log2(1 + total / 64)
        if t < 10 or energy - mean < 20:
            rate = 1 / t if t < 10 else 0.03 if energy < mean else 0.01
            mean = max(mean + rate * (energy - mean), 80.0)
        if t > 4 and energy - mean > 15:
            flags[t - 1], run = True, run + 1
        elif t > 4:
            hangover = 15 if run > 4 else hangover
            flags[t - 1], run, hangover = hangover > 0, 0, max(hangover - 1, 0)
        runs[t - 1] = run
    return flags, runs


@vector_kernel
def _noise_in_pauses(power: Array, is_speech: Array) -> Array:
    """(S, 65) the first stage's noise magnitudes."""
    noise = np.empty((len(power) - 1, _BINS))
    last = np.full(_BINS, _NOISE_FLOOR)
    for t in range(1, len(power)):
        if not is_speech[t - 1]:
            rate = max(1 / t, 0.01)
            for i in range(_BINS):
                magnitude = np.sqrt((power[t, i] + power[t - 1, i]) / 2)
                last[i] = max(last[i] + rate * (magnitude - last[i]), _NOISE_FLOOR)
        for i in range(_BINS):
            noise[t - 1, i] = last[i]
    return noise


@vector_kernel
def _residual_noise(power: Array) -> Array:
    """(S, 65) the second stage's noise magnitudes."""
    noise = np.empty((len(power) - 1, _BINS))
    last = np.full(_BINS, _NOISE_FLOOR**2)
    for t in range(1, len(power)):
        for i in range(_BINS):
            now, old = (power[t, i] + power[t - 1, i]) / 2, last[i]
            if t < 11:
                new = old + (now - old) / t
            else:
                new = old * (0.9 + 0.1 * now / (now + old) * (1 + old / (old + 0.1 * now)))
            last[i] = max(new, _NOISE_FLOOR**2)
            noise[t - 1, i] = np.sqrt(last[i])
    return noise


@vector_kernel
def _gains(power: Array, noise: Array) -> tuple[Array, Array]:
    """The gains (S, 65), and the sum (S,) of the denoised magnitudes."""
    gains, sums = np.empty_like(noise), np.empty(len(noise))
    denoised = np.zeros(_BINS)
    for t in range(len(noise)):
        total = 0.0
        for i in range(_BINS):
            magnitude = np.sqrt((power[t + 1, i] + power[t, i]) / 2)
            speech = 0.98 * denoised[i] + 0.02 * max(magnitude - noise[t, i], 0.0)
            speech = max(speech / (speech + noise[t, i]) * magnitude, _SNR_FLOOR * noise[t, i])
            gains[t, i] = speech / (speech + noise[t, i])
            denoised[i] = gains[t, i] * np.sqrt(power[t + 1, i])
            total += denoised[i]
        sums[t] = total
    return gains, sums


@kernel
def _aggression(speech: Array, noise: Array) -> Array:
    """Gain factorisation: (S,) the share of the second stage's gain that is applied, 0.1 to 0.8."""
    shares = np.empty(len(noise))
    low, share = 0.0, 0.8
    for t in range(1, len(noise) + 1):
        ratio = speech[t - 1] * speech[t] * speech[t + 1] / noise[t - 1] ** 3
        snr = 20 / 3 * np.log10(max(ratio, 1e-5))
        if t < 10 or snr - low < 10:
            low += (1 / t if t < 10 else 0.05 if snr < low else 0.01) * (snr - low)
        if speech[t + 1] > 100:
            share = min(share + 0.15, 0.8) if snr < low + 3.5 else max(share - 0.3, 0.1)
        shares[t - 1] = share
    return shares


@vector_kernel
def _filter_blocks(delayed: Array, responses: Array) -> Array:
    """Each block through its own symmetric filter (S, 17). `delayed` is the signal after eight zeros."""
    out = np.zeros(len(responses) * BLOCK)
    for t in range(len(responses)):
        block = out[BLOCK * t :]
        for tap in range(2 * _REACH + 1):
            weight, source = responses[t, tap], delayed[BLOCK * t + tap :]
            for n in range(BLOCK):
                block[n] += weight * source[n]
    return out


def _apply(signal: Array, band_gains: Array) -> Array:
    return _filter_blocks(np.concatenate([np.zeros(_REACH), signal]), band_gains @ _band_responses())


def reduce_noise(signal: Array) -> NoiseReduction:
    """signal: (N,) float64 on the 16-bit scale, at least five blocks long."""
    power = _spectra(signal)
    is_speech, runs = _detect_speech(signal, len(power) - 1)
    gains, speech = _gains(power, _noise_in_pauses(power, is_speech))
    band_gains = gains @ _warping()
    halfway = _apply(signal, band_gains)

    power = _spectra(halfway)
    noise = _residual_noise(power)
    share = _aggression(speech, noise.sum(axis=1))[:, None]
    output = _apply(halfway, 1 - share + share * (_gains(power, noise)[0] @ _warping()))
    return NoiseReduction(remove_offset(output, OFFSET_POLE), gains, band_gains, runs)
