"""A stretch of a file's bytes, with corrections to its header, that is never held in memory whole."""

import io
import os
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

_BYTES_AT_ONCE = 1 << 20
_LONGEST_MATCH = 64


@dataclass(frozen=True)
class Span:
    """fetch(count, position): bytes of the source. start, size: the stretch. patches: by position in the source."""

    fetch: Callable[[int, int], bytes]
    start: int
    size: int
    patches: tuple[tuple[int, bytes], ...] = ()

    @classmethod
    def of_bytes(cls, data: bytes | bytearray) -> "Span":
        view = memoryview(data)
        return cls(lambda count, position: bytes(view[position : position + count]), 0, len(data))

    @classmethod
    def of_file(cls, descriptor: int) -> "Span":
        size = os.fstat(descriptor).st_size
        return cls(lambda count, position: os.pread(descriptor, count, position), 0, size)

    def read(self, at: int, count: int) -> bytes:
        """Fewer bytes, or none, at the end."""
        count, first = min(count, self.size - at), self.start + at
        data = self.fetch(count, first) if at >= 0 and count > 0 else b""
        for position, patch in self.patches:
            offset = position - first
            if -len(patch) < offset < len(data):
                joined = data[: max(offset, 0)] + patch[max(-offset, 0) :] + data[offset + len(patch) :]
                data = joined[: len(data)]
        return data

    def number(self, at: int, layout: str) -> int:
        """layout: as for `struct`. Bytes past the end count as zeros."""
        width = struct.calcsize(layout)
        return int(struct.unpack(layout, self.read(at, width).ljust(width, b"\0"))[0])

    def patched(self, at: int, layout: str, value: int) -> "Span":
        return replace(self, patches=(*self.patches, (self.start + at, struct.pack(layout, value))))

    def before(self, end: int) -> "Span":
        return replace(self, size=max(min(end, self.size), 0))

    def after(self, first: int) -> "Span":
        first = min(first, self.size)
        return replace(self, start=self.start + first, size=self.size - first)

    def find(self, pattern: re.Pattern[bytes], first: int = 0) -> int:
        """Where the next short match starts, or the size if there is none."""
        count = 4 * _LONGEST_MATCH
        while first < self.size:
            if match := pattern.search(self.read(first, count + _LONGEST_MATCH)):
                return first + match.start()
            first, count = first + count, min(8 * count, _BYTES_AT_ONCE)
        return self.size


class SpanFile(io.RawIOBase):
    """A span as a file for a decoding library. It has no name, so nothing can be opened beside it."""

    def __init__(self, span: Span) -> None:
        self._span, self._position = span, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._span.read(self._position, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = 0, /) -> int:
        # A damaged header can send a library anywhere, and its callback could only print an error.
        position = offset + (0, self._position, self._span.size)[whence]
        if 0 <= position < 1 << 62:
            self._position = position
        return self._position
