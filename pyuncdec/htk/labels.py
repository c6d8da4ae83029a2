"""Master label files."""

import re
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from pyuncdec.errors import InputError
from pyuncdec.htk.strings import split_strings
from pyuncdec.io.text import read_lines

_Transcripts = list[tuple[str, list[str]]]


def _label(fields: list[str]) -> str:
    """From `[start [end]] label [score] ...`. A number is a time only if something follows it."""
    for _ in range(2):
        if len(fields) > 1 and fields[0].isdecimal():
            fields = fields[1:]
    return fields[0]


def read_mlf(path: Path, needs_header: bool = True) -> _Transcripts:
    """Each file pattern and its labels. Of several levels or alternatives, the first is taken."""
    transcripts: _Transcripts = []
    lines = read_lines(path)
    if needs_header and next(lines, (0, ""))[1] != "#!MLF!#":
        raise InputError(f"{path}: not a master label file, whose first line is #!MLF!#")
    for number, line in lines:
        if line == "#!MLF!#":  # Files were joined.
            continue
        pattern, *rest = split_strings(line)
        if rest or line[0] not in "\"'":
            cause = "labels in other files (-> and =>) are not read" if rest[:1] in (["->"], ["=>"]) else ""
            raise InputError(f"{path}, line {number}: {cause or 'expected a file pattern in quotes'}")
        labels, is_first = [], True
        for _, line in lines:
            if line == "." or re.fullmatch(r'".*\.(lab|rec)"', line):
                break
            is_first &= line != "///"
            if is_first:
                labels.append(_label(split_strings(line)))
        if line != ".":
            raise InputError(f"{path}, line {number}: the labels of {pattern} do not end with a line '.'")
        transcripts.append((pattern, labels))
    return transcripts


def _without_suffix(name: str) -> str:
    return name.removesuffix(PurePosixPath(name).suffix)


class LabelIndex:
    """Finds a feature file's labels by the first pattern that matches its name, extensions aside."""

    def __init__(self, transcripts: _Transcripts) -> None:
        self._by_stem: dict[str, list[tuple[int, str, list[str]]]] = {}
        for rank, (pattern, labels) in enumerate(transcripts):
            stem = PurePosixPath(pattern).stem
            wildcards = _without_suffix(pattern).replace("[", "[[]")
            self._by_stem.setdefault("*" if set(stem) & set("*?") else stem, []).append(
                (rank, wildcards, labels)
            )

    def find(self, name: str) -> list[str] | None:
        stem = PurePosixPath(name).stem
        spellings = _without_suffix(name), f"/{_without_suffix(name)}", stem
        for _, pattern, labels in sorted([*self._by_stem.get(stem, ()), *self._by_stem.get("*", ())]):
            if any(fnmatchcase(spelling, pattern) for spelling in spellings):
                return labels
        return None
