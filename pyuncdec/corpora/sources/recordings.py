"""Finding source recordings and cutting the silence off them."""

from pathlib import Path

import numpy as np

from pyuncdec.io.audio import read_audio
from pyuncdec.waveform.downmix import mix_down
from pyuncdec.waveform.resample import resample

AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".oga", ".mp3", ".sph", ".aif", ".aiff")

_FRAME_SECONDS = 0.01


def find_audio(directory: Path, pattern: str = "**/*") -> dict[str, Path]:
    """The audio files under `directory` by stem, whatever their extension; earlier AUDIO_SUFFIXES win."""
    found = [
        path for path in directory.glob(pattern) if path.suffix.lower() in AUDIO_SUFFIXES and path.is_file()
    ]
    found.sort(key=lambda path: (AUDIO_SUFFIXES.index(path.suffix.lower()), path), reverse=True)
    return dict(sorted({path.stem: path for path in found if not path.name.startswith(".")}.items()))


def read_mono(path: Path, rate: int) -> np.ndarray:
    """The mean of a file's channels (N,) at `rate`, without its offset."""
    audio = read_audio(path)
    samples = mix_down(audio.samples)
    return np.asarray(resample(samples - samples.mean(), audio.rate, rate), np.float64)


def frames(samples: np.ndarray, rate: int) -> np.ndarray:
    """`samples` (N,) in whole frames of 10 ms, (T, L)."""
    length = round(_FRAME_SECONDS * rate)
    return samples[: len(samples) // length * length].reshape(-1, length)


def speech_span(samples: np.ndarray, rate: int, below_peak: float) -> tuple[int, int]:
    """The start of the first and the end of the last frame within `below_peak` dB of the loudest."""
    framed = frames(samples, rate)
    if not len(framed):
        return 0, len(samples)
    power = framed.var(axis=1)
    loud = np.flatnonzero(power >= power.max() * 10 ** (-below_peak / 10))
    return int(loud[0]) * framed.shape[1], (int(loud[-1]) + 1) * framed.shape[1]


def trim(samples: np.ndarray, rate: int, below_peak: float) -> np.ndarray:
    """`samples` (N,) cut to their `speech_span`."""
    return samples[slice(*speech_span(samples, rate, below_peak))]
