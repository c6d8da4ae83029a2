"""Decodes the test sets with a tuned system, at the one setting that development data chose."""

import logging
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.experiments.artefacts import ensure_features
from pyuncdec.experiments.system_dir import decoding_key, tuned_dir
from pyuncdec.experiments.task import SystemEntry
from pyuncdec.experiments.workspace import Stage, Workspace
from pyuncdec.io.stamp import read_stamp
from pyuncdec.jobs.failures import report_failures
from pyuncdec.system.decoding import decode
from pyuncdec.system.features import link_features
from pyuncdec.system.method import method_of
from pyuncdec.system.scoring import hypothesis_path, score_decode_dir
from pyuncdec.system.store import read_system

_log = logging.getLogger(__name__)


def decode_tests(work: Workspace, entry: SystemEntry) -> None:
    system_dir = tuned_dir(work, entry)
    system, rate = read_system(system_dir)
    for test in entry.tests:

        def make(directory: Path, test: str = test) -> None:
            _log.info(
                "%s: decoding the %d utterances of %s with %s",
                entry.label,
                len(work.data(test).utterances),
                test,
                method_of(system),
            )
            link_features(ensure_features(work, system, test, rate, Stage.TEST), system_dir / f"feats_{test}")
            decode(system_dir, system_dir / f"feats_{test}", directory, work.runner)
            method_of(system).record(directory)
            score_decode_dir(directory, work.data(test), entry.counting)

        directory = work.ensure(
            system_dir / f"decode_{test}", decoding_key(work, entry, test), Stage.TEST, make
        )
        report_failures(directory, "could not be decoded and count as errors")


def chosen_hypotheses(work: Workspace, entry: SystemEntry, name: str) -> Path:
    """For the development set or a test set, at the weight and penalty that tuning chose."""
    system_dir = work.system_dir(entry.label)
    decode_dir = system_dir / f"decode_{name}"
    if name != entry.dev and read_stamp(decode_dir) != decoding_key(work, entry, name):
        raise InputError(
            f"{decode_dir}: not decoded with today's data and settings; run stage {Stage.TEST} first"
        )
    return hypothesis_path(decode_dir, *read_system(system_dir)[0].search.grid[0])
