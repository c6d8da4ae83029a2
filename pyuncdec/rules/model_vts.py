"""Model-domain VTS on statics and derivatives."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.compensation.environment import from_frames
from pyuncdec.compensation.mismatch import Environment
from pyuncdec.component import Parts
from pyuncdec.enhance.noise_frames import edge_frames, quietest
from pyuncdec.errors import require
from pyuncdec.rules.compensator import Compensator, linear_steps
from pyuncdec.rules.rule import PreparedRule, Rule, RuleContext
from pyuncdec.uncertain import Array
from pyuncdec.waveform.silence import heard_frames

_SMOOTHING_FRAMES, _FEWEST_FRAMES = 9, 10  # Ours: over which C0 is judged, and the fewest taken for noise.


@dataclass(frozen=True)
class ModelVts(Rule):
    """Compensates each Gaussian for a noise that is estimated once, and for no channel.

    noise_from: the `edges` of the utterance, or its `quiet` frames.
    edge_frames: how many are taken at each end. quiet_fraction: the share of all that counts as quiet.
    exponent: the power of the bands in which speech and noise add. With magnitude features powers add at 2; a
    smaller value allows for phase.
    interaction: the variance that this sum leaves unexplained, as a multiple of a steady noise's.
    trajectory: whether the derivatives' means follow each Gaussian's own parabola in time, or only its slope.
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

    def check(self, system: Parts) -> None:
        _, filters = linear_steps(system["features"], system["dynamics"])
        require(not self.trajectory or len(filters) == 3, "trajectory needs deltas of order 2")

    def compensator(self, mixtures: Mixtures, context: RuleContext) -> Compensator:
        return Compensator(mixtures, context, self.exponent, self.interaction, self.trajectory)

    def _noise_frames(self, levels: Array) -> Array:
        if self.noise_from == "edges":
            return edge_frames(len(levels), self.edge_frames)
        count = max(int(self.quiet_fraction * len(levels)), _FEWEST_FRAMES)
        return quietest(levels, _SMOOTHING_FRAMES)[:count]

    def first_estimate(self, model: Compensator, y: Array) -> Environment:
        y = y[heard_frames(y[:, 0])]
        return from_frames(y[self._noise_frames(y[:, 0, 0])], model.steady)

    def _score(self, model: Compensator, context: RuleContext, y: Array) -> Array:
        return model.state_scores(model.gaussian_scores(y, self.first_estimate(model, y)))

    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        model = self.compensator(mixtures, context)
        return partial(model.piecewise, score=partial(self._score, model, context))
