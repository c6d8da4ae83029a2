"""Flat-start Baum-Welch training, with the statistics gathered by jobs."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from pyuncdec.acoustic.estimation import flat_start, split, update
from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.lang import read_lang
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.text import read_map, split_fields
from pyuncdec.jobs.failures import Failures, gather_failures, report_failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import Share
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.search.compiler import GraphCompiler
from pyuncdec.search.forward_backward import forward_backward
from pyuncdec.search.lang import Lang
from pyuncdec.steps.expectation import Expectation, direct, noise_adaptive
from pyuncdec.steps.features import ensure_features, read_statics
from pyuncdec.system.store import read_system, write_system
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)

_MIN_VARIANCE = 1e-8


def _examples(
    system: System, features: Path, share: Share | None = None
) -> Iterator[tuple[str, UncertainFeatures]]:
    gain = system.model.uncertainty_gain
    for key, statics in read_statics(features, share, uncertain=gain > 0):
        yield key, system.dynamics.apply(statics).scaled(gain)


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
    compiler, expect = GraphCompiler(lang, model.transitions), expect or direct(model.mixtures)
    for key, features in examples:
        with failures.guard(key):
            words = split_fields(text[key])
            if unknown := [word for word in words if word not in lang.word_ids]:
                raise UtteranceError(f"the word '{unknown[0]}' is not in the lexicon")
            graph = compiler.transcript([lang.word_ids[word] for word in words], pauses)
            found = expect(features, partial(forward_backward, graph, model.transitions.pdf_of), statistics)
            statistics.transitions += found.transitions
            statistics.totals += found.log_likelihood, len(features), 1
    return statistics


def accumulate_share(model_path: Path, lang_dir: Path, features: Path, pauses: bool, share: Share) -> None:
    """Writes stats.J.npz beside the model."""
    directory, failures = model_path.parent, Failures(features)
    system = read_system(directory)[0]
    examples = progress(_examples(system, features, share), "statistics")
    model, text = read_model(model_path), read_map(features / "text")
    expect = noise_adaptive(model.mixtures, system) if system.model.adaptive_passes else None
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


def _gather(
    work: Workspace,
    model: AcousticModel,
    directory: Path,
    features: Path,
    items: int,
    step: int,
    pauses: bool,
) -> Statistics:
    path = directory / "current.mdl"
    write_model(path, model)
    arguments = "acc-stats", f"--pauses={str(pauses).lower()}", path, work.lang_dir, features
    jobs = work.run(items, directory / f"log/acc.{step}", *arguments)
    statistics = Statistics.empty(model)
    for job in range(1, jobs + 1):
        statistics.add(Statistics(**read_arrays(directory / f"stats.{job}.npz")))
        (directory / f"stats.{job}.npz").unlink()
    failed = gather_failures(directory, jobs, features)
    if not statistics.totals[2]:
        raise InputError(f"no utterance can be trained on; {min(failed)}: {failed[min(failed)]}")
    return statistics


def _train(work: Workspace, system: System, train: str, features: Path, directory: Path) -> None:
    lang, data = work.lang, work.data(train)
    text = {key: data.entry("text", key) for key in data.utterances}
    write_system(directory, system, work.rate(train))
    mean, variance = _global_moments(_examples(system, features))
    model = flat_start(
        make_transition_model(list(lang.unit_states.values()), lang.silence_states), mean, variance
    )
    # One utterance here compiles the kernels once for all the jobs.
    accumulate(model, lang, islice(_examples(system, features), 1), text, False, Failures(features))
    is_silence = np.arange(model.mixtures.num_pdfs) < lang.silence_states
    steps = [(row, sizes) for row, (*sizes, count) in enumerate(system.model.schedule) for _ in range(count)]
    for step, (row, (speech, silence)) in enumerate(progress(steps, "training"), 1):
        model = replace(model, mixtures=split(model.mixtures, np.where(is_silence, silence, speech)))
        # While all pdfs are alike, a pause between words would take frames from them.
        statistics = _gather(work, model, directory, features, len(text), step, pauses=row > 0)
        model = update(model, statistics, system.model.training_floor * variance)
    write_model(directory / "final.mdl", model)
    log_likelihood, frames, utterances = statistics.totals
    message = "trained %d Gaussians on %d utterances of %s: log-likelihood %.2f a frame"
    _log.info(message, len(model.mixtures.weights), utterances, train, log_likelihood / frames)
    report_failures(directory, "were left out of training")


def _adapt(work: Workspace, system: System, train: str, features: Path, start: Path, directory: Path) -> None:
    """Noise-adaptive training, from the model in `start`."""
    write_system(directory, system, work.rate(train))
    model, items = read_model(start / "final.mdl"), len(work.data(train).utterances)
    floor = system.model.training_floor * model.mixtures.prior[1]
    for step in progress(range(1, system.model.adaptive_passes + 1), "noise-adaptive training"):
        statistics = _gather(work, model, directory, features, items, step, pauses=True)
        model = update(model, statistics, floor)
        _log.info(
            "noise-adaptive pass %d: log-likelihood %.2f a frame",
            step,
            statistics.totals[0] / statistics.totals[1],
        )
    write_model(directory / "final.mdl", model)
    report_failures(directory, "were left out of training")


def ensure_model(work: Workspace, system: System, train: str) -> Path:
    """The directory of the final.mdl for a system whose parts have been learnt."""
    adapted = replace(system.as_trained(), model=replace(system.model, variance_floor=0.0))
    trained = replace(adapted, model=replace(adapted.model, adaptive_passes=0))
    features = ensure_features(work, trained, train, work.rate(train), Stage.TRAIN)
    inputs = features.name, trained.sections("dynamics", "model"), work.lang_key
    start = work.cached("models", inputs, Stage.TRAIN, partial(_train, work, trained, train, features))
    if not system.model.adaptive_passes:
        return start
    make = partial(_adapt, work, adapted, train, features, start)
    return work.cached("models", (start.name, adapted.sections("rule", "model")), Stage.TRAIN, make)
