"""Kaldi's archives of alignments, ali.J.gz: text or binary, compressed or not."""

import gzip
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.objects import BINARY_MARK, ObjectReader
from pyuncdec.io.kaldi_format.streams import open_file, open_output
from pyuncdec.io.text import check_key
from pyuncdec.uncertain import Array

MAX_FRAMES = 10_000_000
"""Of one utterance: 27 hours."""

_INTEGER = np.dtype([("size", "i1"), ("value", "<i4")])
_GZIP_MARK = b"\x1f\x8b"


def _read_vector(reader: ObjectReader) -> Array:
    reader.start_object()
    if reader.binary:
        items = np.frombuffer(reader.take(_INTEGER.itemsize * reader.count("frames", MAX_FRAMES)), _INTEGER)
        if (items["size"] != 4).any():
            raise reader.error("expected 32-bit integers; the file is damaged")
        return items["value"].astype(np.int32)
    line = reader.stream.readline(MAX_FRAMES + 1)
    if len(line) > MAX_FRAMES:
        raise reader.error(f"the line is over the limit of {MAX_FRAMES} bytes")
    return np.array([reader.parse_integer(word.decode(errors="replace")) for word in line.split()], np.int32)


def read_alignments(path: Path) -> Iterator[tuple[str, Array]]:
    """Each utterance and its (T,) transition-ids."""
    with open_file(path) as file:
        is_compressed = file.read(2) == _GZIP_MARK
        file.seek(0)
        stream: Any = BufferedReader(gzip.GzipFile(fileobj=file)) if is_compressed else file
        try:
            reader = ObjectReader(stream, str(path))
            reader.accept_any_encoding()
            while word := reader.word():
                key = word.decode(errors="replace")
                check_key(key, str(path))
                reader.where = f"{path}, utterance {key}"
                if reader.peek() in b" \t":
                    reader.stream.read(1)
                yield key, _read_vector(reader)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"{path}: damaged or cut short ({error})") from None


@contextmanager
def alignment_writer(path: Path) -> Iterator[Callable[[str, Array], None]]:
    """A function that adds an utterance to a compressed binary archive. The file appears if the block ends well."""
    # No name and no time, so that the same alignments give the same bytes.
    with open_output(path) as file, gzip.GzipFile("", "wb", 1, file, mtime=0) as stream:

        def write(key: str, alignment: Array) -> None:
            check_key(key, str(path))
            items = np.empty(len(alignment) + 1, _INTEGER)
            items["size"], items["value"] = 4, np.append(len(alignment), alignment)
            stream.write(f"{key} ".encode() + BINARY_MARK + items.tobytes())

        yield write
