"""What a system learns besides its acoustic model: its front end's parameters and its calibration."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyuncdec.component import Learner, Material, Utterance, is_fitted
from pyuncdec.errors import InputError
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.recipe.task import Entry
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.steps.features import ensure_features, read_statics, static_key
from pyuncdec.steps.utterances import load_utterance, true_features
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)


def _material(work: Workspace, system: System, entry: Entry) -> Material:
    train = entry.train
    data, rate = work.data(train), work.rate(train)

    def utterances(side_tables: Mapping[str, str]) -> Iterator[Utterance]:
        return (load_utterance(data, key, rate, side_tables) for key in progress(data.utterances, "learning"))

    def statics() -> Iterator[Array]:
        directory = ensure_features(work, system.unprocessed(), train, rate, Stage.TRAIN)
        return (features.mean for _, features in read_statics(directory))

    def mixtures() -> Iterator[tuple[Utterance, UncertainFeatures, Array]]:
        noisy, enhancer = work.data(_mixture_set(work, entry)), replace(system, posterior=None)
        failures, order = Failures(noisy.path), np.random.default_rng(0).permutation(noisy.utterances)
        for key in progress(order.tolist(), "learning"):
            with failures.guard(key):
                utterance = load_utterance(noisy, key, rate, enhancer.side_tables())
                enhanced, clean = (
                    enhancer.statics(utterance),
                    load_utterance(noisy, key, rate, {}, "clean.scp"),
                )
                if len(clean.samples) != len(utterance.samples):
                    raise InputError("its twin in clean.scp has another length")
                yield utterance, enhanced, system.unprocessed().statics(clean).mean

    return Material(utterances, statics, system.features, rate, mixtures)


def _mixture_set(work: Workspace, entry: Entry) -> str:
    if entry.noisy_training is None:
        raise InputError(f"{entry.label} learns from mixtures, but the recipe's task.yaml names none")
    if "clean.scp" not in (data := work.data(entry.noisy_training)).tables:
        raise InputError(f"{data.path}: it has no clean.scp, which {entry.label} needs to learn from it")
    return entry.noisy_training


def _learn(work: Workspace, system: System, entry: Entry, section: str, learner: Learner) -> System:
    if learner.learns_from_mixtures:
        source, upstream = _mixture_set(work, entry), static_key(replace(system, posterior=None))
    else:
        source, upstream = entry.train, system.unprocessed().sections("features")

    def make(directory: Path) -> None:
        _log.info("learning the %s %s on %s", system.types[section], section.replace("_", " "), source)
        write_arrays(directory / "learnt.npz", learner.learn(_material(work, system, entry)))

    inputs = section, system.types[section], learner.learning_settings(), upstream, work.data_key(source)
    directory = work.cached("learnt", inputs, Stage.TRAIN, make)
    return system.with_learnt(section, read_arrays(directory / "learnt.npz"))


def with_learnt_parts(work: Workspace, system: System, entry: Entry) -> System:
    for section, component in system.components.items():
        if isinstance(component, Learner):
            system = _learn(work, system, entry, section, component)
    return system


def with_calibration(work: Workspace, system: System, entry: Entry) -> System:
    if not is_fitted(system.calibration):
        return system
    rate, name = work.rate(entry.train), entry.calibration
    features = ensure_features(work, system, name, rate, Stage.TUNE)

    def pairs() -> Iterator[tuple[UncertainFeatures, Array]]:
        data = work.data(name)
        for key, statics in progress(read_statics(features), "calibration", len(data.utterances)):
            estimate = system.dynamics.apply(statics)
            yield estimate, true_features(system, data, key, rate, len(estimate))

    def make(directory: Path) -> None:
        write_arrays(directory / "learnt.npz", system.calibration.fit(pairs()))

    fitting = system.types["calibration"], system.calibration.fitting_settings()
    inputs = features.name, system.sections("dynamics"), static_key(system.as_trained()), fitting
    directory = work.cached("calibration", inputs, Stage.TUNE, make)
    return system.with_learnt("calibration", read_arrays(directory / "learnt.npz"))
