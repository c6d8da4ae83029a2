"""The file that marks a corpus as a stand-in, and says what it is made of."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyuncdec.corpora.aurora2.layout import MANIFEST, MANIFEST_VERSION
from pyuncdec.errors import InputError
from pyuncdec.io.settings import read_yaml, write_yaml


def write_manifest(directory: Path, description: str, details: Mapping[str, Any]) -> None:
    write_yaml(
        directory / MANIFEST, {"format_version": MANIFEST_VERSION, "description": description, **details}
    )


def read_description(directory: Path) -> str | None:
    """What a stand-in says that it is, or None if `directory` has no manifest."""
    path = directory / MANIFEST
    if not path.exists():
        return None
    manifest = read_yaml(path)
    if manifest.get("format_version") != MANIFEST_VERSION:
        raise InputError(f"{path}: expected format_version {MANIFEST_VERSION}; build the stand-in again")
    description = manifest.get("description")
    if not isinstance(description, str) or not description.strip():
        raise InputError(f"{path}: has no description")
    return " ".join(description.split())
