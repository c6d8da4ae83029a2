"""Fills a sources directory with what it lacks of the catalogue."""

import fcntl
import hashlib
import logging
import os
import re
import shutil
import tarfile
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from pyuncdec.corpora.sources.catalogue import Archive, Source, read_catalogue
from pyuncdec.corpora.sources.download import download
from pyuncdec.corpora.sources.recordings import AUDIO_SUFFIXES, find_audio
from pyuncdec.errors import InputError, suggest
from pyuncdec.io.audio import read_audio
from pyuncdec.jobs.run_log import SHOWN

_log = logging.getLogger(__name__)


def _is_present(path: Path) -> bool:
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return path.stem in find_audio(path.parent, "*")
    return path.is_file()


def _is_archive_audio(path: PurePosixPath | Path, archive: Archive) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES and bool(
        re.fullmatch(archive.audio, path.with_suffix("").as_posix())
    )


def _archive_audio(folder: Path, archive: Archive) -> dict[str, Path]:
    found = find_audio(folder)
    return {
        stem: path for stem, path in found.items() if _is_archive_audio(path.relative_to(folder), archive)
    }


def _is_complete(folder: Path, source: Source) -> bool:
    if archive := source.archive:
        has_texts = all((folder / name).is_file() for name in archive.texts)
        return has_texts and len(_archive_audio(folder, archive)) >= archive.count
    return all(_is_present(folder / name) for name in source.files)


def content_checksum(folder: Path, archive: Archive) -> str:
    """Depends on the samples and the words of an unpacked set, not on containers or line ends."""
    digest = hashlib.sha256()
    for stem, path in _archive_audio(folder, archive).items():
        audio = read_audio(path)
        digest.update(
            f"{stem} {audio.rate} {audio.samples.shape}".encode() + audio.samples.astype("<i2").tobytes()
        )
    for name in archive.texts:
        digest.update(b" ".join((folder / name).read_bytes().split()))
    return digest.hexdigest()


def _fetch_files(folder: Path, source: Source) -> None:
    for name, expected in source.files.items():
        path = folder / name
        if _is_present(path):
            continue
        partial = path.with_name(f".{path.name}.part")
        download(source.file_url(name), partial)
        with partial.open("rb") as stream:
            found = hashlib.file_digest(stream, "sha256").hexdigest()
        if found != expected:
            partial.unlink()
            raise InputError(f"{source.file_url(name)}: wrong checksum ({found}, not {expected}); discarded")
        partial.replace(path)


def _unpack(packed: Path, archive: Archive, into: Path) -> None:
    """Copies out only the plain files that the catalogue describes."""
    with tarfile.open(packed, "r|gz") as tar:
        for member in tar:
            path = PurePosixPath(*PurePosixPath(member.name).parts[1:])
            wanted = str(path) in archive.texts + archive.extras or _is_archive_audio(path, archive)
            if wanted and member.isfile() and ".." not in path.parts and (content := tar.extractfile(member)):
                (into / path).parent.mkdir(parents=True, exist_ok=True)
                with (into / path).open("wb") as stream:
                    shutil.copyfileobj(content, stream)


def _fetch_archive(folder: Path, source: Source, archive: Archive) -> None:
    packed = folder.with_name(f".{folder.name}.tar.gz.part")
    download(source.archive_url, packed)
    with tempfile.TemporaryDirectory(prefix=f".{folder.name}.", dir=folder.parent) as scratch:
        unpacked = Path(scratch)
        try:
            _unpack(packed, archive, unpacked)
            if not _is_complete(unpacked, source):
                raise InputError(
                    f"expected {archive.count} recordings" + "".join(f", {n}" for n in archive.texts)
                )
            if (found := content_checksum(unpacked, archive)) != archive.sha256:
                raise InputError(f"wrong checksum ({found}, not {archive.sha256})")
        except (InputError, tarfile.TarError, EOFError, zlib.error) as error:
            packed.unlink()
            raise InputError(f"{source.archive_url}: {error}; discarded") from None
        present = _archive_audio(folder, archive)
        for path in sorted(unpacked.rglob("*")):
            target = folder / path.relative_to(unpacked)
            if path.is_file() and path.stem not in present and not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(path, target)
    packed.unlink()


@contextmanager
def _locked(directory: Path) -> Iterator[None]:
    """Two recipes may share one sources directory."""
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        except OSError as error:
            _log.warning(
                "%s cannot be locked (%s); fill it from one run at a time", directory, error.strerror
            )
        yield
    finally:
        os.close(descriptor)


def missing_sources(directory: Path, sources: Mapping[str, Source]) -> dict[str, Source]:
    """Those of `sources` that are not whole in `directory`. Files that are there are trusted, not read."""
    return {name: each for name, each in sources.items() if not _is_complete(directory / each.folder, each)}


def ensure_sources(
    directory: Path, names: Iterable[str], catalogue: Mapping[str, Source] | None = None
) -> None:
    """Downloads what `directory` lacks of the sets `names`. If it lacks nothing, it is only read."""
    catalogue = read_catalogue() if catalogue is None else catalogue
    wanted = {}
    for name in names:
        if name not in catalogue:
            raise InputError(f"unknown source '{name}'; {suggest(name, catalogue)}")
        wanted[name] = catalogue[name]
    missing = missing_sources(directory, wanted)
    if not missing:
        return
    nearest = next(path for path in (directory, *directory.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{directory}: lacks {', '.join(missing)}, and cannot be written to")
    directory.mkdir(parents=True, exist_ok=True)
    with _locked(directory):
        for name, source in missing.items():
            folder = directory / source.folder
            if _is_complete(folder, source):
                continue
            _log.info(
                "downloading %s to %s (%s; %s)", name, folder, source.credit, source.licence, extra=SHOWN
            )
            if source.archive:
                _fetch_archive(folder, source, source.archive)
            else:
                _fetch_files(folder, source)
