"""Decoding by FFmpeg's libraries, which PyAV brings: what phones, browsers and cameras write.

FFmpeg gets the bytes and one demuxer. It has no file name, no protocol and no way to open anything.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, NoReturn

import av
import av.logging
import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.audio.part import Part, PartForm
from pyuncdec.io.audio.span import SpanFile
from pyuncdec.uncertain import Array

# Encoders' delays and rounded time stamps stay below this.
_SLACK_SECONDS = 0.25
_LONGEST_PACKET_SECONDS = 1
# An index or tags may follow the last packet.
_SLACK_BYTES, _INDEX_BYTES_A_PACKET = 4096, 32
_MAX_CHANNELS = 64
# In the others, FFmpeg guesses the duration from the bit rate or from what is there.
_STATE_THEIR_DURATION = {"mov", "matroska", "avi", "asf", "flv", "wv", "ape"}
# A smaller offset between sound and picture is an encoder's delay. A wrong time stamp must not fill the memory.
_LEAST_DELAY_SECONDS, _MAX_DELAY_SAMPLES = 0.02, 1 << 25
# PyAV up to 18 fails on tags that are not UTF-8 without this option, and 19 refuses it.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}


def _open_nothing(url: str, *_: object) -> NoReturn:
    raise InputError(f"it refers to {url!r}, and only the file itself is read")


@cache
def _audio_decoders() -> str:
    names = []
    for name in av.codecs_available:
        try:
            if av.Codec(name, "r").type == "audio":
                names.append(name)
        except ValueError:
            continue  # Only an encoder.
    return ",".join(names)


@contextmanager
def _complaints(heard: list[tuple[int, str, str]]) -> Iterator[None]:
    """Some damage shows only in FFmpeg's log, whose settings belong to the whole process."""
    level, skips = av.logging.get_level(), av.logging.get_skip_repeated()
    av.logging.set_level(av.logging.ERROR)
    av.logging.set_skip_repeated(False)
    try:
        with av.logging.Capture() as logs:
            yield
    finally:
        av.logging.set_level(level)
        av.logging.set_skip_repeated(skips)
    heard += logs


class _Converter:
    """Brings frames to one form, though a stream may change its rate or channels on the way."""

    def __init__(self, form: PartForm | None) -> None:
        self.form = form
        self._source: tuple[str, str, int] | None = None
        self._resampler: Any = None

    def convert(self, frame: av.AudioFrame) -> Iterator[Array]:
        channels = frame.layout.nb_channels
        if not 0 < channels <= _MAX_CHANNELS or frame.sample_rate <= 0:
            raise InputError(f"the audio is damaged: it has {channels} channels at {frame.sample_rate} Hz")
        self.form = self.form or PartForm(frame.sample_rate, channels)
        source = frame.format.name, frame.layout.name, frame.sample_rate
        if source != self._source:
            yield from self.flush()
            layout = frame.layout if channels == self.form.channels else f"{self.form.channels}c"
            self._source, self._resampler = source, av.AudioResampler("flt", layout, self.form.rate)
        frame.pts = None
        yield from self._arrays(frame)

    def flush(self) -> Iterator[Array]:
        if self._resampler is not None:
            yield from self._arrays(None)

    def _arrays(self, frame: av.AudioFrame | None) -> Iterator[Array]:
        for each in self._resampler.resample(frame):
            yield np.array(each.to_ndarray()).reshape(each.samples, -1)


@dataclass
class _Tally:
    """What went by, to hold against what the container says. Times are in seconds."""

    packets: int = 0
    last_byte: int = 0
    last_time: float = 0.0
    audio_packets: int = 0
    audio_start: float | None = None
    audio_end: float = 0.0
    first_sample: float | None = None
    heard: float = 0.0
    undecoded: float = 0.0
    corrupt: bool = False

    def count(self, packet: av.Packet, is_audio: bool) -> None:
        self.packets += 1
        self.last_byte = max(self.last_byte, (packet.pos or 0) + packet.size)
        self.corrupt |= is_audio and packet.is_corrupt
        self.audio_packets += is_audio and not packet.is_discard
        if packet.pts is not None and packet.time_base:
            start, end = (
                float(time * packet.time_base) for time in (packet.pts, packet.pts + (packet.duration or 0))
            )
            self.last_time = max(self.last_time, end)
            if is_audio and not packet.is_discard:
                self.audio_start = start if self.audio_start is None else self.audio_start
                self.audio_end = end


def _losses(part: Part, container: Any, stream: Any, tally: _Tally) -> Iterator[str]:
    """The likeliest cause first."""
    stated, found = (container.duration or 0) / av.time_base, tally.last_time
    if part.demuxer == "avi":
        stated, found = float(stream.frames * stream.time_base), tally.audio_end
    if part.demuxer in _STATE_THEIR_DURATION and stated > found + _SLACK_SECONDS:
        yield f"the audio is cut short or damaged: the header promises {stated:.2f} s, but it ends at {found:.2f} s"
    if tally.undecoded:
        yield f"{tally.undecoded:.2f} s of the audio cannot be decoded, and silence takes their place"
    if part.demuxer == "mov" and tally.audio_packets:
        # The index counts samples of PCM, and packets of all else.
        is_pcm = stream.codec_context.name.startswith("pcm_")
        each = 1 / (stream.codec_context.sample_rate or 1) if is_pcm else tally.heard / tally.audio_packets
        hidden = stream.frames * each - tally.heard
        if hidden > _SLACK_SECONDS:
            yield f"about {hidden:.2f} s of stored audio lie outside what the header says to play, and are left out"
    unread = part.packets_end - tally.last_byte
    if unread > _SLACK_BYTES + _INDEX_BYTES_A_PACKET * tally.packets * (part.demuxer != "mov"):
        yield f"{unread} bytes after the end that the header gives are left out"
    missing = tally.audio_end - (tally.audio_start or 0) - tally.heard
    if missing > _SLACK_SECONDS and part.demuxer not in ("mp3", "aac", "amr"):
        yield f"the audio has gaps of {missing:.2f} s in all, so the times after them are early"
    if tally.corrupt:
        yield "the audio is damaged or cut short: a packet is not whole"


def _packets(container: Any, tally: _Tally) -> Iterator[av.Packet]:
    try:
        yield from container.demux()
    # PyAV gives an IndexError for a stream that damage has made appear on the way.
    except (av.FFmpegError, IndexError):
        tally.corrupt = True


def _blocks(part: Part, container: Any, stream: Any, converter: _Converter, tally: _Tally) -> Iterator[Array]:
    for packet in _packets(container, tally):
        is_audio = packet.stream.index == stream.index
        if packet.size:
            tally.count(packet, is_audio)
        if not is_audio:
            continue
        try:
            frames = packet.decode()
        except av.FFmpegError:
            if part.lossless:
                raise
            # Silence keeps the later words at their times. AMR's pauses come this way too.
            seconds = min(max(float((packet.duration or 0) * stream.time_base), 0), _LONGEST_PACKET_SECONDS)
            tally.undecoded += seconds
            tally.corrupt |= not seconds
            if converter.form:
                yield np.zeros((round(seconds * converter.form.rate), converter.form.channels), np.float32)
            continue
        for frame in frames:
            if tally.first_sample is None:
                tally.first_sample = frame.time
            yield from converter.convert(frame)
    yield from converter.flush()


def _silence_before(container: Any, tally: _Tally, form: PartForm, notes: list[str]) -> Iterator[Array]:
    """Puts a sound track that starts after the picture on the clock that a player shows."""
    if len(container.streams) < 2 or container.start_time is None or tally.first_sample is None:
        return
    delay = tally.first_sample - container.start_time / av.time_base
    length = round(delay * form.rate) if delay > _LEAST_DELAY_SECONDS else 0
    late = f"the sound starts {delay:.2f} s into the file"
    if length * form.channels > _MAX_DELAY_SAMPLES:
        notes.append(f"{late}, so all times are that much earlier than in a player")
        return
    if delay > _SLACK_SECONDS:
        notes.append(f"{late}; silence is put before it, so that times are those of a player")
    for start in range(0, length, form.rate):
        yield np.zeros((min(form.rate, length - start), form.channels), np.float32)


def decode(part: Part, wanted: PartForm | None, notes: list[str]) -> Iterator[tuple[Array, PartForm]]:
    """Blocks of (N, channels) float32 with full scale at 1, in the form `wanted` or else that of the first."""
    options = {"format_whitelist": str(part.demuxer), "protocol_whitelist": "none"}
    options["codec_whitelist"] = _audio_decoders()
    converter, tally = _Converter(wanted), _Tally()
    heard: list[tuple[int, str, str]] = []
    try:
        with _complaints(heard):
            container = av.open(
                SpanFile(part.data), "r", part.demuxer, container_options=options,
                io_open=_open_nothing, **_ANY_TAGS,
            )  # fmt: skip
        with container:
            tracks = [stream for stream in container.streams.audio if stream.codec_context]
            if not tracks:
                raise InputError("the file has no audio track that can be decoded")
            stream = tracks[0]
            stream.codec_context.thread_count = 1
            if len(container.streams.audio) > 1:
                notes.append(
                    f"only one of its {len(container.streams.audio)} audio tracks is read, the first"
                )
            blocks = _blocks(part, container, stream, converter, tally)
            while True:
                with _complaints(heard):
                    block = next(blocks, None)
                if block is None or converter.form is None:
                    break
                if not tally.heard and len(block):
                    for silence in _silence_before(container, tally, converter.form, notes):
                        yield silence, converter.form
                tally.heard += len(block) / converter.form.rate
                yield block, converter.form
            if not tally.heard:
                raise InputError("the audio is empty, damaged or cut short: none of it can be decoded")
            own = {part.demuxer, stream.codec_context.name}
            said = [text.strip() for _, by, text in heard if by.partition(",")[0] in own]
            said = [f"the audio is damaged or cut short ({text})" for text in said]
            notes += list(_losses(part, container, stream, tally)) or said[:1]
    except av.FFmpegError as error:
        raise InputError(f"the audio is damaged or cut short ({error.strerror})") from None
