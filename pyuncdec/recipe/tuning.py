"""Trains a system, and chooses its open settings, word penalty and weight on the development set."""

import logging
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.jobs.failures import report_failures
from pyuncdec.recipe.artefacts import ensure_features, ensure_model, with_learnt_parts
from pyuncdec.recipe.system_dir import show_training, tuning_key
from pyuncdec.recipe.task import Entry
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.scoring.wer import total
from pyuncdec.steps.counting import count_by_utterance
from pyuncdec.steps.decoding import decode
from pyuncdec.steps.features import link_features
from pyuncdec.steps.graph import make_recogniser
from pyuncdec.steps.scoring import hypothesis_path, score_decode_dir
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.system import System

_log = logging.getLogger(__name__)

_ROUNDS = 2
_FEW = 4


@dataclass(frozen=True)
class _Trial:
    """One system decoded on the development set, at the best point of its search grid."""

    directory: Path
    training: tuple[Path, Path]
    features: Path
    wer: float
    weight: float
    penalty: float


def _run_trial(work: Workspace, entry: Entry, system: System) -> _Trial:
    rate, dev = work.rate(entry.train), work.data(entry.dev)
    system = with_learnt_parts(work, system, entry)
    training = ensure_model(work, system, entry.train)
    features, model_dir = ensure_features(work, system, entry.dev, rate, Stage.TUNE), training[0]

    def make(directory: Path) -> None:
        make_recogniser(system, rate, model_dir, work.lang_dir, directory)
        decode(directory, features, directory / "decode", work.runner)
        scores = []
        for point in system.search.grid:
            counts = total(
                count_by_utterance(
                    dev, hypothesis_path(directory / "decode", *point), entry.counting
                ).values()
            )
            scores.append([100 * counts.errors / max(counts.words, 1), *point])
        write_yaml(directory / "scores.yaml", {"format": 1, "wer_weight_penalty": scores})

    directory = work.cached(
        "trials", (system.identity(), model_dir.name, features.name, entry.counting), Stage.TUNE, make
    )
    return _Trial(
        directory, training, features, *min(read_yaml(directory / "scores.yaml")["wer_weight_penalty"])
    )


def starting_choices(entry: Entry) -> dict[str, Any]:
    """The system's own value of each open setting if that is a candidate, else the middle candidate."""
    own = entry.definition.system().sections()
    choices = {}
    for key, candidates in entry.definition.tune.items():
        section, _, setting = key.partition(".")
        value = own[section][setting]
        choices[key] = candidates[candidates.index(value) if value in candidates else len(candidates) // 2]
    return choices


class _Descent:
    """Coordinate descent. A long list of numbers is walked while that helps; of other lists all are tried."""

    def __init__(self, work: Workspace, entry: Entry) -> None:
        self._work, self._entry = work, entry
        self.tried: dict[str, tuple[dict[str, Any], _Trial]] = {}
        self.choices = starting_choices(entry)
        self.best = self._trial(self.choices)

    def _trial(self, choices: dict[str, Any]) -> _Trial:
        if repr(choices) not in self.tried:
            trial = _run_trial(self._work, self._entry, self._entry.definition.system(choices))
            self.tried[repr(choices)] = choices, trial
            shown = "".join(f" {key.partition('.')[2]}={value}" for key, value in choices.items())
            _log.info(
                f"{self._entry.label}: {trial.wer:.2f} % on {self._entry.dev} with{shown} penalty={trial.penalty:g}"
            )
        return self.tried[repr(choices)][1]

    def _adopt_if_better(self, key: str, value: Any) -> bool:
        choices = {**self.choices, key: value}
        trial = self._trial(choices)
        if trial.wer >= self.best.wer:
            return False
        self.choices, self.best = choices, trial
        return True

    def _improve(self, key: str, candidates: tuple[Any, ...]) -> None:
        is_ordered = len(candidates) > _FEW and any(type(value) in (int, float) for value in candidates)
        here = candidates.index(self.choices[key])
        for direction in (candidates[here + 1 :], candidates[:here][::-1]):
            for value in direction:
                if not self._adopt_if_better(key, value) and is_ordered:
                    break
            if is_ordered and self.choices[key] != candidates[here]:
                return

    def run(self) -> None:
        for _ in range(_ROUNDS):
            for key, candidates in self._entry.definition.tune.items():
                self._improve(key, candidates)


def train(work: Workspace, entry: Entry) -> None:
    """Trains the system at its starting choices, unless it stands tuned already."""
    if not work.is_current(work.system_dir(entry.label), tuning_key(work, entry), Stage.TRAIN):
        system = with_learnt_parts(
            work, entry.definition.system(starting_choices(entry)), entry, ("training", "mixtures")
        )
        show_training(work, entry, *ensure_model(work, system, entry.train))


def tune(work: Workspace, entry: Entry) -> None:
    """Fills exp/<training>/<system> with the tuned system, tuning.yaml and its decoding of the development set."""
    directory, key = work.system_dir(entry.label), tuning_key(work, entry)
    if work.is_current(directory, key, Stage.TUNE):
        return
    descent = _Descent(work, entry)
    descent.run()
    best = descent.best
    show_training(work, entry, *best.training)
    link_features(best.features, directory / f"feats_{entry.dev}")
    recogniser = Recogniser.load(best.directory)
    search = replace(recogniser.system.search, lm_weights=(best.weight,), penalties=(best.penalty,))
    replace(recogniser, system=replace(recogniser.system, name=entry.definition.name, search=search)).save(
        directory
    )

    def described(choices: dict[str, Any], trial: _Trial) -> dict[str, Any]:
        return {**choices, "lm_weight": trial.weight, "penalty": trial.penalty, "wer": round(trial.wer, 3)}

    trials = [described(*tried) for tried in descent.tried.values()]
    write_yaml(
        directory / "tuning.yaml", {"format": 1, "chosen": described(descent.choices, best), "trials": trials}
    )
    decode_dir = directory / f"decode_{entry.dev}"
    shutil.rmtree(decode_dir, ignore_errors=True)
    shutil.copytree(best.directory / "decode", decode_dir)
    score_decode_dir(decode_dir, work.data(entry.dev), entry.counting)
    report_failures(decode_dir, "could not be decoded and count as errors")
    work.finish(decode_dir, key)
    work.finish(directory, key)
