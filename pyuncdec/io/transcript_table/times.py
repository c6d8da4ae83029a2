"""The parts of recordings that a table's rows stand for, checked against the audio."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from pyuncdec.errors import InputError, require
from pyuncdec.io.transcript_table import headings
from pyuncdec.io.transcript_table.clocks import (
    FASTEST,
    OVERSHOOT,
    ROLES,
    ROUNDING,
    Clock,
    ClockFit,
    Lengths,
    TableRow,
    Times,
    clocks_for,
    fit_of,
    lies_inside,
    parse_time,
    possible_units,
)
from pyuncdec.io.transcript_table.columns import Column

# In letters a second: too many even for times that were marked carelessly.
_IMPOSSIBLE = 200
_log = logging.getLogger(__name__)


def _check_durations(column: Column, rows: Sequence[TableRow], lengths: Lengths, table: Path) -> None:
    """Durations without starts should be those of the recordings."""
    pairs = [
        (row, length) for row in lengths.sample(rows) if row.cells[2] and (length := lengths.of(row.audio))
    ]

    def misfits(unit: str) -> Iterator[str]:
        for row, length in pairs:
            with suppress(ValueError):
                if (
                    abs(parse_time(row.cells[2], unit, length.rate) - length.seconds)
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
    clocks = clocks_for([stated.get(role, stated["start"]) for role in ROLES], lengths)
    likeliest = next(iter(clocks.values()))
    possible, named = possible_units(clocks, rows), " and ".join(map(str, columns.values()))
    if possible[1:]:
        raise InputError(
            f"{table}: are the times in columns {named} in {' or '.join(possible)}? Give --time-unit"
        )
    if possible:
        _log.info("%s: the times are in %s", table, possible[0])
        return clocks[possible[0]]
    return likeliest


def _check_against_audio(clock: Clock, rows: Sequence[TableRow], fit: ClockFit, where: str) -> None:
    for row in rows:
        (start, end), length = clock.times(row) or (0, -1), clock.lengths.of(row.audio)
        if length and not lies_inside(start, end, length):
            fault = f"{where} {row.number}: {start:g} to {end:g} s is outside {row.audio}, of {length.seconds:.2f} s"
            require(
                fit.is_inside, f"{fault}; give --time-unit, or --start-column none to take whole recordings"
            )
            _log.warning("%s", fault)
            break
    if fit.pace > FASTEST:
        fault = f"{where} {rows[0].number}: at such times {fit.pace:.0f} letters are said in a second; see --time-unit"
        require(fit.pace < _IMPOSSIBLE, fault)
        _log.warning("%s", fault)


def _is_whole(row: TableRow, times: Times | None, lengths: Lengths) -> bool:
    if times is None or times == (0, -1):
        return True
    return bool((length := lengths.of(row.audio)) and -ROUNDING <= times[1] - length.seconds <= OVERSHOOT)


def read_times(
    columns: Mapping[str, Column],
    rows: Sequence[TableRow],
    unit: str | None,
    lengths: Lengths,
    table: Path,
    where: str,
) -> list[Times | None]:
    """Those of each row; None stands for the whole recording. where: what a row's number counts, for messages."""
    timed = [row for row in rows if row.cells[0] or row.cells[1]]
    wholes: list[Times | None] = [None] * len(rows)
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
    fit, has_parts = fit_of(clock, sample), len({row.audio for row in rows}) < len(rows)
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
