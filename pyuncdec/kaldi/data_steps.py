"""Kaldi's steps/make_mfcc.sh and compute_cmvn_stats.sh, which add to a data directory where it is."""

import logging
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from pyuncdec.errors import require
from pyuncdec.io.atomic import write_text
from pyuncdec.io.backups import move_to_backup
from pyuncdec.io.datadir import FEATURE_TABLES, DataDir
from pyuncdec.io.output_kinds import FEATURE_STORE
from pyuncdec.io.overwrite import check_output
from pyuncdec.io.stamp import fingerprint
from pyuncdec.io.tables import read_matrix
from pyuncdec.io.text import read_first_line, read_map, write_map
from pyuncdec.jobs.failures import report_failures
from pyuncdec.jobs.runner import Runner
from pyuncdec.kaldi.features import check_warps, with_learnt_statics
from pyuncdec.system.cmvn import write_cmvn
from pyuncdec.system.features import UNREADABLE, make_features
from pyuncdec.system.system import System

# Kaldi's share of the utterances. A small directory may lose a stray file or two, such as a README.
_TOLERATED_SHARE, _ALWAYS_TOLERATED = 0.05, 2
_log = logging.getLogger(__name__)


def _own_folder(data: Path, archives: Path | None) -> Path:
    """Named after the data directory. A namesake elsewhere, whose archives must survive, gets a suffix."""
    root, data = (archives or data / "data").absolute(), data.resolve()
    owner, folder = os.path.relpath(data, root.resolve()), root / data.name
    if (folder / "owner").is_file() and read_first_line(folder / "owner").rstrip("\n") != owner:
        folder = root / f"{data.name}_{fingerprint(owner)}"
    check_output(folder, FEATURE_STORE)
    write_text(folder / "owner", owner + "\n")
    return folder


def add_features(
    system: System,
    rate: int,
    path: Path,
    audio: Path,
    logs: Path | None,
    archives: Path | None,
    train: Path | None,
    lengths: Sequence[str],
    runner: Runner,
) -> None:
    """audio: `path`, or a copy that reads one channel. lengths: which of utt2num_frames and utt2dur to write."""
    data = DataDir.read(path)
    check_warps(data)
    store = _own_folder(path, archives)
    system = with_learnt_statics(system, rate, train, store / "train", runner)
    # The old tables may point into archives that are being replaced, and so may old splits.
    move_to_backup(path, data.tables.keys() & FEATURE_TABLES)
    for old in [old for name in FEATURE_TABLES for old in path.glob(f"split[0-9]*/[0-9]*/{name}")]:
        old.unlink()
    made, framing = (
        make_features(system, rate, DataDir.read(audio), store, runner, skip_unreadable=True).tables,
        system.features.framing(rate),
    )
    frames = {key: len(read_matrix(entry)) for key, entry in made["feats.scp"].items()}
    overhang = (framing.length - framing.shift) * framing.snip_edges
    tables = {
        "utt2num_frames": {key: str(count) for key, count in frames.items()},
        "utt2dur": made.get("utt2dur")
        or {key: f"{(count * framing.shift + overhang) / rate:g}" for key, count in frames.items()},
    }
    write_text(path / "frame_shift", f"{framing.shift / rate:g}\n")
    for name in [*lengths, "vars.scp", "estimates.scp", "feats.scp"]:
        if table := tables.get(name, made.get(name)):
            write_map(path / name, table)
    for log in (store / "log").glob("features.*.log"):
        (logs or path / "log").mkdir(parents=True, exist_ok=True)
        shutil.copyfile(log, (logs or path / "log") / log.name.replace("features", f"make_mfcc_{store.name}"))
    report_failures(store, "have no features; utils/fix_data_dir.sh removes them")
    lost = sum(cause.startswith(UNREADABLE) for cause in read_map(store / "failed").values())
    require(
        lost <= max(_ALWAYS_TOLERATED, _TOLERATED_SHARE * len(data.utterances)),
        f"{path}: the audio of {lost} of {len(data.utterances)} utterances cannot be read, which is too many to"
        f" pass over; the causes are in {store / 'failed'}, and the others' features in feats.scp",
    )
    _log.info("made the features of %d utterances of %s", len(frames), path)


def add_statistics(path: Path, archives: Path | None, faked: slice | list[int]) -> None:
    """faked: the dimensions that are to stay as they are."""
    data = DataDir.read(path)
    require(data.tables.get("feats.scp"), f"{path / 'feats.scp'}: no features; run steps/make_mfcc.sh first")
    table = write_cmvn(data, _own_folder(path, archives) / "cmvn", faked)
    write_map(path / "cmvn.scp", table)
    if lacking := data.spk2utt.keys() - table.keys():
        _log.warning("%s: %d speakers, such as %s, have no features", path, len(lacking), min(lacking))
