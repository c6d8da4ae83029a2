"""What a plan gives its search: each job's utterances, their features as the model sees them, and their scores."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map
from pyuncdec.jobs.share import Share
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.system.estimates import ESTIMATES, estimate_statistics, with_estimates
from pyuncdec.system.features import read_statics, store_of, stored_system
from pyuncdec.system.fitting import uncalibrated
from pyuncdec.system.method import UNKNOWN
from pyuncdec.system.model import Model
from pyuncdec.system.model_loading import load_experiment
from pyuncdec.system.pipeline import read_pipeline, transformed
from pyuncdec.system.registry import named_rule
from pyuncdec.system.store import read_system
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures

Utterances = Iterator[tuple[str, UncertainFeatures]]

_log = logging.getLogger(__name__)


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
    if made := stored_system(data):
        pipeline = pipeline.with_errors_of(made[0].dynamics)
        if named_rule(plan.rule).needs_origin(made[0].features, None):
            pipeline = pipeline.tracing(Path(plan.experiment))
    keys = None if keys is None else list(keys)
    statics, has_estimates = read_statics(data, keys, plan.rule != "plain"), (data / ESTIMATES).exists()
    takes_estimates = pipeline.takes_estimates and has_estimates
    return transformed(
        with_estimates(statics, data) if takes_estimates else statics,
        pipeline,
        estimate_statistics(data, keys) if takes_estimates else f"scp:{data / 'cmvn.scp'}",
        data / "utt2spk",
        Path(plan.transform_dir) if plan.transform_dir else None,
        plan.covariance == "full",
    )


def warn_of_lost_tables(plan: DecodePlan) -> None:
    """Kaldi's tools copy only the tables that they know, and the rule would do without the others in silence."""
    data, dropped = Path(plan.data), "Kaldi's subset_data_dir.sh drops the file"
    made = stored_system(data)
    if made and named_rule(plan.rule).needs_origin(made[0].features, None):
        for name in (ESTIMATES, "vars.scp"):
            if not (data / name).exists() and any(store_of(data).glob(name.replace("scp", "*.ark"))):
                _log.warning("%s has no %s, so %s does without it; %s", data, name, made[0].name, dropped)
    elif plan.rule != "plain" and not (data / "vars.scp").exists():
        advice = f"--system neural_ud would give some, and {dropped}"
        _log.warning("%s has no vars.scp, so there is no uncertainty; %s", data, advice)


def plan_model(plan: DecodePlan, directory: Path) -> Model:
    """The plan's models, with the system that made its features and with its rule, scale and floor."""
    if plan.calibrated:
        system, rate = read_system(directory)
    else:
        system, rate = stored_system(Path(plan.data)) or (System.from_sections(UNKNOWN, {}), 0)
        system = uncalibrated(system)
    # A rule that is the system's own keeps its settings.
    if system.types["rule"] != plan.rule or not (plan.own_rule or plan.calibrated):
        types = {**system.types, "rule": plan.rule.partition(":")[0]}
        system = replace(system, types=types, rule=named_rule(plan.rule))
    unadapted = Path(plan.alignment_model) if plan.alignment_model else None
    model = load_experiment(Path(plan.experiment), system, rate, Path(plan.model), unadapted)

    def floored(each: AcousticModel) -> AcousticModel:
        return (
            replace(each, mixtures=each.mixtures.floored(plan.variance_floor))
            if plan.variance_floor
            else each
        )

    return replace(
        model,
        acoustic=floored(model.acoustic),
        unadapted=model.unadapted and floored(model.unadapted),
        scale=FixedScale(plan.variance_scale, plan.variance_cap),
    )
