"""Noisy speech for one step of training, mixed afresh from the stored material.

The ranges are meant to cover ordinary recordings, and were not tuned.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.fft import rfft
from scipy.signal import fftconvolve

from pyuncdec.enhance.neural.analysis import NARROW, WIDE, analysis_framing, interpolation, mel
from pyuncdec.kernels.compiled import f32, vector_kernel
from pyuncdec.kernels.frames import squared_magnitude, window_frames
from pyuncdec.simulate.rooms import decaying_response
from pyuncdec.simulate.scenes import log_uniform
from pyuncdec.training.front_end.recognisers import cepstra
from pyuncdec.training.front_end.training_data import RATES, SHIFT, Speech
from pyuncdec.uncertain import Array

GROUP = 3
"""Successive stretches that share a speaker and a channel, as utterances that share their mean normalisation do."""

_FRAMES_A_BATCH = 4200
_STRETCH_FRAMES = (128, 200, 200, 280, 280, 352, 352, 464)
_NARROW_SHARE = 0.27
_SPEEDS = (0.87, 1.13)
_CLEAN_SHARE, _QUIET_SHARE, _REVERBERANT_SHARE, _BAND_PASS_SHARE = 0.08, 0.08, 0.08, {WIDE: 0.06, NARROW: 0.4}
_SNR_DB, _QUIET_SNR_DB = (-3, 18), (18, 35)
_FRAMING = analysis_framing(WIDE)


class Batch(NamedTuple):
    """B stretches of T frames.

    power: (B, T, F) of the noisy speech. clean: (B, T, CEPSTRA) of the speech alone, through the same channel.
    normalised: (B, T, CEPSTRA) without the channel, less the speaker's mean. labels: (B, T).
    snrs: (B,) in dB, and 0 in a room, whose echoes count as noise.
    """

    rate: int
    power: Array
    clean: Array
    normalised: Array
    labels: Array
    snrs: Array


@vector_kernel
def _add_played(samples: Array, start: float, speed: float, gain: float, out: Array) -> None:
    """Adds `samples` from `start` on at `speed`, by cubic interpolation. They must reach far enough."""
    for n in range(len(out)):
        place = start + n * speed
        k = np.uint64(place)
        x, a, b = f32(place - k), samples[k], samples[k + np.uint64(1)]
        c, d = samples[k + np.uint64(2)], samples[k + np.uint64(3)]
        curve = c - a + x * (f32(2) * a - f32(5) * b + f32(4) * c - d + x * (f32(3) * (b - c) + d - a))
        out[n] += f32(gain) * (b + f32(0.5) * x * curve)


def _play(source: Array, start: int, speed: float, gain: float, out: Array) -> None:
    """A source that is too short is looped."""
    stop = start + int(len(out) * speed) + 5
    part = source[start:stop] if stop <= len(source) else np.resize(np.roll(source, -start), stop - start)
    _add_played(part.astype(np.float32), 0.0, speed, gain, out)


def _spectrum(samples: Array, frames: int, rate: int) -> Array:
    """(T, F) on the bins of `rate`, of samples at 16 kHz."""
    padded = np.zeros((frames, _FRAMING.fft_size), np.float32)
    window_frames(
        samples, SHIFT, _FRAMING.taper, _FRAMING.preemphasis, True, padded, np.empty(frames, np.float32)
    )
    return rfft(padded)[:, : analysis_framing(rate).num_bins]


@cache
def _knots(rate: int) -> Array:
    return interpolation(np.linspace(0, mel(WIDE / 2), 9), mel(analysis_framing(rate).frequencies))


def _colouring(rate: int, decibels: float, rng: np.random.Generator) -> Array:
    """(F,) magnitudes of a random smooth filter: bumps and a tilt, each of about `decibels`."""
    curve = rng.normal(0, decibels, 9) + rng.normal(0, 1.5 * decibels) * np.linspace(-1, 1, 9)
    return (10 ** (curve @ _knots(rate) / 20)).astype(np.float32)


def _channel(rate: int, rng: np.random.Generator) -> Array:
    """(F,) magnitudes for speech and noise alike, with what the pre-emphasis at `rate` does beyond that at 16 kHz."""
    own = analysis_framing(rate)
    gains = _colouring(rate, 2.5, rng) * np.sqrt(_FRAMING.energy_weights[: own.num_bins] / own.energy_weights)
    if rng.random() < _BAND_PASS_SHARE[rate]:
        hertz, top = own.frequencies + 1, rng.uniform(3300, 0.5 * rate)
        gains = gains * (
            0.003 + 1 / np.sqrt((1 + (rng.uniform(80, 320) / hertz) ** 6) * (1 + (hertz / top) ** 40))
        )
    return gains.astype(np.float32)


def _noise(bank: Array, length: int, rng: np.random.Generator) -> Array:
    """One to three clips at once."""
    total = np.zeros(length, np.float32)
    for layer in range(rng.choice([1, 2, 3], p=[0.4, 0.45, 0.15])):
        clip, speed = bank[rng.integers(len(bank))], log_uniform(0.85, 1.2, rng)
        start = int(rng.integers(max(len(clip) - int(length * speed) - 5, 1)))
        _play(clip, start, speed, log_uniform(0.15, 1, rng) if layer else 1.0, total)
    return total


def _speech(
    speech: Speech, speaker: int, frames: int, speed: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Samples for `frames` frames, and their (T,) labels."""
    first, last = speech.starts[speaker : speaker + 2]
    start = int(rng.integers(max(last - first - int((frames + 3) * speed), 1)))
    samples = np.zeros((frames - 1) * SHIFT + _FRAMING.length, np.float32)
    _play(speech.samples[first * SHIFT : last * SHIFT], start * SHIFT, speed, 1.0, samples)
    centre = _FRAMING.length / 2 / SHIFT
    sources = np.rint(start + (np.arange(frames) + centre) * speed - centre).astype(np.int64)
    return samples, speech.labels[first + sources % (last - first)]


def _snr(rng: np.random.Generator) -> float:
    kind = rng.random()
    if kind < _CLEAN_SHARE:
        return np.inf
    return rng.uniform(*(_QUIET_SNR_DB if kind < _CLEAN_SHARE + _QUIET_SHARE else _SNR_DB))


def _group(
    speech: Speech, bank: Array, frames: int, rate: int, rng: np.random.Generator
) -> list[tuple[Array, ...]]:
    # A speaker with much speech is drawn more often, but not in proportion.
    shares = np.sqrt(np.diff(speech.starts))
    speaker, speed = int(rng.choice(len(shares), p=shares / shares.sum())), rng.uniform(*_SPEEDS)
    channel, voice = _channel(rate, rng), _colouring(rate, 2.5, rng)
    room = None
    if rng.random() < _REVERBERANT_SHARE:
        room = decaying_response(rng.uniform(0.15, 0.6), rng.uniform(-3, 12), WIDE, rng).astype(np.float32)
    parts = [_speech(speech, speaker, frames, speed, rng) for _ in range(GROUP)]
    spectra = [_spectrum(samples, frames, rate) for samples, _ in parts]
    powers = list(map(squared_magnitude, spectra))
    weights = _FRAMING.energy_weights[: len(channel)]
    energies = np.concatenate(powers) @ (weights * voice**2)
    # Frames within 20 dB of the mean stand for active speech.
    level = energies[energies >= 0.01 * energies.mean()].mean()
    rows: list[tuple[Array, ...]] = []
    for (samples, labels), spectrum, power in zip(parts, spectra, powers, strict=True):
        if room is not None:
            spectrum = _spectrum(fftconvolve(samples, room)[: len(samples)], frames, rate)
        heard = spectrum * (voice * channel)
        if (snr := _snr(rng)) < np.inf:
            noise, colour = _spectrum(_noise(bank, len(samples), rng), frames, rate), _colouring(rate, 4, rng)
            own = squared_magnitude(noise).mean(axis=0) @ (weights * colour**2)
            heard += noise * (colour * channel * f32(np.sqrt(level / (own + 1e-6) / 10 ** (snr / 10))))
        normalised = cepstra(power, rate) - speech.means[speaker, RATES.index(rate)]
        clean = cepstra(power * (voice * channel) ** 2, rate)
        rows.append(
            (squared_magnitude(heard), clean, normalised, labels, np.array(snr if room is None else 0.0))
        )
    return rows


def draw_batch(speech: Speech, bank: Array, rng: np.random.Generator, only_narrow: bool = False) -> Batch:
    """bank: (clips, N) noises. only_narrow: for speech that was recorded at 8 kHz."""
    rate = NARROW if rng.random() < _NARROW_SHARE or only_narrow else WIDE
    frames = int(rng.choice(_STRETCH_FRAMES))
    groups = round(_FRAMES_A_BATCH / GROUP / frames)
    rows = [row for _ in range(groups) for row in _group(speech, bank, frames, rate, rng)]
    return Batch(rate, *map(np.array, zip(*rows, strict=True)))
