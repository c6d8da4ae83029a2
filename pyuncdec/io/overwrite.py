"""Keeps an output from replacing an input, or a file of another kind, and has `backups` keep what users changed.

A command declares its outputs with `Parser.add_output`, and the kinds are in `output_kinds`.
"""

import os
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.audio_signatures import AUDIO_SUFFIXES, container_of
from pyuncdec.io.backups import keeping_users_files, visible_files
from pyuncdec.io.kaldi_format.specifiers import parse_rspecifier, parse_wspecifier, read_script
from pyuncdec.io.kaldi_format.streams import is_command, locate, output_file, watching_reads

_HEAD_BYTES = 4096

_Name = str | Path
_Identity = tuple[int, int]


@dataclass(frozen=True)
class FileKind:
    """name: as in "it is not a CTM file". recognises(path, head): whether a file with these first bytes is one."""

    name: str
    recognises: Callable[[Path, bytes], object]

    def files(self, name: _Name) -> Iterator[tuple[Path, "FileKind"]]:
        """The files that writing to `name` would replace or make, with the kind of each."""
        if (path := output_file(name)) is not None:
            yield path, self


@dataclass(frozen=True)
class TableKind:
    """What a wspecifier names. single: a file of one object, where a script says where each goes."""

    archive: FileKind
    script: FileKind
    single: FileKind

    def files(self, name: _Name) -> Iterator[tuple[Path, FileKind]]:
        specifier = parse_wspecifier(str(name))
        if specifier.archive is not None:
            yield from self.archive.files(specifier.archive)
            yield from self.script.files(specifier.script or "-")
        elif (place := locate(specifier.script or "-")) and place[0].is_file():
            for _, each in read_script(place[0]):
                yield from self.single.files(each)


@dataclass(frozen=True)
class DirectoryKind:
    """contents: the kind of each file that is written or deleted there, by a glob pattern. Other files may stay.

    Nothing is replaced in a directory that has a match for one of `foreign`, or none for any of `marks`.
    backed_up: patterns for all that may be replaced or deleted there. No more than that is recorded and backed up.
    """

    name: str
    contents: Mapping[str, FileKind]
    marks: tuple[str, ...] = ()
    foreign: tuple[str, ...] = ()
    backed_up: tuple[str, ...] = ("*",)

    def files(self, name: _Name) -> Iterator[tuple[Path, FileKind]]:
        directory = Path(name)
        if directory.exists() and not directory.is_dir():
            raise InputError(f"{directory}: it is a file, but {self.name} is to be written there")
        found = {
            path: kind
            for pattern, kind in self.contents.items()
            for path in sorted(visible_files(directory, [pattern]))
            if path.is_file()
        }
        is_marked = not self.marks or _has_any(directory, self.marks)
        if found and (not is_marked or _has_any(directory, self.foreign)):
            raise InputError(
                f"{directory}: it is not {self.name}, and its {min(found).relative_to(directory)} would be"
                " replaced; choose another directory"
            )
        yield from found.items()

    def keeping(self, directory: Path) -> AbstractContextManager[None]:
        return keeping_users_files(directory, lambda: visible_files(directory, self.backed_up))


Kind = FileKind | TableKind | DirectoryKind


def _has_any(directory: Path, patterns: Iterable[str]) -> bool:
    return any(next(directory.glob(pattern), None) for pattern in patterns)


def _identity(file: _Name | int) -> _Identity | None:
    """The same under every name and link of a file."""
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _named_files(name: _Name) -> Iterator[_Name | int]:
    """What an argument may name: a path, a table, the words of a command, or standard input."""
    yield name
    if isinstance(name, Path):
        return
    try:
        name = parse_rspecifier(name).rxfilename
    except InputError:
        name = str(name)
    if is_command(name):
        try:
            yield from shlex.split(name.replace("|", " ").replace("<", " "))
        except ValueError:
            yield from name.split()
    elif place := locate(name):
        yield place[0]
    elif name:
        yield 0


def _check_kind(path: Path, kind: FileKind) -> None:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    is_audio = container_of(head) or (path.suffix.lower() in AUDIO_SUFFIXES and b"\0" in head)
    if head and not kind.recognises(path, head):
        what = f"audio, not {kind.name}" if is_audio else f"not {kind.name}"
        raise InputError(f"{path}: it is {what}, so it is not replaced; name another output, or remove it")


def check_output(name: _Name, kind: Kind, inputs: Iterable[_Name] = ()) -> list[Path]:
    """Raises InputError if writing `name` would replace one of `inputs`, or a file of another kind.

    inputs: paths, rxfilenames or rspecifiers. An empty file is of every kind. Returns the files that were judged.
    """
    files = list(kind.files(name))
    existing = [(path, each) for path, each in files if path.is_file()]
    read = {_identity(file) for source in inputs for file in _named_files(source)} if existing else set()
    for path, _ in existing:
        if _identity(path) in read:
            raise InputError(f"{path}: it is an input, so it is not replaced; name another output")
        if isinstance(kind, DirectoryKind) and path.name == "utt2spk" and _identity(path.parent) in read:
            raise InputError(f"{path.parent}: it is an input, so it is not replaced; name another output")
    for path, each in existing:
        _check_kind(path, each)
    return [path for path, _ in files]


class _OutputIsRead(Exception):
    """Not an InputError, which a permissive reader would pass over."""


@contextmanager
def guarding(outputs: Iterable[tuple[_Name, Kind]], inputs: Iterable[_Name]) -> Iterator[None]:
    """Checks each output, and then stops the block if it opens one of their files, as a table may lead it to.

    What the block replaces goes to a backup, unless it is as we wrote it.
    """
    inputs, watched = list(inputs), {}
    directories: list[tuple[Path, DirectoryKind]] = []
    single: dict[Path, list[Path]] = {}
    taken: set[str] = set()
    for name, kind in outputs:
        files = check_output(name, kind, inputs)
        if isinstance(kind, DirectoryKind):
            directories.append((Path(name), kind))
            continue
        for path in files:
            single.setdefault(path.parent, []).append(path)
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: two outputs would be written to it")
            taken.add(os.path.realpath(path))
            if identity := _identity(path):
                watched[identity] = path

    def refuse(descriptor: int) -> None:
        if watched and (path := watched.get(_identity(descriptor) or (0, 0))):
            raise _OutputIsRead(f"{path}: it is an input, so it is not replaced; name another output")

    try:
        with ExitStack() as stack:
            for directory, kind in directories:
                stack.enter_context(kind.keeping(directory))
            for directory, files in single.items():
                stack.enter_context(keeping_users_files(directory, files.copy))
            stack.enter_context(watching_reads(refuse))
            yield
    except _OutputIsRead as error:
        raise InputError(str(error)) from None
