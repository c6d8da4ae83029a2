"""A trained system, from audio or static features to words."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.posteriors import PackedMixtures
from pyuncdec.acoustic.topology import FIRST_UNIT
from pyuncdec.acoustic.transforms.fmllr import MIN_COUNT, FmllrStatistics, estimate_fmllr
from pyuncdec.dynamics import affine
from pyuncdec.errors import UtteranceError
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

SILENCE_PHONE = "<sil>"
"""In a model with a tree."""

_SILENCE_WEIGHT = 0.01  # As Kaldi's decode_fmllr.sh.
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
        system, rate = read_system(directory)
        model, graph = read_model(directory / "final.mdl"), read_graph(directory / "HCLG.fst")
        speakers = read_speaker_models(directory) if system.model.speaker_passes else {}
        phones = read_symbols(directory / "phones.txt") if system.model.kind != "simple" else {}
        unadapted = read_model(directory / "final.alimdl") if system.model.kind == "sat" else None
        return cls(
            system, rate, model, graph, read_symbols(directory / "words.txt"), speakers, phones, unadapted
        )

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
    def _rule(self) -> PreparedRule:
        context = RuleContext(self.system.features, self.system.dynamics, self._first_pass)
        return self.system.rule.prepare(self.model.mixtures, context)

    def features(
        self, statics: UncertainFeatures, truth: Array | None = None, transform: Array | None = None
    ) -> UncertainFeatures:
        """What the rule sees. truth: (T, D), for an oracle system. transform: from `speaker_transform`."""
        features = self.system.calibration.apply(
            self.system.dynamics.apply(statics), self.model.mixtures.prior.variance, truth
        )
        return features if transform is None else affine.transform(features, transform, full=features.is_full)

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
        transform, dim = None, self.model.mixtures.dim
        for model in (self.alignment_model, self.model) if frames > MIN_COUNT else ():
            statistics, sharing = FmllrStatistics(dim), PackedMixtures(model.mixtures)
            for statics, truth in sample:
                with suppress(UtteranceError):  # The last pass reports it.
                    alignment = self._aligner.decode(self.scorer(statics, truth, transform)).alignment
                    features = self.features(statics, truth, transform)
                    if self.system.types["rule"] == "plain":
                        features = UncertainFeatures(features.mean)
                    assert alignment is not None
                    statistics.add_aligned(
                        self.model, sharing, features, alignment, self._silence, _SILENCE_WEIGHT
                    )
            if statistics.counts.mean() <= MIN_COUNT:
                break
            step = estimate_fmllr(statistics)
            transform = step if transform is None else affine.compose(transform, step, dim)
        return transform

    @cached_property
    def _silence(self) -> list[int]:
        if not self.phones:
            return list(range(FIRST_UNIT))
        return [phone for phone, name in self.phones.items() if name.startswith(SILENCE_PHONE)]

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
            initial = [phone for phone, name in self.phones.items() if name.endswith(("_B", "_S"))]
            begun = np.flatnonzero(np.isin(phones, initial) & (states == 0) & (targets != 0)).tolist()
            starts = [*begun, *[len(phones)] * len(starts)][: len(starts)]
        limits = [*starts[1:], len(phones)]
        return [
            (first, first + int(is_speech[first:limit].sum()))
            for first, limit in zip(starts, limits, strict=False)
        ]
