"""The files of an aligned corpus: TextGrids, CTM, the table of scores, and the unknown words."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pyuncdec.align.alignment import Aligned, as_ctm, as_textgrid, mean_score
from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import open_output
from pyuncdec.io.textgrid import write_textgrid
from pyuncdec.lexicon.dictionary import WordEntry
from pyuncdec.scoring.table import Cell, Table

_COLUMNS = ("file", "score", "seconds", "words", "unknown_words", "worst_score", "worst_at", "note")
_TOLD = 5
_log = logging.getLogger(__name__)


@dataclass
class Outcome:
    """What became of a file. pieces: with their speakers. problems: why words are missing. notes: other warnings."""

    duration: float = 0.0
    pieces: list[tuple[str, Aligned]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _write_csv(path: Path, header: Iterable[str], rows: list[list[Cell]]) -> None:
    with open_output(path) as stream:
        stream.write(Table("", list(header), rows).csv().encode(errors="replace"))


def write_unknown_words(out: Path, lexicon: Mapping[str, WordEntry], counts: Mapping[str, int]) -> None:
    unknown = sorted(
        (word for word, entry in lexicon.items() if entry.source != "dictionary"),
        key=lambda word: -counts[word],
    )
    rows: list[list[Cell]] = [
        [word, counts[word], lexicon[word].source, " ".join(way.phones)]
        for word in unknown
        for way in lexicon[word].pronunciations
    ]
    _write_csv(out / "unknown_words.csv", ("word", "count", "source", "phones"), rows)
    if unknown:
        message = "the dictionary lacks %d words, such as '%s'; %s says how each was pronounced"
        _log.warning(message, len(unknown), unknown[0], out / "unknown_words.csv")


def _row(name: str, outcome: Outcome, unknown: int) -> list[Cell]:
    pieces = [piece for _, piece in outcome.pieces]
    worst = min((piece for piece in pieces if piece.weight), key=lambda piece: piece.score, default=None)
    words, note = sum(len(piece.words) for piece in pieces), "; ".join([*outcome.problems, *outcome.notes])
    where = [worst.score, worst.start] if worst else [None, None]
    return [name, mean_score(pieces), outcome.duration or None, words, unknown, *where, note]


def _write_grid(path: Path, outcome: Outcome) -> None:
    try:
        if any(piece.words for _, piece in outcome.pieces):
            write_textgrid(path, as_textgrid(outcome.duration, outcome.pieces))
        elif path.exists():
            outcome.problems.append("its TextGrid is left from an earlier run")
    except (InputError, OSError) as error:
        outcome.problems.append(str(error))


def write_outputs(
    out: Path, outcomes: Iterable[tuple[str, Outcome]], unknown: Mapping[str, int]
) -> dict[str, str]:
    """Returns the cause for each file that is not wholly aligned. unknown: each file's count of such words."""
    rows, problems, noted = [], {}, 0
    with open_output(out / "words.ctm") as words, open_output(out / "phones.ctm") as phones:
        for name, outcome in outcomes:
            _write_grid(out / f"{name}.TextGrid", outcome)
            words.write(as_ctm(name, (each for _, piece in outcome.pieces for each in piece.words)).encode())
            phones.write(
                as_ctm(name, (each for _, piece in outcome.pieces for each in piece.phones)).encode()
            )
            rows.append(_row(name, outcome, unknown.get(name, 0)))
            noted += bool(outcome.notes)
            if outcome.problems:
                problems[name] = "; ".join(outcome.problems)
    rows.sort(key=lambda row: (row[0] not in problems, row[1] or 0.0, row[0]))
    _write_csv(out / "scores.csv", _COLUMNS, rows)
    for name, cause in list(problems.items())[:_TOLD]:
        _log.error("%s: %s", name, cause[:500])
    notes = f", and has notes on the audio of {noted}" if noted else ""
    message = "aligned %d of %d files; %s lists the worst first%s"
    _log.info(message, len(rows) - len(problems), len(rows), out / "scores.csv", notes)
    return problems
