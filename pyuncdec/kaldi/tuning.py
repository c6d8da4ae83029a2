"""Chooses a front end's settings, the variances' scale, the model's floor and the LM weight on transcribed data."""

import logging
import shutil
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyuncdec.component import require
from pyuncdec.io.settings import write_yaml
from pyuncdec.jobs.runner import Runner
from pyuncdec.kaldi.calibration import clean_twins, with_calibration
from pyuncdec.kaldi.decoding import decode_directory
from pyuncdec.kaldi.features import STORE, copy_with_features, kaldi_system, with_learnt_statics
from pyuncdec.kaldi.plan import Plan
from pyuncdec.kaldi.scoring import score_directory
from pyuncdec.steps.descent import Choices, Descent
from pyuncdec.system.definition import Definition
from pyuncdec.system.store import write_system
from pyuncdec.system.system import STATIC_SECTIONS, System

_log = logging.getLogger(__name__)

# The floors span those of the recipes' systems, and the weights those of Kaldi's scoring.
_CANDIDATES: dict[str, tuple[float, ...]] = {
    "variance_scale": (0.0, *(2.0**power for power in range(-4, 8))),
    "variance_floor": (0.0, 0.2, 0.35, 0.5, 0.75),
    "lm_weight": (4.0, 5.0, 7.0, 9.0, 12.0, 15.0, 18.0, 22.0, 27.0),
}


@dataclass(frozen=True)
class FromAudio:
    """How features are to be made: by a system file's front end, with the MFCCs of `config`."""

    definition: Definition
    config: Path
    train: Path | None

    def system(self, choices: Choices, directory: Path, runner: Runner) -> tuple[System, int]:
        """With those settings, after it has learnt what it needs; and the sampling rate."""
        sections = self.definition.system(choices).sections()
        system, rate = kaldi_system(replace(self.definition, sections=sections), self.config)
        return with_learnt_statics(system, rate, self.train, directory / STORE / "train", runner), rate


def _with_choices(plan: Plan, choices: Choices) -> Plan:
    own = {name: choices[name] for name in choices.keys() & {"variance_scale", "variance_floor"}}
    if weight := choices.get("lm_weight"):
        own |= {"acwt": 1 / weight, "grid": tuple((weight, penalty) for _, penalty in plan.grid)}
        own |= {
            "latgen": tuple(
                f"--acoustic-scale={1 / weight}" if "acoustic-scale" in each else each for each in plan.latgen
            )
        }
    return replace(plan, **own)


def tune(
    plan: Plan, source: FromAudio | None, dev: Path, fixed: Collection[str], directory: Path, runner: Runner
) -> tuple[Plan, tuple[System, int] | None]:
    """The plan and the system at their best on `dev`, with every trial in `directory`/tuning.yaml.

    source: None if the data directories have their features. fixed: the settings of `_CANDIDATES` to leave alone.
    """
    require((dev / "text").is_file(), f"{dev / 'text'}: no such file; --dev needs transcripts")
    require(
        not plan.transform_dir, "--dev has no transforms in --transform-dir; give --fmllr true in its place"
    )
    candidates: dict[str, tuple[Any, ...]] = {
        name: values for name, values in _CANDIDATES.items() if name not in fixed
    }
    now = {
        "variance_scale": plan.variance_scale,
        "variance_floor": plan.variance_floor,
        "lm_weight": 1 / plan.acwt,
    }
    start: Choices = {
        name: min(values, key=lambda value: abs(value - now[name])) for name, values in candidates.items()
    }
    if source:
        own = {
            key: value
            for key, value in source.definition.starting_choices().items()
            if key.partition(".")[0] in STATIC_SECTIONS
        }
        start, candidates = start | own, candidates | {key: source.definition.tune[key] for key in own}
    scratch, trials = directory / "tuning", []
    shutil.rmtree(scratch, ignore_errors=True)
    base = replace(plan, data=str(dev.absolute()), latgen=(), grid=plan.grid or ((1 / plan.acwt, 0.0),))
    twins = (
        None
        if source is None
        else clean_twins(*kaldi_system(source.definition, source.config), dev, scratch / "clean", runner)
    )
    prepared: dict[str, tuple[Plan, tuple[System, int] | None]] = {}

    def prepare(choices: Choices) -> tuple[Plan, tuple[System, int] | None]:
        own = {key: value for key, value in choices.items() if key not in _CANDIDATES}
        if source and repr(own) not in prepared:
            data = scratch.absolute() / f"data{len(prepared) + 1}"
            (system, rate), made = source.system(own, data, runner), replace(base, data=str(data))
            copy_with_features(system, rate, dev, data, runner)
            prepared[repr(own)] = made, (with_calibration(system, rate, made, twins), rate)
        return prepared.get(repr(own), (base, None))

    def wer(choices: Choices) -> float:
        made, system = prepare(choices)
        if system:
            write_system(scratch / "decode", *system)
        decode_directory(_with_choices(made, choices), scratch / "decode", runner)
        trials.append({**choices, "wer": float(score_directory(scratch / "decode").split()[1])})
        _log.info("on %s: %s", dev, " ".join(f"{name}={value}" for name, value in trials[-1].items()))
        return float(trials[-1]["wer"])

    chosen = Descent(candidates, start, wer).run()
    best = next(trial for trial in trials if chosen.items() <= trial.items())
    write_yaml(directory / "tuning.yaml", {"format": 1, "chosen": dict(best), "trials": trials})
    shutil.rmtree(scratch)
    return _with_choices(plan, chosen), prepare(chosen)[1]
