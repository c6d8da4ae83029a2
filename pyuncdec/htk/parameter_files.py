"""HTK's feature files, and the script files that list them."""

import re
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.htk.kinds import ParameterKind
from pyuncdec.htk.strings import unquote
from pyuncdec.io.kaldi_format.streams import open_file
from pyuncdec.io.text import read_lines
from pyuncdec.uncertain import Array

__all__ = ["read_parameters"]

_HEADER_BYTES = 12
_ENTRY = re.compile(r"(?:([^=]+)=)?(.+?)(?:\[(\d{1,10}),(\d{1,10})\])?")


class Entry(NamedTuple):
    """A line of a script file: `path` or `name=path[first,last]`."""

    name: str
    path: Path
    frames: range | None


def read_script(path: Path) -> list[Entry]:
    entries = []
    for _, line in read_lines(path):
        line = unquote(line) if line[0] in "\"'" else line
        match = _ENTRY.fullmatch(line)
        assert match
        # A directory's name may hold an equals sign.
        name, file = (None, line) if match[1] and Path(line).is_file() else (match[1], match[2])
        frames = range(int(match[3]), int(match[4]) + 1) if match[3] else None
        entries.append(Entry(name or file, Path(file), frames))
    if not entries:
        raise InputError(f"{path}: it lists no files")
    return entries


def _header(head: bytes, size: int) -> tuple[str, int, int, ParameterKind] | None:
    """The byte order under which the header fits the file's size, then the rows, their bytes, and the kind."""
    for order in "><" if len(head) == _HEADER_BYTES else "":
        rows, _, width, code = struct.unpack(f"{order}IIHH", head)
        kind = ParameterKind.from_code(code)
        if kind and width and size == _HEADER_BYTES + rows * width + 2 * ("K" in kind.qualifiers):
            return order, rows, width, kind
    return None


def read_parameters(path: Path | str, frames: range | None = None) -> tuple[Array, ParameterKind]:
    """(T, D) float32 features, all or only `frames`, and their kind. A checksum is passed over."""
    with open_file(Path(path)) as file:
        size = file.seek(0, 2)
        file.seek(0)
        if not (header := _header(file.read(_HEADER_BYTES), size)):
            raise InputError(
                f"{path}: not an HTK feature file, or cut short: its header does not fit its size"
            )
        order, rows, width, kind = header
        if kind.base in ("WAVEFORM", "IREFC", "DISCRETE") or "V" in kind.qualifiers:
            raise InputError(f"{path}: it holds samples or codes ({kind}), not continuous features")
        is_compressed = "C" in kind.qualifiers
        dtype = np.dtype(order + ("i2" if is_compressed else "f4"))
        # The scales and offsets of compression are counted as four rows.
        rows -= 4 * is_compressed
        if width % dtype.itemsize or rows < 0:
            raise InputError(f"{path}: the header is damaged")
        scaling = np.frombuffer(file.read(4 * width * is_compressed), f"{order}f4").reshape(2, -1)
        if frames is None:
            frames = range(rows)
        elif not frames.start < frames.stop <= rows:
            raise InputError(f"{path}: frames {frames.start} to {frames.stop - 1} are not among its {rows}")
        file.seek(frames.start * width, 1)
        values = np.frombuffer(file.read(len(frames) * width), dtype).reshape(-1, width // dtype.itemsize)
    with np.errstate(all="ignore"):
        values = ((values + scaling[1]) / scaling[0] if is_compressed else values).astype(np.float32)
    if not np.isfinite(values).all():
        raise InputError(
            f"{path}: NaN or infinity in frame {frames[np.argwhere(~np.isfinite(values))[0, 0]]}"
        )
    return values, kind
