"""What all features of a filter bank share: the framing, and the choice of how uncertainty is propagated."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import ClassVar, Literal, get_args

from pyuncdec.component import Features
from pyuncdec.errors import InputError, require
from pyuncdec.features.blocks import spectrum_blocks
from pyuncdec.features.logarithm import logarithm
from pyuncdec.features.sampling import draw_spectra, sample_moments
from pyuncdec.stft import Framing, Window
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

Method = Literal["lognormal", "vts", "unscented", "gamma", "monte_carlo"]

_shared_framing = cache(Framing)


@dataclass(frozen=True)
class SpectralFeatures(Features):
    """Features that start from the spectrum of Kaldi's frames.

    frame_length, frame_shift: in milliseconds. window: the taper of a frame. preemphasis: its coefficient.
    remove_dc: whether each frame's mean is taken out. snip_edges: whether only whole frames count, as in Kaldi.
    dither: the deviation of seeded noise that is added to the samples.
    mean: `point` gives the features of the spectrum's mean, `propagated` the mean of the features.
    covariance: `diagonal` throughout; `full` from the filter bank on; or `independent_bands`, which is diagonal
    after the filter bank and keeps the correlations that later steps make.
    method: how uncertainty passes the logarithm, or `monte_carlo` for the whole chain. samples: its draws.
    """

    uncertainty_settings: ClassVar[tuple[str, ...]] = ("mean", "covariance", "method", "samples")
    propagation_methods = get_args(Method)

    frame_length: float = 25.0
    frame_shift: float = 10.0
    window: Window = "povey"
    preemphasis: float = 0.97
    remove_dc: bool = True
    snip_edges: bool = True
    dither: float = 0.0
    mean: Literal["point", "propagated"] = "point"
    covariance: Literal["diagonal", "independent_bands", "full"] = "diagonal"
    method: Method = "lognormal"
    samples: int = 100

    def __post_init__(self) -> None:
        require(
            1 <= self.frame_shift <= self.frame_length <= 1000,
            "need 1 <= frame_shift <= frame_length <= 1000",
        )
        require(0 <= self.preemphasis <= 1, "preemphasis must be from 0 to 1")
        require(self.samples >= 2, "samples must be at least 2")

    def framing(self, rate: int) -> Framing:
        length, shift = int(rate * self.frame_length / 1000), int(rate * self.frame_shift / 1000)
        fft_size = 1 << (length - 1).bit_length()
        return _shared_framing(
            rate,
            length,
            shift,
            fft_size,
            self.window,
            self.preemphasis,
            self.remove_dc,
            self.snip_edges,
            self.dither,
        )

    @abstractmethod
    def _propagate(self, blocks: Iterable[UncertainSpectrum], framing: Framing) -> UncertainFeatures:
        """Features with the propagated mean, from successive blocks of the spectrum."""

    def _logarithm(self, sums: UncertainFeatures) -> UncertainFeatures:
        return logarithm(sums, "lognormal" if self.method == "monte_carlo" else self.method)

    def plain(self, samples: Array, rate: int) -> UncertainFeatures:
        framing = self.framing(rate)
        return self._propagate(framing.analyse_blocks(samples), framing)

    def compute(self, spectrum: UncertainSpectrum, framing: Framing) -> UncertainFeatures:
        if spectrum.mean.shape[1] != framing.num_bins:
            raise InputError(
                f"the spectrum has {spectrum.mean.shape[1]} bins, the framing {framing.num_bins}"
            )
        if spectrum.variance is not None and self.method == "monte_carlo":
            draws = (self.compute(draw, framing).mean for draw in draw_spectra(spectrum, self.samples))
            found = sample_moments(draws, self.covariance != "diagonal")
        else:
            found = self._propagate(spectrum_blocks(spectrum), framing)
        if spectrum.variance is None or self.mean == "propagated":
            return found
        point = self.compute(UncertainSpectrum(spectrum.mean, None, spectrum.energy_scale), framing)
        return UncertainFeatures(point.mean, found.covariance)
