"""Adding noise at a signal-to-noise ratio, by the rule of Aurora-2 (Hirsch's FaNT)."""

import numpy as np

from pyuncdec.errors import UtteranceError
from pyuncdec.simulate.channels import TELEPHONE_RATE, Channel, g712
from pyuncdec.simulate.level import FULL_SCALE, SILENCE_DB, active_level, amplitude, rms_level


def cut_noise(noise: np.ndarray, length: int, rng: np.random.Generator) -> np.ndarray:
    """A random stretch (length, ...) of `noise` (N, ...). Only a noise that is too short is looped."""
    if not len(noise):
        raise UtteranceError("the noise has no samples")
    if length <= len(noise):
        start = rng.integers(len(noise) - length + 1)
        return noise[start : start + length]
    return noise.take(rng.integers(len(noise)) + np.arange(length), axis=0, mode="wrap")


def noise_gain(speech: np.ndarray, noise: np.ndarray, snr: float, rate: int) -> float:
    """The factor that puts the plain level of `noise` (N,) `snr` dB under `speech`'s (N,) active level."""
    speech_level, noise_level = active_level(speech, rate), rms_level(noise)
    if speech_level == SILENCE_DB:
        raise UtteranceError("the speech is silent, so it has no signal-to-noise ratio")
    if noise_level == SILENCE_DB:
        raise UtteranceError("the noise is silent, so it cannot be scaled to a signal-to-noise ratio")
    return amplitude(speech_level - snr - noise_level)


def mix_telephone(speech: np.ndarray, noise: np.ndarray, snr: float, channel: Channel = g712) -> np.ndarray:
    """`speech` (N,) plus `noise` (N,) at 8 kHz through `channel`. The SNR is always that after G.712."""
    gain = noise_gain(g712(speech), g712(noise), snr, TELEPHONE_RATE)
    return channel(speech + gain * noise)


def headroom_gain(samples: np.ndarray) -> float:
    """The factor, at most 1, that makes `samples` fit 16 bits."""
    return (FULL_SCALE - 1) / max(float(np.abs(samples).max(initial=0)), FULL_SCALE - 1)
