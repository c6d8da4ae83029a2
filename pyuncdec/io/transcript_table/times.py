"""The parts of recordings that a table's rows stand for. Columns and units are checked against the audio."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from pyuncdec.errors import InputError, require
from pyuncdec.io.transcript_table import headings
from pyuncdec.io.transcript_table.columns import Column

ROLES = ("start", "end", "duration")

_SECONDS = {"s": 1.0, "ms": 0.001, "min": 60.0}
_NUMBER = r"(?:[0-9]{1,12}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})(?:e[-+]?[0-9]{1,2})?"
_TIME = re.compile(rf"(?:(?:([0-9]{{1,3}}):)?([0-9]{{1,4}}):)?({_NUMBER}) ?(m?s)?", re.I)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:[, \u00a0\u202f'][0-9]{3})+|[1-9][0-9]{0,2}(?:\.[0-9]{3}){2,}")
# So much audio is decoded for the checks.
_MOST_RECORDINGS, _MOST_SECONDS = 20, 3600
# In seconds. The first is what Kaldi's extract-segments allows.
_OVERSHOOT, _ROUNDING = 0.5, 0.1
# In letters a second. Read English has about 12.
_SLOWEST, _FASTEST, _IMPOSSIBLE = 3, 50, 200
_LETTERS_IN_A_SENTENCE = 15
_MOST, _SOME = 0.8, 0.25
_log = logging.getLogger(__name__)

Times = tuple[float, float]
"""A start and an end in seconds. An end of -1 is that of the recording."""


class TableRow(NamedTuple):
    """number: in the table. cells: the start, end and duration as they are written."""

    number: int
    audio: Path
    text: str
    speaker: str
    cells: tuple[str, ...]


class _Length(NamedTuple):
    seconds: float
    rate: int


class Lengths:
    """Of recordings, each decoded once. None for one that cannot be read, which a later command will report."""

    def __init__(self) -> None:
        self._known: dict[Path, _Length | None] = {}

    def of(self, path: Path) -> _Length | None:
        from pyuncdec.io.audio import open_decoded

        if path not in self._known:
            self._known[path] = None
            with suppress(InputError, OSError), open_decoded(path, 0) as decoded:
                assert decoded.form is not None
                self._known[path] = _Length(decoded.length / decoded.form.rate, decoded.form.rate)
        return self._known[path]

    def sample(self, rows: Sequence[TableRow]) -> list[TableRow]:
        """The rows of a few recordings from all over the table."""
        paths, chosen, seconds = list(dict.fromkeys(row.audio for row in rows)), set(), 0.0
        for path in paths[:: len(paths) // _MOST_RECORDINGS + 1]:
            if seconds < _MOST_SECONDS:
                chosen.add(path)
                seconds += length.seconds if (length := self.of(path)) else 0
        return [row for row in rows if row.audio in chosen]


def headed_time_columns(columns: Sequence[Column], given: Mapping[str, Column]) -> dict[str, Column]:
    """By role. Of several for one, as in ELAN's export, the first that is plainly named or else has times."""
    found = dict(given)
    for column in sorted(columns, key=lambda each: not headings.is_known(each.heading)):
        role = headings.time_role(column.heading)
        if role and (
            column.share(_TIME) > _SOME
            or column.has_times
            or not column.values
            or headings.is_known(column.heading)
        ):
            found.setdefault(role, column)
    size, time = found.pop("size", None), found.pop("time", None)
    if size and found.keys() & {"start", "offset"}:
        found.setdefault("duration", size)
    if time and time.has_times and "duration" in found and not found.keys() & {"start", "offset"}:
        found["start"] = time
    # NeMo's offset is a start, and that of phoneticians an end.
    if (offset := found.pop("offset", None)) is not None:
        if found.keys() >= {"start", "end"} and any(value.strip("0.") for value in offset.values):
            _log.warning(
                "column %s is not added to the times in %s and %s", offset, found["start"], found["end"]
            )
        found.setdefault("end" if "start" in found else "start", offset)
    if "end" in found and "duration" in found:
        del found["end" if "duration" in given and "end" not in given else "duration"]
    return found


def _seconds(text: str, unit: str, rate: int | None) -> float:
    """Raises ValueError, with what was expected."""
    if unit in ("ms", "samples") and _THOUSANDS.fullmatch(text):
        text = re.sub(r"\D", "", text)
    if not (found := _TIME.fullmatch(text)):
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
            _seconds(text, unit, length and length.rate)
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


class _Fit(NamedTuple):
    """Whether under one reading most parts lie inside their audio, are as long as it, or overlap the next.

    pace: the usual letters a second.
    """

    is_inside: bool
    is_whole: bool
    overlaps: bool
    pace: float

    @property
    def is_possible(self) -> bool:
        return (self.is_inside or self.is_whole) and self.pace <= _FASTEST


def _letters(row: TableRow) -> int:
    return sum(map(str.isalnum, row.text))


def _lies_inside(start: float, end: float, length: _Length) -> bool:
    return start < length.seconds and end <= length.seconds + _OVERSHOOT


def _fit(clock: Clock, rows: Sequence[TableRow]) -> _Fit:
    inside, whole, paces, parts = 0, 0, [], []
    for row in rows:
        with suppress(ValueError):
            (start, end), length = clock.times(row) or (0, -1), clock.lengths.of(row.audio)
            inside += not length or _lies_inside(start, end, length)
            if length and end > 0:
                whole += abs(end - start - length.seconds) <= _ROUNDING
            if end > 0:
                paces.append(_letters(row) / (end - start))
                parts.append((row.audio, start, end))
    overlaps = [b[1] < a[2] - _ROUNDING for a, b in pairwise(sorted(parts)) if a[0] == b[0]]
    most = _MOST * len(rows)
    return _Fit(inside >= most, whole >= most, 2 * sum(overlaps) > len(overlaps), median(paces or [0]))


def _clocks(units: Sequence[str | None], lengths: Lengths) -> dict[str, Clock]:
    """By the unit of the columns whose headings have none, the likeliest first."""
    stated = [unit for unit in units if unit]
    choices = stated[:1] if len(stated) == len(units) else dict.fromkeys([*stated, "s", "ms", "samples"])
    return {choice: Clock(tuple(unit or choice for unit in units), lengths) for choice in choices}


def _possible(clocks: Mapping[str, Clock], rows: Sequence[TableRow]) -> list[str]:
    """The units that the audio and the text allow. A word or two say nothing of how slow speech can be."""
    fits = {unit: _fit(clock, rows) for unit, clock in clocks.items()}
    # Times such as 1:02 or 3.5s, and a lone 0, are the same in any unit.
    fits = {unit: fit for unit, fit in fits.items() if unit == next(u for u in fits if fits[u] == fit)}
    possible = [unit for unit, fit in fits.items() if fit.is_possible]
    if median(map(_letters, rows)) >= _LETTERS_IN_A_SENTENCE and possible[:1] != ["s"]:
        return [unit for unit in possible if fits[unit].pace >= _SLOWEST] or possible
    return possible


def _in_role(row: TableRow, index: int, roles: Mapping[str, Column]) -> TableRow:
    return row._replace(cells=tuple(roles[role].cells[index] if role in roles else "" for role in ROLES))


def _difference_columns(columns: Sequence[Column]) -> Iterator[dict[str, Column]]:
    """A start and an end, proved by a third column that has their difference."""
    for trio in combinations(columns[:12], 3):
        with suppress(ValueError):
            rows = zip(*([_seconds(text, "s", None) for text in each.cells] for each in trio), strict=True)
            if all(start < end and abs(end - start - length) < 0.011 for start, end, length in rows):
                yield {"start": trio[0], "end": trio[1]}


def bare_time_columns(
    columns: Sequence[Column], rows: Mapping[int, TableRow], lengths: Lengths, table: Path
) -> dict[str, Column]:
    """Where no heading tells: two neighbours that can be times. rows: by their index in the columns."""
    timed = [each for each in columns if each.has_times]
    if found := next(_difference_columns(timed), None):
        return found
    checked = {row.number for row in lengths.sample(list(rows.values()))} if timed[1:] else set()
    has_parts = len({row.audio for row in rows.values()}) < len(rows)
    for first, second in (pair for pair in pairwise(timed) if pair[1].index == pair[0].index + 1):
        are_counts = all(value.isdecimal() and len(value) < 3 for value in first.values + second.values)
        # Any two measurements would fit in some unit.
        is_doubtful = not has_parts and (
            first.heading or not all(map(str.isdecimal, first.values + second.values))
        )
        readings, clocks = {}, _clocks(["s" if is_doubtful else None] * len(ROLES), lengths)
        for role in ("end", "duration") if has_parts or not are_counts else ():
            roles = {"start": first, role: second}
            own = [_in_role(row, index, roles) for index, row in rows.items() if row.number in checked]
            if units := _possible(clocks, own):
                readings[role] = _fit(clocks[units[0]], own)
                # An end in one unit is likelier than a duration in another.
                clocks = {units[0]: clocks[units[0]]}
        # A speaker's number and a count of samples would pass for the whole recording.
        if not has_parts and any(fit.is_whole for fit in readings.values()):
            continue
        roles_left = [role for role, fit in readings.items() if not fit.overlaps] or list(readings)
        if len(roles_left) == 1:
            if first.heading:
                message = "%s: columns %s and %s are taken for start and %s; see --start-column"
                _log.warning(message, table, first, second, roles_left[0])
            return {"start": first, roles_left[0]: second}
        require(
            not roles_left,
            f"{table}: is column {second} the end or the duration of what starts in column {first}? Give"
            f" --start-column {first} with --end-column or --duration-column, or --start-column none",
        )
    unused = [each for each in timed if not (each.heading or all(map(str.isdecimal, each.values)))]
    unused += [each for each in columns if each.values and headings.time_role(each.heading) == "time"]
    if unused := unused[:5]:
        message = "%s: column %s is not used; if it has times of parts, give --start-column and --end-column"
        _log.warning(message, table, " and ".join(map(str, unused)))
    return {}


def _check_durations(column: Column, rows: Sequence[TableRow], lengths: Lengths, table: Path) -> None:
    """Durations without starts should be those of the recordings."""
    pairs = [
        (row, length) for row in lengths.sample(rows) if row.cells[2] and (length := lengths.of(row.audio))
    ]

    def misfits(unit: str) -> Iterator[str]:
        for row, length in pairs:
            with suppress(ValueError):
                if (
                    abs(_seconds(row.cells[2], unit, length.rate) - length.seconds)
                    <= 1 + 0.02 * length.seconds
                ):
                    continue
            yield f"{row.cells[2][:40]} for {row.audio}, which lasts {length.seconds:.2f} s"

    if found := min((list(misfits(unit)) for unit in ("s", "ms", "samples")), key=len):
        message = (
            "%s: column %s has %s. Whole recordings are taken; are these the right ones? Parts need a start"
        )
        _log.warning(message, table, column, found[0])


def _choose_clock(
    columns: Mapping[str, Column], rows: Sequence[TableRow], unit: str | None, lengths: Lengths, table: Path
) -> Clock:
    stated = {role: unit or headings.time_unit(each.heading) for role, each in columns.items()}
    clocks = _clocks([stated.get(role, stated["start"]) for role in ROLES], lengths)
    likeliest = next(iter(clocks.values()))
    possible, named = _possible(clocks, rows), " and ".join(map(str, columns.values()))
    if possible[1:]:
        raise InputError(
            f"{table}: are the times in columns {named} in {' or '.join(possible)}? Give --time-unit"
        )
    if possible:
        _log.info("%s: the times are in %s", table, possible[0])
        return clocks[possible[0]]
    return likeliest


def _check_against_audio(clock: Clock, rows: Sequence[TableRow], fit: _Fit, where: str) -> None:
    for row in rows:
        (start, end), length = clock.times(row) or (0, -1), clock.lengths.of(row.audio)
        if length and not _lies_inside(start, end, length):
            fault = f"{where} {row.number}: {start:g} to {end:g} s is outside {row.audio}, of {length.seconds:.2f} s"
            require(
                fit.is_inside, f"{fault}; give --time-unit, or --start-column none to take whole recordings"
            )
            _log.warning("%s", fault)
            break
    if fit.pace > _FASTEST:
        fault = f"{where} {rows[0].number}: at such times {fit.pace:.0f} letters are said in a second; see --time-unit"
        require(fit.pace < _IMPOSSIBLE, fault)
        _log.warning("%s", fault)


def _is_whole(row: TableRow, times: Times | None, lengths: Lengths) -> bool:
    if times is None or times == (0, -1):
        return True
    return bool((length := lengths.of(row.audio)) and -_ROUNDING <= times[1] - length.seconds <= _OVERSHOOT)


def read_times(
    columns: Mapping[str, Column],
    rows: Sequence[TableRow],
    unit: str | None,
    lengths: Lengths,
    table: Path,
    where: str,
) -> list[Times | None]:
    """Those of each row; None stands for the whole recording. where: what a row's number counts, for messages."""
    timed, wholes = (
        [row for row in rows if row.cells[0] or row.cells[1]],
        list[Times | None]([None] * len(rows)),
    )
    has_starts = "start" in columns
    if "duration" in columns:
        _check_durations(columns["duration"], [row for row in rows if not row.cells[0]], lengths, table)
    if timed and not has_starts:
        _log.warning(
            "%s: column %s is not used, as none has the starts; see --start-column", table, columns["end"]
        )
    if not (timed and has_starts):
        return wholes
    sample = lengths.sample(timed)
    clock = _choose_clock(columns, sample, unit, lengths, table)
    found = []
    for row in rows:
        try:
            found.append(clock.times(row))
        except ValueError as error:
            raise InputError(f"{where} {row.number}: {error}") from None
    fit, has_parts = _fit(clock, sample), len({row.audio for row in rows}) < len(rows)
    if not has_parts and not any(times and times[0] for times in found):
        if all(_is_whole(row, times, lengths) for row, times in zip(rows, found, strict=True)):
            return wholes
    elif not has_parts and fit.is_whole:
        message = "%s: each recording is as long as its start and end are apart, so it is cut already, and taken whole"
        _log.warning(message, table)
        return wholes
    if len(columns) == 1:
        fault = f"{where} {timed[0].number}: it has a start, but no end"
        require(not has_parts, f"{fault}; give --end-column or --duration-column")
        _log.warning("%s, so each part runs to the end of its recording", fault)
    _check_against_audio(clock, sample, fit, where)
    return found
