"""The material that a system's components learn from, read from data directories."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyuncdec.component import Material, Source, Utterance
from pyuncdec.errors import require
from pyuncdec.io.datadir import DataDir
from pyuncdec.jobs.failures import Failures
from pyuncdec.jobs.progress import progress
from pyuncdec.system.features import read_statics
from pyuncdec.system.system import System
from pyuncdec.system.utterances import Twins, load_utterance
from pyuncdec.uncertain import Array, UncertainFeatures


def _shuffled(data: DataDir) -> list[str]:
    return np.random.default_rng(0).permutation(data.utterances).tolist()


def material(
    system: System,
    rate: int,
    data_of: Callable[[Source], DataDir],
    features_of: Callable[[System, Source], Path],
) -> Material:
    """data_of: the data set of each source. features_of: a directory with a system's static features of one."""

    def utterances(side_tables: Mapping[str, str]) -> Iterator[Utterance]:
        data = data_of("training")
        return (load_utterance(data, key, rate, side_tables) for key in progress(data.utterances, "learning"))

    def statics() -> Iterator[Array]:
        return (
            features.mean for _, features in read_statics(features_of(system.of_clean_speech(), "training"))
        )

    def mixtures() -> Iterator[tuple[Utterance, UncertainFeatures, Array]]:
        noisy, enhancer = data_of("mixtures"), replace(system, posterior=None)
        require(
            "clean.scp" in noisy.tables,
            f"{noisy.path}: it has no clean.scp, which {system.name} needs to learn from it",
        )
        failures = Failures(noisy.path)
        for key in progress(_shuffled(noisy), "learning"):
            with failures.guard(key):
                utterance = load_utterance(noisy, key, rate, enhancer.side_tables())
                enhanced, clean = (
                    enhancer.statics(utterance),
                    load_utterance(noisy, key, rate, {}, "clean.scp"),
                )
                require(
                    len(clean.samples) == len(utterance.samples), "its twin in clean.scp has another length"
                )
                yield utterance, enhanced, system.of_clean_speech().statics(clean).mean

    def development(side_tables: Mapping[str, str]) -> Iterator[Utterance]:
        data = data_of("development")
        return (load_utterance(data, key, rate, side_tables) for key in _shuffled(data))

    def estimates() -> Iterator[tuple[UncertainFeatures, Array]]:
        data, features = data_of("calibration"), features_of(system, "calibration")
        twins = Twins(system, lambda: data, rate)
        for key, each in progress(read_statics(features), "calibration", len(data.utterances)):
            estimate = system.dynamics.apply(each)
            yield estimate, twins.features(key, len(estimate))

    return Material(utterances, statics, system.features, rate, mixtures, development, estimates)
