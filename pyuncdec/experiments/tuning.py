"""Trains a system, and chooses its open settings, word penalty and weight on the development set."""

import math
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

from pyuncdec.experiments.artefacts import ensure_features, ensure_model, with_learnt_parts
from pyuncdec.experiments.system_dir import show_training, tuning_key
from pyuncdec.experiments.task import SystemEntry
from pyuncdec.experiments.workspace import Stage, Workspace
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.jobs.failures import report_failures
from pyuncdec.system.decoding import decode, decode_more
from pyuncdec.system.features import link_features
from pyuncdec.system.graph import make_recogniser
from pyuncdec.system.method import method_of
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.scoring import hypothesis_path, score_decode_dir
from pyuncdec.system.settings import SearchSettings
from pyuncdec.system.system import System
from pyuncdec.system.word_errors import DevelopmentWer
from pyuncdec.tuning.coordinate_descent import MOST_STEPS_BEYOND, Choices
from pyuncdec.tuning.search_grid import GRID_LISTS, at_edge, best_point, open_lists, widened
from pyuncdec.tuning.trials import Trial, run_trials

# A trial with more than this many times the fewest errors so far is not decoded again with further penalties.
_CONTENDER = 1.03


@dataclass(frozen=True)
class _Decoding:
    """One system decoded on the development utterances that count, at the best point of its search grid."""

    directory: Path
    training: tuple[Path, Path]
    features: Path
    search: SearchSettings
    wer: float
    weight: float
    penalty: float


def _decode_dev(work: Workspace, entry: SystemEntry, system: System, dev_wer: DevelopmentWer) -> _Decoding:
    rate = work.rate(entry.train)
    system = with_learnt_parts(work, system, entry)
    training = ensure_model(work, system, entry.train)
    features, model_dir = ensure_features(work, system, entry.dev, rate, Stage.TUNE), training[0]

    def make(directory: Path) -> None:
        make_recogniser(system, rate, model_dir, work.lang_dir, directory)
        decode(directory, features, directory / "decode", work.runner, dev_wer.counted)
        grid = system.search.grid
        scores = [[dev_wer.of(hypothesis_path(directory / "decode", *point)), *point] for point in grid]
        write_yaml(directory / "scores.yaml", {"format": 1, "wer_weight_penalty": scores})

    directory = work.cached(
        "trials",
        (system.identity(), model_dir.name, features.name, entry.counting, entry.layout),
        Stage.TUNE,
        make,
    )
    best = best_point(system.search, read_yaml(directory / "scores.yaml")["wer_weight_penalty"])
    return _Decoding(directory, training, features, system.search, *best)


def train(work: Workspace, entry: SystemEntry) -> None:
    """Trains the system at its starting choices, unless it stands tuned already."""
    if not work.is_current(work.system_dir(entry.label), tuning_key(work, entry), Stage.TRAIN):
        system = with_learnt_parts(
            work,
            entry.definition.system(entry.definition.starting_choices()),
            entry,
            ("training", "mixtures"),
        )
        show_training(work, entry, *ensure_model(work, system, entry.train))


@dataclass
class _Trials:
    """The trials of one system. grid: the weights and penalties so far, which only grow."""

    work: Workspace
    entry: SystemEntry
    dev_wer: DevelopmentWer
    grid: SearchSettings
    lowest: float = math.inf

    def _decoded(self, choices: Choices) -> _Decoding:
        system = self.entry.definition.system(choices)
        # The system's own weights and penalties may be among the choices.
        lists = {name: getattr(self.grid, name) for name in GRID_LISTS if f"search.{name}" not in choices}
        system = replace(system, search=replace(system.search, **lists))
        return _decode_dev(self.work, self.entry, system, self.dev_wer)

    def run(self, choices: Choices) -> Trial[_Decoding]:
        found = self._decoded(choices)
        rival = found.wer if self.lowest == math.inf else self.lowest
        for _ in range(MOST_STEPS_BEYOND):
            if found.wer > _CONTENDER * rival or not at_edge(found.search, found.weight, found.penalty):
                break
            self.grid = widened(found.search, found.weight, found.penalty)
            found = self._decoded(choices)
        self.lowest = min(self.lowest, found.wer)
        point = {"lm_weight": found.weight, "penalty": found.penalty}
        return Trial(found.wer, found, point, at_edge(found.search, found.weight, found.penalty))

    def margin(self, *decodings: _Decoding) -> float:
        if not self.entry.standard_errors:
            return 0.0
        files = (hypothesis_path(each.directory / "decode", each.weight, each.penalty) for each in decodings)
        return self.entry.standard_errors * self.dev_wer.standard_error(*files)


def tune(work: Workspace, entry: SystemEntry) -> None:
    """Fills exp/<training>/<system> with the tuned system, tuning.yaml and its decoding of the development set."""
    directory, key, definition = work.system_dir(entry.label), tuning_key(work, entry), entry.definition
    if work.is_current(directory, key, Stage.TUNE):
        return
    dev = work.data(entry.dev)
    dev_wer = DevelopmentWer(dev, entry.layout, entry.counting)
    trials = _Trials(work, entry, dev_wer, definition.system().search)
    name = f"{entry.label} on {entry.dev}"
    tuning = run_trials(
        name, definition.tune, definition.starting_choices(), trials.run, definition.system, trials.margin
    )
    best = tuning.best.result
    show_training(work, entry, *best.training)
    link_features(best.features, directory / f"feats_{entry.dev}")
    recogniser = Recogniser.load(best.directory)
    search = replace(recogniser.system.search, lm_weights=(best.weight,), penalties=(best.penalty,))
    replace(recogniser, system=replace(recogniser.system, name=definition.name, search=search)).save(
        directory
    )
    tuning.record(directory, open_lists(best.search))
    decode_dir = directory / f"decode_{entry.dev}"
    shutil.rmtree(decode_dir, ignore_errors=True)
    shutil.copytree(best.directory / "decode", decode_dir)
    if uncounted := set(dev.utterances) - dev_wer.counted:
        decode_more(best.directory, best.features, decode_dir, work.runner, uncounted)
    method_of(replace(recogniser.system, name=definition.name)).record(decode_dir)
    score_decode_dir(decode_dir, dev, entry.counting)
    report_failures(decode_dir, "could not be decoded and count as errors")
    work.finish(decode_dir, key)
    work.finish(directory, key)
