"""The units in which a table's times may be meant, and how well each fits the audio and the words."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from pyuncdec.errors import InputError

ROLES = ("start", "end", "duration")

_SECONDS = {"s": 1.0, "ms": 0.001, "min": 60.0}
_NUMBER = r"(?:[0-9]{1,12}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})(?:e[-+]?[0-9]{1,2})?"
TIME = re.compile(rf"(?:(?:([0-9]{{1,3}}):)?([0-9]{{1,4}}):)?({_NUMBER}) ?(m?s)?", re.I)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:[, \u00a0\u202f'][0-9]{3})+|[1-9][0-9]{0,2}(?:\.[0-9]{3}){2,}")
# So much audio is decoded for the checks.
_MOST_RECORDINGS, _MOST_SECONDS = 20, 3600
# In seconds. The first is what Kaldi's extract-segments allows.
OVERSHOOT, ROUNDING = 0.5, 0.1
# In letters a second. Read English has about 12.
_SLOWEST, FASTEST = 3, 50
_LETTERS_IN_A_SENTENCE = 15
_MOST = 0.8

Times = tuple[float, float]
"""A start and an end in seconds. An end of -1 is that of the recording."""


class TableRow(NamedTuple):
    """number: in the table. cells: the start, end and duration as they are written."""

    number: int
    audio: Path
    text: str
    speaker: str
    cells: tuple[str, ...]


class AudioLength(NamedTuple):
    seconds: float
    rate: int


class Lengths:
    """Of recordings, each decoded once. None for one that cannot be read, which a later command will report."""

    def __init__(self) -> None:
        self._known: dict[Path, AudioLength | None] = {}

    def of(self, path: Path) -> AudioLength | None:
        from pyuncdec.io.audio import open_decoded

        if path not in self._known:
            self._known[path] = None
            with suppress(InputError, OSError), open_decoded(path, 0) as decoded:
                assert decoded.form is not None
                self._known[path] = AudioLength(decoded.length / decoded.form.rate, decoded.form.rate)
        return self._known[path]

    def sample(self, rows: Sequence[TableRow]) -> list[TableRow]:
        """The rows of a few recordings from all over the table."""
        paths, chosen, seconds = list(dict.fromkeys(row.audio for row in rows)), set(), 0.0
        for path in paths[:: len(paths) // _MOST_RECORDINGS + 1]:
            if seconds < _MOST_SECONDS:
                chosen.add(path)
                seconds += length.seconds if (length := self.of(path)) else 0
        return [row for row in rows if row.audio in chosen]


def parse_time(text: str, unit: str, rate: int | None) -> float:
    """Raises ValueError, with what was expected."""
    if unit in ("ms", "samples") and _THOUSANDS.fullmatch(text):
        text = re.sub(r"\D", "", text)
    if not (found := TIME.fullmatch(text)):
        raise ValueError(f"expected a time such as 62.5 or 1:02.5, not '{text[:80]}'")
    hours, minutes, number, suffix = found.groups()
    value = float(number.replace(",", "."))
    if minutes:
        return 3600 * int(hours or 0) + 60 * int(minutes) + value
    if suffix or unit != "samples":
        return value * _SECONDS[suffix.lower() if suffix else unit]
    if value % 1 or not rate:
        raise ValueError(f"{text} is no whole number of samples" if rate else "its audio cannot be read")
    return value / rate


class Clock(NamedTuple):
    """One reading of the cells. units: of the start, end and duration; each is `s`, `ms`, `min` or `samples`."""

    units: tuple[str, ...]
    lengths: Lengths

    def seconds(self, row: TableRow) -> list[float | None]:
        length = self.lengths.of(row.audio) if "samples" in self.units else None
        return [
            parse_time(text, unit, length and length.rate)
            if text and not re.fullmatch(r"-1(\.0*)?", text)
            else None
            for text, unit in zip(row.cells, self.units, strict=True)
        ]

    def times(self, row: TableRow) -> Times | None:
        """None for the whole recording. Raises ValueError."""
        start, end, duration = self.seconds(row)
        if start is None:
            if end is not None:
                raise ValueError(f"it has an end, {row.cells[1]}, but no start")
            return None
        if end is None and duration is None:
            return start, -1
        end = start + (duration or 0) if end is None else end
        if round(end, 6) <= round(start, 6):
            raise ValueError(f"the end, {end:g} s, is not after the start, {start:g} s")
        return start, end


class ClockFit(NamedTuple):
    """Whether under one reading most parts lie inside their audio, are as long as it, or overlap the next.

    pace: the usual letters a second.
    """

    is_inside: bool
    is_whole: bool
    overlaps: bool
    pace: float

    @property
    def is_possible(self) -> bool:
        return (self.is_inside or self.is_whole) and self.pace <= FASTEST


def _letters(row: TableRow) -> int:
    return sum(map(str.isalnum, row.text))


def lies_inside(start: float, end: float, length: AudioLength) -> bool:
    return start < length.seconds and end <= length.seconds + OVERSHOOT


def fit_of(clock: Clock, rows: Sequence[TableRow]) -> ClockFit:
    inside, whole, paces, parts = 0, 0, [], []
    for row in rows:
        with suppress(ValueError):
            (start, end), length = clock.times(row) or (0, -1), clock.lengths.of(row.audio)
            inside += not length or lies_inside(start, end, length)
            if length and end > 0:
                whole += abs(end - start - length.seconds) <= ROUNDING
            if end > 0:
                paces.append(_letters(row) / (end - start))
                parts.append((row.audio, start, end))
    overlaps = [b[1] < a[2] - ROUNDING for a, b in pairwise(sorted(parts)) if a[0] == b[0]]
    most = _MOST * len(rows)
    return ClockFit(inside >= most, whole >= most, 2 * sum(overlaps) > len(overlaps), median(paces or [0]))


def clocks_for(units: Sequence[str | None], lengths: Lengths) -> dict[str, Clock]:
    """By the unit of the columns whose headings have none, the likeliest first."""
    stated = [unit for unit in units if unit]
    choices = stated[:1] if len(stated) == len(units) else dict.fromkeys([*stated, "s", "ms", "samples"])
    return {choice: Clock(tuple(unit or choice for unit in units), lengths) for choice in choices}


def possible_units(clocks: Mapping[str, Clock], rows: Sequence[TableRow]) -> list[str]:
    """The units that the audio and the text allow. A word or two say nothing of how slow speech can be."""
    fits = {unit: fit_of(clock, rows) for unit, clock in clocks.items()}
    # Times such as 1:02 or 3.5s, and a lone 0, are the same in any unit.
    fits = {unit: fit for unit, fit in fits.items() if unit == next(u for u in fits if fits[u] == fit)}
    possible = [unit for unit, fit in fits.items() if fit.is_possible]
    if median(map(_letters, rows)) >= _LETTERS_IN_A_SENTENCE and possible[:1] != ["s"]:
        return [unit for unit in possible if fits[unit].pace >= _SLOWEST] or possible
    return possible
