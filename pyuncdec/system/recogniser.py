"""A trained system, from audio or static features to words."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.topology import FIRST_UNIT
from pyuncdec.acoustic.transforms.fmllr import MIN_COUNT
from pyuncdec.errors import UtteranceError
from pyuncdec.io.graph import read_graph, write_graph
from pyuncdec.io.model import write_model
from pyuncdec.io.text import read_symbols, write_symbols
from pyuncdec.lexicon.phones import guess_silences, starts_word
from pyuncdec.rules.rule import PreparedRule
from pyuncdec.scorer import Scorer
from pyuncdec.search.graph import Graph
from pyuncdec.search.options import BestPath
from pyuncdec.search.viterbi import Decoder
from pyuncdec.system.adaptation import Fmllr
from pyuncdec.system.model import Model
from pyuncdec.system.model_loading import load_trained_system
from pyuncdec.system.speaker_models import read_speaker_models, write_speaker_models
from pyuncdec.system.store import write_system
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Recogniser"]

"""In a model with a tree."""

_ADAPTATION_FRAMES = 30_000  # Five minutes: enough for any transform, and few enough to hold.


@dataclass(frozen=True, eq=False)
class Recogniser:
    """A trained system: its components, sampling rate, model, graph and the graph's words.

    speaker_models: by speaker, with the transitions of `model`; see `for_speaker`.
    phones: by id, in a model with a tree. Their names say where in a word they stand.
    alignment_model: of a SAT system, for speech without a `speaker_transform`.
    """

    system: System
    rate: int
    model: AcousticModel
    graph: Graph
    symbols: dict[int, str]
    speaker_models: Mapping[str, AcousticModel] = field(default_factory=dict)
    phones: Mapping[int, str] = field(default_factory=dict)
    alignment_model: AcousticModel | None = None

    @classmethod
    def load(cls, directory: Path | str) -> "Recogniser":
        """directory: as a recipe leaves it in exp/<training>/<system>."""
        directory = Path(directory)
        model = load_trained_system(directory)
        system, graph = model.system, read_graph(directory / "HCLG.fst")
        speakers = read_speaker_models(directory) if system.model.speaker_passes else {}
        phones = read_symbols(directory / "phones.txt") if system.model.kind != "simple" else {}
        words = read_symbols(directory / "words.txt")
        return cls(system, model.rate, model.acoustic, graph, words, speakers, phones, model.unadapted)

    def save(self, directory: Path) -> None:
        # Other programs take these two for signs of the kind of model, so those of an earlier system must go.
        for name in "final.alimdl", "phones.txt":
            (directory / name).unlink(missing_ok=True)
        if self.alignment_model:
            write_model(directory / "final.alimdl", self.alignment_model)
        if self.phones:
            write_symbols(directory / "phones.txt", self.phones)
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
    def _model(self) -> Model:
        return Model(self.model, self.alignment_model, self.system, self.rate)

    @cached_property
    def _rule(self) -> PreparedRule:
        return self._model.prepare_rule(self._first_pass)

    def features(
        self, statics: UncertainFeatures, truth: Array | None = None, transform: Array | None = None
    ) -> UncertainFeatures:
        """What the rule sees. truth: (T, D), for an oracle system. transform: from `speaker_transform`."""
        return self._model.features(statics, None, transform, truth)

    @cached_property
    def _unadapted(self) -> "Recogniser":
        return replace(self, model=self.alignment_model or self.model, alignment_model=None)

    def scorer(
        self, statics: UncertainFeatures, truth: Array | None = None, transform: Array | None = None
    ) -> Scorer:
        """The scores of the pdfs. A SAT system without a `transform` uses its alignment model."""
        if self.alignment_model and transform is None:
            return self._unadapted.scorer(statics, truth)
        return self._rule(self.features(statics, truth, transform))

    def search(
        self, statics: UncertainFeatures, truth: Array | None = None, transform: Array | None = None
    ) -> list[BestPath]:
        """The best path for each point of the system's search grid. A tuned system has one."""
        return self._decoder.decode_all(self.scorer(statics, truth, transform))

    def speaker_transform(self, utterances: Iterable[tuple[UncertainFeatures, Array | None]]) -> Array | None:
        """The (D, D + 1) fMLLR transform of one speaker, from two passes over pairs of statics and `truth`.

        None if the system is not SAT, in which case `utterances` is not read, or if there is too little speech.
        """
        if not self.alignment_model:
            return None
        sample, frames = [], 0
        for statics, truth in utterances:
            sample.append((statics, truth))
            if (frames := frames + len(statics)) > _ADAPTATION_FRAMES:
                break
        transform = None
        for sharing in (self.alignment_model.mixtures, None) if frames > MIN_COUNT else ():
            fmllr = Fmllr(self.model, self._silence, sharing)
            if (better := fmllr.transform(self._aligned(sample, transform), transform)) is None:
                break
            transform = better
        return transform

    def _aligned(
        self, utterances: Iterable[tuple[UncertainFeatures, Array | None]], transform: Array | None
    ) -> Iterator[tuple[UncertainFeatures, Array]]:
        for statics, truth in utterances:
            with suppress(UtteranceError):  # The last pass reports it.
                alignment = self._aligner.decode(self.scorer(statics, truth, transform)).alignment
                features = self.features(statics, truth, transform)
                assert alignment is not None
                model = self._model.before_adaptation if transform is None else self._model
                features = model.for_adaptation(features, alignment)
                yield (
                    UncertainFeatures(features.mean) if self.system.types["rule"] == "plain" else features,
                    alignment,
                )

    @cached_property
    def _silence(self) -> list[int]:
        if not self.phones:
            return list(range(FIRST_UNIT))
        return guess_silences(self.phones, self.model.transitions.topologies)

    def words(self, path: BestPath) -> list[str]:
        """The words of a path, as text."""
        return [self.symbols[word] for word in path.words]

    @property
    def silence_share(self) -> float:
        """The share of the training frames that were silence, or 0 if the model has no counts."""
        occupancy, table = self.model.mixtures.occupancy, self.model.transitions.table
        if occupancy is None or not occupancy.any():
            return 0.0
        pdfs = np.unique(table[np.isin(table[:, 0], self._silence), 3])
        return float(occupancy[pdfs].sum() / occupancy.sum())

    def word_spans(self, path: BestPath) -> list[tuple[int, int]]:
        """The first frame of each word of a path that has an alignment, and the frame after its last."""
        phones, states, targets, _ = self.model.transitions.table[path.alignment].T
        starts, is_speech = path.word_frames, ~np.isin(phones, self._silence)
        if self.phones:
            # A determinised graph may name a word well after its start. A phone begins by leaving its first state.
            initial = [phone for phone, name in self.phones.items() if starts_word(name)]
            begun = np.flatnonzero(np.isin(phones, initial) & (states == 0) & (targets != 0)).tolist()
            starts = [*begun, *[len(phones)] * len(starts)][: len(starts)]
        limits = [*starts[1:], len(phones)]
        return [
            (first, first + int(is_speech[first:limit].sum()))
            for first, limit in zip(starts, limits, strict=False)
        ]
