"""Sends a file that is replaced or deleted to `.backup/`, unless it is still as we wrote it.

The hidden file RECORD in an output's directory says what we wrote there. Without it every file counts as the user's.
"""

import fcntl
import filecmp
import hashlib
import itertools
import json
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pyuncdec.io.atomic import BACKUP, write_text

RECORD = ".written-by-pyuncdec"

_FORMAT = 1
_MAX_RECORD_BYTES = 1 << 28
# A larger file is known by its size and time alone.
_MAX_HASHED_BYTES = 1 << 24
# Beyond this, files are held by hard links. That is enough, since large outputs appear by rename.
_MAX_COPIED_BYTES = 1 << 26
_NAMED = 3
_log = logging.getLogger(__name__)


class _FileState(NamedTuple):
    size: int
    time: int
    inode: int


def _state(path: Path) -> _FileState | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return _FileState(status.st_size, status.st_mtime_ns, status.st_ino)


def _signature(path: Path, state: _FileState) -> str:
    if state.size > _MAX_HASHED_BYTES:
        return f"{state.size} bytes at {state.time}"
    return hashlib.sha256(path.read_bytes()).hexdigest()[:32]


def _read_record(directory: Path) -> dict[str, Any]:
    """Signatures by name. A damaged record is none, which costs a backup at worst."""
    with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
        if (directory / RECORD).stat().st_size <= _MAX_RECORD_BYTES:
            record = json.loads((directory / RECORD).read_bytes())
            return dict(record["files"]) if record["format"] == _FORMAT else {}
    return {}


def _add_to_record(directory: Path, signatures: Mapping[str, str]) -> None:
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        # Jobs write side by side into one directory. Some network file systems cannot lock it.
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        files = {name: each for name, each in _read_record(directory).items() if _state(directory / name)}
        record = {"format": _FORMAT, "files": {**files, **signatures}}
        write_text(directory / RECORD, json.dumps(record, indent=0, sort_keys=True))
    finally:
        os.close(descriptor)


def written_files(directory: Path) -> set[Path]:
    """The files that were once written as outputs into `directory`, whatever has become of them."""
    return {directory / name for name in _read_record(directory)}


def _unused_folder(backup: Path) -> Path:
    folders = (backup / f"earlier-{number}" for number in itertools.count(1))
    return next(folder for folder in folders if not folder.exists())


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(source, target)


def _store(directory: Path, copies: Mapping[str, Path]) -> None:
    """Moves files into the backup, under these names. What stood there moves on, into a numbered folder."""
    earlier = _unused_folder(directory / BACKUP)
    for name, copy in copies.items():
        target = directory / BACKUP / name
        if os.path.lexists(target) and not (copy.is_file() and _is_same(copy, target)):
            _move(target, earlier / name)
        _move(copy, target)


def retire_backup(directory: Path) -> None:
    """Moves all files of the backup on, so that the next ones are not mixed with them."""
    earlier = _unused_folder(directory / BACKUP)
    for file in list(filter(Path.is_file, (directory / BACKUP).glob("*"))):
        _move(file, earlier / file.name)


def move_to_backup(directory: Path, names: Iterable[str]) -> None:
    """Moves files or folders of `directory` into its backup, whoever wrote them."""
    _store(directory, {name: directory / name for name in names})


def copy_to_backup(directory: Path, names: Iterable[str]) -> None:
    """As `move_to_backup`, but the files stay."""
    with tempfile.TemporaryDirectory(prefix=f"{BACKUP}-", dir=directory) as held:
        _store(directory, {name: shutil.copyfile(directory / name, Path(held, name)) for name in names})


def _is_same(one: Path, other: Path) -> bool:
    filecmp.clear_cache()
    return other.is_file() and filecmp.cmp(one, other, shallow=False)


def _hold(directory: Path, states: Mapping[str, _FileState]) -> Path:
    """A new folder with these files. If the process is killed, it stays."""
    held, copied = Path(tempfile.mkdtemp(prefix=f"{BACKUP}-", dir=directory)), 0
    try:
        for name in sorted(states, key=lambda name: states[name].size):
            (held / name).parent.mkdir(parents=True, exist_ok=True)
            copied += states[name].size
            if copied > _MAX_COPIED_BYTES:
                with suppress(OSError):
                    os.link((directory / name).resolve(), held / name)
            if not (held / name).exists():
                shutil.copy2(directory / name, held / name)
    except BaseException:
        shutil.rmtree(held)
        raise
    return held


def _report(directory: Path, names: list[str], cause: str) -> None:
    if names:
        listed = ", ".join(names[:_NAMED]) + f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)
        _log.warning("%s has a backup of what %s: %s", directory / BACKUP, cause, listed)


def _states(directory: Path, files: Iterable[Path]) -> dict[str, _FileState]:
    found = ((path.relative_to(directory).as_posix(), _state(path)) for path in files if path.is_file())
    return {name: state for name, state in found if state}


@contextmanager
def keeping_users_files(directory: Path, files: Callable[[], Iterable[Path]]) -> Iterator[None]:
    """Backs up what the block replaces or deletes and is not as we wrote it, and records what the block writes.

    files: lists those under `directory` that the block may touch. It is called before the block and after it.
    """
    record, before = _read_record(directory), _states(directory, files())
    theirs = {
        name: state
        for name, state in before.items()
        if state.size and (name not in record or record[name] != _signature(directory / name, state))
    }
    held = _hold(directory, theirs) if theirs else None
    try:
        yield
    finally:
        lost = []
        if held:
            touched = (name for name, state in theirs.items() if _state(directory / name) != state)
            lost = sorted(name for name in touched if not _is_same(held / name, directory / name))
            _store(directory, {name: held / name for name in lost})
            shutil.rmtree(held)
        _report(directory, [name for name in lost if name in record], "was changed after pyuncdec wrote it")
        _report(directory, [name for name in lost if name not in record], "pyuncdec has no record of writing")
        # A user's file that was only written again as it was is still the user's.
        kept = theirs.keys() - lost
        with suppress(OSError):
            if written := {
                name: _signature(directory / name, state)
                for name, state in _states(directory, files()).items()
                if state != before.get(name) and name not in kept
            }:
                _add_to_record(directory, written)


def visible_files(directory: Path, patterns: Iterable[str]) -> Iterator[Path]:
    """The matches of glob patterns, without hidden ones such as backups."""
    for path in (path for pattern in patterns for path in directory.glob(pattern)):
        if not any(part.startswith(".") for part in path.relative_to(directory).parts):
            yield path
