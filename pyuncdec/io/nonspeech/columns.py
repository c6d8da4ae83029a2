"""Transcripts with columns of speakers and times, as FAVE, ELAN, Audacity, NIST and TIMIT write them."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from pyuncdec.io.nonspeech.marks import CLOCK, COLUMNS, HEADINGS, STRAY_LINES, TextMark, lines_of

_TIME = re.compile(rf"{CLOCK}|\d{{1,10}}(?:[.,]\d{{1,20}})?")
_SECONDS = r"\d{1,6}\.\d{1,20}"
_CELLS = [re.compile(f'"[^"]*"|[^{separator}]+') for separator in "\t|;,"]
_TIME_HEADING = re.compile(r"(?i)\b(start|begin|beg|onset|tmin|from|time)")
# TIMIT's and HTK's first and last sample; two times in seconds; and NIST's STM, with names before them.
_SPACED = re.compile(
    rf"(?:(?P<names>(?:\S+ +){{1,3}}?)??(?P<start>{_SECONDS}) +(?P<end>{_SECONDS})(?: +<\S*>)?"
    r"|(?P<first>\d{1,15}) +(?P<last>\d{4,15})) +(?=[^\s\d])"
)


class TimedRow(NamedTuple):
    """A turn. start, end: in seconds."""

    speaker: str
    start: float
    end: float
    text: str


class _Row(NamedTuple):
    """text: where the spoken column starts and ends in the line. times: as written."""

    text: tuple[int, int]
    speaker: str
    times: list[str]


def _seconds(time: str) -> float:
    fields = time.replace(",", ".").split(":")[:3]
    return sum(float(field) * 60**power for power, field in enumerate(reversed(fields)))


def _separated_row(line: str, pattern: re.Pattern[str]) -> _Row | None:
    cells = [cell for cell in pattern.finditer(line) if cell[0].strip()]
    values = [cell[0].strip(' "') for cell in cells]
    timed = [n for n, value in enumerate(values) if _TIME.fullmatch(value)]
    pairs = [n for n, m in pairwise(timed) if m == n + 1 and _seconds(values[n]) <= _seconds(values[m])]
    if not pairs:
        return None
    first = last = pairs[0]
    while last + 1 < len(values) and _TIME.fullmatch(values[last + 1]):
        last += 1
    # A turn may be a number.
    last -= last == first + 2 == len(cells) - 1 and values[last].isdigit() and first in (0, 2)
    before, after, times = cells[:first], cells[last + 1 :], values[first : last + 1]
    if pattern is not _CELLS[0] and (first > 2 or not after or not re.search(r"[.,:]|\d{4}", times[1])):
        return None
    if pattern is _CELLS[0] and not before and len(after) == 2 and len(values[-2].split()) <= 3:
        before, after = after[:1], after[1:]
    if after:
        speaker = before[-1][0].strip(' "') if before else ""
        return _Row((after[0].start(), after[-1].end()), speaker, times)
    spoken = [cell for cell in before if len(cell[0].split()) > 2]
    return _Row(spoken[-1].span() if spoken else (0, 0), "", times)


def _spaced_row(line: str, line_count: int) -> _Row | None:
    found = _SPACED.match(line)
    if not found or float(found["start"] or found["first"]) >= float(found["end"] or found["last"]):
        return None
    # One line is little evidence: "between 1.5 2.5 and", "12 1984 was".
    names = len((found["names"] or "").split())
    is_doubtful = names in (1, 2) or (found["first"] not in (None, "0") and len(found["last"]) == 4)
    return None if line_count == 1 and is_doubtful else _Row((found.end(), len(line)), "", [])


def _rows(lines: list[str]) -> list[_Row | None]:
    """A tab is evidence enough. Any other separator must part all the lines alike, but for a heading."""
    rows = [_separated_row(line, _CELLS[0]) if "\t" in line else None for line in lines]
    if any(rows):
        return rows
    for pattern in _CELLS[1:]:
        if _separated_row(lines[-1], pattern):
            rows = [_separated_row(line, pattern) for line in lines]
            if all(rows[_is_heading(lines[0]) :]) and (lines[1:] or not re.search("[,;] ", lines[0][:30])):
                return rows
    if _spaced_row(lines[-1], len(lines)):
        rows = [_spaced_row(line, len(lines)) for line in lines]
    return rows if all(rows) else []


def _is_heading(line: str) -> bool:
    cells = re.split("[\t|;,]", line)
    return len(cells) > 2 and any(map(_TIME_HEADING.match, cells)) and not any(map(_TIME.fullmatch, cells))


def find_columns(text: str) -> Iterator[TextMark]:
    lines = lines_of(text)
    rows = _rows([line for _, line in lines]) if lines else []
    for (start, line), row in zip(lines, rows, strict=False):
        if row:
            spans = (start, start + row.text[0]), (start + row.text[1], start + len(line))
            yield from (TextMark(first, last, COLUMNS) for first, last in spans if first < last)
        elif start == lines[0][0] and _is_heading(line):
            yield TextMark(start, start + len(line), HEADINGS)
        else:
            yield TextMark(start, start + len(line), STRAY_LINES, is_speech=True)


def timed_rows(text: str) -> list[TimedRow]:
    """The turns of a transcript whose every line has a start and an end in seconds, and [] for any other."""
    lines = [line for _, line in lines_of(text.replace("\r", "\n"))]
    lines = lines[1:] if lines and _is_heading(lines[0]) else lines
    turns, has_fractions = [], False
    for line in lines:
        if "\t" not in line or not (row := _separated_row(line, _CELLS[0])):
            return []
        # ELAN may give each time twice, as a clock's and in seconds.
        start, end = (_seconds(time) for time in (row.times[::2] if len(row.times) > 3 else row.times)[:2])
        turns.append(TimedRow(row.speaker, start, end, line[slice(*row.text)]))
        has_fractions |= not all(time.isdigit() for time in row.times)
    # Whole numbers may be milliseconds or samples.
    return [turn for turn in turns if turn.text] if has_fractions else []
