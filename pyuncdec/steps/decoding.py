"""Decoding a data set with a trained system."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

from pyuncdec.errors import UtteranceError
from pyuncdec.io.atomic import atomic_path
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.kaldi_format.specifiers import TokenWriter
from pyuncdec.jobs.failures import Failures, gather_failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import Share
from pyuncdec.recipe.workspace import Workspace
from pyuncdec.search.options import BestPath
from pyuncdec.steps.features import read_statics
from pyuncdec.steps.utterances import oracle_truth
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.uncertain import UncertainFeatures

_log = logging.getLogger(__name__)


def hypothesis_path(decode_dir: Path, weight: float, penalty: float) -> Path:
    return decode_dir / "scoring_kaldi" / f"penalty_{penalty}" / f"{weight:g}.txt"


def _job_files(recogniser: Recogniser, decode_dir: Path, job: int) -> Iterator[Path]:
    return (Path(f"{hypothesis_path(decode_dir, *point)}.{job}") for point in recogniser.system.search.grid)


class _DataDecoder:
    def __init__(self, recogniser: Recogniser, features: Path) -> None:
        self._recogniser = recogniser
        self._data = cache(lambda: DataDir.read(features))

    def search(self, key: str, statics: UncertainFeatures) -> list[BestPath]:
        recogniser = self._recogniser
        truth = oracle_truth(recogniser.system, self._data, key, recogniser.rate, len(statics))
        if recogniser.speaker_models:
            recogniser = recogniser.for_speaker(self._data().utt2spk[key])
        return recogniser.search(statics, truth)


def decode_share(system_dir: Path, features: Path, decode_dir: Path, share: Share) -> None:
    """Writes one job's hypotheses for each point of the system's search grid."""
    recogniser, failures = Recogniser.load(system_dir), Failures(features)
    decoder = _DataDecoder(recogniser, features)
    with ExitStack() as stack:
        paths = _job_files(recogniser, decode_dir, share.job)
        writers = [stack.enter_context(TokenWriter(f"ark,t:{path}")) for path in paths]
        for key, statics in progress(read_statics(features, share), "decoding"):
            with failures.guard(key):
                best_paths = decoder.search(key, statics)
                if not all(path.is_final for path in best_paths):
                    _log.warning("utterance %s: no final state was reached; the words are partial", key)
                for writer, path in zip(writers, best_paths, strict=True):
                    writer.write(key, recogniser.words(path))
    failures.write(decode_dir, share.job)


def decode(work: Workspace, system_dir: Path, features: Path, decode_dir: Path, items: int) -> None:
    """Leaves the hypotheses where Kaldi's scoring does, and the utterances without one in `failed`."""
    recogniser = Recogniser.load(system_dir)
    if recogniser.speaker_models and (
        strangers := DataDir.read(features).spk2utt.keys() - recogniser.speaker_models.keys()
    ):
        message = "%d speakers, such as %s, were not in training and get the speaker-independent model"
        _log.warning(message, len(strangers), min(strangers))
    # One utterance here compiles the kernels once for all the jobs.
    key, statics = next(read_statics(features))
    with suppress(UtteranceError), Failures(features).naming(key):
        _DataDecoder(recogniser, features).search(key, statics)
    jobs = work.run(items, decode_dir / "log/decode", "decode-feats", system_dir, features, decode_dir)
    gather_failures(decode_dir, jobs, features)
    parts = zip(*(_job_files(recogniser, decode_dir, job) for job in range(1, jobs + 1)), strict=True)
    for point, paths in zip(recogniser.system.search.grid, parts, strict=True):
        with atomic_path(hypothesis_path(decode_dir, *point)) as joined, joined.open("wb") as stream:
            for path in paths:
                stream.write(path.read_bytes())
                path.unlink()
