"""The one way from a file's bytes to its samples, for short files and long ones."""

import logging
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.audio import libsndfile
from pyuncdec.io.audio.containers import find_parts
from pyuncdec.io.audio.part import Part, PartForm, cut_short
from pyuncdec.io.audio.span import Span
from pyuncdec.uncertain import Array

MAX_SAMPLES = 1 << 31
MAX_RATE = 1_000_000
FULL_SCALE = 32768

_MOST_NOTES = 3
_log = logging.getLogger(__name__)

_Decoder = Callable[[Part, PartForm | None, list[str]], Iterator[tuple[Array, PartForm]]]


class _Refusal(InputError):
    """The audio was decoded and will not do, so another decoder is no help."""


def _ffmpeg(part: Part, wanted: PartForm | None, notes: list[str]) -> Iterator[tuple[Array, PartForm]]:
    from pyuncdec.io.audio import ffmpeg

    return ffmpeg.decode(part, wanted, notes)


def _scaled(block: Array) -> Array:
    with np.errstate(all="ignore"):
        return block * np.float32(FULL_SCALE)


@dataclass
class Decoded:
    """A file that was decoded to its end. length: in samples of one channel.

    kept: its (N, channels) blocks on the 16-bit scale, unless they came to more than `limit` samples.
    """

    limit: int
    form: PartForm | None = None
    length: int = 0
    kept: list[Array] | None = field(default_factory=list)
    _parts: list[tuple[Part, _Decoder]] = field(default_factory=list)

    def blocks(self) -> Generator[Array, None, None]:
        """Decodes it again."""
        for part, decoder in self._parts:
            for block, _ in decoder(part, self.form, []):
                yield _scaled(block)

    def _add_by(self, decoder: _Decoder, part: Part, is_last: bool) -> list[str]:
        """Changes nothing if it fails. Returns the decoder's notes."""
        notes: list[str] = []
        kept: list[Array] | None = None if self.kept is None else []
        length, form = self.length, self.form
        for block, form in decoder(part, self.form, notes):
            if form.rate > MAX_RATE:
                raise _Refusal(f"a rate of {form.rate} Hz is over the limit of {MAX_RATE}")
            block = _scaled(block)
            if not np.isfinite(block).all():
                raise _Refusal(f"sample {length + np.argwhere(~np.isfinite(block))[0, 0]} is NaN or infinite")
            length += len(block)
            if length * form.channels > MAX_SAMPLES:
                raise _Refusal(f"the audio is over the limit of {MAX_SAMPLES} samples")
            if kept is not None and length * form.channels <= self.limit:
                kept.append(block)
            else:
                kept = None
        # A later part may have been resampled, so that its samples cannot be counted.
        if (found := length - self.length) < part.frames and not (self._parts and decoder is _ffmpeg):
            if part.lossless or not is_last:
                raise cut_short(part.frames, found, "samples")
            notes.append(f"the audio is damaged: {part.frames - found} samples cannot be decoded")
        self.form, self.length = form, length
        self.kept = None if kept is None or self.kept is None else self.kept + kept
        self._parts.append((part, decoder))
        return notes

    def add(self, part: Part) -> list[str]:
        """Decodes the next part by the first decoder that can, and returns what the user must be told."""
        if not part.demuxer:
            return part.notes + self._add_by(libsndfile.decode, part, True)
        if part.libsndfile:
            try:
                return part.notes + self._add_by(libsndfile.decode, part, False)
            except _Refusal:
                raise
            except InputError:
                pass
        notes = self._add_by(_ffmpeg, part, True)
        # Where the container shows the fault, FFmpeg would only say it again.
        return part.notes + [note for note in notes if not (part.notes and "cut short" in note)]


def decode(data: Span, name: str, piped: bool = False, limit: int = MAX_SAMPLES) -> Decoded:
    """Whatever may be lost gives a warning or an error. piped: whether the header's sizes may be guesses."""
    decoded = Decoded(limit)
    notes: list[str] = []
    try:
        if not data.size:
            raise InputError("there is no audio: the file is empty")
        for part in find_parts(data, piped, notes):
            try:
                notes += decoded.add(part)
            except InputError as error:
                if decoded.form is None or part.lossless or isinstance(error, _Refusal):
                    raise InputError("; ".join([*part.notes, str(error)])) from None
                notes.append(f"{part.end} bytes are left out: {error}")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    notes = list(dict.fromkeys(notes))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"and {len(notes) - _MOST_NOTES} more faults"]
    if notes:
        _log.warning("%s: %s", name, "; ".join(notes))
    return decoded
