"""The rows of words.csv, phones.csv and scores.csv."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import count, zip_longest
from typing import NamedTuple

from pyuncdec.align.alignment import DECIMALS, Spread, mean_score
from pyuncdec.align.outcome import AlignedTurn, Outcome, bad_stretches
from pyuncdec.io.textgrid import Interval
from pyuncdec.scoring.table import Cell

WORDS_TABLE, PHONES_TABLE, SCORES_TABLE = "words.csv", "phones.csv", "scores.csv"
_TIMES = ("start", "end", "start_spread_ms", "end_spread_ms")
WORD_COLUMNS = ("file", "speaker", "word", *_TIMES, "confidence", "status", "written", "word_number")
PHONE_COLUMNS = ("file", "speaker", "phone", *_TIMES, "word", "word_number")
SCORE_COLUMNS = (
    "file", "score", "seconds", "words", "unknown_words", "worst_score", "worst_at", "note",
    "worst_until", "bad_stretches", "words_not_found", "unwritten_seconds",
)  # fmt: skip
FOUND, NOT_FOUND, UNWRITTEN = "found", "not_found", "unwritten_"

_NOTED_STRETCHES = 5


def _times(interval: Interval | None, spread: Spread | None) -> list[Cell]:
    times = [f"{time:.{DECIMALS}f}" for time in interval[:2]] if interval else ["", ""]
    return [*times, *([f"{1000 * each:.1f}" for each in spread] if spread else ["", ""])]


def _head(name: str, turn: AlignedTurn) -> list[Cell]:
    """The corpus's own folder names no speaker."""
    return [name, "" if turn.speaker == "." else turn.speaker]


def word_rows(name: str, outcome: Outcome) -> Iterator[list[Cell]]:
    """In the order of the transcript, with the stretches that it lacks between its words."""
    numbers = count(1)
    for turn in outcome.turns:
        for piece, words in turn.by_piece():
            if piece.unwritten:
                times = _times(Interval(piece.start, piece.end, ""), None)
                yield [*_head(name, turn), "", *times, "", UNWRITTEN + piece.unwritten, "", ""]
            for (word, first, last), found, _, spread, confidence in words:
                sure = "" if confidence is None else f"{confidence:.3f}"
                status, written = FOUND if found else NOT_FOUND, turn.text[first:last]
                yield [*_head(name, turn), word, *_times(found, spread), sure, status, written, next(numbers)]


def phone_rows(name: str, outcome: Outcome) -> Iterator[list[Cell]]:
    before = 0
    for turn in outcome.turns:
        for piece in turn.pieces:
            starts = [word.start for word in piece.words]
            for phone, spread in zip_longest(piece.phones, piece.phone_spreads):
                own = max(bisect_right(starts, (phone.start + phone.end) / 2) - 1, 0)
                yield [
                    *_head(name, turn),
                    phone.text,
                    *_times(phone, spread),
                    piece.words[own].text,
                    before + own + 1,
                ]
            before += len(piece.words) + len(piece.missing)


class ScoreRow(NamedTuple):
    """rank: sorts failed files first, then those with bad stretches, then the others by their scores.

    stretch: the worst, in words. missing: how many words were not found.
    """

    name: str
    rank: tuple[bool, float, float, str]
    cells: list[Cell]
    problem: str
    stretch: str
    note: str
    missing: int


def score_row(name: str, outcome: Outcome, unknown: int) -> ScoreRow:
    """unknown: how many of its words the dictionary lacks."""
    pieces = outcome.pieces
    score, bad = mean_score(pieces), bad_stretches(pieces)
    lowest = min((piece for piece in pieces if piece.weight), key=lambda piece: piece.score, default=None)
    worst = bad[0] if bad else lowest
    told = [f"{each.cause} from {each.start:.1f} to {each.end:.1f} s" for each in bad[:_NOTED_STRETCHES]]
    missing = sum(len(piece.missing) for piece in pieces)
    cells: list[Cell] = [
        name,
        score,
        outcome.duration or None,
        sum(len(piece.words) for piece in pieces),
        unknown,
        0.0 if bad else lowest.score if lowest else None,
        worst.start if worst else None,
        "; ".join([*outcome.problems, *told, *outcome.notes]),
        worst.end if worst else None,
        len(bad),
        missing,
        float(sum(piece.end - piece.start for piece in pieces if piece.unwritten == "speech")),
    ]
    rank = not outcome.problems, -sum(each.severity for each in bad), score or 0.0, name
    problem, note = "; ".join(outcome.problems), "; ".join(outcome.notes)
    return ScoreRow(name, rank, cells, problem, told[0] if told else "", note, missing)
