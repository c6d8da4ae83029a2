"""A recording that is read a stretch at a time, so that memory does not follow its length."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from pyuncdec.errors import InputError
from pyuncdec.io.audio import FULL_SCALE, LEAST_FALSE_SIZE, MAX_RATE, MAX_SAMPLES, read_audio
from pyuncdec.uncertain import Array

_SAMPLES_AT_ONCE = 1 << 24
# In these a seek is exact.
_SEEKABLE_FORMATS = {"WAV", "WAVEX", "RF64", "FLAC"}


@dataclass(frozen=True)
class Recording:
    """read(start, stop): those samples, (N, channels) on the 16-bit scale."""

    name: str
    rate: int
    length: int
    read: Callable[[int, int], Array]

    @classmethod
    def of_samples(cls, name: str, samples: Array, rate: int) -> "Recording":
        return cls(name, rate, len(samples), lambda start, stop: samples[start:stop])


def _read_stretch(file: soundfile.SoundFile, path: Path, start: int, stop: int) -> Array:
    start, stop = min(start, file.frames), min(stop, file.frames)
    try:
        file.seek(start)
        samples = file.read(stop - start, "float32", always_2d=True) * np.float32(FULL_SCALE)
    except soundfile.LibsndfileError as error:
        raise InputError(f"{path}: the audio is damaged or cut short ({error.error_string})") from None
    if len(samples) < stop - start or not np.isfinite(samples).all():
        raise InputError(f"{path}: after sample {start} the audio is cut short, NaN or infinite")
    return samples


def _is_long_and_sound(file: soundfile.SoundFile) -> bool:
    sizes = re.search(r"data *: (\d+) \(should be (\d+)\)", file.extra_info)
    is_cut_short = sizes and int(sizes[2]) < int(sizes[1]) < LEAST_FALSE_SIZE
    is_long = file.frames * file.channels > _SAMPLES_AT_ONCE and file.frames <= MAX_SAMPLES
    return is_long and file.format in _SEEKABLE_FORMATS and file.samplerate <= MAX_RATE and not is_cut_short


@contextmanager
def open_recording(source: str | Path) -> Iterator[Recording]:
    """source: as for `read_audio`, which reads, or refuses, all but long WAV and FLAC files."""
    with ExitStack() as stack:
        file = None
        if isinstance(source, Path) and source.is_file():
            with suppress(soundfile.LibsndfileError):
                file = stack.enter_context(
                    soundfile.SoundFile(stack.enter_context(source.open("rb")).fileno(), closefd=False)
                )
        if file is not None and _is_long_and_sound(file):
            yield Recording(
                str(source), file.samplerate, file.frames, partial(_read_stretch, file, Path(source))
            )
        else:
            audio = read_audio(source)
            yield Recording.of_samples(str(source), audio.samples, audio.rate)
