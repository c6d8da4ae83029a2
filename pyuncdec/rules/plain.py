"""The usual likelihood."""

from dataclasses import dataclass
from functools import partial

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.rules.gaussians.diagonal import DiagonalModel
from pyuncdec.rules.rule import PreparedRule, Rule, RuleContext

__all__ = ["Plain"]


@dataclass(frozen=True)
class Plain(Rule):
    """The usual likelihood of the mean, which ignores the uncertainty."""

    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        return partial(DiagonalModel(mixtures).scorer, mode="plain")
