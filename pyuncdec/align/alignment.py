"""What an aligner finds, and its layout as a TextGrid and as CTM."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from pyuncdec.io.ctm import ctm_line
from pyuncdec.io.datadir.naming import one_word
from pyuncdec.io.textgrid import Interval, TextGrid, write_textgrid

# Of the seconds that are written.
DECIMALS = 4


class Spread(NamedTuple):
    """The standard deviations of a start and of an end, in seconds."""

    start: float
    end: float


class Aligned(NamedTuple):
    """A piece of a turn, between two times. A turn's pieces, in order, cover each of its words exactly once.

    A piece has one of three: `words` and their `phones`; `missing`, words that were not found and get no times;
    or `unwritten`, which is `speech` or `sound`, for a stretch that the transcript lacks.
    score: the mean over `weight` frames. problem: why words are missing, if that fails the file.
    word_spreads, phone_spreads, confidences (0 to 1): one for each word or phone, or none at all.
    note: a warning about the whole turn, in a last piece that has nothing else.
    """

    start: float
    end: float
    words: Sequence[Interval] = ()
    phones: Sequence[Interval] = ()
    score: float = 0.0
    weight: int = 0
    problem: str = ""
    word_spreads: Sequence[Spread] = ()
    phone_spreads: Sequence[Spread] = ()
    confidences: Sequence[float] = ()
    missing: Sequence[str] = ()
    unwritten: str = ""
    note: str = ""

    @classmethod
    def from_json(cls, values: Sequence[Any]) -> "Aligned":
        """JSON stores every tuple as a list."""
        piece = cls(*values)
        return piece._replace(
            words=[Interval(*each) for each in piece.words],
            phones=[Interval(*each) for each in piece.phones],
            word_spreads=[Spread(*each) for each in piece.word_spreads],
            phone_spreads=[Spread(*each) for each in piece.phone_spreads],
        )


def mean_score(pieces: Sequence[Aligned]) -> float | None:
    """None if no word has a pronunciation."""
    weight = sum(piece.weight for piece in pieces)
    return sum(piece.score * piece.weight for piece in pieces) / weight if weight else None


def as_textgrid(duration: float, spoken: Iterable[tuple[str, Aligned]]) -> TextGrid:
    """MFA's layout: `words` and `phones`, or with several speakers `NAME - words` and `NAME - phones` for each.

    A speaker whose turns overlap gets further tiers, as `NAME 2`.
    """
    lanes: dict[str, list[tuple[list[Interval], list[Interval]]]] = {}
    spoken = list(spoken)
    for speaker, _ in spoken:
        lanes.setdefault(speaker, [([], [])])
    for speaker, piece in sorted(
        (each for each in spoken if each[1].words), key=lambda each: each[1].words[0]
    ):
        own = lanes[speaker]
        lane = next((lane for lane in own if not lane[0] or lane[0][-1].end <= piece.words[0].start), None)
        if lane is None:
            own.append(lane := ([], []))
        lane[0].extend(piece.words)
        lane[1].extend(piece.phones)
    named = [
        (f"{name} {n}" if n > 1 else name, lane)
        for name, own in lanes.items()
        for n, lane in enumerate(own, 1)
    ]
    tiers = [
        (f"{name} - {kind}" if named[1:] else kind, tuple(intervals))
        for name, lane in named
        for kind, intervals in zip(("words", "phones"), lane, strict=True)
    ]
    return TextGrid(0.0, duration, tuple(tiers))


def as_ctm(key: str, intervals: Iterable[Interval]) -> str:
    """NIST's lines of recording, channel, start, duration and label, in order of time."""
    return "".join(ctm_line(one_word(key), 1, *each, decimals=DECIMALS) for each in sorted(intervals))


@dataclass(frozen=True)
class Alignment:
    """The words and phones of one recording, each with its `start` and `end` in seconds and its `text`.

    duration: of the recording. score: from 0 to 100, how well the transcript fits; None if no word is pronounced.
    unknown: the words that the dictionary lacks.
    word_spreads, phone_spreads: for each, the standard deviations of its `start` and `end`, in seconds.
    confidences: of each word, from 0 to 1. Unrefined times have no spreads and no confidences.
    missing: the words that were not found, and are not in `words`, each after its place in the transcript from 0.
    unwritten: stretches that the transcript lacks, with the text `speech` or `sound`.
    bad_stretches: where transcript and audio disagree, the worst first, with the cause as their text.
    """

    words: tuple[Interval, ...]
    phones: tuple[Interval, ...]
    duration: float
    score: float | None
    unknown: tuple[str, ...]
    word_spreads: tuple[Spread, ...] = ()
    phone_spreads: tuple[Spread, ...] = ()
    confidences: tuple[float, ...] = ()
    missing: tuple[tuple[int, str], ...] = ()
    unwritten: tuple[Interval, ...] = ()
    bad_stretches: tuple[Interval, ...] = ()

    def write_textgrid(self, path: Path | str) -> None:
        """Writes the tiers `words` and `phones` in Praat's long form."""
        write_textgrid(path, TextGrid(0.0, self.duration, (("words", self.words), ("phones", self.phones))))
