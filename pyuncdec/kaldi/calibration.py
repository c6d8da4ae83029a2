"""A system's calibration for a Kaldi experiment, learnt in the features that its model sees."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pyuncdec.component import Material, learner_of
from pyuncdec.errors import require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map
from pyuncdec.jobs.runner import Runner
from pyuncdec.kaldi.features import copy_with_features
from pyuncdec.kaldi.inputs import model_features
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.system.fitting import uncalibrated
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)


def clean_twins(system: System, rate: int, dev: Path, target: Path, runner: Runner) -> Path | None:
    """A data directory with the plain features of `dev`'s clean.scp, if the system's calibration learns from them."""
    data = DataDir.read(dev)
    if not learner_of(system.calibration):
        return None
    if "clean.scp" not in data.tables:
        _log.info("%s has no clean.scp, so one scale is tuned for all features", dev)
        return None
    DataDir(data.tables | {"wav.scp": data.tables["clean.scp"]}, dev).write(target / "audio", replace=True)
    copy_with_features(system.unprocessed(), rate, target / "audio", target, runner)
    return target


def with_calibration(system: System, rate: int, plan: DecodePlan, twins: Path | None) -> System:
    """After it has learnt from the plan's data and `clean_twins`. Without those it is left out."""
    if not (learner := learner_of(system.calibration)):
        return system
    if twins is None:
        return uncalibrated(system)

    def estimates() -> Iterator[tuple[UncertainFeatures, Array]]:
        keys = sorted(read_map(Path(plan.data, "feats.scp")).keys() & read_map(twins / "feats.scp").keys())
        sides = (model_features(replace(plan, data=str(each)), keys) for each in (plan.data, twins))
        for (key, estimate), (_, truth) in zip(*sides, strict=True):
            require(
                len(estimate) == len(truth), f"clean.scp: utterance {key} is not as long as its noisy twin"
            )
            yield estimate, truth.mean

    lessons = Material(lambda _: iter(()), lambda: iter(()), system.features, rate, estimates=estimates)
    return system.with_learnt("calibration", learner.learn(lessons))
