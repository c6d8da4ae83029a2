"""Tables of transcripts, as spreadsheets and corpora such as Common Voice save them.

The separator, the sheet and the column of file names are those under which most rows name a recording.
"""

import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError, suggest
from pyuncdec.io.audio_signatures import AUDIO_SUFFIXES
from pyuncdec.io.encodings import decode_text, read_bytes
from pyuncdec.io.workbook import SIGNATURES, Rows, read_workbook

MAX_ROWS = 5_000_000
MAX_COLUMNS = 1000

_SEPARATORS = "\t,;|"
# By `_heading`, the best first.
_HEADINGS = {
    "file": "path filepath audiofilepath audiopath file filename wavfilename audiofile audio wav recording clip",
    "text": "normalizedtext transcript transcription text sentence words transcripts utterance label content",
    "speaker": "speaker speakerid clientid spk spkid talker speakername participant",
    "start": "start starttime begin begintime starts startsec startseconds",
    "end": "end endtime stop stoptime ends endsec endseconds",
}
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]*")
_TIME = re.compile(r"(?:(?:([0-9]{1,3}):)?([0-9]{1,4}):)?([0-9]{1,9}(?:[.,][0-9]*)?)")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TableOptions:
    """columns: for any of `file`, `text` and `speaker`, a heading or a number from 1. Others are found."""

    columns: Mapping[str, str]
    sheet: str | None = None
    encoding: str | None = None


class TableRow(NamedTuple):
    """where: the table and the row, for messages. times: the start and end in seconds, if the table has them."""

    where: str
    file: str
    text: str
    speaker: str
    times: tuple[float, float] | None


class _Reading(NamedTuple):
    """One way to take the file apart. separator: none in a workbook."""

    name: str
    rows: Rows
    separator: str = ""


def _separated_rows(text: str, separator: str, is_quoted: bool) -> Iterator[tuple[int, list[str]]]:
    if is_quoted:
        stream = io.StringIO(re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.M))
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=separator != " ", strict=True)
        return ((reader.line_num, cells) for cells in reader)
    lines = (line.split(separator or None, MAX_COLUMNS if separator else 1) for line in io.StringIO(text))
    return enumerate(lines, 1)


def _text_readings(text: str, path: Path) -> Iterator[_Reading]:
    """Common Voice leaves quotation marks as they are, and Kaldi's `text` has only a space after the name."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    for separator in [declared[1]] if declared else [*filter(text.__contains__, _SEPARATORS), ""]:
        for is_quoted in (True, False) if separator and '"' in text else (False,):
            split = _separated_rows(text, separator, is_quoted)
            try:
                rows = list(islice((row for row in split if "".join(row[1]).strip()), MAX_ROWS + 1))
            except (csv.Error, ValueError):
                continue
            yield _Reading(f"{path}, line", rows, separator or " ")


def _readings(path: Path, options: TableOptions) -> Iterator[_Reading]:
    data = read_bytes(path)
    if not data.startswith(SIGNATURES):
        text = decode_text(data, path, options.encoding)
        if found := re.match(r'\s*(?:(\[?\s*\{\s*")|<(?:\?xml|html|!doctype|table))', text, re.I):
            raise InputError(
                f"{path}: this is {'JSON' if found[1] else 'XML or HTML'}; save it as CSV or .xlsx"
            )
        yield from _text_readings(text, path)
        return
    sheets = read_workbook(data, path)
    if options.sheet is not None and options.sheet not in sheets:
        raise InputError(f"{path}: no sheet '{options.sheet}'; {suggest(options.sheet, sheets)}")
    for name, rows in sheets.items():
        if options.sheet in (None, name):
            yield _Reading(f"{path}, sheet {name}, row", rows)


def _heading(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.casefold())


def _cell(cells: list[str], column: int | None) -> str:
    return cells[column].strip() if column is not None and column < len(cells) else ""


def _best_reading(path: Path, options: TableOptions, is_file: Callable[[str], bool]) -> tuple[_Reading, int]:
    """With its column of file names."""
    best, most, sheets = None, (0, False), []
    for reading in _readings(path, options):
        if len(reading.rows) > MAX_ROWS or any(len(cells) > MAX_COLUMNS for _, cells in reading.rows):
            raise InputError(f"{path}: over the limit of {MAX_ROWS} rows or {MAX_COLUMNS} columns")
        named = [
            (column, cell)
            for _, cells in reading.rows
            for column, cell in enumerate(cells)
            if is_file(cell.strip())
        ]
        hits = Counter(column for column, _ in named)
        # A row number or the word "7" may equal a file's stem, but not a name with its extension.
        whole = {column for column, cell in named if Path(cell.strip()).suffix.lower() in AUDIO_SUFFIXES}
        if given := options.columns.get("file"):
            column = _given_column(given, [cells for _, cells in reading.rows[:100]])
        else:
            column = max(whole or hits, key=hits.__getitem__, default=None)
        if column is None or not hits[column]:
            continue
        sheets += [] if reading.separator else [reading.name]
        if (score := (hits[column], any(len(cells) > 1 for _, cells in reading.rows))) > most:
            best, most = (reading, column), score
    if len(sheets) > 1:
        raise InputError(f"{path}: {len(sheets)} sheets name recordings; choose one with --sheet")
    if best is None:
        column_name = f"the column '{given}'" if (given := options.columns.get("file")) else "any column"
        raise InputError(f"{path}: no row names a recording of the folder in {column_name}")
    return best


def _given_column(given: str, rows: list[list[str]]) -> int | None:
    if given.isascii() and given.isdigit() and 0 < int(given[:9]) <= max(map(len, rows), default=0):
        return int(given) - 1
    return next(
        (i for cells in rows for i, cell in enumerate(cells) if _heading(cell) == _heading(given)), None
    )


def _split_header(rows: Rows, column: int, is_file: Callable[[str], bool]) -> tuple[list[str], Rows]:
    """The header, which may be missing, and the rows under it. The first rows may name files that are absent."""
    first = next(index for index, (_, cells) in enumerate(rows) if is_file(_cell(cells, column)))
    known = {name for names in _HEADINGS.values() for name in names.split()}
    for index, (_, cells) in reversed(list(enumerate(rows[:first]))):
        if sum(_heading(cell) in known for cell in cells) > 1:
            return cells, rows[index + 1 :]
    while first and re.fullmatch(r"\S*[0-9/]\S*|.+\.\w{2,4}", _cell(rows[first - 1][1], column)):
        first -= 1
    above = [
        cells
        for _, cells in rows[:first]
        if _cell(cells, column) and sum(bool(cell.strip()) for cell in cells) > 1
    ]
    return above[-1] if above else [], rows[first:]


def _text_column(rows: Rows, taken: set[int], has_header: bool, path: Path) -> int:
    """Where no heading tells: the only column with words, or else the only one with several in a cell."""
    cells = [
        (i, text)
        for _, row in rows[:1000]
        for i, cell in enumerate(row)
        if (text := cell.strip()) and i not in taken
    ]
    worded = [(column, cell) for column, cell in cells if not _NUMBER.fullmatch(cell)]
    # Spoken digits may be written as numbers, but under an unknown heading numbers are something else.
    for fitting in ([] if has_header else cells, worded, [each for each in worded if " " in each[1]]):
        if len(columns := {column for column, _ in fitting}) == 1:
            return columns.pop()
    if not cells:
        raise InputError(f"{path}: it has file names, but no column of transcripts")
    shown = ", ".join(
        f"{i + 1}: '{cell.strip()[:40]}'" for i, cell in enumerate(rows[0][1][:12]) if i not in taken
    )
    raise InputError(f"{path}: which column has the transcripts ({shown})? Give --text-column")


def _columns(header: list[str], rows: Rows, file: int, options: TableOptions, path: Path) -> dict[str, int]:
    columns, headings = {"file": file}, list(map(_heading, header))
    for role, given in options.columns.items():
        if (column := _given_column(given, [header or [""] * len(rows[0][1])])) is None:
            raise InputError(
                f"{path}: no column '{given}'; {suggest(given, filter(None, map(str.strip, header)))}"
            )
        columns[role] = column
    for role, names in _HEADINGS.items():
        found = [headings.index(name) for name in names.split() if name in headings]
        if role not in columns and (free := [column for column in found if column not in columns.values()]):
            columns[role] = free[0]
    if "text" not in columns:
        columns["text"] = _text_column(rows, set(columns.values()), bool(header), path)
    if not columns.keys() >= {"start", "end"}:
        columns = {role: column for role, column in columns.items() if role not in ("start", "end")}
    named = (
        f"{role} from column {i + 1}" + f" ({_cell(header, i)})" * bool(header) for role, i in columns.items()
    )
    _log.info("%s: %s", path, ", ".join(named))
    return columns


def _times(start: str, end: str, where: str) -> tuple[float, float] | None:
    if not (start or end):
        return None
    seconds = []
    for text in (start, end):
        if not (match := _TIME.fullmatch(text)):
            raise InputError(f"{where}: expected a time such as 62.5 or 1:02.5, not '{text[:80]}'")
        seconds.append(
            3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + float(match[3].replace(",", "."))
        )
    if seconds[0] >= seconds[1]:
        raise InputError(f"{where}: the end, {end}, is not after the start, {start}")
    return seconds[0], seconds[1]


def read_transcript_table(
    path: Path, is_file: Callable[[str], bool], options: TableOptions
) -> list[TableRow]:
    """The rows of a CSV, TSV, Excel or OpenDocument table. is_file: whether a cell names a recording."""
    reading, file = _best_reading(path, options, is_file)
    header, rows = _split_header(reading.rows, file, is_file)
    width = len(header) or max(2, min(len(cells) for _, cells in rows if is_file(_cell(cells, file))))
    # In a table typed by hand, the last cell may hold the separator without quotes.
    regular = [(number, cells[:width]) for number, cells in rows] if reading.separator else rows
    columns = _columns(header, regular, file, options, path)
    table = []
    for number, cells in rows:
        where = f"{reading.name} {number}"
        if cells == header:
            continue
        own = {role: _cell(cells, columns.get(role)) for role in _HEADINGS}
        if reading.separator and "".join(cells[width:]).strip():
            if columns["text"] != width - 1:
                raise InputError(f"{where}: it has more than {width} cells; put its transcript in quotes")
            own["text"] = reading.separator.join(cells[width - 1 :])
        if own["file"] or own["text"]:
            times = _times(own["start"], own["end"], where)
            table.append(TableRow(where, own["file"], own["text"], own["speaker"], times))
    return table
