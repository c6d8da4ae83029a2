"""Uncertain MFCCs for a Kaldi system: steps/make_mfcc.sh and compute_cmvn_stats.sh, behind a front end."""

from pathlib import Path

from pyuncdec.component import Source, learner_of
from pyuncdec.errors import require
from pyuncdec.io.datadir import DataDir
from pyuncdec.jobs.failures import report_failures
from pyuncdec.jobs.runner import Runner
from pyuncdec.system.cmvn import write_cmvn
from pyuncdec.system.features import FEATURE_TABLES, make_features
from pyuncdec.system.system import STATIC_SECTIONS, System
from pyuncdec.training.components import material

STORE = "mfcc"
"""The folder of a data directory that holds its archives, and the system that made them."""


def with_learnt_statics(
    system: System, rate: int, train: Path | None, target: Path, runner: Runner
) -> System:
    """After its front end and posterior have learnt from the data directory `train`, whose features go to `target`."""

    def data_of(source: Source) -> DataDir:
        require(train, f"the system {system.name} must be trained; give {source} data with --train")
        return DataDir.read(train or "")

    def features_of(own: System, source: Source) -> Path:
        make_features(own, rate, data_of(source), target, runner).write(target, replace=True)
        return target

    for section, part in system.components.items():
        if section in STATIC_SECTIONS and (learner := learner_of(part)):
            system = system.with_learnt(section, learner.learn(material(system, rate, data_of, features_of)))
    return system


def check_warps(data: DataDir) -> None:
    require(not data.tables.keys() & {"spk2warp", "utt2warp"}, f"{data.path}: VTLN warps are not supported")


def copy_with_features(system: System, rate: int, source: Path, target: Path, runner: Runner) -> None:
    """Writes a copy of data directory `source` with feats.scp, vars.scp and cmvn.scp."""
    data, store = DataDir.read(source), target.absolute() / STORE
    require(
        target.resolve() != source.resolve(), f"{target}: write to a new directory, to keep the old features"
    )
    check_warps(data)
    # The old tables would point into archives that are being replaced.
    for name in FEATURE_TABLES:
        (target / name).unlink(missing_ok=True)
    data = make_features(system, rate, data, store, runner)
    report_failures(store, "have no features")
    DataDir(data.tables | {"cmvn.scp": write_cmvn(data, store / "cmvn")}, target).write(target, replace=True)
