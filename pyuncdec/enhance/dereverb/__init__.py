"""A Wiener filter against noise and late reverberation together."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.enhance.dereverb.late_reverberation import late_power, reverberation_time
from pyuncdec.enhance.wiener import Wiener
from pyuncdec.errors import require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainSpectrum

__all__ = ["Dereverb"]


@dataclass(frozen=True)
class Dereverb(Wiener):
    """A Wiener filter with mean G Y and variance G (N + R), for noise power N and late reverberant power R.

    t60: the reverberation time in seconds, or null to estimate it from each utterance.
    early: the milliseconds of the response that count as speech. late_weight: multiplies R.
    masking_snr_db: the utterance's SNR at which R is halved. Noise hides the decays, so that in strong noise the
    estimate is poor and removing it costs more speech than reverberation.
    """

    t60: float | None = None
    early: float = 40.0
    late_weight: float = 2.0
    masking_snr_db: float = 15.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.t60 is None or self.t60 >= 0, "t60 must not be negative")
        require(0 < self.early <= 1000, "early must be above 0 and at most 1000 ms")
        self.require_within(late_weight=(0, 100), masking_snr_db=(-100, 100))

    def _unwanted(self, noisy: UncertainSpectrum, power: Array, framing: Framing) -> Array:
        noise = super()._unwanted(noisy, power, framing)
        t60 = reverberation_time(power, noise, framing) if self.t60 is None else self.t60
        step, gain = framing.shift / framing.rate, self._gain(power.copy(), noise)
        speech = (gain * noisy.mean.real) ** 2 + (gain * noisy.mean.imag) ** 2
        late = late_power(speech, t60, max(round(self.early / 1000 / step), 1), step)
        snr = float(speech.sum()) / float(noise.sum())
        weight = self.late_weight * snr / (snr + 10 ** (self.masking_snr_db / 10))
        return noise + np.float32(weight) * late
