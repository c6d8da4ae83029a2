"""Containers whose header gives the length of the audio, which libsndfile would believe without a word."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.audio.part import Part, cut_short, tags_end, without_last_tags
from pyuncdec.io.audio.span import Span

# Fewer stray bytes than this, 0.06 s of telephone speech, are taken for a writer's rubbish and not for audio.
_LEAST_AUDIO_BYTES = 1024
_CHUNK_NAME = re.compile(rb"[A-Za-z_(][ -~]{3}")
_NEXT_FILE = re.compile(
    rb"(RIF[FX]|RF64)....WAVE|riff\x2e\x91|FORM....(AIF|8SV|16S)|caff\0|\.snd\0", re.DOTALL
)
_FLAC_START = re.compile(rb"fLaC[\0\x80]\0\0\x22")
_FLAC_LENGTH_BITS = 36
_MPEG_IN_WAV = (0x50, 0x55)


class _Size(NamedTuple):
    """A number in a header: where it is, its `struct` layout, and the bytes that it counts besides audio."""

    at: int
    layout: str
    extra: int = 0


@dataclass(frozen=True)
class _Chunks:
    """How a container lays out its chunks: the first one's place, and the form of each."""

    first: int
    layout: str
    alignment: int = 2
    name_bytes: int = 4
    counts_header: bool = False

    @property
    def header(self) -> int:
        return self.name_bytes + struct.calcsize(self.layout)

    def end(self, data: Span, at: int) -> int:
        size = data.number(at + self.name_bytes, self.layout)
        return at + (max(size, self.header) if self.counts_header else self.header + size)

    def walk(self, data: Span) -> Iterator[tuple[bytes, int]]:
        """Each chunk's name and place."""
        at = self.first
        while at + self.header <= data.size:
            yield data.read(at, 4), at
            at = self.end(data, at)
            at += -at % self.alignment

    def find(self, data: Span, name: bytes) -> int:
        for found, at in self.walk(data):
            if found == name:
                return at
        raise InputError(f"the file has no {name.decode().strip()} chunk; it is cut short or damaged")

    def skip(self, data: Span, at: int) -> int:
        """The end of the whole chunks that follow `at`. Some writers do not pad them."""
        for start in (at + -at % self.alignment, at):
            if _NEXT_FILE.match(data.read(start, 12)):
                return start
            if _CHUNK_NAME.match(data.read(start, 4)) and self.end(data, start) <= data.size:
                return self.end(data, start)
        return at


def _is_placeholder(size: int, piped: bool) -> bool:
    """A program that cannot seek back writes a size near 2^31, 2^32 or 2^63."""
    if piped:
        return size >= 0x7F000000
    return 0x7F000000 <= size <= 0x8000FFFF or 0xFFFF0000 <= size <= 0xFFFFFFFF or size >= 1 << 62


def _settled(data: Span, start: int, field: _Size, chunks: _Chunks | None, piped: bool, demuxer: str) -> Part:
    """The part whose audio begins at `start`, with its true size put in `field`."""
    stated, left = data.number(field.at, field.layout), max(data.size - start, 0)
    size, notes = max(stated - field.extra, 0), []
    if size > left and not _is_placeholder(stated, piped):
        raise cut_short(size, left, "bytes")
    size = min(size, left)
    end = start + size
    while chunks and (further := chunks.skip(data, end)) > end:
        end = further
    stray = without_last_tags(data.after(end)).size
    following = data.read(end, 12)
    if end == start + size and not _NEXT_FILE.match(following) and not following.startswith(b"ID3"):
        if stray > 1 and (piped or not size):
            size, end = size + stray, end + stray
        elif stray >= _LEAST_AUDIO_BYTES and tags_end(data, end) < data.size:
            notes.append(
                f"the audio goes on for {stray} bytes past the end that the header gives; all is read"
            )
            size, end = size + stray, end + stray
    if size + field.extra >= 1 << 8 * struct.calcsize(field.layout):
        raise InputError(
            "the audio is longer than the 4 GB that its header can count; store it as FLAC or RF64"
        )
    data = data.before(end).patched(field.at, field.layout, size + field.extra)
    return Part(data, end, demuxer, libsndfile=True, lossless=True, notes=notes)


def _with_outer_size(part: Part, layout: str) -> Part:
    part.data = part.data.patched(4, layout, min(part.data.size - 8, 0xFFFFFFFF))
    return part


def wav(data: Span, piped: bool) -> Part:
    order = ">" if data.read(0, 4) == b"RIFX" else "<"
    chunks = _Chunks(12, f"{order}I")
    at = chunks.find(data, b"data")
    if data.read(0, 4) in (b"RF64", b"BW64"):
        return _settled(data, at + 8, _Size(chunks.find(data, b"ds64") + 16, "<Q"), chunks, piped, "wav")
    part = _settled(data, at + 8, _Size(at + 4, chunks.layout), chunks, piped, "wav")
    # libsndfile would guess the length of MP3 from its first frame.
    part.libsndfile = data.number(chunks.find(data, b"fmt ") + 8, f"{order}H") not in _MPEG_IN_WAV
    return _with_outer_size(part, chunks.layout)


def wave64(data: Span, piped: bool) -> Part:
    chunks = _Chunks(40, "<Q", alignment=8, name_bytes=16, counts_header=True)
    at = chunks.find(data, b"data")
    part = _settled(data, at + 24, _Size(at + 16, "<Q", 24), chunks, piped, "w64")
    # libsndfile would take later chunks for audio.
    part.data = part.data.before(chunks.end(part.data, at))
    return part


def aiff(data: Span, piped: bool) -> Part:
    chunks = _Chunks(12, ">I")
    at = chunks.find(data, b"SSND")
    return _with_outer_size(_settled(data, at + 16, _Size(at + 4, ">I", 8), chunks, piped, "aiff"), ">I")


def caf(data: Span, piped: bool) -> Part:
    chunks = _Chunks(8, ">Q", alignment=1)
    at = chunks.find(data, b"data")
    return _settled(data, at + 16, _Size(at + 4, ">Q", 4), chunks, piped, "caf")


def au(data: Span, piped: bool) -> Part:
    layout = ">I" if data.read(0, 4) == b".snd" else "<I"
    return _settled(data, data.number(4, layout), _Size(8, layout), None, piped, "au")


def sphere(data: Span, piped: bool) -> Part:
    """libsndfile reads it to the end of the file. Only FFmpeg knows the compression `shorten`."""
    header = data.read(0, 4096).partition(b"end_head")[0]
    is_shortened = b"shorten" in header
    if is_shortened and b"pcm,embedded-shorten" not in header:
        raise InputError("SPHERE of mu-law compressed with shorten; read it with the LDC's own sph2pipe")
    count = re.search(rb"sample_count -i ([0-9]{1,18})", header)
    demuxer = "nistsphere" if is_shortened else None
    return Part(data, data.size, demuxer, not is_shortened, int(count[1]) if count else 0, lossless=True)


def flac(data: Span, piped: bool) -> Part:
    """The length is taken out of the header, so that the decoder goes on to the last frame."""
    end = data.find(_FLAC_START, 4)
    others, frames = divmod(data.number(18, ">Q"), 1 << _FLAC_LENGTH_BITS)
    unbounded = without_last_tags(data.before(end)).patched(18, ">Q", others << _FLAC_LENGTH_BITS)
    return Part(unbounded, end, "flac", libsndfile=True, frames=frames, lossless=True)
