"""From the frames of a voice's paths to the times of its words and phones, with their spreads and confidences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyuncdec.align.alignment import DECIMALS, Aligned, Spread
from pyuncdec.align.frames import Frames
from pyuncdec.align.transcript import FrameSpan
from pyuncdec.io.textgrid import Interval
from pyuncdec.lexicon.phones import PhoneSet, without_position
from pyuncdec.refinement.placing import (
    Evidence,
    Placed,
    RoughBoundaries,
    estimate_bias,
    gather_evidence,
    place,
    place_scores,
)
from pyuncdec.refinement.reliability import word_confidences
from pyuncdec.refinement.sounds import PAUSE, UNKNOWN, as_row, sounds_of
from pyuncdec.uncertain import Array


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


class Refiner:
    def __init__(self, phones: PhoneSet) -> None:
        names = {n: without_position(name) for n, name in phones.symbols.items() if n not in phones.nonspeech}
        sounds = sounds_of(set(names.values()))
        self._sounds = {n: sounds[name] for n, name in names.items()}

    def evidence(self, path: PiecePath) -> Evidence:
        frames, (edges, members) = path.frames, path.edges
        ids = path.phone_ids[[phone.start - path.start for phone in path.phones]].tolist()
        sounds = np.array([PAUSE if n < 0 else self._sounds.get(ids[n], UNKNOWN) for n in members])
        first, last, *times = (frames.time(edge) - frames.start for edge in (path.start, path.stop, *edges))
        errors = path.errors[edges - path.start] * frames.shift
        return gather_evidence(frames.spectra, RoughBoundaries(np.array(times), errors, sounds, first, last))

    def refine(self, paths: Sequence[PiecePath]) -> list[Aligned]:
        """paths: of one voice, whose boundaries share a bias."""
        evidence = list(map(self.evidence, paths))
        bias = estimate_bias(evidence)
        return [
            self._aligned(path, place(own, place_scores(own, bias)))
            for path, own in zip(paths, evidence, strict=True)
        ]

    def _aligned(self, path: PiecePath, placed: Placed) -> Aligned:
        placed, edges = placed._replace(times=placed.times + path.frames.start), path.edges[0]
        (words, word_spreads), (phones, phone_spreads) = (
            _timed(spans, edges, placed) for spans in (path.words, path.phones)
        )
        confidences = word_confidences(np.array(word_spreads), path.scores).round(3).tolist()
        return path.unrefined()._replace(
            words=words,
            phones=phones,
            word_spreads=word_spreads,
            phone_spreads=phone_spreads,
            confidences=confidences,
        )
