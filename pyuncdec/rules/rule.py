"""What every decoding rule is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.component import Component, Dynamics, Features
from pyuncdec.scorer import Scorer
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Rule", "RuleContext"]

PreparedRule = Callable[[UncertainFeatures], Scorer]


@dataclass(frozen=True)
class RuleContext:
    """What a rule may know beyond the model. Each part is None where features are decoded as given.

    first_pass: searches the decoding graph and returns the (T,) pdfs of the best path.
    """

    features: Features | None = None
    dynamics: Dynamics | None = None
    first_pass: Callable[[Scorer], Array] | None = None


@dataclass(frozen=True)
class Rule(Component, ABC):
    """A way to score (T, D) uncertain features against the P mixtures of a model."""

    @abstractmethod
    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        """Does what depends on the model alone, and returns a function from one utterance to its scores."""

    def scores(self, mixtures: Mixtures, features: UncertainFeatures) -> Array:
        """(T, P) log-likelihoods. For many utterances, call `prepare` once."""
        return self.prepare(mixtures, RuleContext())(features).matrix()
