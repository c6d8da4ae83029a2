"""The first cepstra of a longer cepstrum, and their derivatives."""

from dataclasses import dataclass

from pyuncdec.component import Parts
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.errors import require
from pyuncdec.uncertain import UncertainFeatures

__all__ = ["TruncatedDeltas"]


@dataclass(frozen=True)
class TruncatedDeltas(Deltas):
    """`Deltas` of the first `cepstra` features. A posterior can then see the whole log spectrum, as a cepstrum.

    cepstra: how many the recogniser keeps.
    """

    cepstra: int = 13

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.cepstra >= 1, "cepstra must be at least 1")

    def check(self, system: Parts) -> None:
        available = system["features"].leading_cepstra
        require(available >= self.cepstra, f"it needs features with at least {self.cepstra} cepstra")

    def apply(self, statics: UncertainFeatures) -> UncertainFeatures:
        return super().apply(statics.columns(slice(self.cepstra)))
