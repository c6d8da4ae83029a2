"""The recipes, scripts and system files that come with the package, and copies of them for users."""

import shlex
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from pyuncdec.errors import InputError, suggest
from pyuncdec.io.atomic import atomic_directory

_SHARED = ("path.sh", "steps", "utils", "local", "conf")
_LINKED = ("steps", "utils")
_MADE_BY_A_RUN = ("corpus", "data", "downloads", "exp")


def shipped_root() -> Path:
    """The directory of egs/, steps/ and conf/: inside an installed package, or the checkout around it."""
    package = Path(__file__).resolve().parent.parent
    for root in (package / "share", package.parent):
        if (root / "path.sh").is_file() and (root / "egs").is_dir():
            return root
    raise InputError(f"{package}: the recipes are missing from this installation; install pyuncdec again")


def recipe_names() -> list[str]:
    return sorted(script.parent.name for script in shipped_root().glob("egs/*/run.sh"))


def _copy(source: Path, target: Path) -> None:
    """Follows links. Modes are set afresh, because an installation may be read-only or have lost them."""
    if source.is_dir():
        target.mkdir(exist_ok=True)
        for entry in source.iterdir():
            if entry.name != "__pycache__":
                _copy(entry, target / entry.name)
        return
    shutil.copyfile(source, target)
    if target.read_bytes().startswith(b"#!"):
        _make_executable(target)


def _make_executable(path: Path) -> None:
    mode = path.stat().st_mode
    path.chmod(mode | (mode & 0o444) >> 2)


def write_script(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    _make_executable(path)


def own_command() -> str:
    """The shell words that start this installation, whatever is on PATH."""
    return f"{shlex.quote(sys.executable)} -P -m pyuncdec"


def copy_shared(directory: Path) -> None:
    """Copies the scripts and system files that all recipes use, and adds bin/pyuncdec."""
    launcher = f'#!/bin/sh\n# For when pyuncdec is not on PATH.\nexec {own_command()} "$@"\n'
    write_script(directory / "bin/pyuncdec", launcher)
    for part in _SHARED:
        _copy(shipped_root() / part, directory / part)


def _fill(name: str, directory: Path) -> None:
    for entry in (shipped_root() / "egs" / name).iterdir():
        # A recipe ships no hidden file, so those are a run's lock, record and backups.
        if entry.name not in (*_LINKED, *_MADE_BY_A_RUN) and not entry.name.startswith("."):
            _copy(entry, directory / entry.name)
    copy_shared(directory / "shared")
    for part in _LINKED:
        (directory / part).symlink_to(Path("shared") / part)


def fill_new_directory(directory: Path, fill: Callable[[Path], None]) -> None:
    """`directory` must be new or empty. It gets what `fill` writes into another, if that ends well."""
    if not directory.exists():
        with atomic_directory(directory.resolve()) as scratch:
            fill(scratch)
        return
    if not directory.is_dir() or any(directory.iterdir()):
        raise InputError(f"{directory}: it exists and is not an empty directory")
    # It may be a shell's working directory or a mount point, so it is filled and not replaced.
    with atomic_directory(directory / ".recipe") as scratch:
        fill(scratch)
    for entry in sorted((directory / ".recipe").iterdir(), key=lambda entry: entry.name == "run.sh"):
        entry.rename(directory / entry.name)
    (directory / ".recipe").rmdir()


def copy_recipe(name: str, directory: Path) -> None:
    """Makes a recipe that stands alone in `directory`, which must be new or empty."""
    if name not in recipe_names():
        raise InputError(f"unknown recipe '{name}'; {suggest(name, [*recipe_names(), 'kaldi'])}")
    fill_new_directory(directory, partial(_fill, name))
