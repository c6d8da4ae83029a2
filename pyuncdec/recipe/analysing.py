"""Analyses a decoded system for the report, and keeps that beside the system."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.stamp import fingerprint
from pyuncdec.recipe.artefacts import ensure_features
from pyuncdec.recipe.system_dir import decoding_key
from pyuncdec.recipe.task import Entry
from pyuncdec.recipe.testing import chosen_hypotheses
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.report.analysis import Analysis, analyse, calibration_curve
from pyuncdec.scoring.results import decibels
from pyuncdec.steps.counting import compared_words, conditions, read_hypotheses
from pyuncdec.steps.features import read_statics
from pyuncdec.steps.utterances import true_features
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.uncertain import Array

_CALIBRATION_UTTERANCES = 60

SnrRange = tuple[float, float]


def _predicted_and_actual(work: Workspace, entry: Entry) -> Iterator[tuple[Array, Array]]:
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
    for key, statics in read_statics(features, chosen):
        if statics.covariance is None:
            return
        estimate = recogniser.features(statics)
        truth = true_features(system, dev, key, recogniser.rate, len(estimate))
        yield estimate.variance / prior, (estimate.mean - truth) ** 2 / prior


def _analyse(work: Workspace, entry: Entry, snr_range: SnrRange) -> Analysis:
    references, hypotheses, groups, averaged = {}, {}, {}, set()
    for name in entry.tests or (entry.dev,):
        data = work.data(name)
        said, heard = compared_words(
            data, read_hypotheses(chosen_hypotheses(work, entry, name)), entry.counting
        )
        for key, (*_, snr) in conditions(data, name).items():
            own = f"{name} {key}"
            references[own], hypotheses[own] = said[key], heard.get(key, ())
            groups[own] = data.tables.get("utt2uniq", {}).get(key, key)
            if snr_range[0] <= decibels(snr) <= snr_range[1]:
                averaged.add(own)
    groups = {key: group for key, group in groups.items() if key in averaged or not averaged}
    return analyse(references, hypotheses, groups, calibration_curve(_predicted_and_actual(work, entry)))


def ensure_analysis(work: Workspace, entry: Entry, snr_range: SnrRange) -> None:
    def make(directory: Path) -> None:
        write_arrays(directory / "analysis.npz", asdict(_analyse(work, entry, snr_range)))

    key = fingerprint([decoding_key(work, entry, name) for name in (entry.dev, *entry.tests)], snr_range)
    work.ensure(work.system_dir(entry.label) / "analysis", key, Stage.SCORE, make)


def read_analyses(work: Workspace, labels: list[str]) -> dict[str, Analysis]:
    """Of those systems whose directories are still there."""
    paths = {label: work.system_dir(label) / "analysis" / "analysis.npz" for label in labels}
    return {label: Analysis(**read_arrays(path)) for label, path in paths.items() if path.is_file()}
