"""A user's own speech and noise, to fine-tune on. The speech needs no transcripts."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from tqdm import tqdm

from pyuncdec.corpora.corruption import audio_files
from pyuncdec.enhance.neural.analysis import NARROW, WIDE
from pyuncdec.errors import InputError
from pyuncdec.io.audio import Audio
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.audio import with_channel
from pyuncdec.system.utterances import file_utterances
from pyuncdec.training.front_end.criterion import Chain, likeliest_classes
from pyuncdec.training.front_end.likelihood import likelihoods
from pyuncdec.training.front_end.recognisers import LossRecogniser, spliced
from pyuncdec.training.front_end.training_data import (
    RATES,
    Speech,
    as_clip,
    joined_speech,
    levelled,
    read_noises,
    recorded_clip,
    statics_of,
)
from pyuncdec.uncertain import Array
from pyuncdec.waveform.downmix import channel_products, mix_down, mixing_notice
from pyuncdec.waveform.resample import resample

_NOISE_CLIPS = 400
_NOISE_SECONDS = 3600
_LEAST_SECONDS = 0.1
_FRAMES_AT_ONCE = 2000
_log = logging.getLogger(__name__)


def speech_files(path: Path) -> list[Path]:
    """What must stay the same for the speech to be the same."""
    if (path / "wav.scp").is_file():
        return [path / name for name in ("wav.scp", "segments", "utt2spk") if (path / name).is_file()]
    return audio_files(path)


def _speakers(path: Path, channel: int | str | None) -> Iterator[dict[str, Audio]]:
    """A data directory's speakers, or else each file as a speaker."""
    if (path / "wav.scp").is_file():
        data = with_channel(DataDir.read(path), channel)
        return (
            {f"{path}, utterance {key}": data.audio(key) for key in keys} for keys in data.spk2utt.values()
        )
    utterances = (each for file in audio_files(path) for each in file_utterances(file, None, channel, True))
    return ({each.key: Audio(each.samples, each.rate)} for each in utterances)


def _labels(statics: Array, recogniser: LossRecogniser, chain: Chain) -> Array:
    """(T,) the classes that the recogniser hears in (T, CEPSTRA) clean cepstra."""
    found = []
    for rows in np.array_split(np.arange(len(statics)), 1 + len(statics) // _FRAMES_AT_ONCE):
        features = spliced(statics, rows) @ recogniser.taps.reshape(len(recogniser.taps), -1).T
        found.append(likeliest_classes(chain, np.log(likelihoods(recogniser.mixtures, features, None).sums)))
    return np.concatenate(found)


def own_speech(
    path: Path,
    recognisers: Mapping[int, Sequence[LossRecogniser]],
    chain: Chain,
    rng: np.random.Generator,
    channel: int | str | None = None,
) -> tuple[Speech, bool]:
    """The speech, labelled by a recogniser, and whether any of it was recorded at under 16 kHz."""
    speakers, means, any_narrow = [], [], False
    said: set[str] = set()
    for recordings in tqdm(_speakers(path, channel), desc="reading speech", leave=False, disable=None):
        own = []
        for name, audio in recordings.items():
            samples = mix_down(audio.samples)
            if (notice := mixing_notice(channel_products(audio.samples), False)) and notice not in said:
                said.add(notice)
                _log.warning("%s: %s", name, notice)
            if len(samples) < _LEAST_SECONDS * audio.rate or not np.ptp(samples):
                raise InputError(f"{name}: it is silent or shorter than {_LEAST_SECONDS} s; leave it out")
            own.append(levelled(resample(samples - samples.mean(), audio.rate, WIDE), rng))
        rate = NARROW if any(audio.rate < WIDE for audio in recordings.values()) else WIDE
        statics, any_narrow = list(map(statics_of, own)), any_narrow or rate == NARROW
        means.append(np.concatenate(statics).mean(axis=0))
        centred = [(each - means[-1])[:, RATES.index(rate)] for each in statics]
        labels = [_labels(each, recognisers[rate][-1], chain) for each in centred]
        speakers.append(list(zip(own, labels, strict=True)))
    if not speakers:
        raise InputError(f"{path}: it has no utterances")
    return joined_speech(speakers, means), any_narrow


def own_noise(files: Sequence[Path], rng: np.random.Generator) -> Array:
    """(clips, CLIP) a bank like `noise_bank`'s, of the first hour of each file."""
    recordings = read_noises(files, _NOISE_SECONDS)
    return np.array([as_clip(recorded_clip(recordings, rng)) for _ in range(_NOISE_CLIPS)])
