"""What a plan gives its search: each job's utterances, their features as the model sees them, and their scores."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.component import Calibration
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_map
from pyuncdec.jobs.share import Share
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.rules.rule import Rule
from pyuncdec.system.features import read_statics, stored_system
from pyuncdec.system.pipeline import read_pipeline, transformed
from pyuncdec.system.registry import named_rule
from pyuncdec.system.store import read_system
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures

Utterances = Iterator[tuple[str, UncertainFeatures]]


def job_keys(plan: DecodePlan, share: Share) -> list[str]:
    """By Kaldi's split, because its scripts pair lat.J.gz with split J. With too few speakers, by utterance."""
    data = DataDir.read(plan.data)
    files = [data.path / f"split{share.jobs}" / str(job) / "utt2spk" for job in range(1, share.jobs + 1)]
    stored = [sorted(read_map(file)) for file in files if file.is_file()]
    if len(stored) == share.jobs and sorted(key for each in stored for key in each) == data.utterances:
        return stored[share.job - 1]
    return data.split(share.jobs, by_speaker=len(data.spk2utt) >= share.jobs)[share.job - 1].utterances


def model_features(plan: DecodePlan, keys: Iterable[str] | None = None) -> Utterances:
    """The plan's data, after its experiment's transforms."""
    data, pipeline = Path(plan.data), read_pipeline(Path(plan.experiment))
    if (made := stored_system(data)) and (plan.calibrated or made[0].front_end.is_calibrated):
        pipeline = pipeline.with_errors_of(made[0].dynamics)
    return transformed(
        read_statics(data, keys, plan.rule != "plain"),
        pipeline,
        f"scp:{data / 'cmvn.scp'}",
        data / "utt2spk",
        Path(plan.transform_dir) if plan.transform_dir else None,
        plan.covariance == "full",
    )


def floored_model(plan: DecodePlan, path: str) -> AcousticModel:
    model = read_model(Path(path))
    return (
        replace(model, mixtures=model.mixtures.floored(plan.variance_floor)) if plan.variance_floor else model
    )


def _system_that_applies(plan: DecodePlan, directory: Path) -> System | None:
    if plan.calibrated:
        return read_system(directory)[0]
    made = stored_system(Path(plan.data)) if plan.own_rule else None
    return made[0] if made else None


def rule_and_calibrations(plan: DecodePlan, directory: Path) -> tuple[Rule, list[Calibration]]:
    """A rule that is the system's own keeps its settings."""
    system = _system_that_applies(plan, directory)
    rule = system.rule if system and system.types["rule"] == plan.rule else named_rule(plan.rule)
    learnt = [system.calibration] if system and plan.calibrated else []
    return rule, [*learnt, FixedScale(plan.variance_scale, plan.variance_cap)]
