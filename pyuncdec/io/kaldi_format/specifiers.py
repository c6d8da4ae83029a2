"""Kaldi's rspecifiers and wspecifiers, and the tables that need no numpy: transcripts and integers."""

import logging
import re
import struct
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Self

from pyuncdec.errors import InputError, suggest
from pyuncdec.io.kaldi_format.streams import describe, open_output, output_file
from pyuncdec.io.text import check_key, name_character, read_entries, read_first_line, split_fields

_log = logging.getLogger(__name__)

_READ_FLAGS = ("ark", "scp", "s", "ns", "cs", "ncs", "o", "no", "p", "np", "bg", "b", "t")
_WRITE_FLAGS = ("ark", "scp", "b", "t", "f", "nf", "p")
_ODD_SPACE = re.compile(r"[^\S \t\v\f]")


@dataclass(frozen=True)
class ReadSpecifier:
    rxfilename: str
    is_script: bool
    is_sorted: bool = False
    called_sorted: bool = False
    once: bool = False
    permissive: bool = False


@dataclass(frozen=True)
class WriteSpecifier:
    """With an archive, `script` is an index to write. Without one, it lists where each key goes."""

    archive: str | Path | None
    script: str | Path | None
    binary: bool = True
    flush: bool = False
    permissive: bool = False


def _split(specifier: str, kind: str, allowed: tuple[str, ...]) -> tuple[list[str], str]:
    head, colon, name = specifier.partition(":")
    flags = [flag.strip() for flag in head.split(",")]
    if not colon or not {"ark", "scp"} & set(flags):
        prefix = "scp" if specifier.endswith(".scp") else "ark"
        raise InputError(f"'{specifier}' is not {kind}: it must start with ark: or scp:, as in {prefix}:FILE")
    for flag in flags:
        if flag not in allowed:
            raise InputError(f"'{specifier}': unknown flag '{flag}'; {suggest(flag, allowed)}")
    return flags, name


def _is_set(flags: list[str], on: str, off: str) -> bool:
    return [flag for flag in flags if flag in (on, off)][-1:] == [on]


def parse_rspecifier(rspecifier: str) -> ReadSpecifier:
    flags, name = _split(rspecifier, "an rspecifier", _READ_FLAGS)
    if "ark" in flags and "scp" in flags:
        raise InputError(f"'{rspecifier}': a table is read from ark or from scp, not both")
    return ReadSpecifier(name, "scp" in flags, *(_is_set(flags, f, f"n{f}") for f in ("s", "cs", "o", "p")))


def parse_wspecifier(wspecifier: str) -> WriteSpecifier:
    flags, name = _split(wspecifier, "a wspecifier", _WRITE_FLAGS)
    options = (not _is_set(flags, "t", "b"), _is_set(flags, "f", "nf"), "p" in flags)
    if "scp" not in flags:
        return WriteSpecifier(name, None, *options)
    if "ark" not in flags:
        return WriteSpecifier(None, name, *options)
    archive, comma, script = name.partition(",")
    if not comma or flags.index("scp") < flags.index("ark") or archive == script:
        raise InputError(f"'{wspecifier}': expected ark,scp:ARCHIVE,SCRIPT, with two different files")
    return WriteSpecifier(archive, script, *options)


def read_script(source: str | Path) -> Iterator[tuple[str, str]]:
    """Each key of an scp file, and where its object is."""
    for number, key, place in read_entries(source):
        if not place:
            raise InputError(f"{describe(source)}, line {number}: '{key}' has no file name after it")
        yield key, place


def _script_transcripts(specifier: ReadSpecifier) -> Iterator[tuple[str, str]]:
    for key, place in read_script(specifier.rxfilename):
        try:
            line = read_first_line(place)
        except InputError as error:
            message = f"{describe(specifier.rxfilename)}, key '{key}': {error}"
            if not specifier.permissive:
                raise InputError(message) from None
            _log.warning("%s; skipped", message)
        else:
            yield key, line


def read_token_table(rspecifier: str) -> Iterator[tuple[str, list[str]]]:
    """Each key of a table of transcripts, and its words."""
    specifier = parse_rspecifier(rspecifier)
    if specifier.is_script:
        lines = _script_transcripts(specifier)
    else:
        lines = ((key, line) for _, key, line in read_entries(specifier.rxfilename))
    warned = False
    for key, line in lines:
        if not warned and (found := _ODD_SPACE.search(line)):
            warned = True
            _log.warning(
                "%s, key '%s': %s does not separate words, as in Kaldi; replace it with a space if it should",
                describe(specifier.rxfilename),
                key,
                name_character(found[0]),
            )
        yield key, split_fields(line)


class TableWriter:
    """Sends encoded objects where a wspecifier says. Files appear when the `with` block ends well."""

    def __init__(self, wspecifier: str | WriteSpecifier) -> None:
        self._specifier = parse_wspecifier(wspecifier) if isinstance(wspecifier, str) else wspecifier
        self._name = str(self._specifier.archive or self._specifier.script or "-")
        self._archive: BinaryIO | None = None
        self._index: BinaryIO | None = None
        self._places: dict[str, str] = {}
        self._position = 0

    def __enter__(self) -> Self:
        archive, script = self._specifier.archive, self._specifier.script
        with ExitStack() as stack:
            if archive is None:
                self._places = dict(read_script(script or "-"))
            else:
                if script is not None:
                    if output_file(archive) is None or re.search("[\r\n]", self._name):
                        raise InputError(f"an scp file cannot point into {self._name!r}; name a plain file")
                    self._index = stack.enter_context(open_output(script))
                self._archive = stack.enter_context(open_output(archive))
                if script is not None:
                    stack.push(self._remove_old_index)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    def _remove_old_index(self, error_type: Any, *_: Any) -> None:
        """A kill between the two renames must not leave the old offsets beside the new archive."""
        if error_type is None and (path := output_file(self._specifier.script or "-")):
            self._flush()
            path.resolve().unlink(missing_ok=True)

    def _flush(self) -> None:
        for stream in (self._archive, self._index):
            if stream is not None:
                stream.flush()

    def _put(self, key: str, data: bytes) -> None:
        check_key(key, self._name)
        if self._specifier.archive is None:
            self._put_in_own_file(key, data)
            return
        if self._archive is None:
            raise RuntimeError("a table is written inside a `with` block")
        head = f"{key} ".encode()
        self._archive.write(head)
        self._archive.write(data)
        if self._index is not None:
            line = f"{key} {self._name}:{self._position + len(head)}\n"
            self._index.write(line.encode(errors="surrogateescape"))
        self._position += len(head) + len(data)
        if self._specifier.flush:
            self._flush()

    def _put_in_own_file(self, key: str, data: bytes) -> None:
        if key in self._places:
            with open_output(self._places[key]) as stream:
                stream.write(data)
        elif not self._specifier.permissive:
            raise InputError(f"{self._name}: no line says where to write '{key}'")


class TokenWriter(TableWriter):
    """Writes transcripts or integer vectors."""

    def write(self, key: str, tokens: Iterable[str]) -> None:
        words = list(tokens)
        line = "".join(f"{word} " for word in words)
        if split_fields(line) != words:
            raise InputError(f"{self._name}, key '{key}': a word is empty or holds white space")
        self._put(key, f"{line}\n".encode())

    def write_ints(self, key: str, ids: Iterable[int]) -> None:
        values = [int(value) for value in ids]
        if self._specifier.binary:
            self._put(key, b"\0B" + b"".join(struct.pack("<bi", 4, n) for n in (len(values), *values)))
        else:
            self.write(key, map(str, values))

    def write_int(self, key: str, value: int) -> None:
        """One integer, as in utt2num_frames."""
        self._put(key, b"\0B" + struct.pack("<bi", 4, value) if self._specifier.binary else b"%d\n" % value)
