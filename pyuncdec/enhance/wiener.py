"""The decision-directed Wiener filter and its posterior variance."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.component import FrontEnd, Utterance
from pyuncdec.enhance.noise_tracker import track_noise
from pyuncdec.errors import require
from pyuncdec.kernels.compiled import f32, vector_kernel
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainSpectrum

__all__ = ["Wiener"]


@vector_kernel
def decision_directed_gain(power: Array, noise: Array, smoothing: float, snr_floor: float) -> Array:
    """Overwrites the (T, F) power with Wiener gains, from the a-priori SNR of Ephraim and Malah (1984)."""
    previous = np.maximum(power[0] - noise[0], f32(0))
    for t in range(power.shape[0]):
        for f in range(power.shape[1]):
            speech = f32(smoothing) * previous[f] + f32(1 - smoothing) * max(
                power[t, f] - noise[t, f], f32(0)
            )
            speech = max(speech, f32(snr_floor) * noise[t, f])
            gain = speech / (speech + noise[t, f])
            previous[f], power[t, f] = gain * gain * power[t, f], gain
    return power


@dataclass(frozen=True)
class Wiener(FrontEnd):
    """A Wiener filter of gain G: mean G Y and variance G N, for spectrum Y and noise power N (Astudillo 2011, 3.3).

    smoothing: weight of the previous frame in the a-priori SNR. snr_floor_db: that SNR's lower limit.
    noise_memory: weight of the previous frame in the noise tracker.
    quiet_fraction: the share of the frames, the quietest, that the tracker starts from.
    """

    smoothing: float = 0.92
    snr_floor_db: float = -12.0
    noise_memory: float = 0.98
    quiet_fraction: float = 0.25

    def __post_init__(self) -> None:
        require(0 <= self.smoothing < 1, "smoothing must be at least 0 and below 1")
        require(0 <= self.noise_memory <= 1, "noise_memory must be from 0 to 1")
        require(0 < self.quiet_fraction <= 1, "quiet_fraction must be above 0 and at most 1")

    def _gain(self, power: Array, noise: Array) -> Array:
        return decision_directed_gain(power, noise, float(self.smoothing), 10 ** (self.snr_floor_db / 10))

    def _unwanted(self, noisy: UncertainSpectrum, power: Array, framing: Framing) -> Array:
        """(T, F) the power that `enhance` filters against."""
        return track_noise(power, self.noise_memory, self.quiet_fraction)

    def filter(self, noisy: UncertainSpectrum, noise: Array | None = None) -> UncertainSpectrum:
        """noise: (T, F) power, tracked if not given."""
        power = noisy.power.astype(np.float32, copy=False)
        noise = track_noise(power, self.noise_memory, self.quiet_fraction) if noise is None else noise
        gain = self._gain(power, noise)
        return UncertainSpectrum(gain * noisy.mean, gain * noise, noisy.energy_scale)

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        """As `filter`, but in place, which halves the memory of a long recording."""
        noisy = framing.analyse(utterance.mono)
        power = noisy.power.astype(np.float32, copy=False)
        gain = self._gain(power, noise := self._unwanted(noisy, power, framing))
        np.multiply(noisy.mean, gain, out=noisy.mean)
        return UncertainSpectrum(noisy.mean, np.multiply(noise, gain, out=noise), noisy.energy_scale)
