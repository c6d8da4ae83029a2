"""An entry of a `segments` file, read as Kaldi's extract-segments reads it."""

import math
from typing import NamedTuple

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.text import split_fields

_MAX_OVERSHOOT_SECONDS = 0.5


class Segment(NamedTuple):
    recording: str
    start: float
    end: float  # -1: the end of the recording
    channel: int | None

    def slices(self, length: int, channels: int, rate: int, where: str) -> tuple[slice, slice]:
        """The segment's index into the samples (length, channels) of its recording."""
        duration = length / rate
        if self.start >= duration or self.end > duration + _MAX_OVERSHOOT_SECONDS:
            raise UtteranceError(
                f"{where}: {self.start:g} to {self.end:g} s is outside {self.recording}, of {duration:g} s"
            )
        if self.channel is not None and self.channel >= channels:
            raise InputError(f"{where}: no channel {self.channel}; {self.recording} has {channels}, from 0")
        time = slice(int(self.start * rate + 0.5), None if self.end == -1 else int(self.end * rate + 0.5))
        return time, slice(None) if self.channel is None else slice(self.channel, self.channel + 1)


def parse_segment(entry: str, where: str) -> Segment:
    fields = split_fields(entry)
    try:
        recording, start, end, channel = fields if len(fields) == 4 else (*fields, "")
        segment = Segment(recording, float(start), float(end), int(channel) if channel else None)
    except ValueError:
        raise InputError(f"{where}: expected 'recording start end [channel]', not '{entry}'") from None
    if not (0 <= segment.start < math.inf and (segment.end == -1 or segment.start < segment.end < math.inf)):
        raise InputError(f"{where}: expected 0 <= start < end, or an end of -1, not {start} and {end}")
    if (segment.channel or 0) < 0:
        raise InputError(f"{where}: channels count from 0, not {channel}")
    return segment
