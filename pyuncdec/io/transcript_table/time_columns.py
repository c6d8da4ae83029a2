"""Which columns of a table hold the starts, ends and durations of parts of recordings."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from pathlib import Path

from pyuncdec.errors import require
from pyuncdec.io.transcript_table import headings
from pyuncdec.io.transcript_table.clocks import (
    ROLES,
    TIME,
    Lengths,
    TableRow,
    clocks_for,
    fit_of,
    parse_time,
    possible_units,
)
from pyuncdec.io.transcript_table.columns import Column

# With such a share of times in a column, its other cells are faults.
_SOME = 0.25
_log = logging.getLogger(__name__)


def headed_time_columns(columns: Sequence[Column], given: Mapping[str, Column]) -> dict[str, Column]:
    """By role. Of several for one, as in ELAN's export, the first that is plainly named or else has times."""
    found = dict(given)
    for column in sorted(columns, key=lambda each: not headings.is_known(each.heading)):
        role = headings.time_role(column.heading)
        if role and (
            column.share(TIME) > _SOME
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


def _in_role(row: TableRow, index: int, roles: Mapping[str, Column]) -> TableRow:
    return row._replace(cells=tuple(roles[role].cells[index] if role in roles else "" for role in ROLES))


def _difference_columns(columns: Sequence[Column]) -> Iterator[dict[str, Column]]:
    """A start and an end, proved by a third column that has their difference."""
    for trio in combinations(columns[:12], 3):
        with suppress(ValueError):
            rows = zip(*([parse_time(text, "s", None) for text in each.cells] for each in trio), strict=True)
            if all(start < end and abs(end - start - length) < 0.011 for start, end, length in rows):
                yield {"start": trio[0], "end": trio[1]}


def bare_time_columns(
    columns: Sequence[Column], rows: Mapping[int, TableRow], unit: str | None, lengths: Lengths, table: Path
) -> dict[str, Column]:
    """Where no heading tells: two neighbours that can be times. rows: by their index in the columns."""
    timed = [each for each in columns if each.has_times and rows]
    checked = {row.number for row in lengths.sample(list(rows.values()))} if timed[1:] else set()
    has_parts = len({row.audio for row in rows.values()}) < len(rows)
    if found := next(_difference_columns([each for each in timed if has_parts or not each.heading]), None):
        return found
    for first, second in (pair for pair in pairwise(timed) if pair[1].index == pair[0].index + 1):
        are_counts = all(value.isdecimal() and len(value) < 3 for value in first.values + second.values)
        # Any two measurements would fit in some unit.
        is_doubtful = not has_parts and (
            first.heading or not all(map(str.isdecimal, first.values + second.values))
        )
        readings, clocks = {}, clocks_for([unit or ("s" if is_doubtful else None)] * len(ROLES), lengths)
        for role in ("end", "duration") if has_parts or not are_counts else ():
            roles = {"start": first, role: second}
            own = [_in_role(row, index, roles) for index, row in rows.items() if row.number in checked]
            if units := possible_units(clocks, own):
                readings[role] = fit_of(clocks[units[0]], own)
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
