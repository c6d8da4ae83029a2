"""Flat-start Baum-Welch training, with the statistics gathered by jobs."""

import logging
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from pyuncdec.acoustic.estimation import flat_start, htk_limits, split, update
from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.lang import read_lang
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.text import read_map, split_fields
from pyuncdec.io.versions import code_version
from pyuncdec.jobs.failures import Failures, gather_failures, report_failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share
from pyuncdec.search.compiler import GraphCompiler
from pyuncdec.search.lang import Lang
from pyuncdec.system.store import read_system, write_system
from pyuncdec.system.system import System
from pyuncdec.training.baum_welch.examples import kept_examples, make_examples
from pyuncdec.training.baum_welch.expectation import Expectation, direct, noise_adaptive
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)

_MIN_VARIANCE = 1e-8
_EXAMPLES = "examples"


def accumulate(
    model: AcousticModel,
    lang: Lang,
    examples: Iterable[tuple[str, UncertainFeatures]],
    text: dict[str, str],
    pauses: bool,
    failures: Failures,
    expect: Expectation | None = None,
) -> Statistics:
    statistics = Statistics.empty(model)
    compiler, expect = GraphCompiler(lang, model.transitions), expect or direct(model)
    for key, features in examples:
        with failures.guard(key):
            words = split_fields(text[key])
            if unknown := [word for word in words if word not in lang.word_ids]:
                raise UtteranceError(f"the word '{unknown[0]}' is not in the lexicon")
            graph = compiler.transcript([lang.word_ids[word] for word in words], pauses)
            found = expect(features, graph, statistics)
            statistics.transitions += found.transitions
            statistics.totals += found.log_likelihood, len(features), 1
    return statistics


def accumulate_share(model_path: Path, lang_dir: Path, features: Path, pauses: bool, share: Share) -> None:
    """Writes stats.J.npz beside the model."""
    directory, failures = model_path.parent, Failures(features)
    system = read_system(directory)[0]
    examples = progress(kept_examples(system, features, share, directory / _EXAMPLES), "statistics")
    model, text = read_model(model_path), read_map(features / "text")
    expect = noise_adaptive(model, system) if system.model.adaptive_passes else None
    statistics = accumulate(model, read_lang(lang_dir), examples, text, pauses, failures, expect)
    write_arrays(directory / f"stats.{share.job}.npz", statistics.arrays())
    failures.write(directory, share.job)


def _global_moments(examples: Iterable[tuple[str, UncertainFeatures]]) -> tuple[Array, Array]:
    frames, sums = 0, np.zeros(1)
    for _, features in examples:
        values = features.mean.astype(np.float64)
        frames, sums = frames + len(values), sums + np.array([values.sum(axis=0), (values**2).sum(axis=0)])
    mean, square = sums / frames
    return mean, np.maximum(square - mean**2, _MIN_VARIANCE)


@dataclass
class _Passes:
    """Baum-Welch passes over `features`, with the jobs' logs and a summary in `directory`/log."""

    system: System
    features: Path
    lang_dir: Path
    directory: Path
    runner: Runner
    summary: str = ""

    def __post_init__(self) -> None:
        shutil.rmtree(self.directory / _EXAMPLES, ignore_errors=True)
        (self.directory / _EXAMPLES).mkdir()

    def note(self, line: str) -> None:
        (self.directory / "log").mkdir(exist_ok=True)
        with (self.directory / "log/train.log").open("a", encoding="utf-8") as log:
            print(line, file=log)

    def step(self, name: str, model: AcousticModel, floor: Array, pauses: bool) -> AcousticModel:
        path, log = self.directory / "current.mdl", self.directory / "log" / name
        write_model(path, model)
        items = len(read_map(self.features / "feats.scp"))
        jobs = self.runner.run(accumulate_share, items, log, path, self.lang_dir, self.features, pauses)
        statistics = Statistics.empty(model)
        for part in (self.directory / f"stats.{job}.npz" for job in range(1, jobs + 1)):
            statistics.add(Statistics(**read_arrays(part)))
            part.unlink()
        failed, total = gather_failures(self.directory, jobs, self.features), statistics.total
        if not total.utterances:
            raise InputError(f"no utterance can be trained on; {min(failed)}: {failed[min(failed)]}")
        self.summary = (
            f"{len(model.mixtures.weights)} Gaussians on {total.utterances:.0f} utterances:"
            f" log-likelihood {total.log_likelihood / total.frames:.2f} a frame"
        )
        self.note(f"{name}: {self.summary}")
        return update(model, statistics, htk_limits(floor))

    def finish(self, model: AcousticModel) -> None:
        write_model(self.directory / "final.mdl", model)
        shutil.rmtree(self.directory / _EXAMPLES)
        self.note(
            f"made by pyuncdec {code_version()} with {self.system.sections('features', 'dynamics', 'model')}"
        )
        _log.info("trained %s", self.summary)
        report_failures(self.directory, "were left out of training")


def train_model(
    system: System, rate: int, features: Path, lang_dir: Path, runner: Runner, directory: Path
) -> None:
    """Writes `directory`/final.mdl, from a flat start on the data directory `features`."""
    lang, data = read_lang(lang_dir), DataDir.read(features)
    text = {key: data.entry("text", key) for key in data.utterances}
    write_system(directory, system, rate)
    system = read_system(directory)[0]  # As the jobs read it, which as forks then find it parsed.
    mean, variance = _global_moments(make_examples(system, features))
    model = flat_start(
        make_transition_model(list(lang.unit_states.values()), lang.silence_states), mean, variance
    )
    # One utterance here compiles the kernels once for all the jobs.
    accumulate(model, lang, islice(make_examples(system, features), 1), text, False, Failures(features))
    is_silence = np.arange(model.mixtures.num_pdfs) < lang.silence_states
    passes = _Passes(system, features, lang_dir, directory, runner)
    steps = [(row, sizes) for row, (*sizes, count) in enumerate(system.model.schedule) for _ in range(count)]
    for step, (row, (speech, silence)) in enumerate(progress(steps, "training"), 1):
        model = replace(model, mixtures=split(model.mixtures, np.where(is_silence, silence, speech)))
        # While all pdfs are alike, a pause between words would take frames from them.
        model = passes.step(f"acc.{step}", model, system.model.training_floor * variance, pauses=row > 0)
    passes.finish(model)


def adapt_model(
    system: System, rate: int, start: Path, features: Path, lang_dir: Path, runner: Runner, directory: Path
) -> None:
    """The same by noise-adaptive training, from the model in `start`, whose logs are taken over."""
    write_system(directory, system, rate)
    shutil.copytree(start / "log", directory / "log")
    model, passes = read_model(start / "final.mdl"), _Passes(system, features, lang_dir, directory, runner)
    floor = system.model.training_floor * model.mixtures.prior.variance
    for step in progress(range(1, system.model.adaptive_passes + 1), "noise-adaptive training"):
        model = passes.step(f"adapt.{step}", model, floor, pauses=True)
    passes.finish(model)
