"""Versions: of the format of the files that we write, and of the code that wrote them."""

import hashlib
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pyuncdec import __version__
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text

FIRST_VERSION = "0.1.0"
"""It left no record of itself in its results."""


def check_format(content: Mapping[str, Any], newest: int, path: Path) -> None:
    version = content.get("format")
    if not isinstance(version, int):
        raise InputError(f"{path}: no format version; pyuncdec did not write this file")
    if version > newest:
        raise InputError(f"{path}: format version {version} is newer than {newest}; upgrade pyuncdec")


@cache
def package_hash(name: str) -> str:
    """A hash of the files of an imported top-level package or module: its code, and data such as weights."""
    origin = Path(getattr(sys.modules[name], "__file__", None) or "")
    folders = [Path(each) for each in getattr(sys.modules[name], "__path__", ())]
    digest = hashlib.sha256()
    for path in sorted(path for folder in folders for path in folder.rglob("*")) or [origin]:
        if path.is_file() and path.parent.name != "__pycache__":
            digest.update(path.read_bytes())
    return digest.hexdigest()[:8]


def code_version() -> str:
    """The release, and a hash that tells any two states of its code apart."""
    return f"{__version__}+{package_hash('pyuncdec')}"


def record_version(directory: Path) -> None:
    write_text(directory / "version", code_version() + "\n")


def made_by(directory: Path) -> str:
    """The `code_version` that filled a directory."""
    path = directory / "version"
    return path.read_text(encoding="utf-8").strip() if path.is_file() else FIRST_VERSION
