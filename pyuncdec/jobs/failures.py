"""Utterances that a job could not process: logged, listed in a file, and reported by the stage."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.text import read_map, write_map

_MOST_RELAYED = 4
_relayed: set[str] = set()
_log = logging.getLogger(__name__)


class Failures:
    """source: the file or directory that the utterances come from."""

    def __init__(self, source: object) -> None:
        self.source = source
        self.causes: dict[str, str] = {}

    @contextmanager
    def naming(self, key: str) -> Iterator[None]:
        """Makes sure that an error that ends the job names the utterance."""
        try:
            yield
        except InputError as error:
            if isinstance(error, UtteranceError) or f"utterance {key}" in str(error):
                raise
            raise InputError(f"{self.source}: utterance {key}: {error}") from None

    @contextmanager
    def guard(self, key: str) -> Iterator[None]:
        """Notes an UtteranceError and goes on."""
        try:
            with self.naming(key):
                yield
        except UtteranceError as error:
            _log.warning("%s: utterance %s: %s", self.source, key, error)
            self.causes[key] = " ".join(str(error).split())

    def write(self, directory: Path, job: int) -> None:
        write_map(directory / f"failed.{job}", self.causes)


def gather_failures(directory: Path, jobs: int, *earlier: Path) -> dict[str, str]:
    """Joins the jobs' lists, and those of `earlier` directories, into `directory`/failed."""
    parts = [directory / f"failed.{job}" for job in range(1, jobs + 1)]
    lists = [*(each / "failed" for each in earlier), *parts]
    causes = {key: cause for path in lists for key, cause in read_map(path).items()}
    write_map(directory / "failed", causes)
    for path in parts:
        path.unlink()
    return causes


def report_failures(directory: Path, consequence: str) -> None:
    if causes := read_map(directory / "failed"):
        key = min(causes)
        message = "%d utterances %s; the first is %s: %s (all are in %s)"
        _log.warning(message, len(causes), consequence, key, causes[key], directory / "failed")


def relay_warnings(stem: Path, jobs: int, failed: Mapping[str, str]) -> None:
    """Shows the first warnings of the logs `stem`.J.log, which nobody reads after a run that ends well.

    Those of `failed` utterances have their own report. None is shown twice, though each system meets it.
    """
    texts = (Path(f"{stem}.{job}.log").read_text("utf-8", "replace") for job in range(1, jobs + 1))
    found = dict.fromkeys(each for text in texts for each in re.findall(r"(?m)^WARNING \(\S+\) (.*)", text))
    new = [
        each
        for each in found
        if each not in _relayed and not failed.keys() & re.findall(r"utterance (\S+):", each)
    ]
    _relayed.update(new)
    for message in new[:_MOST_RELAYED]:
        _log.warning("%s", message)
    if len(new) > _MOST_RELAYED:
        _log.warning("%d more warnings are in %s.*.log", len(new) - _MOST_RELAYED, stem)
