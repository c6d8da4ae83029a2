"""The format version of the YAML files that we write."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyuncdec.errors import InputError


def check_format(content: Mapping[str, Any], newest: int, path: Path) -> None:
    version = content.get("format")
    if not isinstance(version, int):
        raise InputError(f"{path}: no format version; pyuncdec did not write this file")
    if version > newest:
        raise InputError(f"{path}: format version {version} is newer than {newest}; upgrade pyuncdec")
