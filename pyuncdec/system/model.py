"""An acoustic model with the system that decodes with it: all that leads from static features to scores."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.trees.tree import Tree
from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.compensation.origin import TracedFeatures
from pyuncdec.dynamics import affine
from pyuncdec.errors import InputError
from pyuncdec.lexicon.dictionary import Pronunciations
from pyuncdec.lexicon.phones import PhoneSet
from pyuncdec.rules.rule import Cleaner, PreparedRule, RuleContext
from pyuncdec.scorer import Scorer
from pyuncdec.search.lexicon_graph import SilenceOdds
from pyuncdec.system.method import Method, method_of
from pyuncdec.system.origins import origin_behind
from pyuncdec.system.pipeline import Pipeline
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array, UncertainFeatures

FirstPass = Callable[[Scorer], Array]
"""Searches the graph, and returns the (T,) pdfs of the best path."""


class Phonetics(NamedTuple):
    """What a transcript's graph needs of a model. own_words: reads its dictionary, and gives a name for it."""

    tree: Tree
    phones: PhoneSet
    own_words: Callable[[], tuple[Pronunciations, str]]


@dataclass(frozen=True, eq=False)
class Model:
    """A trained system, a Kaldi experiment or an MFA model, as `model_loading` reads it.

    unadapted: the model of a first pass, if `acoustic` wants fMLLR. pipeline: None where the system's own
    dynamics make the features. scale: follows the system's calibration.
    read_phonetics: called only for `tree`, `phones` or `own_words`, which decoding with a graph does without.
    pause_probability: after a word. ends: the odds of a pause at the start and the end.
    """

    acoustic: AcousticModel
    unadapted: AcousticModel | None
    system: System
    rate: int
    pipeline: Pipeline | None = None
    read_phonetics: Callable[[], Phonetics] | None = None
    scale: FixedScale = FixedScale()
    pause_probability: float = 0.5
    ends: SilenceOdds = SilenceOdds(0.5, 1.0, 1.0)
    energy_floor: float = 0.0

    @cached_property
    def phonetics(self) -> Phonetics:
        assert self.read_phonetics, "the model was not read from files"
        return self.read_phonetics()

    @property
    def tree(self) -> Tree:
        return self.phonetics.tree

    @property
    def phones(self) -> PhoneSet:
        return self.phonetics.phones

    @property
    def own_words(self) -> Callable[[], tuple[Pronunciations, str]]:
        return self.phonetics.own_words

    @property
    def method(self) -> Method:
        return method_of(self.system, self.scale)

    @property
    def identity(self) -> object:
        """Values that differ between any two models that could align differently."""
        mixtures = self.acoustic.mixtures
        arrays = [self.acoustic.transitions.log_probs, mixtures.means, mixtures.variances]
        arrays += [self.unadapted.mixtures.means] if self.unadapted else []
        digest = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
        settings = self.pipeline, self.phones, self.pause_probability, self.ends, self.energy_floor
        return digest, self.system.identity(), self.rate, repr(settings)

    @cached_property
    def before_adaptation(self) -> "Model":
        """The model that scores features without a speaker's transform."""
        return replace(self, acoustic=self.unadapted, unadapted=None) if self.unadapted else self

    def calibrated(self, features: UncertainFeatures, truth: Array | None = None) -> UncertainFeatures:
        """truth: (T, D), for an oracle system."""
        prior = self.acoustic.mixtures.prior.variance
        own = self.scale.apply(self.system.calibration.apply(features, prior, truth), prior, None)
        return replace(features, mean=own.mean, covariance=own.covariance)

    @property
    def _is_traced(self) -> bool:
        if self.pipeline:
            return self.pipeline.traces
        return self.system.rule.needs_origin(self.system.features, self.system.dynamics)

    def features(
        self,
        statics: UncertainFeatures,
        statistics: Array | None = None,
        transform: Array | None = None,
        truth: Array | None = None,
    ) -> UncertainFeatures:
        """What the rule sees. statistics: (2, D + 1) of the speaker, for a pipeline's CMVN. transform: its fMLLR."""
        if self.pipeline:
            statistics = statistics if self.pipeline.norm_means else None
            return self.calibrated(
                self.pipeline.apply(statics, statistics, transform, statics.is_full), truth
            )
        # A recipe's calibration has learnt from features without a transform.
        features = self.calibrated(self.system.dynamics.apply(statics), truth)
        if transform is not None:
            features = affine.transform(features, transform, full=features.is_full)
        if self._is_traced:
            origin = origin_behind(self.system.dynamics, statics, transform)
            return TracedFeatures(features.mean, features.covariance, origin=origin)
        return features

    @cached_property
    def _cleaner(self) -> Cleaner:
        return self.system.rule.cleaner(self.acoustic.mixtures, self.rule_context())

    def for_adaptation(self, features: UncertainFeatures, alignment: Array) -> UncertainFeatures:
        """What fMLLR should fit of `features` that this model has aligned, as (T,) transition-ids."""
        return self._cleaner(features, self.acoustic.transitions.pdf_of[alignment])

    def rule_context(self, first_pass: FirstPass | None = None) -> RuleContext:
        if self._is_traced:
            return RuleContext(self.system.features, rate=self.rate, is_traced=True)
        if self.pipeline:
            return RuleContext()
        return RuleContext(self.system.features, self.system.dynamics, first_pass, self.rate)

    def prepare_rule(self, first_pass: FirstPass | None = None) -> PreparedRule:
        """From `features` to their scores. A rule that cannot work with this model is refused."""
        try:
            return self.system.rule.prepare(self.acoustic.mixtures, self.rule_context(first_pass))
        except InputError as error:
            rule = f"the rule {self.system.types['rule']} of the system {self.system.name}"
            raise InputError(f"{rule} cannot score this model: {error}") from None
