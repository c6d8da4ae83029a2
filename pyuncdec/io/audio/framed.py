"""Bare streams of frames: MP3, AAC and AMR. Only counting the frames tells how long one is."""

import re
from collections.abc import Callable
from typing import NamedTuple

from pyuncdec.io.audio.part import Part, without_last_tags
from pyuncdec.io.audio.span import Span

# ISO 11172-3 and 13818-3: kbit/s by whether the version is MPEG-1, and by layer.
_BIT_RATES = {
    (True, 1): (32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 1): (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
# RFC 4867: the bytes of a stored frame, by its type.
_AMR_BYTES = {
    b"#!AMR\n": (13, 14, 16, 18, 20, 21, 27, 32, 6, 1, 1, 1, 1, 1, 1, 1),
    b"#!AMR-WB\n": (18, 24, 33, 37, 41, 47, 51, 59, 61, 6, 1, 1, 1, 1, 1, 1),
}
_HEADER_BYTES = 7
_SYNC = re.compile(rb"\xff[\xe2-\xfe]")
_LENGTH_TAG = re.compile(
    rb"(?:Xing|Info)\0\0\0[\x01\x03\x05\x07\x09\x0b\x0d\x0f](....)|VBRI.{10}(....)", re.DOTALL
)
# So many frames in a row do not come by chance, in other data or in headerless audio.
_CONVINCING_FRAMES = 8
_MOST_RUBBISH_BYTES = 1 << 17
# The encoder's delay and padding, which a decoder drops, are each a 12-bit number.
_MOST_DROPPED_SAMPLES = 2 * 4096
_CUT = "the audio is cut short: it ends within a frame"


class _Frame(NamedTuple):
    """size: in bytes. stream: what stays the same from frame to frame."""

    size: int
    samples: int
    stream: tuple[object, ...]


def _mpeg_frame(head: bytes) -> _Frame | None:
    if len(head) < _HEADER_BYTES or not _SYNC.match(head):
        return None
    version, layer = head[1] >> 3 & 3, 4 - (head[1] >> 1 & 3)
    if layer == 4:
        size = int.from_bytes(head[3:6], "big") >> 5 & 0x1FFF
        is_adts = version >= 2 and size >= _HEADER_BYTES
        return _Frame(size, 1024, ("aac", head[2] & 0xFD, head[3] >> 6)) if is_adts else None
    bit_rate, rate_index, padding = head[2] >> 4, head[2] >> 2 & 3, head[2] >> 1 & 1
    if version == 1 or bit_rate in (0, 15) or rate_index == 3:
        return None
    rate = (44100, 48000, 32000)[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    samples = 384 if layer == 1 else 576 if layer == 3 and version != 3 else 1152
    slot = 4 if layer == 1 else 1
    slots = samples * _BIT_RATES[version == 3, layer][bit_rate - 1] * 125 // rate // slot
    return _Frame((slots + padding) * slot, samples, ("mp3", layer, rate, head[3] >> 6 == 3))


def _walk(
    data: Span, at: int, parse: Callable[[bytes], _Frame | None], most: int = -1
) -> tuple[int, int, bool]:
    """The number of whole frames of one stream from `at` on, their end, and whether a broken one follows."""
    count, stream = 0, None
    while count != most and (frame := parse(data.read(at, _HEADER_BYTES))) and stream in (None, frame.stream):
        if at + frame.size > data.size:
            return count, at, True
        count, at, stream = count + 1, at + frame.size, frame.stream
    return count, at, False


def find_mpeg(data: Span) -> int | None:
    """Where MP3 or AAC frames start, as they do after some rubbish in a stream that was joined late."""
    near, at = data.before(_MOST_RUBBISH_BYTES), -1
    while (at := near.find(_SYNC, at + 1)) < near.size:
        count, end, _ = _walk(data, at, _mpeg_frame, _CONVINCING_FRAMES)
        if count == _CONVINCING_FRAMES or (count and not at and end == without_last_tags(data).size):
            return at
    return None


def _stated_frames(data: Span, at: int) -> int | None:
    """The frames that follow the one at `at`, if that is an encoder's header."""
    tag = _LENGTH_TAG.search(data.read(at + 4, 56))
    return int.from_bytes(tag[1] or tag[2], "big") if tag else None


def mpeg(data: Span) -> Part:
    """data: from its first frame."""
    first, stated = _mpeg_frame(data.read(0, _HEADER_BYTES)), _stated_frames(data, 0)
    assert first is not None
    data = without_last_tags(data)
    count, end, broken = _walk(data, 0, _mpeg_frame, stated + 1 if stated else -1)
    if stated and count > stated and _stated_frames(data, end) is None:
        count, end, broken = _walk(data, 0, _mpeg_frame)
    part = Part(data.before(end), data.size if broken else end, str(first.stream[0]))
    if stated and count < stated:
        part.notes.append(
            f"the audio is cut short or damaged: its header promises {stated} frames, not {count - 1}"
        )
    elif broken:
        part.notes.append(_CUT)
    if part.demuxer == "mp3":
        # libsndfile stops at the stated length, or at one that it guesses from the first frame.
        part.libsndfile = stated in (None, count - 1)
        part.frames = count * first.samples
        if stated is not None:
            part.frames = max(part.frames - first.samples - _MOST_DROPPED_SAMPLES, 0)
    return part


def amr(data: Span, piped: bool) -> Part:
    magic = next(magic for magic in _AMR_BYTES if data.read(0, len(magic)) == magic)

    def parse(head: bytes) -> _Frame | None:
        is_frame = head and not head.startswith(b"#!AMR")
        return _Frame(_AMR_BYTES[magic][head[0] >> 3 & 15], 0, ()) if is_frame else None

    data = without_last_tags(data)
    _, end, broken = _walk(data, len(magic), parse)
    return Part(data.before(end), data.size if broken else end, "amr", notes=[_CUT] * broken)
