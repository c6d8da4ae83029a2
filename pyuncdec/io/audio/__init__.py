"""Audio files and wav.scp entries, on Kaldi's 16-bit scale."""

import io
import logging
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from pyuncdec.errors import InputError
from pyuncdec.io.audio.decoding import FULL_SCALE, MAX_RATE, MAX_SAMPLES, Decoded, decode
from pyuncdec.io.audio.entries import check_raw_format, parse_kaldi_entry, parse_sph2pipe_entry
from pyuncdec.io.audio.entries import kaldi_entry as kaldi_entry
from pyuncdec.io.audio.entries import parse_raw_entry as parse_raw_entry
from pyuncdec.io.audio.entries import raw_entry as raw_entry
from pyuncdec.io.audio.span import Span
from pyuncdec.io.audio_signatures import AUDIO_SUFFIXES as AUDIO_SUFFIXES
from pyuncdec.io.kaldi_format.scanner import Scanner
from pyuncdec.io.kaldi_format.streams import describe, locate, open_input, open_output
from pyuncdec.uncertain import Array

__all__ = ["Audio", "read_audio", "write_wav"]

_log = logging.getLogger(__name__)

_LEAST_SPEECH_RATE = 1000
# A larger file is decoded from the disk.
_BYTES_IN_MEMORY = 1 << 24


@dataclass(frozen=True, eq=False)
class Audio:
    """A whole recording. samples: (N, channels) float32, with full scale at 32768. rate: in Hz."""

    samples: Array
    rate: int


def check_rate(rate: int, name: object) -> None:
    """Refuses audio that is to be recognised at a rate that holds no speech."""
    if not _LEAST_SPEECH_RATE <= rate <= MAX_RATE:
        raise InputError(f"{name}: a rate of {rate} Hz is outside {_LEAST_SPEECH_RATE} to {MAX_RATE}")


def read_raw(path: str | Path, rate: int, byte_order: str) -> Audio:
    """Headerless 16-bit mono audio."""
    check_raw_format(rate, byte_order)
    with open_input(Path(path)) as stream:
        data = Scanner(stream, str(path)).rest()
    if len(data) % 2:
        raise InputError(f"{path}: an odd number of bytes; the file is cut short or is not 16-bit audio")
    samples = np.frombuffer(data, ">i2" if byte_order == "big" else "<i2")
    return Audio(samples.astype(np.float32)[:, None], rate)


@contextmanager
def open_decoded(rxfilename: str | Path, limit: int = MAX_SAMPLES) -> Iterator[Decoded]:
    """The decoded audio, whose file stays open. limit: the most samples that are kept in memory."""
    name, place = describe(rxfilename), locate(rxfilename)
    with open_input(rxfilename) as stream:
        scanner = Scanner(stream, name)
        if place and place[1]:
            # In an archive, the next key follows the RIFF chunk.
            data = scanner.take(8)
            data += (
                scanner.take(int.from_bytes(data[4:], "little")) if data[:4] == b"RIFF" else scanner.rest()
            )
        elif place and _is_large_file(stream.fileno()):
            yield decode(Span.of_file(stream.fileno()), name, limit=limit)
            return
        else:
            data = scanner.rest()
    yield decode(Span.of_bytes(data), name, place is None, limit)


def _is_large_file(descriptor: int) -> bool:
    status = os.fstat(descriptor)
    return stat.S_ISREG(status.st_mode) and status.st_size > _BYTES_IN_MEMORY


def read_audio(rxfilename: str | Path) -> Audio:
    """The audio of a file, a command or a place in a Kaldi WAV archive, in any format of docs/formats.md.

    Audio that is cut short, damaged or left out gives an InputError or a logged warning.
    """
    if isinstance(rxfilename, str) and (raw := parse_raw_entry(rxfilename)):
        return read_raw(*raw)
    if isinstance(rxfilename, str) and (call := parse_sph2pipe_entry(rxfilename)):
        # A program for each file would take longer than its features. One that we cannot read is left to it.
        with suppress(InputError):
            audio, channel = read_audio(call[0]), call[1]
            if channel is None or channel < audio.samples.shape[1]:
                return audio if channel is None else Audio(audio.samples[:, [channel]], audio.rate)
    if isinstance(rxfilename, str):
        rxfilename = parse_kaldi_entry(rxfilename) or rxfilename
    with open_decoded(rxfilename) as decoded:
        assert decoded.kept is not None and decoded.form is not None
        return Audio(np.concatenate(decoded.kept), decoded.form.rate)


def write_wav(path: str | Path, samples: Array, rate: int) -> None:
    """Writes 16-bit WAV at `rate` Hz. samples: (N,) or (N, channels) on that scale; clipping gives a warning."""
    if not np.isfinite(samples).all():
        raise InputError(f"{path}: the samples hold NaN or infinity")
    rounded = np.rint(np.asarray(samples, np.float64))
    limited = np.clip(rounded, -FULL_SCALE, FULL_SCALE - 1)
    if clipped := np.count_nonzero(limited != rounded):
        _log.warning("%s: %d samples are clipped", path, clipped)
    buffer = io.BytesIO()
    soundfile.write(buffer, limited.astype(np.int16), rate, "PCM_16", format="WAV")
    with open_output(path) as stream:
        stream.write(buffer.getbuffer())
