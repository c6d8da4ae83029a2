"""The ways in which Kaldi's subset_data_dir.sh chooses utterances."""

import random
from collections.abc import Sequence

from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.segments import parse_segment


def evenly_spread(keys: Sequence[str], count: int) -> list[str]:
    count = min(count, len(keys))
    return [keys[(2 * index + 1) * len(keys) // (2 * count)] for index in range(count)]


def _number(data: DataDir, table: str, key: str) -> float:
    value = data.entry(table, key)
    try:
        return float(value)
    except ValueError:
        raise InputError(f"{data.path / table}: {key}: expected a number, not '{value}'") from None


def _length(data: DataDir, key: str) -> float:
    return _number(data, "utt2num_frames", key) if "utt2num_frames" in data.tables else duration(data, key)


def duration(data: DataDir, key: str) -> float:
    """In seconds: by utt2dur, or else by segments, or else by the audio."""
    if "utt2dur" in data.tables:
        return _number(data, "utt2dur", key)
    if "segments" in data.tables:
        segment = parse_segment(data.entry("segments", key), f"{data.path / 'segments'}: utterance {key}")
        if segment.end > 0:
            return segment.end - segment.start
    audio = data.audio(key)
    return len(audio.samples) / audio.rate


def select_utterances(data: DataDir, count: int, how: str = "spread") -> list[str]:
    """`how` is spread, first, last, shortest, speakers (whole ones) or per-spk (`count` of each)."""
    if how == "per-spk":
        return [key for keys in data.spk2utt.values() for key in evenly_spread(keys, count)]
    if count > len(data.utterances):
        raise InputError(f"{data.path}: cannot take {count} utterances out of {len(data.utterances)}")
    if how == "first":
        return data.utterances[:count]
    if how == "last":
        return data.utterances[-count:]
    if how == "shortest":
        return sorted(data.utterances, key=lambda key: _length(data, key))[:count]
    if how == "speakers":
        chosen: list[str] = []
        for keys in random.Random(0).sample(list(data.spk2utt.values()), len(data.spk2utt)):
            if len(chosen) < count:
                chosen += keys
        return chosen
    return evenly_spread(data.utterances, count)
