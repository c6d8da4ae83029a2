"""A recording that is read a stretch at a time, so that memory does not follow its length."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.audio import open_decoded, read_audio
from pyuncdec.io.audio.decoding import Decoded
from pyuncdec.io.audio.entries import parse_kaldi_entry, parse_raw_entry
from pyuncdec.io.kaldi_format.streams import describe
from pyuncdec.uncertain import Array
from pyuncdec.waveform.downmix import pick_channel

_SAMPLES_AT_ONCE = 1 << 24


@dataclass(frozen=True)
class Recording:
    """read(start, stop): those samples, (N, channels) on the 16-bit scale.

    Read a long one in rising order: going back before the last stretch decodes it again from its start.
    """

    name: str
    rate: int
    length: int
    read: Callable[[int, int], Array]
    channels: int = 1

    @classmethod
    def of_samples(cls, name: str, samples: Array, rate: int) -> "Recording":
        return cls(name, rate, len(samples), lambda start, stop: samples[start:stop], samples.shape[1])

    def channel(self, number: int | str) -> "Recording":
        """One of its channels, counted from 0, as a recording of its own."""
        try:
            pick_channel(np.zeros((0, self.channels)), number)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        name = f"{self.name}, channel {number}" if self.channels > 1 else self.name
        return Recording(name, self.rate, self.length, lambda *ends: pick_channel(self.read(*ends), number))


class _Cursor:
    """Holds the samples from the start of the last stretch on. Few formats can seek to the sample."""

    def __init__(self, decoded: Decoded, channels: int) -> None:
        self._decoded, self._none = decoded, np.zeros((0, channels), np.float32)
        self._rewind()

    def _rewind(self) -> None:
        self.blocks, self._held, self._first = self._decoded.blocks(), self._none, 0

    def read(self, start: int, stop: int) -> Array:
        if start < self._first:
            self._rewind()
        held, end = [self._held], self._first + len(self._held)
        while end < stop and (block := next(self.blocks, None)) is not None:
            if end <= start:
                held, self._first = [], end
            held.append(block)
            end += len(block)
        skipped = min(start, end) - self._first
        self._held, self._first = np.concatenate(held)[skipped:], self._first + skipped
        return self._held[: max(stop - start, 0)]


@contextmanager
def open_recording(source: str | Path) -> Iterator[Recording]:
    """source: as for `read_audio`. It is decoded to its end first, with the same checks."""
    if isinstance(source, str) and parse_raw_entry(source):
        audio = read_audio(source)
        yield Recording.of_samples(source, audio.samples, audio.rate)
        return
    if isinstance(source, str):
        source = parse_kaldi_entry(source) or source
    with open_decoded(source, _SAMPLES_AT_ONCE) as decoded:
        assert decoded.form is not None
        rate, channels = decoded.form
        if decoded.kept is not None:
            samples, decoded.kept = np.concatenate(decoded.kept), None
            yield Recording.of_samples(describe(source), samples, rate)
        else:
            cursor = _Cursor(decoded, channels)
            try:
                yield Recording(describe(source), rate, decoded.length, cursor.read, channels)
            finally:
                cursor.blocks.close()
