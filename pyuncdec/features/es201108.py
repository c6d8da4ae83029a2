"""The features of ETSI ES 201 108, the standard front end for distributed recognition."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from pyuncdec.component import Features
from pyuncdec.errors import require
from pyuncdec.features.blocks import frame_blocks
from pyuncdec.features.mfcc import Mfcc
from pyuncdec.kernels.compiled import kernel
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

__all__ = ["Es201108"]

BANDS = 23
DCT = np.cos(np.pi / BANDS * np.outer(np.arange(BANDS) + 0.5, [*range(1, 13), 0]))
"""(23, 13) from log bands to c1..c12, c0, with no scale factor and no lifter."""

_LENGTH_SHIFT_FFT = {
    8000: (200, 80, 256),
    11000: (256, 110, 256),
    11025: (256, 110, 256),
    16000: (400, 160, 512),
}
_FLOOR = np.exp(-50.0)  # The standard's, as are the sizes above.
_COLUMNS = {"both": [*range(14)], "c0": [*range(13)], "log": [*range(12), 13]}


@cache
def mel_bands(rate: int, fft_size: int) -> Array:
    """(F, 23) triangles from 64 Hz up, between whole bins. Their edges are above zero, their sums not 1."""
    mels = np.linspace(np.log1p(64 / 700), np.log1p(rate / 2 / 700), BANDS + 2)
    edges = np.floor(fft_size * 700 * np.expm1(mels) / rate + 0.5)
    low, centre, high = edges[:-2], edges[1:-1], edges[2:]
    bins = np.arange(fft_size // 2 + 1)[:, None]
    rising, falling = (bins - low + 1) / (centre - low + 1), 1 - (bins - centre) / (high - centre + 1)
    return np.maximum(np.minimum(rising, falling), 0).astype(np.float32)


@kernel
def remove_offset(samples: Array, pole: float) -> Array:
    """(N,) float64 s[n] = x[n] - x[n-1] + pole s[n-1], from rest."""
    out = np.empty(len(samples))
    state = 0.0
    for n in range(len(samples)):
        out[n] = samples[n] + state
        state = pole * out[n] - samples[n]
    return out


@dataclass(frozen=True)
class _StandardFraming(Framing):
    """Filters the whole signal, where Kaldi treats each frame by itself."""

    def analyse(self, samples: Array) -> UncertainSpectrum:
        from scipy import fft

        signal = remove_offset(np.array(samples, np.float64), 0.999)
        raw = self.frames(signal)
        emphasised = signal.astype(np.float32)
        emphasised[1:] -= self.preemphasis * signal[:-1]
        frames = self.frames(emphasised)
        spectrum = np.empty((len(frames), self.num_bins), np.complex64)
        for part in frame_blocks(len(frames)):
            spectrum[part] = fft.rfft(frames[part] * self.taper, self.fft_size)
        energy = (spectrum.real**2 + spectrum.imag**2) @ self.energy_weights
        scale = np.divide(np.einsum("tn,tn->t", raw, raw), energy, out=np.ones_like(energy), where=energy > 0)
        return UncertainSpectrum(spectrum, None, scale)


@cache
def _framing(rate: int) -> Framing:
    require(rate in _LENGTH_SHIFT_FFT, f"ES 201 108 is defined at 8, 11 and 16 kHz, not at {rate} Hz")
    return _StandardFraming(rate, *_LENGTH_SHIFT_FFT[rate], window="hamming", remove_dc=False)


@dataclass(frozen=True)
class _Propagation(Mfcc):
    """Carries uncertainty through the standard's matrices, to lnE, c1..c12, c0."""

    def mel(self, framing: Framing) -> Array:
        return mel_bands(framing.rate, framing.fft_size)

    @property
    def dct(self) -> Array:
        return np.pad(DCT, ((0, 0), (1, 0)))


@dataclass(frozen=True)
class Es201108(Features):
    """The features of ETSI ES 201 108: c1..c12, then the energy terms.

    energy: `both` is the standard's c0 and lnE; `c0` and `log` keep one of them.
    mean: `point` gives the features of the spectrum's mean, `propagated` the mean of the features.
    """

    uncertainty_settings = ("mean",)

    energy: Literal["both", "c0", "log"] = "both"
    mean: Literal["point", "propagated"] = "point"

    @property
    def from_log_bands(self) -> Array | None:
        return DCT if self.energy == "c0" else None

    @property
    def is_dsr_vector(self) -> bool:
        return self.energy == "both"

    def framing(self, rate: int) -> Framing:
        return _framing(rate)

    def compute(self, spectrum: UncertainSpectrum, framing: Framing) -> UncertainFeatures:
        columns = np.array(_COLUMNS[self.energy])
        if spectrum.variance is not None:
            moved = _Propagation(cepstra=14, power=False, mean=self.mean).compute(spectrum, framing)
            columns = (columns + 1) % 14
            return UncertainFeatures(moved.mean[:, columns], moved.variance[:, columns])
        power = spectrum.power
        bands = np.sqrt(power) @ mel_bands(framing.rate, framing.fft_size)
        energy = power @ framing.energy_weights
        if spectrum.energy_scale is not None:
            energy = energy * spectrum.energy_scale
        features = np.column_stack(
            [np.log(np.maximum(bands, _FLOOR)) @ DCT, np.log(np.maximum(energy, _FLOOR))]
        )
        return UncertainFeatures(np.ascontiguousarray(features[:, columns], np.float32))
