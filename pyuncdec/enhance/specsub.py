"""Spectral subtraction."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.component import FrontEnd, Utterance
from pyuncdec.enhance.noise_frames import NoiseFrames, noise_frames
from pyuncdec.errors import require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainSpectrum

__all__ = ["SpectralSubtraction"]

_TINY = np.float32(1e-10)


def _averaged(values: Array, reach: int) -> Array:
    """The mean of each of (T, F) frames and `reach` neighbours on either side. Edge frames are repeated."""
    padded = values[np.clip(np.arange(-reach, len(values) + reach), 0, len(values) - 1)]
    total = values.copy()
    for start in range(2 * reach + 1):
        if start != reach:
            total += padded[start : start + len(values)]
    return total / (2 * reach + 1)


def _without_residual(left: Array, quiet: Array) -> Array:
    """(T, F) what subtraction left, with the brief peaks removed that are no higher than in the `quiet` frames."""
    padded = np.pad(left, ((1, 1), (0, 0)), "edge")
    least = np.minimum(left, np.minimum(padded[:-2], padded[2:]))
    return np.where(left <= left[quiet].max(axis=0), least, left)


def _overlap_add(spectrum: Array, framing: Framing, original: Array) -> Array:
    """The (N,) samples of a (T, F) spectrum. Those after the last frame are the `original`'s."""
    places = (framing.shift * np.arange(len(spectrum))[:, None] + np.arange(framing.length)).ravel()
    frames = np.fft.irfft(spectrum, framing.fft_size)[:, : framing.length]
    covered = np.bincount(places, frames.ravel()) / np.bincount(places, np.tile(framing.taper, len(frames)))
    return np.concatenate([covered, original[len(covered) :]])


@dataclass(frozen=True)
class SpectralSubtraction(FrontEnd):
    """Spectral subtraction: each frame less the mean noise spectrum (Kristjansson 2002, 7.4-7.5).

    power: whether powers or magnitudes are subtracted. factor: multiplies the noise.
    floor_db: the lowest gain. averaging: frames on either side that are averaged to find the gain.
    noise: is taken from the `first` frames, from both `edges`, or from all `pauses` about as quiet as the edges.
    noise_frames: how many make an edge.
    residual: whether a bin that is no louder than the most that subtraction leaves of a noise frame takes the
        least of its values in three frames, as in Boll (1979).
    pause_db: a frame whose mean ratio to the noise is below this after subtraction gets the lowest gain.
    resynthesise: whether the result becomes a waveform again before the features are taken, as Boll's does.
    """

    power: bool = True
    factor: float = 1.5
    floor_db: float = -8.0
    averaging: int = 2
    noise: NoiseFrames = "edges"
    noise_frames: int = 16
    residual: bool = False
    pause_db: float | None = None
    resynthesise: bool = False

    def __post_init__(self) -> None:
        self.require_within(factor=(0, 100), averaging=(0, 50), pause_db=(-200, 200))
        require(self.floor_db <= 0, "floor_db must not be above 0")
        require(self.noise_frames >= 1, "noise_frames must be at least 1")

    def subtract(self, noisy: UncertainSpectrum) -> UncertainSpectrum:
        size = noisy.power if self.power else np.abs(noisy.mean)
        level = np.log(size + _TINY).mean(axis=1)
        quiet = noise_frames(level, self.noise, self.noise_frames)
        noise = size[quiet].mean(axis=0)
        kept = np.maximum(1 - self.factor * noise / (_averaged(size, self.averaging) + _TINY), 0)
        if self.residual:
            kept = _without_residual(kept * size, quiet) / (size + _TINY)
        if self.pause_db is not None:
            ratio = np.mean(kept * size / (noise + _TINY), axis=1)
            kept[ratio < 10 ** (self.pause_db / (10 if self.power else 20))] = 0
        gain = np.maximum(np.sqrt(kept) if self.power else kept, 10 ** (self.floor_db / 20))
        return UncertainSpectrum(gain * noisy.mean, None, noisy.energy_scale)

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        if not self.resynthesise:
            return self.subtract(framing.analyse(utterance.mono))
        own = Framing(framing.rate, framing.length, framing.shift, framing.fft_size, "hamming", 0.0, False)
        return framing.analyse(
            _overlap_add(self.subtract(own.analyse(utterance.mono)).mean, own, utterance.mono)
        )
