"""Audio that any other tool has enhanced, made uncertain by how it differs from the noisy audio."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pyuncdec.component import Utterance
from pyuncdec.enhance.matching import audio_misfit, find_delay, restoring_gain, undelayed
from pyuncdec.enhance.outside import PointEstimate, report_misfit
from pyuncdec.errors import InputError, require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import UncertainSpectrum
from pyuncdec.waveform.downmix import mix_down

__all__ = ["EnhancedAudio"]

_SPARE_SECONDS = 0.5


@dataclass(frozen=True)
class EnhancedAudio(PointEstimate):
    """Another tool's enhanced audio, with a variance that is worked out from what it removed.

    table: lists that audio, as wav.scp does. delay_ms, gain: what the tool adds; estimated if null.
    max_delay_ms: the longest delay that is looked for.
    """

    table: str = "enhanced.scp"
    delay_ms: float | None = None
    max_delay_ms: float = 250.0
    gain: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.table.endswith(".scp"), "table must end in .scp")
        require(0 <= self.max_delay_ms <= 10_000, "max_delay_ms must be from 0 to 10000")
        require(abs(self.delay_ms or 0) <= 10_000, "delay_ms must be within 10000")
        require(self.gain is None or self.gain > 0, "gain must be above 0")

    def side_tables(self) -> Mapping[str, str]:
        return {self.table: "audio"}

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        samples, rate = utterance.mono, utterance.rate
        noisy, enhanced = framing.analyse(samples), mix_down(utterance.side[self.table])
        slack = _SPARE_SECONDS + max(self.max_delay_ms, abs(self.delay_ms or 0)) / 1000
        if not len(enhanced) or abs(len(enhanced) - len(samples)) > slack * rate:
            raise InputError(
                f"{self.table}: the enhanced audio lasts {len(enhanced) / rate:.2f} s,"
                f" but the noisy audio {len(samples) / rate:.2f} s"
            )
        if self.delay_ms is None:
            delay = find_delay(samples, enhanced, round(self.max_delay_ms * rate / 1000))
        else:
            delay = round(self.delay_ms * rate / 1000)
        spectrum = framing.analyse(undelayed(enhanced, delay, len(samples)))
        power = spectrum.power
        magnitudes = np.sqrt(noisy.power), np.sqrt(power)
        report_misfit(utterance, self.table, audio_misfit(samples, enhanced, rate, delay, magnitudes))
        factor = restoring_gain(noisy.power, power) if self.gain is None else 1 / self.gain
        return self.with_uncertainty(noisy, np.float32(factor) * magnitudes[1])
