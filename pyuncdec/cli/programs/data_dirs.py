"""The scripts of utils/ and utils/data/ that copy a data directory with changes."""

import logging
import shutil
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from pyuncdec.cli._options import finite_float, positive_int
from pyuncdec.cli.programs.line import ProgramLine
from pyuncdec.errors import require
from pyuncdec.io import output_kinds
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.select import duration, evenly_spread
from pyuncdec.io.text import check_key, write_map

_NOT_TABLES = ("stm", "glm", "ctm", "frame_shift")
_log = logging.getLogger(__name__)


def _read_with_directories(line: ProgramLine) -> tuple[Namespace, DataDir]:
    line.add_argument("source", type=Path, metavar="SOURCE")
    line.add_output("destination", output_kinds.DATA_DIR, type=Path, metavar="DEST")
    args = line.read()
    return args, DataDir.read(args.source)


def _write(data: DataDir, args: Namespace) -> None:
    data.write(args.destination, replace=True)
    for name in _NOT_TABLES:
        if (args.source / name).is_file():
            shutil.copyfile(args.source / name, args.destination / name)
    _log.info(
        "%s has %d utterances of %d speakers", args.destination, len(data.utterances), len(data.spk2utt)
    )


def copy_data_dir(line: ProgramLine) -> None:
    """Copy a data directory, and add to the names of its utterances and speakers."""
    for name in "utt-prefix", "utt-suffix", "spk-prefix", "spk-suffix":
        line.add_argument(f"--{name}", default="", metavar="TEXT")
    line.add_argument("--validate-opts", metavar="OPTIONS", help="has no effect: the copy is not validated")
    args, data = _read_with_directories(line)
    utterance, speaker = (args.utt_prefix, args.utt_suffix), (args.spk_prefix, args.spk_suffix)
    check_key("x".join(utterance + speaker), "a prefix or suffix")
    # Without segments, a recording has the name of its utterance.
    affixes = {"utterance": utterance, "speaker": speaker}
    affixes["recording"] = ("", "") if "segments" in data.tables else utterance
    tables = data.tables | {"utt2spk": {key: name.join(speaker) for key, name in data.utt2spk.items()}}
    if any(utterance):
        tables.setdefault("utt2uniq", {key: key for key in data.utterances})
    renamed = {}
    for name, table in tables.items():
        around = affixes[data.key_kind(name)]
        renamed[name] = {key.join(around): value for key, value in table.items()}
    _write(DataDir(renamed, args.source), args)


def _durations(data: DataDir) -> dict[str, float]:
    return {key: duration(data, key) for key in data.utterances}


def get_utt2dur(line: ProgramLine) -> None:
    """Add utt2dur, each utterance's length in seconds, unless the directory has a complete one."""
    line.add_argument("--nj", type=positive_int, metavar="N", help="has no effect: it runs as one process")
    line.add_argument("--cmd", help="has no effect either")
    line.add_flag("--read-entire-file", "has no effect: a file is always read to its end")
    line.add_argument("data", type=Path, metavar="DATA-DIR")
    data = DataDir.read(line.read().data)
    if data.tables.pop("utt2dur", {}).keys() != data.utt2spk.keys():
        write_map(data.path / "utt2dur", {key: f"{seconds:.7g}" for key, seconds in _durations(data).items()})


def _runs(keys: Iterable[str], most: int, longest: float, durations: dict[str, float]) -> list[list[str]]:
    """A limit that is not above 0 is none."""
    runs: list[list[str]] = []
    seconds = 0.0
    for key in keys:
        seconds += durations.get(key, 0)
        if not runs or len(runs[-1]) == most or 0 < longest < seconds:
            runs.append([])
            seconds = durations.get(key, 0)
        runs[-1].append(key)
    return runs


def modify_speaker_info(line: ProgramLine) -> None:
    """Copy a data directory, with each speaker split into several. Their CMVN statistics must be made again."""
    line.add_argument("--utts-per-spk-max", type=int, default=-1, metavar="N")
    line.add_argument("--seconds-per-spk-max", type=finite_float, default=-1, metavar="X")
    line.add_flag(
        "--respect-speaker-info", "false: a new speaker may span old ones (default: true)", default=True
    )
    line.add_flag(
        "--respect-recording-info", "but not recordings, if there are segments (default: true)", default=True
    )
    args, data = _read_with_directories(line)
    limits = args.utts_per_spk_max, args.seconds_per_spk_max
    require(max(limits) > 0, "give --utts-per-spk-max or --seconds-per-spk-max")
    groups: dict[str, list[str]] = {}
    for key in data.utterances:
        recording = (
            data.recording(key) if args.respect_recording_info and "segments" in data.tables else "speaker"
        )
        groups.setdefault(data.utt2spk[key] if args.respect_speaker_info else recording, []).append(key)
    durations, speakers = _durations(data) if args.seconds_per_spk_max > 0 else {}, {}
    for name, keys in groups.items():
        runs = _runs(keys, *limits, durations)
        for number, run in enumerate(runs, 1):
            speakers.update(dict.fromkeys(run, f"{name}-{number:0{len(str(len(runs)))}}"))
    tables = {name: table for name, table in data.tables.items() if data.key_kind(name) != "speaker"}
    _write(DataDir(tables | {"utt2spk": speakers}, args.source), args)


def remove_dup_utts(line: ProgramLine) -> None:
    """Copy a data directory, with at most N utterances of each transcript, evenly spread."""
    line.add_argument("most", type=positive_int, metavar="N")
    args, data = _read_with_directories(line)
    alike: dict[tuple[str, ...], list[str]] = {}
    for key, words in data.text.items():
        alike.setdefault(tuple(words), []).append(key)
    _write(data.subset(key for keys in alike.values() for key in evenly_spread(keys, args.most)), args)
