"""Tells containers by their first bytes, and finds where each ends.

FFmpeg is never left to guess: it gets only the demuxers named here, none of which refers to other files.
"""

import re
import struct
import zlib
from collections.abc import Callable, Iterator

from pyuncdec.errors import InputError
from pyuncdec.io.audio import framed, lossless
from pyuncdec.io.audio.part import Part, tags_end, without_last_tags
from pyuncdec.io.audio.span import Span
from pyuncdec.io.audio_signatures import container_of

_OGG_PAGE = re.compile(rb"OggS\0")
_OGG_HEADER = struct.Struct("<5xBqIIxxxxB")
_FIRST_PAGE, _LAST_PAGE = 2, 4
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_MATROSKA_START = re.compile(rb"\x1a\x45\xdf\xa3.{1,40}\x42\x82.{1,8}(webm|matroska)", re.DOTALL)
_MATROSKA_SEGMENT = re.compile(rb"\x18\x53\x80\x67")
_PACK_HEADER, _PROGRAM_END = 0xBA, b"\0\0\1\xb9"
_BOX_NAME = re.compile(rb"[\w ]{4}")


def _missing_bytes(count: int) -> list[str]:
    return [f"the audio is cut short: at least {count} bytes of the file are missing"] if count > 0 else []


def _is_intact(page: bytes) -> bool:
    """Ogg's checksum is zlib's with the bits in the other order, and with no inversions."""
    unsigned = (page[:22] + bytes(4) + page[26:]).translate(_MIRRORED)
    checksum = zlib.crc32(unsigned, 0xFFFFFFFF) ^ 0xFFFFFFFF
    return checksum.to_bytes(4, "big").translate(_MIRRORED) == page[22:26]


def _ogg(data: Span, piped: bool) -> Part:
    """One link of a chain. libsndfile gets it only if it is regular, since it goes by the pages' positions."""
    latest: dict[int, tuple[int, int, int]] = {}
    at, end = -1, 0
    begun = damaged = broken = disordered = False
    while (at := data.find(_OGG_PAGE, max(at + 1, end))) < data.size:
        header = data.read(at, _OGG_HEADER.size).ljust(_OGG_HEADER.size, b"\0")
        flags, position, serial, number, segments = _OGG_HEADER.unpack(header)
        size = _OGG_HEADER.size + segments + sum(data.read(at + _OGG_HEADER.size, segments))
        if not _is_intact(data.read(at, size)):
            broken = True
            continue
        if flags & _FIRST_PAGE and begun:
            break
        _, last_number, last_position = latest.get(serial, (0, number - 1, 0))
        damaged |= broken or at > end or number != last_number + 1
        disordered |= -1 != position < last_position
        latest[serial] = flags, number, max(position, last_position)
        begun, broken, end = begun or not flags & _FIRST_PAGE, False, at + size
    part = Part(data.before(end), at if broken else end, "ogg")
    if broken:
        part.notes.append("the audio is cut short: its last page is not whole")
    elif not all(flags & _LAST_PAGE for flags, _, _ in latest.values()):
        part.notes.append("the stream has no end mark, so the audio may be cut short")
    if damaged:
        part.notes.append("the audio is damaged: pages of it are missing")
    part.libsndfile = len(latest) == 1 and not (damaged or disordered) and max(latest.values())[2] > 0
    return part


def _mp4(data: Span, piped: bool) -> Part:
    at, ends = 0, {}
    while _BOX_NAME.fullmatch(name := data.read(at + 4, 4)) and not (name == b"ftyp" and b"moov" in ends):
        size = data.number(at, ">I")
        size = data.number(at + 8, ">Q") if size == 1 else size or data.size - at
        if at + size > data.size and name not in (b"moov", b"moof", b"mdat"):
            break
        at = ends[name] = at + max(size, 8)
    if ends.get(b"moov", data.size + 1) > data.size:
        raise InputError(
            "the MP4 file has no whole index (moov): it is cut short, or its recording never ended"
        )
    packets_end = min(ends.get(b"mdat", 0), data.size)
    return Part(data.before(at), at, "mov", packets_end=packets_end, notes=_missing_bytes(at - data.size))


def _matroska(data: Span, piped: bool) -> Part:
    """The segment's size is made unknown, as a browser leaves it, so that FFmpeg goes on to the last block."""
    data = data.before(data.find(_MATROSKA_START, 4))
    part = Part(data, data.size, "matroska", packets_end=data.size)
    at = data.find(_MATROSKA_SEGMENT) + 4
    if data.read(at, 1) == b"\1":
        unknown = (1 << 56) - 1
        size = data.number(at, ">Q") & unknown
        if size != unknown:
            part.notes += _missing_bytes(at + 8 + size - data.size)
        part.data = data.patched(at, ">Q", 1 << 56 | unknown)
    return part


def _transport_stream(data: Span, piped: bool) -> Part:
    packet = 188 if data.read(0, 1) == data.read(188, 1) == b"G" else 192
    notes = ["the audio is cut short: it ends within a packet"] if data.size % packet else []
    return Part(data, data.size, "mpegts", notes=notes)


def _program_stream(data: Span, piped: bool) -> Part:
    at = 0
    while (head := data.read(at, 14)).startswith(b"\0\0\1") and len(head) > 5:
        if head[3] == _PACK_HEADER:
            at += 14 + (head[-1] & 7) if head[4] >> 6 == 1 else 12
        else:
            at += 4 if head[3] < _PACK_HEADER else 6 + int.from_bytes(head[4:6], "big")
    if head and b"\0\0\1".startswith(head[:3]) and head != _PROGRAM_END:
        at = data.size + 1
    return Part(data, data.size, "mpeg", packets_end=data.size, notes=_missing_bytes(at - data.size))


def _avi(data: Span, piped: bool) -> Part:
    """A long file goes on in further RIFF chunks. One that was written to a pipe has no size."""
    end = 8 + data.number(4, "<I")
    if end in (8, 8 + 0xFFFFFFFF):
        end = data.size
    while data.read(end + 8, 4) == b"AVIX":
        end += 8 + data.number(end + 4, "<I")
    return Part(data.before(end), end, "avi", notes=_missing_bytes(end - data.size))


_INSPECTORS: dict[str, Callable[[Span, bool], Part]] = {
    "wav": lossless.wav,
    "w64": lossless.wave64,
    "aiff": lossless.aiff,
    "caf": lossless.caf,
    "au": lossless.au,
    "nistsphere": lossless.sphere,
    "flac": lossless.flac,
    "amr": framed.amr,
    "ogg": _ogg,
    "mov": _mp4,
    "matroska": _matroska,
    "mpegts": _transport_stream,
    "mpeg": _program_stream,
    "avi": _avi,
}


def _next_part(data: Span, piped: bool) -> Part | None:
    start = 0 if container_of(data.read(0, 1024)) else tags_end(data)
    rest = data.after(start)
    container = container_of(rest.read(0, 1024))
    if container in _INSPECTORS:
        part = _INSPECTORS[container](rest, piped)
    elif container:
        part = Part(rest, rest.size, container, packets_end=without_last_tags(rest).size)
    elif (rubbish := framed.find_mpeg(rest)) is not None:
        part, start = framed.mpeg(rest.after(rubbish)), start + rubbish
        if rubbish:
            part.notes.append(f"{rubbish} bytes that are not whole frames are left out")
    else:
        return None
    part.end += start
    return part


def find_parts(data: Span, piped: bool, notes: list[str]) -> Iterator[Part]:
    """The recordings that lie end to end in `data`. What is left over goes into `notes`."""
    part = _next_part(data, piped) or Part(data, data.size, libsndfile=True)
    while True:
        yield part
        data = data.after(part.end)
        if data.size <= 1 or tags_end(without_last_tags(data)) == without_last_tags(data).size:
            return
        try:
            following = _next_part(data, piped)
        except InputError as error:
            notes.append(f"the last {data.size} bytes are left out: {error}")
            return
        if following is None:
            notes.append(f"{data.size} bytes after the end of the audio are left out")
            return
        part = following
