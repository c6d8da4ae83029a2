"""From the frames of a voice's paths to the times of its words and phones, with their spreads and confidences."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyuncdec.align.alignment import DECIMALS, Aligned, Spread
from pyuncdec.align.frames import Frames
from pyuncdec.align.transcript import FrameSpan
from pyuncdec.io.arrays import read_arrays
from pyuncdec.io.textgrid import Interval
from pyuncdec.lexicon.phones import PhoneSet, without_position
from pyuncdec.refinement.conventions import Choice, choice_of
from pyuncdec.refinement.placing import (
    Evidence,
    Placed,
    RoughBoundaries,
    describe_places,
    estimate_bias,
    gather_evidence,
    place,
    place_scores,
)
from pyuncdec.refinement.reliability import usual_score, word_confidences
from pyuncdec.refinement.sounds import PAUSE, UNKNOWN, as_row, sounds_of
from pyuncdec.uncertain import Array

BOUNDARY_NETWORK = Path(__file__).parent / "english/boundary_network.npz"


class PiecePath(NamedTuple):
    """The path through frames start:stop of a turn. The frames of its words and phones are the turn's.

    phone_ids: (T,) the model's phone at each of the piece's frames. errors: (T + 1,) as in `MedianPath`.
    scores: (N,) from 0 to 100, how well each word fits. score: the same for the piece, over `weight` frames.
    """

    frames: Frames
    start: int
    stop: int
    words: Sequence[FrameSpan]
    phones: Sequence[FrameSpan]
    phone_ids: Array
    errors: Array
    scores: Array
    score: float
    weight: int

    @property
    def edges(self) -> tuple[Array, Array]:
        """The `as_row` of its phones."""
        return as_row([phone[:2] for phone in self.phones])

    def unrefined(self) -> Aligned:
        time = self.frames.time
        words, phones = (
            [Interval(time(a), time(b), text) for a, b, text in each] for each in (self.words, self.phones)
        )
        return Aligned(time(self.start), time(self.stop), words, phones, self.score, self.weight)


def _timed(spans: Sequence[FrameSpan], edges: Array, placed: Placed) -> tuple[list[Interval], list[Spread]]:
    places = np.searchsorted(edges, [span[:2] for span in spans])
    times, spreads = (each[places].round(DECIMALS).tolist() for each in placed)
    return [Interval(a, b, span.text) for (a, b), span in zip(times, spans, strict=True)], [
        Spread(*each) for each in spreads
    ]


@cache
def _network() -> Mapping[str, Array]:
    return {name: array.astype(np.float32) for name, array in read_arrays(BOUNDARY_NETWORK).items()}


class Refiner:
    """conventions: the weights that `learn_conventions` gave."""

    def __init__(self, phones: PhoneSet, conventions: Array | None = None) -> None:
        self._conventions = conventions
        names = {n: without_position(name) for n, name in phones.symbols.items() if n not in phones.nonspeech}
        sounds = sounds_of(set(names.values()))
        self._sounds = {n: sounds[name] for n, name in names.items()}

    def _evidence(self, path: PiecePath) -> Evidence:
        frames, (edges, members) = path.frames, path.edges
        ids = path.phone_ids[[phone.start - path.start for phone in path.phones]].tolist()
        sounds = np.array([PAUSE if n < 0 else self._sounds.get(ids[n], UNKNOWN) for n in members])
        first, last, *times = (frames.time(edge) - frames.start for edge in (path.start, path.stop, *edges))
        errors = path.errors[edges - path.start] * frames.shift
        return gather_evidence(
            _network(), frames.spectra, RoughBoundaries(np.array(times), errors, sounds, first, last)
        )

    def _scored(self, paths: Sequence[PiecePath]) -> list[tuple[Evidence, Array]]:
        """paths: of one voice, whose boundaries share a bias."""
        evidence = list(map(self._evidence, paths))
        bias = estimate_bias(evidence)
        return [(own, place_scores(own, bias)) for own in evidence]

    def choices(self, paths: Sequence[PiecePath]) -> Iterator[tuple[Evidence, Choice]]:
        """What conventions are learnt from and applied to. It is large, so it comes a path at a time."""
        for path, (evidence, scores) in zip(paths, self._scored(paths), strict=True):
            seen = describe_places(_network(), path.frames.spectra, evidence.centres)
            is_word_edge = np.isin(path.edges[0], [word[:2] for word in path.words])
            yield evidence, choice_of(evidence, scores, seen, is_word_edge)

    def refine(self, paths: Sequence[PiecePath]) -> list[Aligned]:
        """paths: of one voice."""
        if (weights := self._conventions) is None:
            placed = (place(*each) for each in self._scored(paths))
        else:
            placed = (place(evidence, choice.corrected(weights)) for evidence, choice in self.choices(paths))
        usual = usual_score(np.concatenate([[], *(path.scores for path in paths)]))
        return [self._aligned(*each, usual) for each in zip(paths, placed, strict=True)]

    def _aligned(self, path: PiecePath, placed: Placed, usual: float) -> Aligned:
        placed, edges = placed._replace(times=placed.times + path.frames.start), path.edges[0]
        (words, word_spreads), (phones, phone_spreads) = (
            _timed(spans, edges, placed) for spans in (path.words, path.phones)
        )
        seconds = np.array([word.end - word.start for word in words])
        confidences = word_confidences(np.array(word_spreads), seconds, path.scores, usual).round(3).tolist()
        return path.unrefined()._replace(
            words=words,
            phones=phones,
            word_spreads=word_spreads,
            phone_spreads=phone_spreads,
            confidences=confidences,
        )
