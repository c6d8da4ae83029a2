"""Finds a table's layout, header and column of file names: those under which most rows name a recording."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile
from pathlib import Path

from pyuncdec.errors import InputError, require
from pyuncdec.io.folders import RecordingNames, has_audio_suffix
from pyuncdec.io.transcript_table import headings
from pyuncdec.io.transcript_table.columns import cell, columns_of, file_column, may_name_files
from pyuncdec.io.transcript_table.layouts import MAX_COLUMNS, QuotingError, TableLayout
from pyuncdec.io.workbook import Row

_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 1000, 1 << 22
_ROWS_ABOVE_HEADER = 100
_LIKE_A_NAME = re.compile(r"\S*[0-9/]\S*|.+\.\w{2,4}")


@dataclass(frozen=True)
class Sample:
    """header: empty if there is none. rows: some of those from number `first` on. file: the column of file names.

    hits: how many of `rows` name a recording. width: the cells in a row; a text table's further ones are a fault.
    """

    layout: TableLayout
    header: list[str]
    first: int
    rows: list[Row]
    file: int
    hits: int
    width: int

    def all_rows(self, text: int) -> Iterator[Row]:
        """In a table typed by hand, the last cell may hold the separator without quotes. text: the transcripts."""
        header, separator = list(map(str.strip, self.header)), self.layout.separator
        for number, cells in self.layout.rows():
            if number < self.first or (header and [each.strip() for each in cells] == header):
                continue
            if len(cells) > self.width:
                where = f"{self.layout.unit} {number}"
                require(len(cells) <= MAX_COLUMNS, f"{where}: over the limit of {MAX_COLUMNS} columns")
                if separator and "".join(cells[self.width :]).strip():
                    remedy = "put its transcript in quotes"
                    require(text == self.width - 1, f"{where}: it has more than {self.width} cells; {remedy}")
                    cells = [*cells[:text], separator.join(cells[text:])]
            yield number, cells


def _few(rows: Iterator[Row]) -> list[Row]:
    size = 0

    def fits(row: Row) -> bool:
        nonlocal size
        is_small, size = size < _SAMPLE_CHARACTERS, size + sum(map(len, row[1])) + 50 * len(row[1])
        return is_small

    return list(takewhile(fits, islice(rows, _SAMPLE_ROWS)))


def _plain_header(rows: Sequence[Row], given: str | None) -> int | None:
    """The index of a row with two known headings, or the given one, above any with a file's name."""
    for index, (_, cells) in enumerate(rows[:_ROWS_ABOVE_HEADER]):
        if any(has_audio_suffix(each.strip()) for each in cells):
            break
        is_given = given and not given.isdecimal() and headings.headed(cells, [headings.squeezed(given)])
        if is_given or sum(map(headings.is_known, cells)) > 1:
            return index
    return None


def _header_above(rows: Sequence[Row], names: RecordingNames) -> tuple[list[str], int]:
    """Any header, and the index of the first row under it. The first rows may name files that are absent."""
    hits = Counter(index for _, cells in rows for index, each in enumerate(cells) if each.strip() in names)
    columns = sorted(columns_of([], [cells for _, cells in rows]), key=lambda each: not each.has_file_names)
    if not (column := next((each for each in columns if each.has_file_names or hits[each.index]), None)):
        return [], 0
    first = next((n for n, name in enumerate(column.cells) if name in names or has_audio_suffix(name)), 0)
    while first and _LIKE_A_NAME.fullmatch(column.cells[first - 1]):
        first -= 1
    above = [cells for _, cells in rows[:first] if sum(bool(each.strip()) for each in cells) > 1]
    return above[-1] if above else [], first


def _width(header: list[str], rows: Sequence[Row], file: int, separator: str) -> int:
    if not separator:
        return max(len(cells) for cells in (header, *(cells for _, cells in rows)))
    if header:
        return max(len(header), file + 1)
    # A comma with a space after it is punctuation, unless that is how all cells are parted.
    widths = (
        next((n for n in range(2, len(cells)) if cells[n][:1] == " " != cells[1][:1]), len(cells))
        if separator in ",;"
        else len(cells)
        for _, cells in rows
    )
    counts = Counter(width for width in widths if width > file)
    usual = max(counts, key=lambda width: (counts[width], width)) if separator not in ",;" else min(counts)
    return max(2, file + 1, usual)


def _sample(
    layout: TableLayout, names: RecordingNames, given: str | None, is_thorough: bool, path: Path
) -> Sample | None:
    """None if no row names a recording. is_thorough: whether to look beyond the first rows."""
    head, header, start = _few(layout.rows()), layout.header or [], 0
    if layout.header is None:
        index = _plain_header(head, given)
        header, start = _header_above(head, names) if index is None else (head[index][1], index + 1)
    if not (rows := head[start:]):
        return None
    first, columns = rows[0][0], columns_of(header, [cells for _, cells in rows])
    try:
        offered = [columns[headings.given_column(given, header, len(columns), path)]] if given else None
    except InputError:
        return None
    indices = [each.index for each in offered or may_name_files(columns)]

    def names_one(row: Row) -> bool:
        return row[0] >= first and any(cell(row[1], index) in names for index in indices)

    if is_thorough:
        rows = _few(chain(_few(filter(names_one, layout.rows())), rows))
        columns = columns_of(header, [cells for _, cells in rows])
    naming = [
        each for each in columns if each.index in indices and any(name in names for name in each.values)
    ]
    if not naming:
        return None
    file = file_column(naming, names, path)
    width = _width(header, rows, file.index, layout.separator)
    last = layout.separator.join
    # A line of one cell is a title or a remark.
    rows = [row for row in rows if sum(bool(each.strip()) for each in row[1]) > 1] or rows
    rows = [(number, [*cells[: width - 1], last(cells[width - 1 :])]) for number, cells in rows]
    return Sample(layout, header, first, rows, file.index, sum(name in names for name in file.values), width)


def _named_rows(sample: Sample, layout: TableLayout, names: RecordingNames) -> int:
    cells = (cell(cells, sample.file) for _, cells in layout.rows())
    return sum(has_audio_suffix(each) or each in names for each in cells)


def _with_true_quoting(sample: Sample, names: RecordingNames) -> Sample:
    """One stray quotation mark, anywhere in the table, would swallow the rows after it."""
    if (unquoted := sample.layout.unquoted) is None:
        return sample
    try:
        if not any("\n" in each for _, cells in sample.layout.rows() for each in cells):
            return sample
        if _named_rows(sample, sample.layout, names) >= _named_rows(sample, unquoted, names):
            return sample
    except QuotingError:
        if not any(cell(cells, sample.file) in names for _, cells in unquoted.rows()):
            raise
    return replace(sample, layout=unquoted)


def _has_plain_header(layout: TableLayout, given: str | None) -> bool:
    try:
        return _plain_header(_few(islice(layout.rows(), _ROWS_ABOVE_HEADER)), given) is not None
    except QuotingError:
        return False


def _merit(sample: Sample) -> tuple[int, ...]:
    """Under a wrong separator, other cells may pass for the folders of a path."""
    has_columns = any(cell(cells, 1) for _, cells in sample.rows)
    return sample.hits, has_columns, -sum(len(cell(cells, sample.file)) for _, cells in sample.rows)


def best_sample(
    layouts: Sequence[TableLayout], names: RecordingNames, given: str | None, path: Path
) -> Sample:
    """given: the column of file names, as an option names it."""
    fault = None
    layouts = [each for each in layouts if each.separator and _has_plain_header(each, given)] or layouts
    for is_thorough in (False, True):
        samples: list[Sample] = []
        for layout in layouts:
            try:
                samples += filter(None, [_sample(layout, names, given, is_thorough, path)])
            except QuotingError as error:
                fault = fault or error
        if len(sheets := [each for each in samples if not each.layout.separator]) > 1:
            raise InputError(f"{path}: {len(sheets)} sheets name recordings; choose one with --sheet")
        if samples:
            return _with_true_quoting(max(samples, key=_merit), names)
    column = f"the column '{given}'" if given else "any column"
    raise fault or InputError(
        f"{path}: no row names a recording of the folder in {column}."
        " The labels of one recording need no --transcripts: save them beside it as NAME.txt"
    )
