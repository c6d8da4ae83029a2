"""Audio files and wav.scp entries, on Kaldi's 16-bit scale."""

import io
import logging
import re
import shlex
import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.scanner import Scanner
from pyuncdec.io.kaldi_format.streams import describe, locate, open_input, open_output
from pyuncdec.uncertain import Array

__all__ = ["Audio", "read_audio", "write_wav"]

MAX_SAMPLES = 1 << 31
MAX_RATE = 1_000_000
FULL_SCALE = 32768
# A program that cannot seek back writes a size of 0, or one near 2^31 or 2^32.
LEAST_FALSE_SIZE = 0x7FFF0000

_log = logging.getLogger(__name__)

_BLOCK_SAMPLES = 1 << 22
_CHUNK_OR_TAG = re.compile(rb"\0?([A-Za-z_][\w ]{3}...[\0-\3]|ID3|TAG)", re.DOTALL)
_RAW_ENTRY = re.compile(
    r"sox -t raw -r ([0-9]{1,7}) -e signed-integer -b 16 -c 1 -([BL]) --no-glob (.+) -L -t wav - \|"
)


@dataclass(frozen=True, eq=False)
class Audio:
    """A whole recording. samples: (N, channels) float32, with full scale at 32768. rate: in Hz."""

    samples: Array
    rate: int


class _Sequential(soundfile.SoundFile):
    """soundfile seeks after each read if it can, which fails on a FLAC stream of unknown length."""

    def seekable(self) -> bool:
        return False


class _Memory(io.BytesIO):
    """A damaged header can send libsndfile before the start, and its callback could only print the error."""

    def seek(self, offset: int, whence: int = 0, /) -> int:
        try:
            return super().seek(offset, whence)
        except (ValueError, OverflowError):
            return self.tell()


def _check_raw_format(rate: int, byte_order: str) -> None:
    if byte_order not in ("big", "little"):
        raise InputError(f"the byte order is big or little, not '{byte_order}'")
    if not 0 < rate <= MAX_RATE:
        raise InputError(f"a rate of {rate} Hz is outside the limit of 1 to {MAX_RATE}")


def raw_entry(path: str | Path, rate: int, byte_order: str) -> str:
    """A wav.scp entry for headerless 16-bit mono audio. Kaldi runs it; `read_audio` needs no sox for it."""
    _check_raw_format(rate, byte_order)
    # Absolute, so that sox cannot take the name for an option or a command.
    name = shlex.quote(str(Path(path).absolute()))
    order = "-B" if byte_order == "big" else "-L"
    return f"sox -t raw -r {rate} -e signed-integer -b 16 -c 1 {order} --no-glob {name} -L -t wav - |"


def parse_raw_entry(entry: str) -> tuple[Path, int, str] | None:
    """The arguments of `raw_entry` that give `entry`, if there are any."""
    match = _RAW_ENTRY.fullmatch(entry.strip())
    if not match:
        return None
    name = match[3][1:-1].replace("'\"'\"'", "'") if match[3].startswith("'") else match[3]
    if shlex.quote(name) != match[3]:
        return None
    return Path(name), int(match[1]), "big" if match[2] == "B" else "little"


def read_raw(path: str | Path, rate: int, byte_order: str) -> Audio:
    """Headerless 16-bit mono audio."""
    _check_raw_format(rate, byte_order)
    with open_input(Path(path)) as stream:
        data = Scanner(stream, str(path)).rest()
    if len(data) % 2:
        raise InputError(f"{path}: an odd number of bytes; the file is cut short or is not 16-bit audio")
    samples = np.frombuffer(data, ">i2" if byte_order == "big" else "<i2")
    return Audio(samples.astype(np.float32)[:, None], rate)


def _cut_short(name: str, promised: int, found: int, unit: str) -> InputError:
    return InputError(
        f"{name}: the audio is cut short: the header promises {promised} {unit}, but {found} follow"
    )


def _settle_wav_sizes(data: bytearray, name: str, piped: bool) -> None:
    """Puts the true sizes in a streamed header. libsndfile would read a truncated file without a word."""
    size_layout = "<I" if data.startswith(b"RIFF") else ">I"
    start = 12
    while True:
        if start + 8 > len(data):
            raise InputError(f"{name}: the WAV file has no data chunk; it is cut short or damaged")
        (size,) = struct.unpack_from(size_layout, data, start + 4)
        start += 8
        if data[start - 8 : start - 4] == b"data":
            break
        start += size + size % 2
    left = len(data) - start
    if left < size < LEAST_FALSE_SIZE:
        raise _cut_short(name, size, left, "bytes")
    unclaimed = left > size + 1 and not _CHUNK_OR_TAG.match(data, start + size)
    if size > left or (unclaimed and (piped or size == 0)):
        struct.pack_into(size_layout, data, start - 4, min(left, 0xFFFFFFFF))
    elif unclaimed:
        _log.warning("%s: %d bytes after the end that the header gives are left out", name, left - size)
    struct.pack_into(size_layout, data, 4, min(len(data) - 8, 0xFFFFFFFF))


def _promised_frames(data: bytearray, name: str) -> int:
    """The length in a SPHERE or FLAC header, or 0 if there is none."""
    if data.startswith(b"fLaC"):
        return int.from_bytes(data[21:26], "big") & (1 << 36) - 1
    if not data.startswith(b"NIST_1A"):
        return 0
    header = data[:4096].partition(b"end_head")[0]
    if b"shorten" in header:
        raise InputError(f"{name}: SPHERE compressed with shorten; read it with 'sph2pipe -f wav FILE |'")
    match = re.search(rb"sample_count -i ([0-9]{1,18})", header)
    return int(match[1]) if match else 0


def _decode(data: bytearray, name: str, piped: bool) -> Audio:
    if not data:
        raise InputError(f"{name}: there is no audio: the file is empty")
    if data.startswith((b"RIFF", b"RIFX")):
        _settle_wav_sizes(data, name, piped)
    promised = _promised_frames(data, name)
    too_long = InputError(f"{name}: the audio is over the limit of {MAX_SAMPLES} samples")
    if promised > MAX_SAMPLES:
        raise too_long
    try:
        with _Sequential(_Memory(data)) as file:
            rate, channels = file.samplerate, file.channels
            if rate > MAX_RATE:
                raise InputError(f"{name}: a rate of {rate} Hz is over the limit of {MAX_RATE}")
            # For AIFF and AU, only libsndfile's log tells of a missing end.
            sizes = re.search(r"(?:SSND|Data Size) *: (\d+) \(should be (\d+)\)", file.extra_info)
            if sizes and int(sizes[2]) < int(sizes[1]) < 0x7F000000:
                raise _cut_short(name, int(sizes[1]), int(sizes[2]), "bytes")
            step = min(file.frames + 1, _BLOCK_SAMPLES // channels)
            blocks = [file.read(step, "float32", always_2d=True)]
            while len(blocks[-1]) == step:
                if len(blocks) * step * channels > MAX_SAMPLES:
                    raise too_long
                blocks.append(file.read(step, "float32", always_2d=True))
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise InputError(f"{name}: not audio of a known format, or damaged or cut short ({cause})") from None
    samples = np.concatenate(blocks)
    if len(samples) < promised:
        raise _cut_short(name, promised, len(samples), "samples")
    with np.errstate(all="ignore"):
        samples *= FULL_SCALE
    if not np.isfinite(samples).all():
        raise InputError(f"{name}: sample {np.argwhere(~np.isfinite(samples))[0, 0]} is NaN or infinite")
    return Audio(samples, rate)


def read_audio(rxfilename: str | Path) -> Audio:
    """The audio of a file, a command or a place in a Kaldi WAV archive: WAV, FLAC, SPHERE or all else of libsndfile."""
    if isinstance(rxfilename, str) and (raw := parse_raw_entry(rxfilename)):
        return read_raw(*raw)
    name, place = describe(rxfilename), locate(rxfilename)
    with open_input(rxfilename) as stream:
        scanner = Scanner(stream, name)
        if place and place[1]:
            # In an archive, the next key follows the RIFF chunk.
            data = scanner.take(8)
            data += (
                scanner.take(int.from_bytes(data[4:], "little")) if data[:4] == b"RIFF" else scanner.rest()
            )
        else:
            data = scanner.rest()
    return _decode(data, name, piped=place is None)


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
