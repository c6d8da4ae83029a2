"""The cells of Excel and OpenDocument workbooks, as text.

A child process reads them under a memory cap: the library lays a sheet out in full, and aborts if a small file
names a far cell.
"""

import json
import resource
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from pyuncdec.errors import InputError

MAX_MEMORY_BYTES = 2 << 30
MAX_CPU_SECONDS = 120
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Rows = list[tuple[int, list[str]]]
"""The number and the cells of each row that is not empty."""


def read_workbook(data: bytes, name: Path) -> dict[str, Rows]:
    """By sheet, from the bytes of an .xlsx, .xlsm, .xlsb, .xls or .ods file."""
    done = subprocess.run([sys.executable, "-P", "-m", __name__], input=data, capture_output=True)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        cause = said if done.returncode > 0 else "a sheet is over the limit of memory or time"
        raise InputError(f"{name}: cannot be read as a workbook ({cause}); save it as CSV")
    return {
        sheet: [(number, cells) for number, cells in rows] for sheet, rows in json.loads(done.stdout).items()
    }


def _text(cell: object) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def _print_sheets() -> None:
    import io

    from python_calamine import CalamineWorkbook

    limits = {
        resource.RLIMIT_AS: MAX_MEMORY_BYTES,
        resource.RLIMIT_CPU: MAX_CPU_SECONDS,
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in limits.items():
        # A lower limit may be in force, and macOS refuses some.
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (limit, limit))
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read())), {}
    for name in book.sheet_names:
        rows = enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1)
        sheets[name] = [(number, cells) for number, row in rows if any(cells := list(map(_text, row)))]
    json.dump(sheets, sys.stdout)


if __name__ == "__main__":
    _print_sheets()
