"""Folders of recordings, with transcripts in text files of the same names."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.audio_signatures import AUDIO_SUFFIXES

MAX_FILES = 5_000_000
TEXT_SUFFIXES = (".lab", ".txt", ".normalized.txt")
_LONGEST_PATH = 4096
# ELAN's export of several files names their annotations.
_NAMING_SUFFIXES = AUDIO_SUFFIXES | {".eaf", ".textgrid"}
_KIND_OF_TEXT = re.compile(r"te?xt|\blab|trans|annot|subtitle")

_Place = tuple[Path, str]
"""A folder, and the `name_key` of a stem in it."""


class FoundRecording(NamedTuple):
    """An audio file, and the file with its transcript if there is one. Both start with the folder's path."""

    audio: Path
    transcript: Path | None


def name_key(name: str) -> str:
    """A key that is equal for file names that macOS or Windows would take for one."""
    return unicodedata.normalize("NFC", name).casefold()


def has_audio_suffix(name: str) -> bool:
    stem, _, extension = name.rpartition(".")
    return bool(stem) and f".{extension.lower()}" in AUDIO_SUFFIXES


def _walk(root: Path) -> Iterator[Path]:
    """Follows links, but enters no folder twice. Hidden files, and those that macOS adds to a zip, are left out."""

    def fail(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}")

    seen, count = {os.path.realpath(root)}, 0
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
    return any(path.suffix.lower() in AUDIO_SUFFIXES for path in _walk(root))


def _across_trees(
    root: Path, audio: Collection[_Place], texts: Collection[_Place], is_wary: bool
) -> dict[_Place, _Place]:
    """Pairs recordings with texts in other folders, such as wav/ann/1 with txt/ann/1 or with txt/1.

    A folder's name that both trees have is a speaker's or a session's, and must be the same for both files.
    is_wary: whether a text's other folders must be named for their contents, as txt/ or transcripts/ is.
    """

    @cache
    def names(folder: Path) -> frozenset[str]:
        return frozenset(map(name_key, folder.relative_to(root).parts))

    stems = {stem for _, stem in audio}
    texts = {place for place in texts if place[1] in stems}
    shared = {name for folder, _ in audio for name in names(folder)}
    shared &= {name for folder, _ in texts for name in names(folder)}
    groups: dict[tuple[frozenset[str], str], tuple[list[Path], list[Path]]] = {}
    for side, places in enumerate([audio, texts]):
        for folder, stem in places:
            groups.setdefault((names(folder) & shared, stem), ([], []))[side].append(folder)
    is_wary, pairs = is_wary or not texts.isdisjoint(audio), {}
    for (_, stem), (with_audio, with_text) in groups.items():
        if len(with_audio) == 1 == len(with_text):
            own = sorted((names(folder) - shared for folder in (*with_audio, *with_text)), key=len)
            says_kind = all(map(_KIND_OF_TEXT.search, names(with_text[0]) - shared))
            # Two folders of unknown names may be two speakers', unless that is how the whole corpus is laid out.
            if says_kind or (len(own[0]) < 2 and not is_wary):
                pairs[with_audio[0], stem] = with_text[0], stem
    return pairs


def find_recordings(
    root: Path, text_suffixes: Sequence[str] = TEXT_SUFFIXES, output: Path | None = None
) -> tuple[list[FoundRecording], list[Path]]:
    """The audio files at any depth under `root`, sorted; and the text files that belong to none of them.

    text_suffixes: of transcripts, the preferred one first. The transcript of `a.wav` is `a.txt` or `a.wav.txt` beside
    it, in any letter case, or else lies in a tree of its own.
    output: a folder that is written to. Files there that may be output count only beside their audio.
    """
    if not root.is_dir():
        raise InputError(f"{root}: {'not a folder' if root.exists() else 'no such folder'}")

    @cache
    def is_output(folder: Path) -> bool:
        return output is not None and Path(os.path.realpath(folder)).is_relative_to(os.path.realpath(output))

    files = sorted(_walk(root))
    audio = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
    places = {(path.parent, name_key(path.stem)) for path in audio}
    beside: dict[_Place, list[tuple[str, Path]]] = {}
    for suffix in text_suffixes:
        for path in (path for path in files if path.name.lower().endswith(suffix.lower())):
            stem = path.name[: -len(suffix)]
            place = path.parent, name_key(stem)
            may_be_output = suffix not in TEXT_SUFFIXES and is_output(path.parent) and not is_output(root)
            if place in places or not may_be_output:
                beside.setdefault(place, []).append((stem, path))
    elsewhere = _across_trees(root, places, beside, False)
    # Old alignments in a third tree, or metadata beside the audio, must not hide a tree of plain text.
    plain = [place for place, texts in beside.items() if texts[0][1].name.lower().endswith(TEXT_SUFFIXES)]
    for place, text in _across_trees(root, places, plain, True).items() if len(plain) < len(beside) else ():
        if all(path.suffix.lower() == ".json" for _, path in beside.get(place, ())):
            elsewhere[place] = text
    exact_stems = {(path.parent, path.stem) for path in audio}

    recordings, used = [], set()
    for path in audio:
        place = path.parent, name_key(path.stem)
        texts = beside.get((path.parent, name_key(path.name))) or beside.get(elsewhere.get(place, place), [])
        # Where both A.wav and a.wav exist, a.txt is only the second one's.
        own = [text for name, text in texts if name == path.stem or (path.parent, name) not in exact_stems]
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
        known: dict[tuple[str, ...], list[str]] = {}
        for path in recordings:
            parts = path.parts[len(root.parts) : -1]
            folders = known.get(parts) or known.setdefault(parts, list(map(name_key, reversed(parts))))
            self._by_stem.setdefault(self._stem_key(path.stem), []).append((folders, path))
        # A folder that all recordings lie in tells nothing of their speakers.
        keys = [set(folders) for folders in known.values()] or [set()]
        self._telling_folders = set.union(*keys) - set.intersection(*keys)

    @staticmethod
    def _stem_key(stem: str) -> str:
        # A spreadsheet turns 007 into 7.
        return stem.lstrip("0") or "0" if stem.isdecimal() else name_key(stem)

    def _split(self, name: str) -> tuple[list[str], str, str]:
        *folders, file = re.split(r"[/\\]+", name)
        stem, suffix = os.path.splitext(file)
        return folders, file, stem if suffix.lower() in _NAMING_SUFFIXES else file

    def __contains__(self, name: str) -> bool:
        return len(name) < _LONGEST_PATH and self._stem_key(self._split(name)[2]) in self._by_stem

    def find(self, name: str, speaker: str = "") -> list[Path]:
        """The recordings that fit best: several if the name is ambiguous. A folder that differs does not fit.

        speaker: if the name has no folder, and one is called so, a recording in another does not fit.
        """
        if name not in self:
            return []
        parts, file, stem = self._split(name)
        given = [name_key(part) for part in reversed(parts) if part != "."]
        owner = "" if given else name_key(speaker)
        # A number may as well be a session's.
        has_own_folder = owner in self._telling_folders and not owner.isdecimal()
        fits: dict[tuple[int, ...], list[Path]] = {}
        for folders, path in self._by_stem.get(self._stem_key(stem), ()):
            shared = min(len(given), len(folders))
            is_anothers = (
                has_own_folder and owner not in folders and not self._telling_folders.isdisjoint(folders)
            )
            if given[:shared] == folders[:shared] and not is_anothers:
                exactness = path.name == file, path.stem == stem, name_key(path.name) == name_key(file)
                fits.setdefault(
                    (shared, owner in folders, len(given) == len(folders), *exactness), []
                ).append(path)
        return fits[max(fits)] if fits else []
