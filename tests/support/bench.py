"""Shipped systems, trained in this process by the recipes' own steps on the language of `vowels`."""

from dataclasses import dataclass, replace
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest
from support.vowels import RATE, WORDS, speak, utterance

from pyuncdec.acoustic.topology import FIRST_UNIT
from pyuncdec.component import FrontEnd
from pyuncdec.experiments.artefacts import ensure_model, with_learnt_parts
from pyuncdec.experiments.workspace import Workspace
from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.lang import write_lang
from pyuncdec.io.model import read_model
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share
from pyuncdec.search.compiler import GraphCompiler
from pyuncdec.search.lang import Lang, word_loop
from pyuncdec.search.options import SearchOptions
from pyuncdec.search.viterbi import Decoder
from pyuncdec.system import definition
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.uncertain import UncertainFeatures

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT / "conf/systems"
NOISE = 700.0
LANG = Lang({word: [(word,)] for word in WORDS}, dict.fromkeys(WORDS, 6), word_loop(len(WORDS)))

SETS = {
    "clean": [(seed, 0) for seed in range(8)],
    "noisy": [(seed, NOISE / 2 ** (seed % 3)) for seed in range(8)],
    "dev": [(seed, NOISE) for seed in (50, 51)],
}
TEST = speak(100, NOISE)

# Only sizes shrink, to suit a few seconds of training speech.
_SMALL = {
    "algonquin": {"posterior.gaussians": 16},
    "vts": {"posterior.gaussians": 16},
    "sldm": {"posterior.regimes": 4, "posterior.training_iterations": 4},
    "learnt_error": {"posterior.hidden": 16},
    "mwf": {"front_end.speech_components": 6, "front_end.noise_components": 4},
    "ica": {"front_end.frame_length": 16},
}
_SCHEDULE = {"model.schedule": [[1, 1, 3], [2, 2, 2]]}
_read_grid, _read_yaml = cache(definition._read_grid), cache(definition.read_yaml)


def _files_read_once():
    return mock.patch.multiple(
        definition, _read_grid=_read_grid, read_yaml=lambda path: dict(_read_yaml(path))
    )


@cache
def all_shipped():
    """The directory of each system. A recipe's own are `recipe/name`."""
    with _files_read_once():
        return {
            name if directory == SHARED else f"{directory.parts[-3]}/{name}": directory
            for directory in [SHARED, *sorted(ROOT.glob("egs/*/conf/systems"))]
            for name, _ in definition._systems_in(directory)
        }


def named(*patterns, but=()):
    """The shipped systems whose names, without their recipe, match one of the patterns and none of `but`."""

    def matches(name, some):
        return any(fnmatch(name.rpartition("/")[2], pattern) for pattern in some)

    found = [name for name in all_shipped() if matches(name, patterns) and not matches(name, but)]
    assert found, f"no shipped system matches {patterns}"
    return found


def for_systems(*patterns, but=()):
    """Runs a test for each of them. test_coverage.py counts on its argument being `name`."""
    return pytest.mark.parametrize("name", named(*patterns, but=but))


@cache
def definition_of(name):
    name = name if name in all_shipped() else named(name)[0]
    with _files_read_once():
        return definition.read_definition(name.rpartition("/")[2], [all_shipped()[name], SHARED])


def shipped(name, choices=None, **sections):
    """choices: by `section.setting`. sections: as in a file that has this system for its base."""
    found = definition_of(name)
    merged = definition.overlay(found.sections, sections, name)
    del merged["tune"]
    small = dict(_SCHEDULE)
    for section in "front_end", "posterior":
        small |= _SMALL.get(merged.get(section, {}).get("type"), {})
    return replace(found, sections=merged).system(small | (choices or {}))


class _InProcess(Runner):
    def run(self, step, items, log, *arguments):
        log.parent.mkdir(exist_ok=True)
        log.with_name(f"{log.name}.1.log").touch()
        step(*arguments, Share())
        return 1


class Bench:
    """A recipe's work directory, whose cache lets systems share features and models."""

    def __init__(self, root):
        self.work = Workspace(root, _InProcess())
        write_lang(self.work.lang_dir, LANG)
        for name, members in SETS.items():
            spoken = [speak(*each) for each in members]
            self.add(name, spoken, {"wav.scp": [each.clean + each.noise for each in spoken]})

    def add(self, name, spoken, audio, **tables):
        """A data set, unless it is there. audio: samples for each utterance, by table. tables: a line for each."""
        directory, keys = self.work.root / "data" / name, [f"u{index}" for index in range(len(spoken))]
        if directory.exists():
            return name
        tables |= {"text": [" ".join(each.words) for each in spoken], "utt2spk": ["speaker"] * len(keys)}
        for table, recordings in {"clean.scp": [each.clean for each in spoken], **audio}.items():
            tables[table] = [str(directory / table[:-4] / f"{key}.wav") for key in keys]
            for path, samples in zip(tables[table], recordings, strict=True):
                write_wav(Path(path), samples, RATE)
        by_key = {table: dict(zip(keys, lines, strict=True)) for table, lines in tables.items()}
        DataDir.from_tables(by_key).write(directory)
        return name

    def learnt(self, system, train="clean", dev="dev"):
        entry = SimpleNamespace(
            label=system.name, train=train, dev=dev, calibration=dev, noisy_training="noisy"
        )
        return with_learnt_parts(self.work, system, entry)

    def recogniser(self, system, train="clean", dev="dev"):
        system = self.learnt(system, train, dev)
        model = read_model(ensure_model(self.work, system, train)[0] / "final.mdl")
        model = replace(model, mixtures=model.mixtures.floored(system.model.variance_floor))
        graph = GraphCompiler(LANG, model.transitions).compile(LANG.grammar)
        return Recogniser(system, RATE, model, graph, LANG.symbols)


@dataclass(frozen=True, eq=False)
class _Given(FrontEnd):
    values: UncertainFeatures

    def enhance(self, utterance, framing):
        raise NotImplementedError

    def statics(self, utterance, features):
        return self.values


def statics_given(system, observed, **side):
    """What the system makes of an utterance whose (T, D) static features are `observed`."""
    audio = utterance(np.random.default_rng(0).normal(0, 100, 80 * len(observed) + 120), **side)
    return replace(system, front_end=_Given(UncertainFeatures(np.float32(observed)))).statics(audio)


def plain(system, samples):
    """(T, D) the system's static features of some samples, as a model of clean speech is trained on them."""
    return system.of_clean_speech().statics(utterance(samples)).mean


def squared_error(found, truth):
    return np.mean((found - truth) ** 2)


def best_path(recogniser, scorer, penalty=20.0):
    """(T, 4) rows of the transition table."""
    transitions = recogniser.model.transitions
    decoder = Decoder(recogniser.graph, transitions.pdf_of, SearchOptions(word_penalty=penalty), align=True)
    return transitions.table[decoder.decode(scorer).alignment]


def frame_error(recogniser, scorer, spoken):
    """The share of the frames that the best path gives to the wrong word, or wrongly to a pause."""
    found = np.maximum(best_path(recogniser, scorer)[:, 0] - FIRST_UNIT, -1)
    return np.mean(found != spoken.frame_labels(len(found)))
