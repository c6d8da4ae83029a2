"""A trained system, from audio or static features to words."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.io.graph import read_graph, write_graph
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.text import read_symbols, write_symbols
from pyuncdec.rules.rule import PreparedRule, RuleContext
from pyuncdec.scorer import Scorer
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import BestPath
from pyuncdec.search.viterbi import Decoder
from pyuncdec.system.speaker_models import read_speaker_models, write_speaker_models
from pyuncdec.system.store import read_system, write_system
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Recogniser"]


@dataclass(frozen=True, eq=False)
class Recogniser:
    """A trained system: its components, sampling rate, model, graph and the graph's words.

    speaker_models: by speaker, with the transitions of `model`; see `for_speaker`.
    """

    system: System
    rate: int
    model: AcousticModel
    graph: Graph
    symbols: dict[int, str]
    speaker_models: Mapping[str, AcousticModel] = field(default_factory=dict)

    @classmethod
    def load(cls, directory: Path | str) -> "Recogniser":
        """directory: as a recipe leaves it in exp/<training>/<system>."""
        directory = Path(directory)
        system, rate = read_system(directory)
        model, graph = read_model(directory / "final.mdl"), read_graph(directory / "HCLG.fst")
        speakers = read_speaker_models(directory) if system.model.speaker_passes else {}
        return cls(system, rate, model, graph, read_symbols(directory / "words.txt"), speakers)

    def save(self, directory: Path) -> None:
        write_model(directory / "final.mdl", self.model)
        write_graph(directory / "HCLG.fst", self.graph)
        write_symbols(directory / "words.txt", self.symbols)
        if self.system.model.speaker_passes:
            write_speaker_models(directory, self.speaker_models)
        write_system(directory, self.system, self.rate)

    @cached_property
    def _by_speaker(self) -> dict[str, "Recogniser"]:
        return {
            speaker: replace(self, model=model, speaker_models={})
            for speaker, model in self.speaker_models.items()
        }

    def for_speaker(self, speaker: str) -> "Recogniser":
        """The recogniser with that speaker's own model, or this one if there is none."""
        return self._by_speaker.get(speaker, self)

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self.graph, self.model.transitions.pdf_of, *self.system.search.options())

    @cached_property
    def _aligner(self) -> Decoder:
        # The first pass must not depend on the penalty, which is chosen after it.
        options = self.system.search.first_pass_options()
        return Decoder(self.graph, self.model.transitions.pdf_of, options, align=True)

    def _first_pass(self, scorer: Scorer) -> Array:
        return self.model.transitions.pdf_of[self._aligner.decode(scorer).alignment]

    @cached_property
    def _rule(self) -> PreparedRule:
        context = RuleContext(self.system.features, self.system.dynamics, self._first_pass)
        return self.system.rule.prepare(self.model.mixtures, context)

    def features(self, statics: UncertainFeatures, truth: Array | None = None) -> UncertainFeatures:
        """What the rule sees. truth: (T, D), for an oracle system."""
        return self.system.calibration.apply(
            self.system.dynamics.apply(statics), self.model.mixtures.prior.variance, truth
        )

    def scorer(self, statics: UncertainFeatures, truth: Array | None = None) -> Scorer:
        return self._rule(self.features(statics, truth))

    def search(self, statics: UncertainFeatures, truth: Array | None = None) -> list[BestPath]:
        """The best path for each point of the system's search grid. A tuned system has one."""
        return self._decoder.decode_all(self.scorer(statics, truth))

    def words(self, path: BestPath) -> list[str]:
        return [self.symbols[word] for word in path.words]
