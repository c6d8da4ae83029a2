"""The cepstrum and blind equalisation of ETSI ES 202 050, with uncertainty (Astudillo 2011, 3.6)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np

from pyuncdec.component import Features, Parts
from pyuncdec.errors import require
from pyuncdec.features.blocks import frame_blocks, joined, spectrum_blocks
from pyuncdec.features.equaliser import equalise
from pyuncdec.features.es201108 import BANDS, DCT, mel_bands
from pyuncdec.features.linear import linear
from pyuncdec.features.logarithm import FLOOR, logarithm
from pyuncdec.features.sums import band_sums
from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

__all__ = ["AfeCepstrum"]

_RATE = 8000

_FLOORS = np.exp([-10.0] * BANDS + [-50.0])  # The reference code's, as is the framing.
COMBINED_ENERGY = np.vstack([np.eye(12, 13), np.outer([0.6 / BANDS, 0.4], np.eye(13)[12])])
"""(14, 13) from the terminal's c1..c12, c0 and lnE to the server's features."""


@dataclass(frozen=True)
class AfeSpectrum(UncertainSpectrum):
    """speech: (T,) the flags for frame dropping. bypassed: the leading frames of digital silence."""

    speech: Array | None = None
    bypassed: int = 0


def check_rate(rate: int) -> None:
    require(rate == _RATE, f"ES 202 050 is implemented at 8 kHz, not at {rate} Hz; resample in wav.scp")


@vector_kernel
def _prepare(frames: Array, before: Array, preemphasis: float, taper: Array) -> tuple[Array, Array]:
    """The (T, 256) input of the FFT, and the (T,) energies. before: (T,) the sample before each frame."""
    padded, energies = np.zeros((len(frames), 256), np.float32), np.empty(len(frames))
    for t in range(len(frames)):
        earlier, later, weights, out = frames[t], frames[t, 1:], taper[1:], padded[t, 1:]
        padded[t, 0] = taper[0] * (earlier[0] - preemphasis * before[t])
        energy = earlier[0] ** 2
        for n in range(len(later)):
            out[n] = weights[n] * (later[n] - preemphasis * earlier[n])
            energy += later[n] ** 2
        energies[t] = energy
    return padded, energies


@dataclass(frozen=True)
class AfeFraming(Framing):
    """Pre-emphasis reaches back across the start of the frame, and the window is sampled at half steps."""

    @cached_property
    def taper(self) -> Array:
        return 0.54 - 0.46 * np.cos(2 * np.pi * (np.arange(self.length) + 0.5) / self.length)

    def analyse(self, samples: Array, process: Callable[[Array], None] | None = None) -> UncertainSpectrum:
        """process: changes (T, 200) copies of the frames in place, before all else."""
        from scipy import fft

        frames = self.frames(samples)
        before = np.concatenate([np.zeros(1), samples[self.shift - 1 :: self.shift]])
        spectrum, raw = np.empty((len(frames), self.num_bins), np.complex64), np.empty(len(frames))
        for part in frame_blocks(len(frames)):
            copies = np.array(frames[part], np.float64, order="C")
            if process:
                process(copies)
            padded, raw[part] = _prepare(copies, before[part], self.preemphasis, self.taper)
            spectrum[part] = fft.rfft(padded)
        energy = UncertainSpectrum(spectrum).power @ self.energy_weights
        return UncertainSpectrum(
            spectrum, None, np.divide(raw, energy, out=np.ones_like(raw), where=energy > 0)
        )

    def analyse_blocks(self, samples: Array) -> Iterator[UncertainSpectrum]:
        return spectrum_blocks(self.analyse(samples))


FRAMING = AfeFraming(_RATE, 200, 80, 256, window="hamming", preemphasis=0.9, remove_dc=False)


@cache
def _sum_weights() -> Array:
    """(F, 24) from the power spectrum to the bands and, by Parseval's theorem, the frame's energy."""
    return np.column_stack([mel_bands(_RATE, 256), FRAMING.energy_weights]).astype(np.float64)


@cache
def _output_matrix(energy: str) -> Array:
    """(24, D + 1) from the log bands and the log energy to the features, and the log energy again."""
    both = np.zeros((BANDS + 1, 14))
    both[:BANDS, :13], both[BANDS, 13] = DCT, 1
    return np.column_stack([both if energy == "both" else both @ COMBINED_ENERGY, both[:, 13]])


@dataclass(frozen=True)
class AfeCepstrum(Features):
    """The features of ETSI ES 202 050: c1..c12, then the energy terms, then the speech flag if it is asked for.

    equalise: whether the cepstra go through the standard's blind equaliser.
    energy: `both` is the terminal's c0 and lnE; `combined` is the server's 0.6 c0 / 23 + 0.4 lnE.
    flag: whether the front end's speech flag follows as a last column, for frame dropping.
    mean: `point` gives the features of the spectrum's mean, `propagated` the mean of the features.
    covariance: whether the bands' covariances are kept (Astudillo's F) or not (D).
    """

    uncertainty_settings = ("mean", "covariance")

    equalise: bool = True
    energy: Literal["combined", "both"] = "combined"
    flag: bool = False
    mean: Literal["point", "propagated"] = "point"
    covariance: Literal["diagonal", "full"] = "diagonal"

    @property
    def is_dsr_vector(self) -> bool:
        return self.energy == "both" and not self.flag

    def check(self, system: Parts) -> None:
        require(
            not self.flag or system["dynamics"].drops_frames,
            "flag goes with `drop_frames: true` of the dynamics afe; set both or neither",
        )

    def framing(self, rate: int) -> Framing:
        check_rate(rate)
        return FRAMING

    def _of_block(self, block: UncertainSpectrum) -> UncertainFeatures:
        """(T, D + 1) before equalisation, with the log energy last (Astudillo 2011, 3.35-3.40, 3.71-3.72)."""
        power, weights = block.power, _sum_weights()
        scale = np.ones((len(power), BANDS + 1))
        if block.energy_scale is not None:
            scale[:, BANDS] = block.energy_scale
        logs = UncertainFeatures(np.log(np.maximum(power @ weights * scale, _FLOORS)))
        if block.variance is not None:
            sums = band_sums(power, block.variance, weights, full=self.covariance == "full")
            floored = np.maximum(sums.mean * scale, _FLOORS)
            # Relative to their means, since the energy's floor is too low for float32 to square.
            ratios = np.divide(scale, floored, out=np.zeros_like(scale), where=sums.mean > FLOOR) ** 2
            relative = logarithm(UncertainFeatures(np.ones_like(sums.mean), sums.scaled(ratios).covariance))
            mean = logs.mean if self.mean == "point" else np.log(floored) + relative.mean
            logs = UncertainFeatures(mean, relative.covariance)
        return linear(
            UncertainFeatures(logs.mean.astype(np.float32), logs.covariance), _output_matrix(self.energy)
        )

    def compute(self, spectrum: UncertainSpectrum, framing: Framing) -> UncertainFeatures:
        features = joined(map(self._of_block, spectrum_blocks(spectrum)))
        features, log_energy = features.columns(slice(-1)), features.mean[:, -1]
        speech, bypassed = (
            (spectrum.speech, spectrum.bypassed) if isinstance(spectrum, AfeSpectrum) else (None, 0)
        )
        log_energy[:bypassed] = -np.inf
        if self.equalise:
            features = equalise(features, log_energy)
        mean = features.mean.astype(np.float32)
        covariance = None if features.covariance is None else np.ascontiguousarray(features.covariance)
        mean[:bypassed] = 0
        if self.flag:
            mean = np.column_stack([mean, np.ones(len(mean), bool) if speech is None else speech])
            if covariance is not None:
                covariance = np.pad(covariance, [(0, 0)] + [(0, 1)] * (covariance.ndim - 1))
        return UncertainFeatures(mean, covariance)
