"""What the network hears, and the bands in which it answers. Training and inference share this."""

from functools import cache
from typing import NamedTuple

import numpy as np

from pyuncdec.features.matrices import mel_matrix
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array

WIDE, NARROW = 16000, 8000
BANDS = 64
"""Mel bands from 20 to 8000 Hz. Each pair of them has one gain."""
CEPSTRA = 13
"""The error is described in the first cepstra of Kaldi's default filter bank at the audio's rate."""
CEPSTRAL_BANDS = 23
LOW_FREQUENCY = 20.0

_NARROW_BANDS = 48
# Sets the range that the network sees to 70 dB under the mean band, so digital silence is like any other.
_RANGE = 1e-7
# The quietest sixth of the frames stands for steady noise.
_QUIET_SHARE = 1 / 6
# About the spread of log energies, so that the inputs are of order one.
_SPREAD = 2.5


def analysis_framing(rate: int) -> Framing:
    """Kaldi's default frames. The bins are 31.25 Hz apart at both rates."""
    return _FRAMINGS[rate]


_FRAMINGS = {rate: Framing(rate, rate // 40, rate // 100, 512 * rate // WIDE) for rate in (WIDE, NARROW)}


def mel(frequency: Array | float) -> Array:
    return 1127 * np.log1p(np.asarray(frequency) / 700)


def heard_bands(rate: int) -> int:
    return BANDS if rate == WIDE else _NARROW_BANDS


@cache
def _filter_bank(rate: int) -> Array:
    whole = mel_matrix(analysis_framing(WIDE), BANDS, LOW_FREQUENCY, 0)
    return np.ascontiguousarray(whole[: analysis_framing(rate).num_bins, : heard_bands(rate)])


def interpolation(known: Array, wanted: Array) -> Array:
    """(known, wanted) weights of linear interpolation, which holds the end values."""
    return np.array([np.interp(wanted, known, row) for row in np.eye(len(known))], np.float32)


@cache
def gain_spreading(rate: int, framing: Framing) -> Array:
    """(BANDS / 2, F) from the network's power gains for audio at `rate` to the bins of `framing`."""
    centres = np.linspace(mel(LOW_FREQUENCY), mel(WIDE / 2), BANDS + 2)[1:-1].reshape(-1, 2).mean(axis=1)
    weights = interpolation(centres[: heard_bands(rate) // 2], mel(framing.frequencies))
    return np.pad(weights, ((0, len(centres) - len(weights)), (0, 0)))


class NetworkInputs(NamedTuple):
    """For B stretches of T frames. None depends on the level, and bands that the audio lacks are zero.

    maps: (B, T, BANDS, 3) log energies against their mean and against the quiet frames, and the gap of those two.
    context: (B, 3 BANDS) the spectra of the whole stretch.
    levels: (B, T, BANDS / 2) log energies of the pairs of bands against their mean.
    """

    maps: Array
    context: Array
    levels: Array


def network_inputs(power: Array, rate: int) -> NetworkInputs:
    """From (B, T, F) power spectra on the frames of `analysis_framing`."""
    (count, frames, _), heard = power.shape, heard_bands(rate)
    energy = power @ _filter_bank(rate)
    energy += _RANGE * energy.mean(axis=(1, 2), keepdims=True) + np.float32(1e-10)
    logs, pairs = np.log(energy), np.log(energy[..., ::2] + energy[..., 1::2])
    mean = logs.mean(axis=1, keepdims=True)
    quiet = np.sort(logs, axis=1)[:, : 1 + int(_QUIET_SHARE * frames)].mean(axis=1, keepdims=True)
    loud = np.log(energy.mean(axis=1, keepdims=True))

    maps = np.zeros((count, frames, BANDS, 3), np.float32)
    maps[:, :, :heard, 0] = (logs - mean) / _SPREAD
    maps[:, :, :heard, 1] = 2 * np.tanh((logs - quiet) / (2 * _SPREAD)) - 1
    maps[:, :, :heard, 2] = (mean - quiet) / _SPREAD
    context = np.zeros((count, 3, BANDS), np.float32)
    shape = mean - mean.mean(axis=2, keepdims=True)
    context[..., :heard] = np.concatenate([shape, mean - quiet, loud - mean], axis=1) / _SPREAD
    levels = np.zeros((count, frames, BANDS // 2), np.float32)
    levels[..., : heard // 2] = pairs - pairs.mean(axis=1, keepdims=True)
    return NetworkInputs(maps, context.reshape(count, -1), levels)
