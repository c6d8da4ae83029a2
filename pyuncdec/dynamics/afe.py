"""The server side of ETSI ES 202 050: derivatives over nine frames, and frame dropping."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyuncdec.component import Parts, learner_of
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.errors import require
from pyuncdec.features.afe import COMBINED_ENERGY
from pyuncdec.features.linear import linear
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["AfeServer"]


@dataclass(frozen=True)
class AfeServer(Deltas):
    """ES 202 050's derivatives.

    drop_frames: the last column is a speech flag, and frames without it then go.
    combine_energy: the features end in the terminal's c0 and lnE, which first become 0.6 c0 / 23 + 0.4 lnE.
    """

    window: int = 4
    drop_frames: bool = False
    combine_energy: bool = False

    def __post_init__(self) -> None:
        require(0 <= self.order <= 2, "order must be from 0 to 2")
        require(
            self.window == 4 and self.acceleration_window is None,
            "the standard's window is 4; other windows need the dynamics deltas",
        )
        super().__post_init__()

    @cached_property
    def filters(self) -> Array:
        lags = np.arange(-4, 5)
        return np.array([lags == 0, lags / 4, (3 * lags**2 - 20) / 28])[: self.order + 1]

    def check(self, system: Parts) -> None:
        require(
            not self.drop_frames or system["features"].has_speech_flag,
            "drop_frames goes with `flag: true` of the features afe; set both or neither",
        )
        require(
            not self.combine_energy or system["features"].is_dsr_vector,
            "combine_energy needs 14 features: es201108 or afe with energy: both, and no flag",
        )
        calibration = system["calibration"]
        compares = calibration.side_tables() or learner_of(calibration)
        require(
            not (self.drop_frames and compares),
            "with drop_frames a clean twin keeps other frames, so the calibration must be fixed",
        )

    def apply(self, statics: UncertainFeatures) -> UncertainFeatures:
        if self.combine_energy:
            statics = linear(statics, COMBINED_ENERGY)
        if not self.drop_frames:
            return super().apply(statics)
        features = super().apply(statics.columns(slice(-1)))
        speech = statics.mean[:, -1] > 0.5
        return features[speech] if speech.any() else features
