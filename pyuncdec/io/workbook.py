"""The cells of Excel and OpenDocument workbooks, as text.

A child process reads them under a memory cap: the library lays a sheet out in full, and aborts if a small file
names a far cell.
"""

import json
import resource
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pyuncdec.errors import InputError

MAX_MEMORY_BYTES = 2 << 30
MAX_CPU_SECONDS = 120
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Row = tuple[int, list[str]]
"""The number and the cells of a row that is not empty."""


def unpack_workbook(copy: Path, name: Path) -> dict[str, Path]:
    """By sheet, a file for `sheet_rows`. They are written beside `copy`, which is .xlsx, .xlsm, .xlsb, .xls or .ods."""
    done = subprocess.run([sys.executable, "-P", "-m", __name__, copy], capture_output=True)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        cause = said if done.returncode > 0 else "a sheet is over the limit of memory or time"
        raise InputError(f"{name}: cannot be read as a workbook ({cause}); save it as CSV")
    return {sheet: Path(file) for sheet, file in json.loads(done.stdout).items()}


def sheet_rows(file: Path) -> Iterator[Row]:
    with file.open(encoding="ascii") as lines:
        yield from ((number, cells) for number, cells in map(json.loads, lines))


def _text(cell: object) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def _write_sheets(workbook: str) -> None:
    from python_calamine import CalamineWorkbook

    limits = {
        resource.RLIMIT_AS: MAX_MEMORY_BYTES,
        resource.RLIMIT_CPU: MAX_CPU_SECONDS,
        resource.RLIMIT_FSIZE: MAX_MEMORY_BYTES,
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in limits.items():
        # A lower limit may be in force, and macOS refuses some.
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (limit, limit))
    with open(workbook, "rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    sheets = {name: f"{workbook}.{number}" for number, name in enumerate(book.sheet_names)}
    for name, file in sheets.items():
        with open(file, "w", encoding="ascii") as lines:
            for number, row in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1):
                if any(cells := list(map(_text, row))):
                    print(json.dumps([number, cells]), file=lines)
    json.dump(sheets, sys.stdout)


if __name__ == "__main__":
    _write_sheets(sys.argv[1])
