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
Cleaner = Callable[[UncertainFeatures, Array], UncertainFeatures]
"""From an utterance's features and the (T,) pdfs of its frames to the features that fMLLR should fit."""


@dataclass(frozen=True)
class RuleContext:
    """What a rule may know beyond the model. Each part is None where features are decoded as given.

    first_pass: searches the decoding graph and returns the (T,) pdfs of the best path.
    rate: of the audio. is_traced: whether the features come with their origin; see `Rule.needs_origin`.
    """

    features: Features | None = None
    dynamics: Dynamics | None = None
    first_pass: Callable[[Scorer], Array] | None = None
    rate: int = 0
    is_traced: bool = False


@dataclass(frozen=True)
class Rule(Component, ABC):
    """A way to score (T, D) uncertain features against the P mixtures of a model."""

    @abstractmethod
    def prepare(self, mixtures: Mixtures, context: RuleContext) -> PreparedRule:
        """Does what depends on the model alone, and returns a function from one utterance to its scores."""

    def needs_origin(self, features: Features, dynamics: Dynamics | None) -> bool:
        """Whether it must be given `TracedFeatures`. dynamics: None behind a Kaldi model's own transforms."""
        return False

    def cleaner(self, mixtures: Mixtures, context: RuleContext) -> Cleaner:
        """Override it if the rule explains noise in the features, which a speaker's transform then must not."""
        return lambda features, _: features

    def scores(self, mixtures: Mixtures, features: UncertainFeatures) -> Array:
        """(T, P) log-likelihoods. For many utterances, call `prepare` once."""
        return self.prepare(mixtures, RuleContext())(features).matrix()
