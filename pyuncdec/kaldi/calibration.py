"""A system's calibration for a Kaldi experiment, learnt in the features that its model sees."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pyuncdec.component import Material, learner_of, require
from pyuncdec.io.datadir import DataDir
from pyuncdec.jobs.runner import Runner
from pyuncdec.kaldi.decode_job import model_features
from pyuncdec.kaldi.features import STORE, copy_with_features
from pyuncdec.kaldi.plan import Plan
from pyuncdec.system.store import read_system, write_system
from pyuncdec.uncertain import Array, UncertainFeatures


def calibrate(plan: Plan, dev: Path, directory: Path, runner: Runner) -> Plan:
    """Learns on the data directory `dev` the calibration of the system that made the plan's features."""
    require(
        Path(plan.data, STORE, "system.yaml").is_file(),
        f"--dev needs --system, which did not make {plan.data}",
    )
    system, rate = read_system(Path(plan.data, STORE))

    def estimates() -> Iterator[tuple[UncertainFeatures, Array]]:
        data, noisy, clean = DataDir.read(dev), directory / "dev/data", directory / "dev/clean"
        require(
            "clean.scp" in data.tables,
            f"{dev}: it has no clean.scp, which {system.name} needs for its calibration",
        )
        DataDir(data.tables | {"wav.scp": data.tables["clean.scp"]}, dev).write(
            directory / "dev/twins", replace=True
        )
        copy_with_features(system, rate, dev, noisy, runner)
        copy_with_features(system.unprocessed(), rate, directory / "dev/twins", clean, runner)
        keys = set.intersection(*(set(DataDir.read(each).tables["feats.scp"]) for each in (noisy, clean)))
        sides = (
            model_features(replace(plan, data=str(each), transform_dir=None), keys) for each in (noisy, clean)
        )
        for (key, estimate), (_, truth) in zip(*sides, strict=True):
            require(
                len(estimate) == len(truth),
                f"{dev / 'clean.scp'}: utterance {key} is not as long as its twin",
            )
            yield estimate, truth.mean

    if learner := learner_of(system.calibration):
        lessons = Material(lambda _: iter(()), lambda: iter(()), system.features, rate, estimates=estimates)
        system = system.with_learnt("calibration", learner.learn(lessons))
    write_system(directory, system, rate)
    return replace(plan, calibrated=True)
