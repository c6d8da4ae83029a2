"""The file that marks a corpus as a stand-in, and says what it is made of."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyuncdec.corpora.aurora2.layout import MANIFEST, MANIFEST_VERSION
from pyuncdec.corpora.sources.catalogue import read_catalogue
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import atomic_directory
from pyuncdec.io.backups import keeping_users_files, visible_files
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.stamp import fingerprint, is_done, mark_done

_log = logging.getLogger(__name__)


def _source_keys(sources: Path, names: Iterable[str]) -> dict[str, str]:
    """A hash of the files' sizes and times, for each of the sets `names` that is in `sources`."""
    keys = {}
    for name in names:
        entry = read_catalogue().get(name)
        folder = sources / (entry.folder if entry else name)
        # Sets may share a folder.
        stems = {Path(file).stem for file in entry.files} if entry else None
        files = [
            path for path in folder.rglob("[!.]*") if path.is_file() and (not stems or path.stem in stems)
        ]
        if files:
            listing = [
                (path.relative_to(folder), path.stat().st_size, path.stat().st_mtime_ns) for path in files
            ]
            keys[name] = fingerprint(sorted(listing))
    return keys


def is_built(directory: Path, stamp: str, parts: Iterable[str], sources: Path, description: str = "") -> bool:
    """Whether a stand-in is finished, and its sources are as they were or have been removed since.

    description: of the edition that would be built now. A finished stand-in of another edition is kept.
    """
    if not is_done(directory, stamp) or not all((directory / part).exists() for part in (*parts, MANIFEST)):
        return False
    manifest = read_yaml(directory / MANIFEST)
    known = manifest.get("sources", {})
    if unchanged := _source_keys(sources, known).items() <= known.items():
        _log.info("%s is already built", directory)
        if description and manifest.get("description") != description:
            _log.warning(
                "%s is an earlier edition of the stand-in, and is used as it is; for the one that the manual's"
                " figures come from, delete it or choose a new work directory",
                directory,
            )
    return unchanged


def mark_built(
    directory: Path, stamp: str, description: str, details: Mapping[str, Any], sources: Path
) -> None:
    """Writes the manifest and the stamp. Each of details["credits"] opens with the name of a set and a colon."""
    keys = _source_keys(sources, (line.partition(":")[0] for line in details["credits"]))
    heading = {"format_version": MANIFEST_VERSION, "description": description, "sources": keys}
    write_yaml(directory / MANIFEST, {**heading, **details})
    mark_done(directory, stamp)


@contextmanager
def building(
    directory: Path, stamp: str, description: str, sources: Path, unit: str = "strings"
) -> Iterator[tuple[Path, dict[str, Any]]]:
    """A directory to write a stand-in to, and its manifest's details to fill. details[unit] counts each split."""
    details: dict[str, Any] = {}
    with (
        keeping_users_files(directory, lambda: visible_files(directory, ["**/*"])),
        atomic_directory(directory) as partial,
    ):
        yield partial, details
        mark_built(partial, stamp, description, details, sources)
    _log.info(
        "built %s: %d training, %d development and %d test %s", directory, *details[unit].values(), unit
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
