"""A time-frequency mask from any other tool."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pyuncdec.component import Utterance
from pyuncdec.enhance.matching import frames_misfit
from pyuncdec.enhance.outside import Grid, PointEstimate, report_misfit
from pyuncdec.errors import InputError, require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import UncertainSpectrum

__all__ = ["Mask"]

_MAX_GAIN = 100


@dataclass(frozen=True)
class Mask(PointEstimate, Grid):
    """Another tool's gains on the noisy magnitude. table: holds a (frames, bins) matrix for each utterance."""

    table: str = "mask.scp"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_grid()
        require(self.table.endswith(".scp"), "table must end in .scp")

    def side_tables(self) -> Mapping[str, str]:
        return {self.table: "matrix"}

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        noisy = framing.analyse(utterance.mono)
        gain = self.on_own_grid(utterance, self.table, framing, len(noisy.mean)).astype(np.float32)
        if gain.max() > _MAX_GAIN:
            raise InputError(f"{self.table}: a gain of {gain.max():g} is over {_MAX_GAIN}; is this a mask?")
        magnitude, shift = np.sqrt(noisy.power), framing.shift / framing.rate
        report_misfit(utterance, self.table, frames_misfit(magnitude, gain, shift, is_mask=True))
        return self.with_uncertainty(noisy, gain * magnitude)
