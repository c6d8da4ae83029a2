"""Utterances from a data directory, with no more than a system may see."""

import logging
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pyuncdec.component import Utterance
from pyuncdec.errors import InputError
from pyuncdec.io.audio import Audio, check_rate, read_audio
from pyuncdec.io.datadir import CHANNELS, PAUSES, DataDir
from pyuncdec.io.tables import read_matrix
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array
from pyuncdec.waveform.downmix import channel_products, mixing_notice, pick_channel
from pyuncdec.waveform.resample import resample, resampling_notice
from pyuncdec.waveform.tight_clips import with_pauses

_log = logging.getLogger(__name__)


class AudioNotices:
    """Says what is done to the audio of `data`, each thing once. multichannel: whether the system takes it all."""

    def __init__(self, data: DataDir, rate: int, multichannel: bool = False) -> None:
        self._data, self._rate, self._multichannel = data, rate, multichannel
        self._said: set[str] = set()

    def _say(self, key: str, notice: str | None) -> None:
        if notice and notice not in self._said:
            self._said.add(notice)
            _log.warning("%s: %s (first for %s)", self._data.origin / "wav.scp", notice, key)

    def hear(self, key: str, audio: Audio) -> None:
        """audio: as `DataDir.audio` gives it."""
        if audio.rate != self._rate:
            self._say(key, resampling_notice(audio.rate, self._rate))
        if self._data.tables.get(CHANNELS, {}).get(key) == "mix":
            self._say(key, mixing_notice(channel_products(self._data.all_channels(key).samples), True))
        elif audio.samples.shape[1] > 1 and not self._multichannel:
            self._say(key, mixing_notice(channel_products(audio.samples), False))


def _samples(data: DataDir, key: str, table: str, rate: int, notices: AudioNotices | None = None) -> Array:
    audio = data.audio(key, table)
    if notices:
        notices.hear(key, audio)
    if audio.rate != rate:
        check_rate(audio.rate, f"{data.origin / table}: utterance {key}")
    samples = resample(audio.samples, audio.rate, rate)
    return with_pauses(samples, rate) if data.tables.get(PAUSES, {}).get(key) == "1" else samples


def _side_entry(data: DataDir, key: str, table: str, kind: str, rate: int) -> Any:
    if kind == "audio":
        return _samples(data, key, table, rate)
    entry = data.entry(table, key)
    return read_matrix(entry) if kind == "matrix" else entry


def load_utterance(
    data: DataDir,
    key: str,
    rate: int,
    side_tables: Mapping[str, str],
    table: str = "wav.scp",
    notices: AudioNotices | None = None,
) -> Utterance:
    """With all its audio resampled to `rate`."""
    side = {name: _side_entry(data, key, name, kind, rate) for name, kind in side_tables.items()}
    return Utterance(_samples(data, key, table, rate, notices), rate, key, data.utt2spk[key], side)


def file_utterances(
    name: str | Path, rate: int | None, channel: int | str | None, multichannel: bool
) -> Iterator[Utterance]:
    """The utterance of an audio file, or one for `each` channel; at `rate`, or else at its own."""
    audio = read_audio(name)
    samples, rate = audio.samples, rate or audio.rate
    if audio.rate != rate:
        check_rate(audio.rate, name)
        _log.warning("%s: %s", name, resampling_notice(audio.rate, rate))
        samples = resample(samples, audio.rate, rate)
    is_mixed = channel == "mix" or (channel is None and not multichannel)
    if is_mixed and (notice := mixing_notice(channel_products(samples), channel == "mix")):
        _log.warning("%s: %s", name, notice)
    for each in range(samples.shape[1]) if channel == "each" else [channel]:
        try:
            yield Utterance(samples if each is None else pick_channel(samples, each), rate, str(name))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


class Twins:
    """Features of the clean twins, for calibration on development data and for oracles. data: is called once."""

    def __init__(self, system: System, data: Callable[[], DataDir], rate: int) -> None:
        self._system, self._data, self._rate = system, cache(data), rate
        self._recent: dict[object, Array] = {}

    def _identity(self, key: str) -> object:
        """What the noisy copies of one recording have in common, if that is all that their twin's features need."""
        tables = self._data().tables
        if "segments" in tables or self._system.trained.side_tables():
            return key
        return tuple(tables.get(name, {}).get(key) for name in ("clean.scp", "utt2spk", CHANNELS, PAUSES))

    def features(self, key: str, frames: int) -> Array:
        """(frames, D), which the caller must not change."""
        data, identity = self._data(), self._identity(key)
        if identity not in self._recent:
            clean = load_utterance(data, key, self._rate, self._system.trained.side_tables(), "clean.scp")
            # The copies of a recording sort next to each other.
            self._recent = {identity: self._system.true_features(clean)}
        truth = self._recent[identity]
        if len(truth) != frames:
            raise InputError(
                f"{data.origin / 'clean.scp'}: utterance {key} has {len(truth)} frames, its twin {frames}"
            )
        return truth

    def for_oracle(self, key: str, frames: int) -> Array | None:
        """The features, if the system's calibration is an oracle. No other system has the data read."""
        return self.features(key, frames) if "clean.scp" in self._system.calibration.side_tables() else None
