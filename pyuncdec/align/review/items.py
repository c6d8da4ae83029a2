"""What a review shows: a TextGrid's words, with what words.csv adds about them."""

import csv
import logging
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pyuncdec.align.tables import FOUND, NOT_FOUND, SCORES_TABLE, WORD_COLUMNS, WORDS_TABLE
from pyuncdec.errors import InputError, require
from pyuncdec.io.backups import visible_files
from pyuncdec.io.folders import name_key
from pyuncdec.io.text import read_lines
from pyuncdec.io.textgrid import read_textgrid
from pyuncdec.scoring.table import from_spreadsheet

_WORD_TIER = re.compile(r"(?:(.*) - )?words?", re.IGNORECASE)
_log = logging.getLogger(__name__)


class ReviewItem(NamedTuple):
    """status: as in words.csv. A word that was not found has the times of the one before it.

    spread: the larger of its start's and its end's, in ms.
    """

    start: float
    end: float
    speaker: str
    word: str
    written: str = ""
    status: str = FOUND
    confidence: float | None = None
    spread: float | None = None


def find_textgrid(audio: Path, aligned: Path) -> Path:
    """aligned: a TextGrid, or a directory in which one has the recording's name and as many of its folders."""
    if not aligned.is_dir():
        return aligned
    own = [name_key(part) for part in reversed(audio.absolute().with_suffix("").parts)]
    fits: dict[int, list[Path]] = {}
    for path in sorted(visible_files(aligned, ["**/*.TextGrid"])):
        parts = [name_key(part) for part in reversed(path.relative_to(aligned).with_suffix("").parts)]
        if parts[0] == own[0]:
            fits.setdefault(len(parts) * (parts == own[: len(parts)]), []).append(path)
    require(fits, f"{aligned}: it has no {audio.stem}.TextGrid")
    first, *others = fits[max(fits)]
    if others:
        raise InputError(f"{audio}: both {first} and {others[0]} fit it; name one of them")
    return first


def _number(cell: str) -> float | None:
    """A spreadsheet may have saved it with a decimal comma."""
    if not cell.strip():
        return None
    if not math.isfinite(number := float(cell.replace(",", "."))):
        raise ValueError
    return number


def _table_items(table: Path, name: str) -> Iterator[ReviewItem]:
    separator, header, times = ",", list[str](), (0.0, 0.0)
    for number, line in read_lines(table):
        if not header:
            separator = max(",;\t", key=line.count)
        try:
            cells = [from_spreadsheet(cell) for cell in next(csv.reader([line], delimiter=separator))]
            if not header:
                header = [cell.strip().lower() for cell in cells]
                lacking = [column for column in WORD_COLUMNS if column not in header]
                require(not lacking, f"{table}, line {number}: it lacks the columns {', '.join(lacking)}")
                continue
            row = dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
            if name_key(row["file"]) != name_key(name):
                continue
            start, end, confidence, *spreads = (
                _number(row[each])
                for each in ("start", "end", "confidence", "start_spread_ms", "end_spread_ms")
            )
        except (ValueError, csv.Error):
            raise InputError(
                f"{table}, line {number}: this is no row of the aligner's: {line[:60]!r}"
            ) from None
        times = times if start is None or end is None else (start, end)
        spread = max((each for each in spreads if each is not None), default=None)
        yield ReviewItem(
            *times, row["speaker"], row["word"], row["written"], row["status"].strip(), confidence, spread
        )


def _from_table(textgrid: Path) -> list[ReviewItem]:
    """words.csv lies at the top of the output directory, and names the TextGrid by its path from there."""
    path = textgrid.resolve()
    for folder in path.parents:
        if (folder / WORDS_TABLE).is_file() and (folder / SCORES_TABLE).is_file():
            return list(
                _table_items(folder / WORDS_TABLE, path.relative_to(folder).with_suffix("").as_posix())
            )
    return []


def read_items(textgrid: Path) -> list[ReviewItem]:
    """In order of time. The TextGrid decides: a word that was corrected there has no confidence."""
    grid, rows = read_textgrid(textgrid), _from_table(textgrid)
    named = [(found, words) for name, words in grid.tiers if (found := _WORD_TIER.fullmatch(name))]
    # A user's own tier `Words` may have been kept beside ours.
    ours = [(found, words) for found, words in named if found[0].endswith("words")]
    tiers = [(found[1] or "", words) for found, words in ours or named]
    require(tiers, f"{textgrid}: it has no tier named 'words' or 'NAME - words'")
    if not rows:
        _log.warning("%s: no %s above it has its words, so none is marked uncertain", textgrid, WORDS_TABLE)

    def key(start: float, end: float, word: str) -> tuple[float, float, str]:
        return round(start, 4), round(end, 4), word

    known = {key(row.start, row.end, row.word): row for row in rows if row.status == FOUND}
    items = [
        known.get(key(*word), ReviewItem(word.start, word.end, "", word.text))._replace(speaker=speaker)
        for speaker, words in tiers
        for word in words
    ]
    items += [row._replace(speaker="") for row in rows if row.status != FOUND]
    return sorted(items, key=lambda item: (item.start, item.status == NOT_FOUND and item.end > 0, item.end))
