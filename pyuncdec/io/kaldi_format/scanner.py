"""Bounded reading of bytes from a file that may be damaged."""

import io
import os
import re
import stat
import struct
from typing import Any, BinaryIO, cast

from pyuncdec.errors import InputError
from pyuncdec.io.text import detect_encoding

MAX_OBJECT_BYTES = 1 << 33
MAX_WORD_BYTES = 4096

_CHUNK = 1 << 24
_SPACE = re.compile(rb"\s")
_NOT_SPACE = re.compile(rb"\S")


class Scanner:
    """Reads a buffered stream. Memory follows the bytes that arrive, never a size that a header claims.

    where: what an error names; callers move it on as they go.
    """

    def __init__(self, stream: BinaryIO, where: str) -> None:
        self.stream = cast(io.BufferedReader, stream)
        self.where = where
        self.transcoded = False

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")

    def cut_short(self) -> InputError:
        return self.error("the data ends too early; the file is cut short or damaged")

    def peek(self) -> bytes:
        """The next byte, or nothing at the end."""
        return self.stream.peek(1)[:1]

    def accept_any_encoding(self) -> None:
        """At the start of a file that may be text, undoes what an editor may have done to it."""
        head = self.stream.peek(4)[:4]
        encoding = detect_encoding(head)
        if head.startswith(b"\x1f\x8b"):
            raise self.error("this is a gzip file; read it with 'gunzip -c FILE |'")
        if head.startswith(b"\xef\xbb\xbf"):
            self.stream.read(3)
        elif encoding != "utf-8":
            try:
                text = self.rest().decode(encoding)
            except UnicodeError:
                raise self.error(f"this starts as {encoding.upper()} text, but is not") from None
            self.stream = io.BufferedReader(cast(io.RawIOBase, io.BytesIO(text.encode())))
            self.transcoded = True

    def _bytes_left(self) -> int | None:
        if self.transcoded:
            return None
        status = os.fstat(self.stream.fileno())
        return status.st_size - self.stream.tell() if stat.S_ISREG(status.st_mode) else None

    def _check_size(self, size: int) -> None:
        if not 0 <= size <= MAX_OBJECT_BYTES:
            raise self.error(f"a size of {size} bytes is outside the limit of 0 to {MAX_OBJECT_BYTES}")

    def take(self, size: int) -> bytearray:
        self._check_size(size)
        if size > _CHUNK and (left := self._bytes_left()) is not None and size > left:
            raise self.cut_short()
        data = bytearray(min(size, _CHUNK))
        if self.stream.readinto(data) < len(data):
            raise self.cut_short()
        while len(data) < size:
            data += self.take(min(size - len(data), _CHUNK))
        return data

    def rest(self) -> bytearray:
        self._check_size(self._bytes_left() or 0)
        data = bytearray()
        while chunk := self.stream.read(1 << 20):
            data += chunk
            self._check_size(len(data))
        return data

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def until(self, end: re.Pattern[bytes], limit: int) -> bytes:
        """The bytes before the first that matches `end`, or before the end of the data."""
        parts, size = [], 0
        while ahead := self.stream.peek(1):
            found = end.search(ahead)
            parts.append(self.stream.read(found.start() if found else len(ahead)))
            size += len(parts[-1])
            if size > limit:
                raise self.error(
                    f"an item is over the limit of {limit} bytes; is this the right kind of file?"
                )
            if found:
                break
        return b"".join(parts)

    def skip_space(self) -> None:
        self.until(_NOT_SPACE, _CHUNK)

    def word(self) -> bytes:
        """The next run of bytes without white space, or nothing at the end."""
        self.skip_space()
        return self.until(_SPACE, MAX_WORD_BYTES)
