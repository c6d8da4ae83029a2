"""Data directories of clean speech with a trace of lost packets for each utterance."""

import logging
import zlib
from collections import defaultdict
from pathlib import Path

import numpy as np
from tqdm import tqdm

from pyuncdec.corpora.preparation import is_current
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.stamp import fingerprint, mark_done, mark_unfinished
from pyuncdec.io.text import read_lines, split_fields
from pyuncdec.simulate.packet_loss import CONDITIONS, gilbert_trace

_log = logging.getLogger(__name__)

_PACKETS_A_SECOND = 50
_STALE_TABLES = ("feats.scp", "vars.scp", "estimates.scp", "cmvn.scp", "utt2cond", "utt2loss")


def _read_trace(path: Path) -> str:
    parts = []
    for number, line in read_lines(path):
        parts.append("".join(line.split()))
        if wrong := set(parts[-1]) - {"0", "1"}:
            raise InputError(
                f"{path}, line {number}: expected only 0 (arrived) and 1 (lost), not {min(wrong)!r}"
            )
    if not any(parts):
        raise InputError(f"{path}: the trace is empty")
    return "".join(parts)


def _clean_strings(data: DataDir) -> DataDir:
    """The first clean version of each string, and of strings made of the same recordings only one.

    Without utt2cond, every utterance.
    """
    if "utt2cond" not in data.tables:
        return data
    chosen: dict[frozenset[str], str] = {}
    for key in data.utterances:
        if split_fields(data.entry("utt2cond", key))[-1:] == ["clean"]:
            sources = split_fields(data.tables.get("utt2source", {}).get(key, ""))
            chosen.setdefault(frozenset(sources or [data.tables.get("utt2uniq", {}).get(key, key)]), key)
    return data.subset(chosen.values())


def _packets(data: DataDir, key: str) -> int:
    try:
        audio = data.audio(key)
    except UtteranceError as error:
        # It stays in the set, where decoding counts it as errors.
        _log.warning("%s", error)
        return 1
    return len(audio.samples) * _PACKETS_A_SECOND // audio.rate + 1


def add_packet_loss(
    source: Path, target: Path, seed: int = 0, trace: Path | None = None, traces: int = 1
) -> None:
    """Writes a copy of each clean string for each condition, with utt2cond and utt2loss, unless up to date.

    trace: a file of 0 and 1, played through the utterances in a loop as one more condition.
    traces: the copies of a string in each Gilbert channel, each with losses of its own.
    """
    if source.resolve() == target.resolve():
        raise InputError(f"{target}: the new data directory must not be the old one")
    own_trace = None if trace is None else _read_trace(trace)
    data = _clean_strings(DataDir.read(source))
    if not data.utterances:
        raise InputError(f"{source}: it has no clean utterances")
    stamp = fingerprint(
        "add-packet-loss", data.fingerprint(), seed, own_trace, *([traces] if traces > 1 else [])
    )
    if is_current(target, stamp, ["utt2loss"]):
        return

    # With segments, the copies of an utterance share its recording.
    copied = {"utterance"} if "segments" in data.tables else {"utterance", "recording"}
    names = [name for name in data.tables if name not in _STALE_TABLES]
    per_copy = [name for name in names if data.key_kind(name) in copied]
    tables = defaultdict(dict, {name: data.tables[name] for name in names if name not in per_copy})
    if traces > 1 and "utt2uniq" not in data.tables:
        data = DataDir.from_tables(
            {**data.tables, "utt2uniq": {key: key for key in data.utterances}}, data.path
        )
        per_copy.append("utt2uniq")
    played = 0
    for key in tqdm(data.utterances, "loss traces", disable=None, leave=False):
        packets, drawn = _packets(data, key), {}
        for condition, probabilities in CONDITIONS.items():
            rng = np.random.default_rng(zlib.crc32(ascii((seed, key, condition)).encode()))
            for number in range(1, traces + 1):
                drawn[condition, f"-{number}" * (number > 1)] = gilbert_trace(packets, *probabilities, rng)
        if own_trace:
            drawn["trace", ""] = "".join(own_trace[(played + n) % len(own_trace)] for n in range(packets))
            played += packets
        for (condition, suffix), losses in drawn.items():
            copy = f"{key}-{condition.lower()}{suffix}"
            tables["utt2cond"][copy], tables["utt2loss"][copy] = f"loss {condition} clean", losses
            for name in per_copy:
                if key in data.tables[name]:
                    tables[name][copy] = data.tables[name][key]
    mark_unfinished(target)
    DataDir.from_tables(tables).write(target, replace=True)
    mark_done(target, stamp)
    _log.info("wrote %s: %d utterances", target, len(tables["utt2spk"]))
