"""Analyses a decoded system for the report, and keeps that beside the system."""

from collections.abc import Iterator
from dataclasses import asdict, fields
from itertools import compress
from pathlib import Path

import numpy as np

from pyuncdec.experiments.artefacts import ensure_features
from pyuncdec.experiments.report.analysis import Analysis, calibration_curve, commonest_confusions
from pyuncdec.experiments.system_dir import decoding_key
from pyuncdec.experiments.task import SystemEntry
from pyuncdec.experiments.testing import chosen_hypotheses
from pyuncdec.experiments.workspace import Stage, Workspace
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.stamp import fingerprint
from pyuncdec.scoring import layouts
from pyuncdec.scoring.tally import Tally
from pyuncdec.scoring.wer import Transcripts, count_by_utterance
from pyuncdec.system.features import read_statics
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.utterances import Twins
from pyuncdec.system.word_errors import DEV, compared_words, read_hypotheses, tally
from pyuncdec.uncertain import Array

_CALIBRATION_UTTERANCES = 60


def _predicted_and_actual(work: Workspace, entry: SystemEntry) -> Iterator[tuple[Array, Array]]:
    recogniser, dev = Recogniser.load(work.system_dir(entry.label)), work.data(entry.dev)
    system, prior = recogniser.system, recogniser.model.mixtures.prior.variance
    if system.types["rule"] == "plain" or system.calibration.side_tables() or "clean.scp" not in dev.tables:
        return
    # A stride would fall in step with the conditions, which cycle within each utterance's copies.
    chosen, features = (
        sorted(dev.utterances, key=fingerprint)[:_CALIBRATION_UTTERANCES],
        work.system_dir(entry.label) / f"feats_{entry.dev}",
    )
    if not features.is_dir():
        features = ensure_features(work, system, entry.dev, recogniser.rate, Stage.TUNE)
    twins = Twins(system, lambda: dev, recogniser.rate)
    for key, statics in read_statics(features, chosen):
        if statics.covariance is None:
            return
        estimate = recogniser.features(statics)
        truth = twins.features(key, len(estimate))
        yield estimate.variance / prior, (estimate.mean - truth) ** 2 / prior


def _compared(work: Workspace, entry: SystemEntry) -> dict[str, tuple[DataDir, Transcripts, Transcripts]]:
    """The test sets, or the development set if there are none, with their references and hypotheses."""
    found = {}
    for name in entry.tests or (entry.dev,):
        data, hypotheses = work.data(name), read_hypotheses(chosen_hypotheses(work, entry, name))
        found[DEV if name == entry.dev else name] = data, *compared_words(data, hypotheses, entry.counting)
    return found


def _tally(
    work: Workspace, entry: SystemEntry, sets: dict[str, tuple[DataDir, Transcripts, Transcripts]]
) -> Tally:
    counted = {name: (data, count_by_utterance(said, heard)) for name, (data, said, heard) in sets.items()}
    return tally(counted, work.data(entry.train).spk2utt)


def read_tally(work: Workspace, entry: SystemEntry) -> Tally:
    """A decoded system's errors on its test sets, or on the development set if it has none."""
    return _tally(work, entry, _compared(work, entry))


def _analyse(work: Workspace, entry: SystemEntry) -> Analysis:
    counted = _tally(work, entry, sets := _compared(work, entry))
    pairs = ((words, heard.get(key, ())) for _, said, heard in sets.values() for key, words in said.items())
    averaged = compress(pairs, counted.word_weights(layouts.load(entry.layout).weights))
    curve = calibration_curve(_predicted_and_actual(work, entry))
    return Analysis(counted, *commonest_confusions(averaged), curve)


def ensure_analysis(work: Workspace, entry: SystemEntry) -> None:
    def make(directory: Path) -> None:
        arrays = asdict(_analyse(work, entry))
        write_arrays(directory / "analysis.npz", arrays.pop("tally") | arrays)

    key = fingerprint([decoding_key(work, entry, name) for name in (entry.dev, *entry.tests)], entry.layout)
    work.ensure(work.system_dir(entry.label) / "analysis", key, Stage.SCORE, make)


def _read_analysis(path: Path) -> Analysis:
    arrays = read_arrays(path)
    if "groups" in arrays:
        # Earlier versions kept one count for all the averaged copies of an utterance.
        size = len(arrays.pop("groups"))
        arrays |= {"labels": np.array([["the test sets, pooled", "all", "all"]]), "unit": np.arange(size)}
        arrays |= {"condition": np.zeros(size, int), "seen": np.zeros(size, bool)}
    return Analysis(Tally(**{each.name: arrays.pop(each.name) for each in fields(Tally)}), **arrays)


def read_analyses(work: Workspace, labels: list[str]) -> dict[str, Analysis]:
    """Of those systems whose directories are still there."""
    paths = {label: work.system_dir(label) / "analysis" / "analysis.npz" for label in labels}
    return {label: _read_analysis(path) for label, path in paths.items() if path.is_file()}
