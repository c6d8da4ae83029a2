"""Tables of transcripts, as spreadsheets, annotation programs and corpora such as Common Voice save them.

A sample of the rows decides the layout and the columns. Then the rows that name a recording are kept, and no others.
"""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError, require
from pyuncdec.io.folders import RecordingNames
from pyuncdec.io.transcript_table import headings
from pyuncdec.io.transcript_table.clocks import ROLES, Lengths, TableRow, Times
from pyuncdec.io.transcript_table.columns import Column, cell, columns_of, speaker_column, text_column
from pyuncdec.io.transcript_table.layouts import open_layouts
from pyuncdec.io.transcript_table.sample import Sample, best_sample
from pyuncdec.io.transcript_table.time_columns import bare_time_columns, headed_time_columns
from pyuncdec.io.transcript_table.times import read_times

NO_COLUMN = "none"

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TableOptions:
    """columns: a heading, a number from 1 or NO_COLUMN, for any of `file`, `text`, `speaker`, `start`, `end` and
    `duration`. Others are found. time_unit: `s`, `ms` or `samples`; None finds it.
    """

    columns: Mapping[str, str]
    sheet: str | None = None
    encoding: str | None = None
    time_unit: str | None = None


class TableEntry(NamedTuple):
    """times: None for the whole recording."""

    audio: Path
    text: str
    speaker: str
    times: Times | None


def _roles(
    sample: Sample, options: TableOptions, names: RecordingNames, lengths: Lengths, path: Path
) -> dict[str, Column]:
    """The column of each role that has one."""
    columns = columns_of(sample.header, [cells for _, cells in sample.rows])
    roles = {"file": columns[sample.file]} | {
        role: columns[headings.given_column(given, sample.header, len(columns), path)]
        for role, given in options.columns.items()
        if role != "file" and (given != NO_COLUMN or role == "text")
    }

    def free() -> list[Column]:
        return [each for each in columns if each not in roles.values()]

    if "speaker" not in options.columns:
        named = (columns[index] for index in headings.headed(sample.header, headings.SPEAKERS))
        if speaker := next((each for each in named if each in free()), None):
            roles["speaker"] = speaker
    may_have_times = options.columns.get("start") != NO_COLUMN
    if may_have_times:
        given = {role: roles[role] for role in ROLES if role in roles}
        found = headed_time_columns(free(), given)
        roles |= {role: each for role, each in found.items() if options.columns.get(role) != NO_COLUMN}
    files = [next(iter(names.find(name)), None) for name in roles["file"].cells]
    if "text" not in roles:
        roles["text"] = text_column(free(), files, path)
    if may_have_times and "start" not in roles:
        rows = {n: TableRow(n, file, roles["text"].cells[n], "", ()) for n, file in enumerate(files) if file}
        roles |= bare_time_columns(free(), rows, options.time_unit, lengths, path)
    if not sample.header and "speaker" not in options.columns:
        others = [each for each in free() if not each.has_times or "start" not in roles]
        others = [each for each in others if not each.resembles(roles["text"])]
        if speaker := speaker_column(others, files, path):
            roles["speaker"] = speaker
    for each in free():
        if headings.squeezed(each.heading) == "channel" and len(set(each.values)) > 1:
            _log.warning("%s: column %s is not used; import each channel's rows with --channel", path, each)
    _log.info("%s: %s", path, ", ".join(f"{role} from column {each}" for role, each in roles.items()))
    return roles


def _copy_of(text: Column, sample: Sample) -> int | None:
    """A column to fall back on: LJSpeech's kin leave the spelt-out text empty where it would be the same."""
    for each in columns_of(sample.header, [cells for _, cells in sample.rows]):
        may_be_text = not each.heading or headings.squeezed(each.heading) in headings.TRANSCRIPTS
        if may_be_text and each.index != text.index and each.has_sentences and each.resembles(text):
            return each.index
    return None


def _rows(
    sample: Sample, roles: Mapping[str, Column], names: RecordingNames, skip: Callable[[str], None]
) -> Iterator[TableRow]:
    index = {role: column.index for role, column in roles.items()}
    copy = _copy_of(roles["text"], sample)
    for number, cells in sample.all_rows(index["text"]):
        where, name = f"{sample.layout.unit} {number}", cell(cells, index["file"])
        text, speaker = cell(cells, index["text"]) or cell(cells, copy), cell(cells, index.get("speaker"))
        found = names.find(name, speaker)
        if found[1:]:
            raise InputError(f"{where}: '{name}' fits {found[0]} and {found[1]}; give more of its path")
        if found:
            yield TableRow(
                number, found[0], text, speaker, tuple(cell(cells, index.get(role)) for role in ROLES)
            )
        elif name or text:
            skip(f"{where}: {name[:200]}")


def read_transcript_table(
    path: Path, names: RecordingNames, options: TableOptions, skip: Callable[[str], None]
) -> list[TableEntry]:
    """One for each recording or part of one that the table names. skip: is told of each row that names none."""
    lengths = Lengths()
    with open_layouts(path, options.sheet, options.encoding) as offered:
        sample = best_sample(offered, names, options.columns.get("file"), path)
        roles = _roles(sample, options, names, lengths, path)
        rows = list(_rows(sample, roles, names, skip))
    unit = sample.layout.unit
    timed = {role: roles[role] for role in ROLES if role in roles}
    entries: dict[tuple[Path, Times | None, str], tuple[int, TableEntry]] = {}
    for row, times in zip(rows, read_times(timed, rows, options.time_unit, lengths, path, unit), strict=True):
        entry = TableEntry(row.audio, row.text, row.speaker, times)
        # Two speakers may talk at once.
        number, first = entries.setdefault((row.audio, times, row.speaker * bool(times)), (row.number, entry))
        require(
            first == entry,
            f"{unit} {row.number}: '{row.audio.name}' is also in {unit} {number}, with another transcript or speaker;"
            " parts of one recording need columns 'start' and 'end'",
        )
    return [entry for _, entry in entries.values()]
