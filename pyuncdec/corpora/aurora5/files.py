"""Finds the utterances in a directory of AURORA-5, whose file names and formats we have not seen."""

import logging
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pyuncdec.corpora.aurora2.files import check_format, head, likely_byte_order, probed, some_of
from pyuncdec.corpora.aurora2.layout import parse_name
from pyuncdec.errors import InputError
from pyuncdec.htk.labels import read_mlf
from pyuncdec.io.audio import raw_entry
from pyuncdec.simulate.channels import TELEPHONE_RATE

_log = logging.getLogger(__name__)

_HEADERS = (b"RIFF", b"RIFX", b"NIST")
_NOT_AUDIO = {".lab", ".rec", ".txt", ".mlf", ".scp", ".list", ".lst", ".mfc", ".mfcc", ".htk", ".yaml"}
_PAUSES = {"sil", "sp"}

Labels = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Aurora5File:
    """string: `speaker-name` in lower case, the same in every condition."""

    path: Path
    string: str
    words: tuple[str, ...]

    @property
    def speaker(self) -> str:
        return self.string.partition("-")[0]


def _stem(name: str) -> str:
    return name.rpartition("/")[2].partition(".")[0].lower()


def read_labels(paths: Sequence[Path]) -> dict[str, tuple[str, ...]]:
    """The words of each file stem in HTK master label files, without pauses."""
    labels: dict[str, tuple[str, ...]] = {}
    for path in paths:
        for pattern, said in read_mlf(path, needs_header=False):
            words = tuple(word.lower() for word in said if word.lower() not in _PAUSES)
            if labels.setdefault(_stem(pattern), words) != words:
                raise InputError(f"{path}: {pattern} had other words before")
    return labels


def identify(path: Path, labels: Labels) -> Aurora5File | None:
    """From a name like Aurora-2's FAK_1ZA, one like TIDigits' ak/1za, or the labels of its stem."""
    stem = _stem(path.name)
    if path.suffix.lower() in _NOT_AUDIO or not re.fullmatch(r"[\w-]+", stem):
        return None
    if parsed := parse_name(stem.upper()):
        return Aurora5File(path, stem.replace("_", "-"), labels.get(stem, parsed[1]))
    if len(path.parent.name) == 2 and (parsed := parse_name(f"M{path.parent.name}_{stem}".upper())):
        return Aurora5File(path, f"{path.parent.name.lower()}-{stem}", parsed[1])
    return Aurora5File(path, stem.replace("_", "-"), labels[stem]) if stem in labels else None


def walk(directory: Path) -> Iterator[tuple[Path, list[str]]]:
    """Each directory below, with its files. Links are followed, but not in a circle."""
    seen = set()

    def refuse(error: OSError) -> None:
        raise error

    for folder, children, names in os.walk(directory, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            children.clear()
            continue
        seen.add(real)
        children.sort()
        yield Path(folder), sorted(name for name in names if not name.startswith("."))


def find_recordings(directory: Path, labels: Labels) -> list[Aurora5File]:
    if not directory.is_dir():
        raise InputError(f"{directory}: no such directory")
    found = {
        folder / name: identify(folder / name, labels) for folder, names in walk(directory) for name in names
    }
    recordings = [recording for recording in found.values() if recording]
    strays = [path for path, each in found.items() if not each and path.suffix.lower() not in _NOT_AUDIO]
    if not recordings:
        raise InputError(
            f"{directory}: has no file named like FAK_1ZA.raw or ak/1za.wav"
            + (f"; if {strays[0]} is an utterance, list its label file under `labels`" if strays else "")
        )
    if strays:
        _log.warning("ignoring files whose words are not known: %s", some_of(strays, 3))
    return recordings


def wav_entries(directory: Path, paths: Sequence[Path], byte_order: str) -> dict[Path, str]:
    """The wav.scp entry of each of a directory's files: RIFF, NIST or else raw 16-bit audio at 8 kHz."""
    entries = {path: str(path) for path in paths if head(path, 4) in _HEADERS}
    for path in probed(entries):
        check_format(path, "AURORA-5")
    if not (raw := [path for path in paths if path not in entries]):
        return entries
    if broken := [path for path in raw if (size := path.stat().st_size) % 2 or not size]:
        raise InputError(f"empty, or cut off in the middle of a sample: {some_of(broken)}")
    likely = likely_byte_order([head(path) for path in probed(raw)])
    order = likely if byte_order == "auto" else byte_order
    if order is None:
        raise InputError(f"{directory}: its raw files do not show their byte order; give --byte-order")
    if likely not in (None, order):
        _log.warning("--byte-order %s looks wrong for %s; using it as asked", order, directory)
    return entries | {path: raw_entry(path, TELEPHONE_RATE, order) for path in raw}
