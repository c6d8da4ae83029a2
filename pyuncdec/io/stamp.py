"""Stamps that say which inputs and settings a finished directory was made from."""

import hashlib
import json
import os
from pathlib import Path

from pyuncdec.io.atomic import write_text
from pyuncdec.io.versions import FIRST_VERSION

_STAMP = ".done"
_REDO_VARIABLE = "PYUNCDEC_REDO_SINCE"


def fingerprint(*parts: object) -> str:
    """A short hash of JSON-like values. It stays as in the first version, whose stored stamps must still match."""
    text = json.dumps([FIRST_VERSION, *parts], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def read_stamp(directory: Path) -> str | None:
    stamp = directory / _STAMP
    return stamp.read_text(encoding="utf-8").strip() if stamp.is_file() else None


def is_done(directory: Path, expected: str, redoable: bool = True) -> bool:
    """Whether `directory` was finished from the inputs whose fingerprint is `expected`.

    `run.sh --stage N` puts its starting time in PYUNCDEC_REDO_SINCE, and older results then count as
    unfinished. Pass `redoable=False` for the result of an earlier stage than the one that is running.
    """
    if read_stamp(directory) != expected:
        return False
    since = os.environ.get(_REDO_VARIABLE)
    return not (redoable and since) or (directory / _STAMP).stat().st_mtime >= float(since or 0)


def mark_done(directory: Path, made_from: str) -> None:
    write_text(directory / _STAMP, made_from + "\n")


def mark_unfinished(directory: Path) -> None:
    (directory / _STAMP).unlink(missing_ok=True)
