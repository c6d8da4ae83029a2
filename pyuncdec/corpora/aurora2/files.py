"""Finds the audio of an Aurora-2 copy, whatever its layout, letter case, byte order or container."""

import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyuncdec.corpora.aurora2.layout import Condition, parse_name
from pyuncdec.errors import InputError
from pyuncdec.io.audio import raw_entry, read_audio

_log = logging.getLogger(__name__)

_RATE = 8000
# In order of preference, for copies that keep a converted file beside the original.
_EXTENSIONS = ("08", "WAV", "08.WAV")
_FILES_PROBED = 5
_BYTES_PROBED = 32000
# Swapped bytes look like full-scale noise, many times louder than any speech.
_CLEAR_RATIO = 1.5


@dataclass(frozen=True)
class AudioFile:
    path: Path
    size: int
    modified: int


def some_of(names: Iterable[object], shown: int = 5) -> str:
    """A list for a message, cut short."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:shown]) + (f" and {len(texts) - shown} more" if len(texts) > shown else "")


def _child(directory: Path | None, name: str) -> Path | None:
    if directory is None:
        return None
    matches = sorted(
        path for path in directory.iterdir() if path.name.lower() == name.lower() and path.is_dir()
    )
    if len({path.resolve() for path in matches}) > 1:
        raise InputError(f"{directory}: has both {matches[0].name} and {matches[1].name}; keep one")
    return matches[0] if matches else None


def find_root(corpus: Path) -> Path:
    """The directory that holds train, testa and so on."""
    if not corpus.is_dir():
        raise InputError(f"{corpus}: no such directory")
    for root in (_child(corpus, "speechdata"), corpus, _child(corpus, "speechdata_orig")):
        if root and any(_child(root, name) for name in ("train", "testa", "testb", "testc")):
            return root
    raise InputError(
        f"{corpus}: has no train, testa, testb or testc, neither at the top nor under speechdata"
    )


def find_directory(root: Path, condition: Condition) -> Path | None:
    parts = condition.directory.parts
    top = _child(root, parts[0])
    # One layout has no `multi` level.
    return (_child(_child(top, parts[1]), parts[2]) if len(parts) == 3 else None) or _child(top, parts[-1])


def _list_audio(directory: Path, strays: list[Path]) -> dict[str, AudioFile]:
    found = []
    with os.scandir(directory) as entries:
        for entry in entries:
            stem, _, extension = entry.name.upper().partition(".")
            if extension in _EXTENSIONS and parse_name(stem):
                status = entry.stat()
                file = AudioFile(Path(entry.path), status.st_size, status.st_mtime_ns)
                found.append((stem, -_EXTENSIONS.index(extension), entry.name, file))
            elif stem:
                strays.append(Path(entry.path))
    return {stem: file for stem, _, _, file in sorted(found)}


def list_corpus(root: Path, conditions: Sequence[Condition]) -> dict[Condition, dict[str, AudioFile]]:
    """The files of each condition by upper-case stem. Every condition must have some."""
    strays: list[Path] = []
    files = {}
    for condition in conditions:
        directory = find_directory(root, condition)
        files[condition] = _list_audio(directory, strays) if directory else {}
    if missing := [condition.directory for condition in conditions if not files[condition]]:
        whole = {path.parent for path in missing} - {
            each.directory.parent for each in conditions if files[each]
        }
        names = dict.fromkeys(
            path.parent if path.parent in whole - {Path("train")} else path for path in missing
        )
        raise InputError(f"{root}: missing, or without .08 or .wav files: {some_of(names, 20)}")
    if strays:
        _log.warning(
            "ignoring %d entries without an Aurora-2 name: %s", len(strays), some_of(sorted(strays), 3)
        )
    return files


def head(path: Path, size: int = _BYTES_PROBED) -> bytes:
    with path.open("rb") as stream:
        return stream.read(size)


def probed(paths: Iterable[Path]) -> list[Path]:
    """A few of the files, to stand for all."""
    listed = list(paths)
    return listed[:: max(1, len(listed) // _FILES_PROBED)]


def check_format(path: Path, corpus: str) -> None:
    audio = read_audio(path)
    if (audio.rate, channels := audio.samples.shape[1]) != (_RATE, 1):
        raise InputError(
            f"{path}: has {channels} channel(s) at {audio.rate} Hz; {corpus} has one at {_RATE} Hz"
        )


def likely_byte_order(heads: list[bytes]) -> str | None:
    """Of raw 16-bit audio, from the start of some files; None if they do not tell."""
    data = b"".join(each[: len(each) // 2 * 2] for each in heads)
    big, little = (np.abs(np.frombuffer(data, kind).astype(float)).sum() for kind in (">i2", "<i2"))
    return "big" if _CLEAR_RATIO * big < little else "little" if _CLEAR_RATIO * little < big else None


def wav_entries(files: dict[str, AudioFile], byte_order: str) -> tuple[dict[str, str], str | None]:
    """The wav.scp entries of one directory by stem, and the byte order that its raw files seem to have."""
    entries: dict[str, str] = {}
    likely = None
    for suffix in sorted({file.path.suffix.lower() for file in files.values()}):
        paths = {stem: file.path for stem, file in files.items() if file.path.suffix.lower() == suffix}
        heads = [head(path) for path in probed(paths.values())]
        if suffix == ".wav" or all(each.startswith(b"RIFF") for each in heads):
            check_format(next(iter(paths.values())), "Aurora-2")
            entries |= {stem: str(path) for stem, path in paths.items()}
        else:
            likely = likely_byte_order(heads)
            order = (likely or "big") if byte_order == "auto" else byte_order
            entries |= {stem: raw_entry(path, _RATE, order) for stem, path in paths.items()}
    return entries, likely
