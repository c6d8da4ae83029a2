"""Mel-frequency cepstral coefficients."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pyuncdec.errors import require
from pyuncdec.features.fbank import Fbank
from pyuncdec.features.linear import linear
from pyuncdec.features.matrices import cepstrum_matrix
from pyuncdec.features.time_domain import frame_energy
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

__all__ = ["Mfcc"]


@dataclass(frozen=True)
class Mfcc(Fbank):
    """(T, cepstra) mel-frequency cepstral coefficients. The defaults are Kaldi's, without dither.

    cepstra: how many, with C0. lifter: the coefficient of their sinusoidal weights.
    energy: whether the log energy replaces C0. raw_energy: whether it is taken before pre-emphasis and window.
    energy_domain: where its uncertainty is worked out: in the `spectrum`, jointly with the cepstra (Tran 2014,
    17-22), or in `time`, apart from them (Astudillo 2011, 3.6.2).
    """

    uncertainty_settings = (*Fbank.uncertainty_settings, "energy_domain")

    cepstra: int = 13
    lifter: float = 22.0
    energy: bool = True
    raw_energy: bool = True
    energy_domain: Literal["spectrum", "time"] = "spectrum"

    def __post_init__(self) -> None:
        super().__post_init__()
        require(1 <= self.cepstra <= self.bands, "cepstra must be from 1 to the number of bands")

    @property
    def dct(self) -> Array:
        """(bands, cepstra), with the lifter."""
        return cepstrum_matrix(self.bands, self.cepstra, self.lifter)

    @property
    def from_log_bands(self) -> Array | None:
        return None if self.energy else self.dct

    @property
    def from_log_powers(self) -> Array | None:
        return self.dct / (1 if self.power else 2)

    def energy_weights(self, rate: int) -> Array | None:
        if not self.energy:
            return None
        framing = self.framing(rate)
        weights, mel = (
            framing.energy_weights if self.raw_energy else framing.parseval_weights,
            self.mel(framing),
        )
        return weights @ mel / mel.sum(axis=0)

    def _band_response(self) -> Array:
        response = super()._band_response() @ self.dct
        if self.energy:
            response[:, 0] = 1 / self.bands
        return response

    @cached_property
    def _projection(self) -> Array:
        """From the log bands, and the log energy after them if it is used, to the features (Tran 2014, 19)."""
        matrix = np.pad(self.dct, ((0, int(self.energy)), (0, 0))).astype(np.float32)
        if self.energy:
            matrix[:, 0] = np.arange(len(matrix)) == self.bands
        return matrix

    def _sums_with_energy(self, block: UncertainSpectrum, framing: Framing) -> UncertainFeatures:
        weights = framing.energy_weights if self.raw_energy else framing.parseval_weights
        sums = self._sums(block, framing, weights)
        mean, covariance = sums.mean, sums.covariance
        if self.energy_domain == "time" and block.variance is not None and covariance is not None:
            gains = weights / framing.parseval_weights
            restored = UncertainSpectrum(block.mean * np.sqrt(gains), block.variance * gains)
            energy = frame_energy(restored, framing.fft_size, full=sums.is_full)
            if sums.is_full:
                covariance[:, -1] = covariance[:, :, -1] = 0
            mean[:, -1:], sums.variance[:, -1:] = energy.mean, energy.variance
        if self.raw_energy and block.energy_scale is not None:
            mean[:, -1] *= block.energy_scale
            if covariance is not None and sums.is_full:
                covariance[:, -1] *= block.energy_scale[:, None]
                covariance[:, :, -1] *= block.energy_scale[:, None]
            elif covariance is not None:
                covariance[:, -1] *= block.energy_scale**2
        return sums

    def _of_block(self, block: UncertainSpectrum, framing: Framing) -> UncertainFeatures:
        sums = self._sums_with_energy(block, framing) if self.energy else self._sums(block, framing)
        return linear(self._logarithm(sums), self._projection, full=self.covariance != "diagonal")
