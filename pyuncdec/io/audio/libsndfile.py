"""Decoding by libsndfile: WAV and its kin, SPHERE, FLAC, and regular Ogg and MP3."""

import re
from collections.abc import Iterator

import soundfile

from pyuncdec.errors import InputError
from pyuncdec.io.audio.part import Part, PartForm
from pyuncdec.io.audio.span import SpanFile
from pyuncdec.uncertain import Array

_BLOCK_SAMPLES = 1 << 18
_EMPTY_PAGE_BYTES = 28
# These are read to the end of the file. Their headers have no length, or libsndfile checks it.
_NEED_NO_CHECK = {"IRCAM", "PAF", "PVF", "HTK", "NIST"}


class _Sequential(soundfile.SoundFile):
    """soundfile seeks after each read if it can, which fails on a FLAC stream of unknown length."""

    def seekable(self) -> bool:
        return False


def decode(part: Part, wanted: PartForm | None, notes: list[str]) -> Iterator[tuple[Array, PartForm]]:
    """Blocks of (N, channels) float32 with full scale at 1; at least one. It cannot convert to `wanted`."""
    source = SpanFile(part.data)
    try:
        with _Sequential(source) as file:
            form, length = PartForm(file.samplerate, file.channels), 0
            if wanted not in (None, form):
                raise InputError("it has another rate or number of channels than the audio before it")
            if part.demuxer is None and file.format not in _NEED_NO_CHECK:
                if re.search(r"truncated|should be", file.extra_info):
                    raise InputError("the audio is cut short, or its header is wrong")
                notes.append(f"whether this {file.format} file is whole cannot be checked")
            step = min(file.frames + 1, _BLOCK_SAMPLES // form.channels)
            while True:
                block = file.read(step, "float32", always_2d=True)
                length += len(block)
                yield block, form
                if len(block) < step:
                    break
            is_read = length == file.frames and source.tell() + _EMPTY_PAGE_BYTES >= part.data.size
            if part.demuxer == "ogg" and not is_read:
                raise InputError("its pages give a wrong length")
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise InputError(f"not audio of a known format, or damaged or cut short ({cause})") from None
