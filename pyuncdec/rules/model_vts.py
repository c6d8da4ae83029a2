"""Model-domain VTS on statics and derivatives."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.compensation.environment import edge_frames, from_frames, quiet_frames
from pyuncdec.compensation.mismatch import Environment
from pyuncdec.component import Component, require
from pyuncdec.rules.compensator import Compensator, check_system
from pyuncdec.rules.rule import PreparedRule, Rule, RuleContext
from pyuncdec.uncertain import Array


@dataclass(frozen=True)
class ModelVts(Rule):
    """Compensates each Gaussian for a noise that is estimated once, and for no channel.

    noise_from: `edges` takes `edge_frames` frames at each end, `quiet` the quietest `quiet_fraction` of all.
    exponent, interaction, trajectory: see `Mismatch` and `Compensator`.
    """

    noise_from: Literal["edges", "quiet"] = "edges"
    edge_frames: int = 10
    quiet_fraction: float = 0.4
    exponent: float = 1.0
    interaction: float = 0.0
    trajectory: bool = False

    def __post_init__(self) -> None:
        require(self.edge_frames >= 1, "edge_frames must be at least 1")
        require(0 < self.quiet_fraction <= 1, "quiet_fraction must be above 0 and at most 1")
        require(0.1 <= self.exponent <= 10, "exponent must be from 0.1 to 10")
        require(self.interaction >= 0, "interaction must not be negative")

    def check(self, system: Mapping[str, Component]) -> None:
        check_system(system)
        require(
            not self.trajectory or system["dynamics"].settings()["order"] == 2,
            "trajectory needs deltas of order 2",
        )

    def compensator(self, mixtures: Mixtures, context: RuleContext) -> Compensator:
        return Compensator(mixtures, context, self.exponent, self.interaction, self.trajectory)

    def first_estimate(self, model: Compensator, y: Array) -> Environment:
        frames = (
            edge_frames(y, self.edge_frames)
            if self.noise_from == "edges"
            else quiet_frames(y, self.quiet_fraction)
        )
        return from_frames(y[frames], model.steady)

    def _score(self, model: Compensator, context: RuleContext, y: Array) -> Array:
        return model.state_scores(model.gaussian_scores(y, self.first_estimate(model, y)))

    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        model = self.compensator(mixtures, context)
        return partial(model.piecewise, score=partial(self._score, model, context))
