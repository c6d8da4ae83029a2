"""What became of a file: each word of its transcript with its times, and the stretches that went badly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from pyuncdec.align.alignment import Aligned, Spread, mean_score
from pyuncdec.io.textgrid import Interval
from pyuncdec.io.transcripts import WrittenWord, is_tag

# A stretch is bad if its faults come to _BAD_SECONDS. A word that was not found counts for about its usual length,
# and a sound for less than its own, since transcripts leave out coughs and doors.
_BAD_SECONDS, _WORD_SECONDS, _SOUND_SHARE = 1.0, 0.35, 0.2
# Faults that are closer than this, in seconds, are one stretch.
_JOINED_WITHIN = 1.0
# A piece of at least so many frames fits badly if it scores this much under its file.
_SCORED_FRAMES, _SCORE_DROP = 100, 15.0


class TimedWord(NamedTuple):
    """A word of a transcript. found: None if it was not. near: where it is, or roughly where it belongs."""

    written: WrittenWord
    found: Interval | None
    near: float
    spread: Spread | None = None
    confidence: float | None = None


class AlignedTurn(NamedTuple):
    """text: as written, with `written` its words."""

    speaker: str
    text: str
    written: Sequence[WrittenWord]
    pieces: Sequence[Aligned]

    def by_piece(self) -> Iterator[tuple[Aligned, list[TimedWord]]]:
        written = iter(self.written)
        for piece in self.pieces:
            measured = zip_longest(piece.words, piece.word_spreads, piece.confidences)
            words = [
                TimedWord(next(written), found, found.start, spread, sure) for found, spread, sure in measured
            ]
            yield piece, words + [TimedWord(next(written), None, piece.start) for _ in piece.missing]

    def words(self) -> list[TimedWord]:
        return [word for _, words in self.by_piece() for word in words]


@dataclass
class Outcome:
    """problems: why the file counts as failed. notes: other warnings."""

    duration: float = 0.0
    turns: list[AlignedTurn] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def pieces(self) -> list[Aligned]:
        return [piece for turn in self.turns for piece in turn.pieces]


@dataclass
class BadStretch:
    """Where transcript and recording disagree. The last three are seconds."""

    start: float
    end: float
    missing: int = 0
    speech: float = 0.0
    sound: float = 0.0
    ill_fitting: float = 0.0

    @property
    def severity(self) -> float:
        return _WORD_SECONDS * self.missing + self.speech + _SOUND_SHARE * self.sound + self.ill_fitting

    @property
    def cause(self) -> str:
        causes = [
            (self.missing, f"{self.missing} word{'s' * (self.missing > 1)} not found"),
            (self.speech, "speech that the transcript lacks"),
            (self.sound, "sound that is not speech"),
            (self.ill_fitting, "words that fit badly"),
        ]
        return " and ".join(text for amount, text in causes if amount)


def bad_stretches(pieces: Sequence[Aligned]) -> list[BadStretch]:
    """The worst first."""
    least, stretches = (mean_score(pieces) or 0.0) - _SCORE_DROP, list[BadStretch]()
    for piece in sorted(pieces, key=lambda piece: piece.start):
        missing = sum(not is_tag(word) for word in piece.missing)
        fits_badly = piece.weight >= _SCORED_FRAMES and piece.score < least
        if not (missing or piece.unwritten or fits_badly):
            continue
        if not stretches or piece.start > stretches[-1].end + _JOINED_WITHIN:
            stretches.append(BadStretch(piece.start, piece.end))
        stretch, seconds = stretches[-1], piece.end - piece.start
        stretch.end = max(stretch.end, piece.end)
        stretch.missing += missing
        stretch.speech += seconds * (piece.unwritten == "speech")
        stretch.sound += seconds * (piece.unwritten == "sound")
        stretch.ill_fitting += seconds * fits_badly
    bad = (stretch for stretch in stretches if stretch.severity >= _BAD_SECONDS)
    return sorted(bad, key=lambda stretch: -stretch.severity)
