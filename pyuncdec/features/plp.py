"""Cepstra of perceptual linear prediction, with or without the RASTA filter (Astudillo 2011, 3.5)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pyuncdec.errors import require
from pyuncdec.features.all_pole import all_pole_cepstra
from pyuncdec.features.blocks import frame_blocks, joined
from pyuncdec.features.logarithm import exponential
from pyuncdec.features.matrices import autocorrelation_matrix, bark_matrix, equal_loudness, lifter_weights
from pyuncdec.features.rasta import Start, rasta_filter
from pyuncdec.features.sigma_cepstra import sigma_cepstra
from pyuncdec.features.spectral import SpectralFeatures
from pyuncdec.features.sums import band_sums
from pyuncdec.features.unscented import unscented
from pyuncdec.kernels.frames import squared_magnitude
from pyuncdec.stft import Framing, Window
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

__all__ = ["Plp"]

# Less compressed spectra span so wide a range that the all-pole model needs double precision.
_MOST_FOR_FLOAT32 = 0.4


@dataclass(frozen=True)
class Plp(SpectralFeatures):
    """(T, cepstra) cepstra of perceptual linear prediction, after the RASTA filter if `rasta` is set.

    bands: on the Bark scale, by default about one a Bark. compression: the power law of hearing.
    order: of the all-pole model, whose log gain is C0. cepstra: how many, with C0.
    lifter: the coefficient of their sinusoidal weights. rasta: whether the log bands are filtered in time.
    rasta_pole: of that filter. rasta_start: what its input is taken to have been before the first frame.
    """

    window: Window = "hamming"
    preemphasis: float = 0.0
    bands: int | None = None
    compression: float = 0.33
    order: int = 12
    cepstra: int = 13
    lifter: float = 22.0
    rasta: bool = False
    rasta_pole: float = 0.94
    rasta_start: Start = "mean"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_within(bands=(3, 512), cepstra=(1, 512))
        require(0 < self.compression <= 1, "compression must be above 0 and at most 1")
        require(1 <= self.order <= (self.bands or 512), "order must be from 1 to the number of bands")
        require(0 <= self.rasta_pole < 1, "rasta_pole must be at least 0 and below 1")

    def _propagate(self, blocks: Iterable[UncertainSpectrum], framing: Framing) -> UncertainFeatures:
        bark, full = bark_matrix(framing, self.bands), self.covariance == "full"
        require(self.order <= bark.shape[1], f"order {self.order} is too high for {bark.shape[1]} Bark bands")
        sums = (band_sums(squared_magnitude(block.mean), block.variance, bark, full=full) for block in blocks)
        logs = joined(map(self._logarithm, sums))
        if self.rasta:
            logs = rasta_filter(logs, self.rasta_pole, self.rasta_start)
        return joined(self._cepstra(logs[block], framing.rate) for block in frame_blocks(len(logs)))

    def _cepstra(self, logs: UncertainFeatures, rate: int) -> UncertainFeatures:
        dtype = logs.mean.dtype
        compressed = self.compression * (logs.mean + np.log(equal_loudness(rate, self.bands), dtype=dtype))
        loudness = exponential(UncertainFeatures(compressed, logs.scaled(self.compression**2).covariance))
        inverse_dft = autocorrelation_matrix(logs.dim, self.order).astype(dtype)
        lifter = lifter_weights(self.cepstra, self.lifter).astype(dtype)
        is_single = dtype == np.float32 and self.compression <= _MOST_FOR_FLOAT32
        if logs.covariance is not None and self.covariance == "diagonal" and is_single:
            return sigma_cepstra(loudness, inverse_dft, lifter)

        def model(spectra: Array) -> Array:
            return all_pole_cepstra(spectra @ inverse_dft, self.cepstra) * lifter

        return unscented(loudness, model, full=self.covariance != "diagonal", positive=True)
