"""Log mel filter-bank features."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pyuncdec.errors import require
from pyuncdec.features.blocks import joined
from pyuncdec.features.logarithm import FLOOR as FLOOR
from pyuncdec.features.matrices import mel_matrix
from pyuncdec.features.spectral import SpectralFeatures
from pyuncdec.features.sums import band_sums
from pyuncdec.kernels.frames import squared_magnitude
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

__all__ = ["Fbank"]


@dataclass(frozen=True)
class Fbank(SpectralFeatures):
    """(T, bands) log mel energies, with Kaldi's defaults but no dither.

    bands: of the mel filter bank. power: whether they sum the power, or the magnitude.
    low_frequency, high_frequency: its edges in Hz; a high one of 0 or less counts from half the rate.
    """

    bands: int = 23
    low_frequency: float = 20.0
    high_frequency: float = 0.0
    power: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(3 <= self.bands <= 512, "bands must be from 3 to 512")

    @property
    def from_log_bands(self) -> Array | None:
        return np.eye(self.bands)

    def _band_response(self) -> Array:
        return np.eye(self.bands) / (1 if self.power else 2)

    def mel_response(self, rate: int) -> tuple[float, float, Array]:
        high = self.high_frequency if self.high_frequency > 0 else rate / 2 + self.high_frequency
        return self.low_frequency, high, self._band_response()

    def mel(self, framing: Framing) -> Array:
        """(F, bands)."""
        return mel_matrix(framing, self.bands, self.low_frequency, self.high_frequency)

    def _sums(
        self, block: UncertainSpectrum, framing: Framing, energy: Array | None = None
    ) -> UncertainFeatures:
        power, full = squared_magnitude(block.mean), self.covariance == "full"
        return band_sums(power, block.variance, self.mel(framing), self.power, full, energy)

    def _of_block(self, block: UncertainSpectrum, framing: Framing) -> UncertainFeatures:
        return self._logarithm(self._sums(block, framing))

    def _propagate(self, blocks: Iterable[UncertainSpectrum], framing: Framing) -> UncertainFeatures:
        return joined(self._of_block(block, framing) for block in blocks)
