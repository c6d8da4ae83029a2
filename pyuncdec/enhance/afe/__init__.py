"""The advanced front end of ETSI ES 202 050 up to its spectrum, and our estimate of its uncertainty."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyuncdec.component import FrontEnd, Parts, Utterance
from pyuncdec.enhance.afe.vad import flag_speech
from pyuncdec.enhance.afe.waveform import process_waveform
from pyuncdec.enhance.afe.wiener import BLOCK, LOOKAHEAD, OFFSET_POLE, reduce_noise
from pyuncdec.errors import UtteranceError, require
from pyuncdec.features.afe import FRAMING, AfeSpectrum, check_rate
from pyuncdec.features.es201108 import remove_offset
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainSpectrum

__all__ = ["Afe"]

_LOST = 2 * LOOKAHEAD * BLOCK


@dataclass(frozen=True)
class Afe(FrontEnd):
    """Two stages of Wiener filtering, then waveform processing.

    waveform_processing: must be false with other features than those of type `afe`.
    tail: the filters look 40 ms ahead. `mirror` extends the audio so that every frame comes out; `drop` loses
    the last four, as the reference code does.
    uncertainty: k in the variance k (|Y| - |X|)^2 of a bin that was Y and has become X; 0 for none. The idea is
    Astudillo's (2011, 3.8.2), the formula ours.
    doubts: Y is the input, so that `everything` counts as change; or the filters' output, so that only the
    `waveform_processing` does, which depends on their having removed the noise.
    """

    uncertainty_settings = ("uncertainty", "doubts")

    waveform_processing: bool = True
    tail: Literal["mirror", "drop"] = "mirror"
    uncertainty: float = 0.0
    doubts: Literal["everything", "waveform_processing"] = "everything"

    def __post_init__(self) -> None:
        require(0 <= self.uncertainty <= 1000, "uncertainty must be from 0 to 1000")
        require(
            self.waveform_processing or self.doubts == "everything", "doubts: there is no waveform processing"
        )

    def check(self, system: Parts) -> None:
        require(
            not self.waveform_processing or system["features"].framing(FRAMING.rate) == FRAMING,
            "waveform processing works on the frames of the features afe; set waveform_processing: false",
        )

    def _variance(
        self, estimate: UncertainSpectrum, noisy: Array, denoised: Array, framing: Framing
    ) -> Array | None:
        if not self.uncertainty:
            return None
        before = remove_offset(noisy, OFFSET_POLE) if self.doubts == "everything" else denoised
        change = np.sqrt(framing.analyse(before).power) - np.sqrt(estimate.power)
        return np.float32(self.uncertainty) * change**2

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        check_rate(utterance.rate)
        noisy = utterance.mono.astype(np.float64)
        length = len(noisy) if self.tail == "mirror" else len(noisy) // BLOCK * BLOCK - _LOST
        if length < framing.length:
            raise UtteranceError("the audio is too short for one frame of the advanced front end")
        # Leading blocks of digital silence bypass the filters, whose noise estimate they would ruin.
        start = int(np.argmax(noisy != 0)) // BLOCK * BLOCK if noisy.any() else len(noisy)
        denoised, speech = np.zeros(length), np.zeros(len(noisy) // BLOCK + 1, bool)
        if start < length:
            padding = _LOST + -len(noisy) % BLOCK if self.tail == "mirror" else 0
            reduction = reduce_noise(np.pad(noisy[start:], (0, padding), "reflect"))
            denoised[start:] = reduction.samples[: length - start]
            flags = flag_speech(reduction)
            speech[start // BLOCK :][: len(flags)] = flags
        processed = self.waveform_processing and framing == FRAMING
        estimate = FRAMING.analyse(denoised, process_waveform) if processed else framing.analyse(denoised)
        variance = self._variance(estimate, noisy[:length], denoised, framing)
        return AfeSpectrum(
            estimate.mean, variance, estimate.energy_scale, speech[: len(estimate.mean)], start // BLOCK
        )
