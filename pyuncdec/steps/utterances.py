"""Utterances from a data directory, with no more than a system may see."""

from collections.abc import Callable, Mapping
from typing import Any

from pyuncdec.component import Utterance
from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.tables import read_matrix
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array


def _samples(data: DataDir, key: str, table: str, rate: int) -> Array:
    audio = data.audio(key, table)
    if audio.rate != rate:
        raise InputError(
            f"{data.path / table}: utterance {key} is sampled at {audio.rate} Hz but the system at {rate} Hz;"
            f" resample it in {table}"
        )
    return audio.samples


def _side_entry(data: DataDir, key: str, table: str, kind: str, rate: int) -> Any:
    if kind == "audio":
        return _samples(data, key, table, rate)
    entry = data.entry(table, key)
    return read_matrix(entry) if kind == "matrix" else entry


def load_utterance(
    data: DataDir, key: str, rate: int, side_tables: Mapping[str, str], table: str = "wav.scp"
) -> Utterance:
    side = {name: _side_entry(data, key, name, kind, rate) for name, kind in side_tables.items()}
    return Utterance(_samples(data, key, table, rate), rate, key, data.utt2spk[key], side)


def oracle_truth(
    system: System, data: Callable[[], DataDir], key: str, rate: int, frames: int
) -> Array | None:
    """The true features, if the system's calibration is an oracle. No other system has `data` read."""
    is_oracle = "clean.scp" in system.calibration.side_tables()
    return true_features(system, data(), key, rate, frames) if is_oracle else None


def true_features(system: System, data: DataDir, key: str, rate: int, frames: int) -> Array:
    """(frames, D) features of the clean twin, for calibration on development data and for oracles."""
    truth = system.true_features(
        load_utterance(data, key, rate, system.as_trained().side_tables(), "clean.scp")
    )
    if len(truth) != frames:
        raise InputError(
            f"{data.path / 'clean.scp'}: utterance {key} has {len(truth)} frames, its twin {frames}"
        )
    return truth
