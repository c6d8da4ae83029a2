"""Uncertain MFCCs for a Kaldi system: steps/make_mfcc.sh and compute_cmvn_stats.sh, behind a front end."""

from functools import reduce
from pathlib import Path

import numpy as np

from pyuncdec.component import Learner, require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.kaldi_format.mfcc_config import read_mfcc_config
from pyuncdec.io.tables import MatrixLookup, MatrixWriter
from pyuncdec.io.text import read_map, write_map
from pyuncdec.jobs.dispatch import run_jobs
from pyuncdec.jobs.failures import gather_failures, report_failures
from pyuncdec.steps.features import joined_tables
from pyuncdec.system.definition import Definition
from pyuncdec.system.store import write_system
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array

_OF_OLD_FEATURES = ("feats.scp", "vars.scp", "cmvn.scp", "utt2num_frames", "vad.scp")


def kaldi_system(definition: Definition, config: Path) -> tuple[System, int]:
    """The system's front end and way of propagating, with the MFCCs of `config`; and the sampling rate."""
    own = definition.system()
    for section, part in own.components.items():
        is_static = section in ("front_end", "posterior")
        require(
            not (is_static and isinstance(part, Learner)),
            f"{definition.path}: its {section} must be trained, which only a recipe does",
        )
    require(own.types["features"] == "mfcc", f"{definition.path}: its features are not MFCCs")
    features, rate = read_mfcc_config(config)
    features |= {name: getattr(own.features, name) for name in own.features.uncertainty_settings}
    sections = own.sections("front_end", "posterior") | {"features": features}
    return System.from_sections(definition.name, sections, f"{definition.path} with {config}"), rate


def _statistics(frames: Array) -> Array:
    x = frames.astype(np.float64)
    return np.array([[*x.sum(axis=0), len(x)], [*np.square(x).sum(axis=0), 0]])


def _write_cmvn(data: DataDir, feats: Path, directory: Path) -> dict[str, str]:
    with (
        MatrixLookup(f"scp:{feats}") as features,
        MatrixWriter.to_files(directory / "cmvn.ark", directory / "cmvn.scp") as writer,
    ):
        for speaker, keys in data.spk2utt.items():
            writer.write(speaker, reduce(np.add, (_statistics(features[key]) for key in keys)))
    return read_map(directory / "cmvn.scp")


def make_features(system: System, rate: int, source: Path, target: Path, cmd: str, nj: int) -> None:
    """Writes a copy of data directory `source` with feats.scp, vars.scp and cmvn.scp, and archives in mfcc/."""
    data, store = DataDir.read(source), target.absolute() / "mfcc"
    require(data.utterances, f"{source}: it has no utterances")
    require(
        target.resolve() != source.resolve(), f"{target}: write to a new directory, to keep the old features"
    )
    require(not data.tables.keys() & {"spk2warp", "utt2warp"}, f"{source}: VTLN warps are not supported")
    # The old tables would point into archives that are being replaced.
    for old in (*(target / name for name in _OF_OLD_FEATURES), *store.glob("feats.*"), *store.glob("vars.*")):
        old.unlink(missing_ok=True)
    write_system(store, system, rate)
    jobs = min(nj, len(data.utterances))
    run_jobs(
        cmd, jobs, store / "log/features", ["compute-feats", str(store), str(source.absolute()), str(store)]
    )
    failed = gather_failures(store, jobs)
    require(
        len(failed) < len(data.utterances), f"{source}: no utterance gave features; see {store / 'failed'}"
    )
    report_failures(store, "have no features")
    tables = {name: table for name, table in data.tables.items() if name not in _OF_OLD_FEATURES}
    tables |= joined_tables(store)
    write_map(store / "feats.scp", tables["feats.scp"])
    tables["cmvn.scp"] = _write_cmvn(data.subset(tables["feats.scp"]), store / "feats.scp", store)
    DataDir.from_tables(tables).write(target, replace=True)
