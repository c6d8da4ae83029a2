"""The passes over one voice's turns: cut the long ones, adapt to the voice, place the boundaries, and score them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.align.alignment import Aligned
from pyuncdec.align.boundaries import median_path
from pyuncdec.align.cutting import Piece
from pyuncdec.align.frames import Frames, Voice, other_voices, voice_of
from pyuncdec.align.pieces import PieceFinder
from pyuncdec.align.refining import PiecePath, Refiner
from pyuncdec.align.transcript import FrameSpan, Transcripts
from pyuncdec.errors import UtteranceError
from pyuncdec.rules.plain import Plain
from pyuncdec.rules.rule import PreparedRule
from pyuncdec.scorer import Scorer
from pyuncdec.search.context_hmms import transition_costs, with_transition_costs
from pyuncdec.search.forced import AlignOptions, ForcedAligner
from pyuncdec.search.graph import Graph
from pyuncdec.system.adaptation import Fmllr
from pyuncdec.system.model import Model
from pyuncdec.uncertain import Array, UncertainFeatures

# These were chosen on the development speakers of AN4 and LibriSpeech, in other noises than the benchmark's.
# Noise hides the weak edges of words, so each frame of a pause pays a little log-likelihood.
_ACOUSTIC_SCALE, _SELF_LOOP_SCALE, _PAUSE_PENALTY = 0.06, 1.0, 1.5
# Twice Kaldi's beam, for noise.
_FIRST_PASS = AlignOptions(beam=20, retry_beam=200)
# Of speech; twice Kaldi's least, since the unadapted model is there to fall back on.
_FMLLR_FRAMES = 1000
# A long piece is scored on every second or third frame.
_SCORED_FRAMES, _SCORED_EVERY = 150, 3
_REPEATS = 2
# With so few words, another sound can outweigh the speech among the loud frames.
_FEW_WORDS = 100


def _collapsed(mixtures: Mixtures) -> Mixtures:
    """One Gaussian for each pdf, with its mixture's mean and variance."""
    starts = mixtures.offsets[:-1]
    weights = (mixtures.weights / np.add.reduceat(mixtures.weights, starts)[mixtures.owner])[:, None]
    means = np.add.reduceat(weights * mixtures.means, starts)
    variances = np.add.reduceat(
        weights * (mixtures.variances + (mixtures.means - means[mixtures.owner]) ** 2), starts
    )
    return Mixtures(np.arange(len(means) + 1), np.ones(len(means)), means, variances, mixtures.occupancy)


def _part(mixtures: Mixtures, pdfs: Array) -> Mixtures:
    """Some sorted pdfs. A rule that asks for the prior still gets that of the whole."""
    rows, sizes = np.flatnonzero(np.isin(mixtures.owner, pdfs)), np.diff(mixtures.offsets)[pdfs]
    part = Mixtures(
        np.cumsum([0, *sizes]), mixtures.weights[rows], mixtures.means[rows], mixtures.variances[rows]
    )
    vars(part).update(prior=mixtures.prior, log_constants=mixtures.log_constants[rows])
    return part


class _Scores:
    """One set of mixtures under the system's rule. rough: scores all pdfs cheaply, with a Gaussian for each."""

    def __init__(self, model: Model, mixtures: Mixtures) -> None:
        self._system, self._context, self._mixtures = model.system, model.rule_context, mixtures
        self._transitions, self._is_own = model.acoustic.transitions, model.pipeline is None
        # A trained system's rule may need a first pass.
        rule = Plain() if self._is_own else self._system.rule
        self.rough = rule.prepare(_collapsed(mixtures), self._context())

    def exact(self, features: UncertainFeatures, graph: Graph, pdfs: Array) -> Array:
        """(T, len(pdfs))."""
        system = self._system
        if not self._is_own:
            return system.rule.prepare(_part(self._mixtures, pdfs), self._context())(features).matrix()

        def first_pass(scorer: Scorer) -> Array:
            return self._transitions.pdf_of[
                ForcedAligner(self._transitions, _FIRST_PASS).align(graph, scorer).alignment
            ]

        return system.rule.prepare(self._mixtures, self._context(first_pass))(features).matrix()[:, pdfs]


class _Task(NamedTuple):
    """graph: None if the piece has more phones than frames."""

    frames: Frames
    piece: Piece
    graph: Graph | None


def _task(transcripts: Transcripts, frames: Frames, piece: Piece) -> _Task:
    fits = transcripts.fewest_phones(piece.words) <= piece.stop - piece.start
    return _Task(frames, piece, transcripts.graph(piece.words) if fits else None)


def _not_fitting(frames: Frames, piece: Piece) -> Aligned:
    start, end = frames.time(piece.start), frames.time(piece.stop)
    said = f"{len(piece.words)} words ({' '.join(piece.words[:5])}{' ...' * (len(piece.words) > 5)})"
    return Aligned(
        start, end, missing=piece.words, problem=f"{said} do not fit between {start:g} and {end:g} s"
    )


def _count_found(turns: Iterable[Sequence[PiecePath | Aligned]]) -> int:
    return sum(len(each.words) for each in chain(*turns))


def _spoken(turns: Iterable[Sequence[PiecePath | Aligned]]) -> dict[Frames, Array]:
    """For each turn in which words were found, (T,) whether a frame is in one."""
    flags: dict[Frames, Array] = {}
    for path in (each for each in chain(*turns) if isinstance(each, PiecePath)):
        own = flags.setdefault(path.frames, np.zeros(len(path.frames), np.bool_))
        for word in path.words:
            own[word.start : word.stop] = True
    return flags


class Passes:
    """refine: whether boundaries leave the frames of their paths. exact: whether every word that has room is kept.

    conventions: the rows of what `learn_corrections` gave. `settings` holds such arguments for jobs.
    """

    def __init__(
        self,
        model: Model,
        refine: bool = True,
        exact: bool = False,
        conventions: Sequence[Sequence[float]] = (),
    ) -> None:
        self.settings: dict[str, Any] = {"refine": refine, "exact": exact, "conventions": conventions}
        self.refiner = (
            Refiner(model.phones, np.array(conventions, np.float32) if conventions else None)
            if refine
            else None
        )
        self.model, self._transitions = model, model.acoustic.transitions
        self._unadapted = _Scores(model, (model.unadapted or model.acoustic).mixtures)
        self._adapted = _Scores(model, model.acoustic.mixtures) if model.unadapted else self._unadapted
        self._fmllr = model.unadapted and Fmllr(
            model.acoustic, model.phones.nonspeech, model.unadapted.mixtures, 0.0, min_count=_FMLLR_FRAMES
        )
        self._aligner = ForcedAligner(self._transitions, _FIRST_PASS)
        self._costs = transition_costs(self._transitions, 1.0, _SELF_LOOP_SCALE)
        is_pause = self._transitions.table[:, 0] == model.phones.pause
        self._costs[is_pause] += _ACOUSTIC_SCALE * _PAUSE_PENALTY
        self._finder = PieceFinder(model, self._unadapted.rough, exact)

    def align(
        self,
        turns: Sequence[tuple[Frames, Sequence[str]]],
        transcripts: Transcripts,
        hints: Sequence[Sequence[float] | None] | None = None,
    ) -> list[list[Aligned]]:
        """The pieces of each turn. turns: of one voice, each with its words.

        hints: for each turn, None or roughly the middle of each word, in seconds of the recording.
        """
        found = self.paths(turns, transcripts, hints)
        paths = [each for each in chain(*found) if isinstance(each, PiecePath)]
        timed = iter(self.refiner.refine(paths) if self.refiner else map(PiecePath.unrefined, paths))
        return [[next(timed) if isinstance(each, PiecePath) else each for each in own] for own in found]

    def paths(
        self,
        turns: Sequence[tuple[Frames, Sequence[str]]],
        transcripts: Transcripts,
        hints: Sequence[Sequence[float] | None] | None = None,
    ) -> list[list[PiecePath | Aligned]]:
        """As `align`, before the frames become times. Loud frames are only a guess at the speech, so if the words
        that are found have another mean, the passes are made again with that."""
        voice = voice_of(self.model, turns)
        found = self._paths(voice, turns, transcripts, hints)
        if len(turns) == 1 and 2 * _count_found(found) < len(turns[0][1]) <= _FEW_WORDS:
            for other in other_voices(self.model, *turns[0]):
                if _count_found(retried := self._paths(other, turns, transcripts, hints)) > _count_found(
                    found
                ):
                    voice, found = other, retried
        for _ in range(_REPEATS):
            if (better := voice.normalised_by(_spoken(found))) is None:
                break
            voice, found = better, self._paths(better, turns, transcripts, hints)
        return found

    def _paths(
        self,
        voice: Voice,
        turns: Sequence[tuple[Frames, Sequence[str]]],
        transcripts: Transcripts,
        hints: Sequence[Sequence[float] | None] | None,
    ) -> list[list[PiecePath | Aligned]]:
        tasks = [
            [_task(transcripts, frames, piece) if isinstance(piece, Piece) else piece for piece in own]
            for (frames, _), own in zip(
                turns, self._finder.pieces(voice, transcripts, turns, hints), strict=True
            )
        ]
        if self._fmllr:
            spoken = (task for task in chain(*tasks) if isinstance(task, _Task))
            voice = replace(
                voice, transform=self._fmllr.transform(self._first_pass(voice, self._fmllr, spoken))
            )
        return [
            [self._path(voice, transcripts, task) if isinstance(task, _Task) else task for task in own]
            for own in tasks
        ]

    def _first_pass(
        self, voice: Voice, fmllr: Fmllr, tasks: Iterable[_Task]
    ) -> Iterator[tuple[UncertainFeatures, Array]]:
        for frames, piece, graph in tasks:
            if graph is None:
                continue
            features = voice.features(frames, piece.start, piece.stop)
            with suppress(UtteranceError):
                alignment = self._aligner.align(graph, fmllr.sharing.scorer(features)).alignment
                assert alignment is not None
                yield self.model.before_adaptation.for_adaptation(features, alignment), alignment

    def _path(self, voice: Voice, transcripts: Transcripts, task: _Task) -> PiecePath | Aligned:
        (frames, piece, graph), median = task, None
        scores = self._unadapted if voice.transform is None else self._adapted
        if graph is not None:
            features = voice.features(frames, piece.start, piece.stop)
            pdfs, columns = np.unique(self._transitions.pdf_of[graph.inputs], return_inverse=True)
            with suppress(UtteranceError):
                scaled = _ACOUSTIC_SCALE * scores.exact(features, graph, pdfs)
                weighted = with_transition_costs(graph, self._costs)
                median = median_path(weighted, self._transitions, self.model.phones.pause, columns, scaled)
        if median is None or (alignment := median.path.alignment) is None:
            return _not_fitting(frames, piece)
        words, phones = transcripts.spans(piece.words, median.path)
        fits = self._fit(scores.rough, features, alignment, words)
        words, phones = (
            [FrameSpan(piece.start + a, piece.start + b, text) for a, b, text in spans]
            for spans in (words, phones)
        )
        phone_ids = self._transitions.table[alignment, 0]
        return PiecePath(frames, piece.start, piece.stop, words, phones, phone_ids, median.errors, *fits)

    def _fit(
        self, rule: PreparedRule, features: UncertainFeatures, alignment: Array, words: Sequence[FrameSpan]
    ) -> tuple[Array, float, int]:
        """Scores from 0 to 100, by how many pdfs fit a frame of a word better than its own. Noise changes such
        ranks far less than likelihoods. Those of the (N,) words, with NaN for noises; the piece's; and its frames."""
        transitions = self._transitions
        spoken = np.flatnonzero(~np.isin(transitions.table[alignment, 0], list(self.model.phones.nonspeech)))
        if not len(spoken):
            return np.full(len(words), np.nan), 0.0, 0
        sample = spoken[:: min(len(spoken) // _SCORED_FRAMES + 1, _SCORED_EVERY)]
        scores = rule(features[sample]).matrix()
        own = scores[np.arange(len(sample)), transitions.pdf_of[alignment[sample]], None]
        of_frames = 100 * (1 - np.log1p(100 * (scores > own).mean(axis=1)) / np.log1p(100))
        parts = np.split(of_frames, np.searchsorted(sample, [word.start for word in words[1:]]))
        return (
            np.array([part.mean() if len(part) else np.nan for part in parts]),
            float(of_frames.mean()),
            len(spoken),
        )
