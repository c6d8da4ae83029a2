"""What a look at a container tells its decoder. A file is one part, or several if files were joined."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.audio.span import Span

_NOT_ZERO = re.compile(rb"[^\0]")
_ID3V1_BYTES = 128
_APE_HEADER_BYTES = 32


class PartForm(NamedTuple):
    """rate: in Hz."""

    rate: int
    channels: int


@dataclass
class Part:
    """data: what a decoder gets. end: the bytes of the file that the part accounts for.

    demuxer: FFmpeg's name of the container, if FFmpeg may read it. libsndfile: whether that is tried first.
    frames: the least number of samples in a channel that a whole decoding gives, if it is known.
    lossless: whether fewer is an error. Tools cut compressed streams and leave their headers, so there it is a note.
    packets_end: where FFmpeg's last packet should end, if that is to be checked.
    notes: what the user must be told.
    """

    data: Span
    end: int
    demuxer: str | None = None
    libsndfile: bool = False
    frames: int = 0
    lossless: bool = False
    packets_end: int = 0
    notes: list[str] = field(default_factory=list)


def cut_short(promised: int, found: int, unit: str) -> InputError:
    return InputError(f"the audio is cut short: the header promises {promised} {unit}, but {found} follow")


def tags_end(data: Span, at: int = 0) -> int:
    """The end of the ID3 tags, APE tags and zeros that start at `at`."""
    while at < data.size:
        head = data.read(at, 10)
        if re.match(rb"ID3[\x02-\x04]..[\0-\x7f]{4}", head, re.DOTALL):
            at += 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:])))
        elif head.startswith(b"TAG"):
            at += _ID3V1_BYTES
        elif head.startswith(b"APETAGEX"):
            at += _APE_HEADER_BYTES + data.number(at + 12, "<I")
        elif head[0] == 0 and head[4:8] != b"ftyp":
            at = data.find(_NOT_ZERO, at)
        else:
            break
    return min(at, data.size)


def without_last_tags(data: Span) -> Span:
    if data.read(data.size - _ID3V1_BYTES, 3) == b"TAG":
        data = data.before(data.size - _ID3V1_BYTES)
    footer = data.size - _APE_HEADER_BYTES
    if data.read(footer, 8) == b"APETAGEX":
        has_header = data.number(footer + 20, "<I") >> 31
        data = data.before(data.size - data.number(footer + 12, "<I") - has_header * _APE_HEADER_BYTES)
    return data
