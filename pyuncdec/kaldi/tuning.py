"""Chooses a front end's settings, the variances' scale, the model's floor and the LM weight on transcribed data."""

import shutil
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyuncdec.errors import require
from pyuncdec.jobs.runner import Runner
from pyuncdec.kaldi.calibration import clean_twins, with_calibration
from pyuncdec.kaldi.decoding import decode_directory
from pyuncdec.kaldi.features import STORE, copy_with_features, with_learnt_statics
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.kaldi.scoring import score_directory, score_lattices
from pyuncdec.kaldi.scoring_options import ScoringOptions
from pyuncdec.system.definition import Definition
from pyuncdec.system.fitting import kaldi_system
from pyuncdec.system.grid_search import LATTICE_BEAM, lattice_covers
from pyuncdec.system.store import write_system
from pyuncdec.system.system import STATIC_SECTIONS, System
from pyuncdec.tuning.coordinate_descent import Choices
from pyuncdec.tuning.trials import Trial, run_trials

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


def _with_choices(plan: DecodePlan, choices: Choices) -> DecodePlan:
    own: dict[str, Any] = {
        name: float(choices[name]) for name in choices.keys() & {"variance_scale", "variance_floor"}
    }
    if weight := float(choices.get("lm_weight", 0)):
        own |= {"acwt": 1 / weight, "grid": tuple((weight, penalty) for _, penalty in plan.grid)}
        own |= {
            "latgen": tuple(
                f"--acoustic-scale={1 / weight}" if "acoustic-scale" in each else each for each in plan.latgen
            )
        }
    return replace(plan, **own)


def _open_settings(
    plan: DecodePlan, source: FromAudio | None, fixed: Collection[str]
) -> tuple[dict[str, tuple[Any, ...]], Choices]:
    """The candidates of each setting, and those to start from."""
    now = {
        "variance_scale": plan.variance_scale,
        "variance_floor": plan.variance_floor,
        "lm_weight": 1 / plan.acwt,
    }
    candidates = {name: values for name, values in _CANDIDATES.items() if name not in fixed}
    start = {
        name: min(values, key=lambda value: abs(value - now[name])) for name, values in candidates.items()
    }
    if source:
        for key, value in source.definition.starting_choices().items():
            if key.partition(".")[0] in STATIC_SECTIONS:
                candidates[key], start[key] = source.definition.tune[key], value
    return candidates, start


def _of_front_end(choices: Choices) -> Choices:
    return {key: value for key, value in choices.items() if key not in _CANDIDATES}


class _Trials:
    """Decodings of `dev` in `scratch`. Features are made once for each choice of the front end's settings."""

    def __init__(
        self, plan: DecodePlan, source: FromAudio | None, dev: Path, scratch: Path, runner: Runner
    ) -> None:
        self._source, self._dev, self._scratch, self._runner = source, dev, scratch, runner
        grid = plan.grid or ((1 / plan.acwt, 0.0),)
        self._plan = replace(plan, data=str(dev.absolute()), latgen=(), lattice_beam=None, grid=grid)
        self._twins = None
        if source:
            system, rate = kaldi_system(source.definition, source.config)
            self._twins = clean_twins(system, rate, dev, scratch / "clean", runner)
        self._prepared: dict[str, tuple[DecodePlan, tuple[System, int] | None]] = {}
        self._tried: set[str] = set()
        self._latticed = "", 0.0

    def check(self, choices: Choices) -> None:
        lowest = min(choices.get("variance_scale", 0), choices.get("variance_floor", 0))
        require(lowest >= 0 and choices.get("lm_weight", 1) > 0, "a setting is out of range")
        if self._source:
            self._source.definition.system(_of_front_end(choices))

    def prepared(self, choices: Choices) -> tuple[DecodePlan, tuple[System, int] | None]:
        """A plan for the features of those choices, and the calibrated system that made them, with its rate."""
        own = _of_front_end(choices)
        if self._source and repr(own) not in self._prepared:
            data = self._scratch.absolute() / f"data{len(self._prepared) + 1}"
            system, rate = self._source.system(own, data, self._runner)
            copy_with_features(system, rate, self._dev, data, self._runner)
            plan = replace(self._plan, data=str(data))
            self._prepared[repr(own)] = plan, (with_calibration(system, rate, plan, self._twins), rate)
        return self._prepared.get(repr(own), (self._plan, None))

    def run(self, choices: Choices) -> Trial[tuple[System, int] | None]:
        """Once settings come again with another LM weight, one search's lattices serve for the weights near it."""
        (plan, system), directory = self.prepared(choices), self._scratch / "decode"
        plan, others = _with_choices(plan, choices), repr({**choices, "lm_weight": None})
        is_repeat, weight = others in self._tried, 1 / plan.acwt
        self._tried.add(others)
        if not (self._latticed[0] == others and lattice_covers((self._latticed[1], 0), weight, 0)):
            if system:
                write_system(directory, *system)
            decode_directory(
                replace(plan, lattice_beam=LATTICE_BEAM if is_repeat else None), directory, self._runner
            )
            self._latticed = others if is_repeat else "", weight
        if not is_repeat:
            return Trial(score_directory(directory), system)
        places = Path(plan.data), Path(plan.graph_dir), directory
        return Trial(score_lattices(*places, plan.grid, ScoringOptions()), system)


def tune(
    plan: DecodePlan,
    source: FromAudio | None,
    dev: Path,
    fixed: Collection[str],
    directory: Path,
    runner: Runner,
) -> tuple[DecodePlan, tuple[System, int] | None]:
    """The plan and the system at their best on `dev`, with every trial in `directory`/tuning.yaml.

    source: None if the data directories have their features. fixed: the settings of `_CANDIDATES` to leave alone.
    """
    require((dev / "text").is_file(), f"{dev / 'text'}: no such file; --dev needs transcripts")
    require(
        not plan.transform_dir, "--dev has no transforms in --transform-dir; give --fmllr true in its place"
    )
    (candidates, start), scratch = _open_settings(plan, source, fixed), directory / "tuning"
    shutil.rmtree(scratch, ignore_errors=True)
    trials = _Trials(plan, source, dev, scratch, runner)
    tuning = run_trials(str(dev), candidates, start, trials.run, trials.check)
    tuning.record(directory)
    shutil.rmtree(scratch)
    return _with_choices(plan, tuning.chosen), tuning.best.result
