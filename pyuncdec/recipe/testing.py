"""Decodes the test sets with a tuned system, at the one setting that development data chose."""

import logging
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.stamp import fingerprint, read_stamp
from pyuncdec.jobs.failures import report_failures
from pyuncdec.recipe.task import Entry
from pyuncdec.recipe.tuning import tuning_key
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.steps.decoding import decode
from pyuncdec.steps.features import ensure_features
from pyuncdec.steps.scoring import score_decode_dir
from pyuncdec.system.store import read_system

_log = logging.getLogger(__name__)


def tuned_dir(work: Workspace, entry: Entry) -> Path:
    directory = work.system_dir(entry.label)
    if read_stamp(directory) != tuning_key(work, entry):
        raise InputError(
            f"{directory}: not tuned with today's data and settings; run stage {Stage.TUNE} first"
        )
    return directory


def decoding_key(work: Workspace, entry: Entry, test: str) -> str:
    return fingerprint(tuning_key(work, entry), work.data_key(test))


def decode_test(work: Workspace, entry: Entry, test: str) -> None:
    system_dir, data = tuned_dir(work, entry), work.data(test)

    def make(directory: Path) -> None:
        _log.info("%s: decoding the %d utterances of %s", entry.label, len(data.utterances), test)
        system, rate = read_system(system_dir)
        features = ensure_features(work, system, test, rate, Stage.TEST)
        decode(work, system_dir, features, directory, len(data.utterances))
        score_decode_dir(directory, data, entry.counting)

    directory = work.ensure(system_dir / f"decode_{test}", decoding_key(work, entry, test), Stage.TEST, make)
    report_failures(directory, "could not be decoded and count as errors")
