"""The ways to take a table's file apart into rows: by a separator, as JSON, or by a workbook's sheets.

Rows are read from the file again for each pass, so that memory does not follow the table's length.
"""

import csv
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from pyuncdec.errors import InputError, require, suggest
from pyuncdec.io.encodings import MAX_BYTES, MAX_LINE_CHARACTERS, decode_lines, decode_text, file_encoding
from pyuncdec.io.kaldi_format.streams import open_file
from pyuncdec.io.signatures import unpacked_chunks
from pyuncdec.io.transcript_table import headings
from pyuncdec.io.workbook import SIGNATURES, Row, sheet_rows, unpack_workbook

MAX_ROWS = 5_000_000
MAX_COLUMNS = 1000
MAX_WHOLE_JSON_BYTES = 1 << 25

_SEPARATORS = "\t,;|"
_HEAD_LINES = 100
_REMARK = r"(?:#|//|```).*\n?"
# Numbers stay as they are written.
_JSON = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False)

_Lines = Callable[[], Iterator[str]]


class TableLayout(NamedTuple):
    """unit: what the rows' numbers count, for messages. rows(): those that are not empty.

    separator: of a text table. unquoted: the same, with quotation marks as text. header: where the format names it.
    """

    unit: str
    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    unquoted: "TableLayout | None" = None
    header: list[str] | None = None


class QuotingError(InputError):
    """The quotation marks of a text table are not those of CSV."""


def _plain_rows(lines: _Lines, separator: str) -> Iterator[Row]:
    for number, line in enumerate(lines(), 1):
        cells = line.split(None, 1) if separator == " " else line.split(separator, MAX_COLUMNS)
        if "".join(cells).strip():
            yield number, cells


def _quoted_rows(lines: _Lines, separator: str, path: Path) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
    space_after_quote = re.compile(rf'" +(?={re.escape(separator)}|$)')
    tidied = (space_after_quote.sub('"', line) if '" ' in line else line for line in lines())
    reader, first = csv.reader(tidied, delimiter=separator, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield first, cells[: MAX_COLUMNS + 1]
            first = reader.line_num + 1
    except csv.Error:
        raise QuotingError(f"{path}, line {first}: a quotation mark is not closed, or not doubled") from None


def _text_layouts(lines: _Lines, head: list[str], has_quotes: bool, path: Path) -> Iterator[TableLayout]:
    """Common Voice and LJSpeech leave quotation marks as they are. Kaldi's `text` has only a space after the name."""
    declared = re.fullmatch(r'"?sep=([^"\n])"?\n', head[0]) if head else None
    found = [each for each in _SEPARATORS if any(each in line for line in head)]
    found += [] if all("\t" in line for line in head if line.strip()) else [" "]
    for separator in [declared[1]] if declared else found:
        plain = TableLayout(f"{path}, line", partial(_plain_rows, lines, separator), separator)
        if has_quotes and separator != " ":
            yield plain._replace(rows=partial(_quoted_rows, lines, separator, path), unquoted=plain)
        yield plain


def _json_value(text: str, start: int, first_line: int, path: Path) -> tuple[object, int]:
    try:
        return _JSON.raw_decode(text, start)
    except json.JSONDecodeError as error:
        line = first_line + text.rstrip().count("\n", 0, error.pos)
        raise InputError(f"{path}, line {line}: this is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(f"{path}, line {first_line}: the JSON is nested too deeply") from None


def _json_values(text: str, first_line: int, path: Path) -> Iterator[object]:
    """One after another, with white space or a comma between them."""
    start, value_start = 0, re.compile(r"[^\s,]")
    while found := value_start.search(text, start):
        value, start = _json_value(text, found.start(), first_line, path)
        yield value


def _json_lines(lines: _Lines, path: Path) -> Iterator[tuple[int, object]]:
    for number, line in enumerate(lines(), 1):
        if not re.match(_REMARK, line):
            yield from (
                (number, part) for value in _json_values(line, number, path) for part in _parts(value)
            )


def _parts(record: object) -> list[object]:
    """The record, or those in its one list of segments, each with the record's other cells. Its words are none."""
    if not isinstance(record, dict):
        return [record]
    outer = {key: each for key, each in record.items() if not isinstance(each, list)}
    lists = [
        each for each in record.values() if isinstance(each, list) and each and isinstance(each[0], dict)
    ]
    texts = [each for each in lists if headings.headed(list(each[0]), headings.TRANSCRIPTS)]
    if len(texts) != 1 or any(key.endswith("words") and each is texts[0] for key, each in record.items()):
        return [record]
    return [outer | each if isinstance(each, dict) else each for each in texts[0]]


def _records(document: object) -> list[object]:
    """Those of a list, or of an object with one under each name, as SpeechBrain's."""
    if not isinstance(document, dict):
        return document if isinstance(document, list) else [document]
    if all(isinstance(each, dict) for each in document.values()):
        return [{"id": key} | each for key, each in document.items()]
    if all(isinstance(each, str) for each in document.values()) and not any(map(headings.is_known, document)):
        return [{"file": key, "text": each} for key, each in document.items()]
    return [document]


def _cells(record: object, where: str) -> dict[str, str]:
    """Hugging Face has the path one level down, as audio.path. Lists, such as the samples, are no cells."""
    if not isinstance(record, dict):
        raise InputError(f"{where}: expected a JSON object, with the name of a recording and its transcript")
    cells: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, list) and len(value) == 2 and headings.time_role(key) == "time":
            value = dict(zip(("start", "end"), value, strict=True))
        inner = (
            {f"{key}.{name}": each for name, each in value.items()}
            if isinstance(value, dict)
            else {key: value}
        )
        cells |= {name: each for name, each in inner.items() if isinstance(each, str)}
    # JSON can spell half a character.
    return {name: each.encode(errors="replace").decode() for name, each in cells.items()}


def _start(copy: Path, encoding: str, size: int) -> str:
    with copy.open("rb") as stream:
        return stream.read(size).decode(encoding, "ignore").lstrip("\ufeff").replace("\r", "\n")


def _json_layout(copy: Path, encoding: str, path: Path) -> TableLayout:
    lines = partial(decode_lines, copy, path, encoding)
    records: Callable[[], Iterator[tuple[int, object]]]
    if re.match(
        rf'(?:\s|{_REMARK})*+\{{[ \t]*".*\}}[ \t,]*\n\s*[{{#/`]', _start(copy, encoding, MAX_LINE_CHARACTERS)
    ):
        unit, records = f"{path}, line", partial(_json_lines, lines, path)
    else:
        limit = f"over the limit of {MAX_WHOLE_JSON_BYTES} bytes for JSON; write an object on each line"
        require(copy.stat().st_size <= MAX_WHOLE_JSON_BYTES, f"{path}: {limit}")
        values = list(_json_values(decode_text(copy.read_bytes(), path, encoding), 1, path))
        whole = [part for each in (values if values[1:] else _records(values[0])) for part in _parts(each)]
        unit, records = f"{path}, record", partial(enumerate, whole, 1)
    header: dict[str, str] = {}
    for number, record in records():
        header |= dict.fromkeys(_cells(record, f"{unit} {number}"), "")
        require(len(header) <= MAX_COLUMNS, f"{unit} {number}: over the limit of {MAX_COLUMNS} columns")

    def rows() -> Iterator[Row]:
        return ((number, list((header | _cells(record, unit)).values())) for number, record in records())

    return TableLayout(unit, rows, header=list(header))


def _copy(path: Path, copy: Path) -> tuple[bool, bool]:
    """Unpacks the file, which may be a pipe, and checks the limits before any row is held.

    Returns whether it is a workbook, and whether it has a quotation mark.
    """
    size, line_ends, is_workbook, has_quotes = 0, {b"\n": 0, b"\r": 0}, False, False
    with open_file(path) as source, copy.open("wb") as target:
        for chunk in unpacked_chunks(source, str(path)):
            is_workbook = is_workbook or (not size and chunk.startswith(SIGNATURES))
            has_quotes = has_quotes or b'"' in chunk
            size += target.write(chunk)
            line_ends = {end: count + chunk.count(end) for end, count in line_ends.items()}
            require(size <= MAX_BYTES, f"{path}: over the limit of {MAX_BYTES} bytes")
            # One more for the header.
            is_long = max(line_ends.values()) > MAX_ROWS + 1 and not is_workbook
            require(not is_long, f"{path}: over the limit of {MAX_ROWS} rows")
    return is_workbook, has_quotes


@contextmanager
def open_layouts(path: Path, sheet: str | None, encoding: str | None) -> Iterator[list[TableLayout]]:
    """Those that the file may have. sheet: the only one to offer. encoding: as for `file_encoding`."""
    with TemporaryDirectory(prefix="pyuncdec-table-") as scratch:
        copy = Path(scratch, "table")
        is_workbook, has_quotes = _copy(path, copy)
        if is_workbook:
            sheets = unpack_workbook(copy, path)
            if sheet is not None and sheet not in sheets:
                raise InputError(f"{path}: no sheet '{sheet}'; {suggest(sheet, sheets)}")
            yield [
                TableLayout(f"{path}, sheet {name}, row", partial(sheet_rows, rows))
                for name, rows in sheets.items()
                if sheet in (None, name)
            ]
            return
        with copy.open("rb") as stream:
            found = file_encoding(stream, path, encoding)
        start = _start(copy, found, 1000)
        if re.match(r"\s*<(\?xml|html|!doctype|table)", start, re.I):
            raise InputError(f"{path}: this is XML or HTML; save it as CSV or .xlsx")
        if re.match(rf'(?:\s|{_REMARK})*+\[?\s*\{{\s*"', start):
            yield [_json_layout(copy, found, path)]
        else:
            lines = partial(decode_lines, copy, path, found)
            head = [line[:10_000] for line in islice(lines(), _HEAD_LINES)]
            yield list(_text_layouts(lines, head, has_quotes, path))
