"""Folders of recordings, with transcripts in text files of the same names."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.audio_signatures import AUDIO_SUFFIXES

MAX_FILES = 5_000_000
TEXT_SUFFIXES = (".lab", ".txt", ".normalized.txt")
_LONGEST_PATH = 4096


class FoundRecording(NamedTuple):
    """An audio file, and the file with its transcript if there is one. Both start with the folder's path."""

    audio: Path
    transcript: Path | None


def name_key(name: str) -> str:
    """A key that is equal for file names that macOS or Windows would take for one."""
    return unicodedata.normalize("NFC", name).casefold()


def _walk(root: Path, leave_out: Path) -> Iterator[Path]:
    """Follows links, but enters no folder twice. Hidden files, and those that macOS adds to a zip, are left out."""

    def fail(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}")

    seen, count = {os.path.realpath(root), os.path.realpath(leave_out)}, 0
    for folder, folders, files in os.walk(root, onerror=fail, followlinks=True):
        visible = [name for name in folders if not name.startswith(".") and name != "__MACOSX"]
        folders.clear()
        for name in sorted(visible, key=lambda name: (os.path.islink(os.path.join(folder, name)), name)):
            if (real := os.path.realpath(os.path.join(folder, name))) not in seen:
                seen.add(real)
                folders.append(name)
        count += len(files)
        if count > MAX_FILES:
            raise InputError(f"{root}: over the limit of {MAX_FILES} files")
        yield from (Path(folder, name) for name in files if not name.startswith("."))


def holds_audio(root: Path) -> bool:
    """Whether there is an audio file at any depth under `root`."""
    return any(path.suffix.lower() in AUDIO_SUFFIXES for path in _walk(root, root))


def find_recordings(
    root: Path, text_suffixes: Sequence[str] = TEXT_SUFFIXES, leave_out: Path | None = None
) -> tuple[list[FoundRecording], list[Path]]:
    """The audio files at any depth under `root`, sorted; and the text files that belong to none of them.

    text_suffixes: of transcripts, the preferred one first. leave_out: a folder below `root` to pass over.
    The transcript of `a.wav` is `a.txt` or `a.wav.txt` beside it, in any letter case. Failing that, it is an `a.txt`
    elsewhere under `root`, as in corpora with a wav/ and a txt/ tree, if no other such file or recording is named so.
    """
    if not root.is_dir():
        raise InputError(f"{root}: {'not a folder' if root.exists() else 'no such folder'}")
    files = sorted(_walk(root, leave_out or root))
    audio = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
    beside: dict[tuple[Path, str], list[tuple[str, Path]]] = {}
    for suffix in text_suffixes:
        for path in files:
            if path.name.lower().endswith(suffix.lower()):
                stem = path.name[: -len(suffix)]
                beside.setdefault((path.parent, name_key(stem)), []).append((stem, path))
    folders_with: dict[str, list[Path]] = {}
    for folder, stem in beside:
        folders_with.setdefault(stem, []).append(folder)
    stems = Counter(name_key(path.stem) for path in audio)
    exact_stems = {(path.parent, path.stem) for path in audio}

    recordings, used = [], set()
    for path in audio:
        stem = name_key(path.stem)
        texts = beside.get((path.parent, name_key(path.name))) or beside.get((path.parent, stem), [])
        if not texts and stems[stem] == 1 == len(folders_with.get(stem, [])):
            texts = beside[folders_with[stem][0], stem]
        # Where both A.wav and a.wav exist, a.txt is only the second one's.
        own = [text for name, text in texts if name == path.stem or (text.parent, name) not in exact_stems]
        used.update(own)
        recordings.append(FoundRecording(path, own[0] if own else None))
    return recordings, sorted({path for texts in beside.values() for _, path in texts} - used)


class RecordingNames:
    """Finds a recording by what a table calls it.

    That is any end of its path, or a longer path from another machine; in any letter case; with any audio extension or
    none.
    """

    def __init__(self, root: Path, recordings: Iterable[Path]) -> None:
        self._by_stem: dict[str, list[tuple[list[str], Path]]] = {}
        for path in recordings:
            folders = [name_key(part) for part in path.relative_to(root).parts[-2::-1]]
            self._by_stem.setdefault(self._stem_key(path.stem), []).append((folders, path))

    @staticmethod
    def _stem_key(stem: str) -> str:
        # A spreadsheet turns 007 into 7.
        return stem.lstrip("0") or "0" if stem.isdecimal() else name_key(stem)

    def _split(self, name: str) -> tuple[list[str], str, str]:
        *folders, file = re.split(r"[/\\]+", name)
        stem, suffix = os.path.splitext(file)
        return folders, file, stem if suffix.lower() in AUDIO_SUFFIXES else file

    def __contains__(self, name: str) -> bool:
        return len(name) < _LONGEST_PATH and self._stem_key(self._split(name)[2]) in self._by_stem

    def find(self, name: str) -> list[Path]:
        """The recordings that fit best: several if the name is ambiguous. A folder that differs does not fit."""
        parts, file, stem = self._split(name)
        given = [name_key(part) for part in reversed(parts) if part != "."]
        fits: dict[tuple[int, ...], list[Path]] = {}
        for folders, path in self._by_stem.get(self._stem_key(stem), ()):
            shared = min(len(given), len(folders))
            if given[:shared] == folders[:shared]:
                exactness = path.name == file, path.stem == stem, name_key(path.name) == name_key(file)
                fits.setdefault((shared, len(given) == len(folders), *exactness), []).append(path)
        return fits[max(fits)] if fits else []
