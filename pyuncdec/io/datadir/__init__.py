"""Kaldi data directories: tables about utterances, their speakers and their recordings."""

from __future__ import annotations

import hashlib
import logging
import os
import re
import shlex
import stat
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pyuncdec.errors import InputError, UtteranceError
from pyuncdec.io.atomic import BACKUP, atomic_directory
from pyuncdec.io.backups import move_to_backup
from pyuncdec.io.datadir.segments import parse_segment
from pyuncdec.io.datadir.split import even_edges, speaker_edges
from pyuncdec.io.folders import holds_audio
from pyuncdec.io.text import read_map, split_fields, write_map

if TYPE_CHECKING:
    from pyuncdec.io.audio import Audio

__all__ = ["DataDir"]

KeyKind = Literal["utterance", "speaker", "recording"]

CHANNELS = "utt2channel"
"""The table of each utterance's channel, counted from 0, or `mix`."""
PAUSES = "utt2added_pauses"
"""The table with a 1 for each tight clip that gets a pause on each side."""
FEATURE_TABLES = ("feats.scp", "vars.scp", "estimates.scp", "cmvn.scp", "utt2num_frames", "vad.scp")
"""The tables that new features make untrue."""

_ORIGIN = ".origin"
_TABLE_NAME = re.compile(r"text|segments|(utt|spk|reco)2\w+|[^.].*\.scp")
_OFFSET_AND_RANGE = re.compile(r"(:\d+)?(\[[\d:,]*\])?$")
_log = logging.getLogger(__name__)


def table_files(directory: Path) -> list[Path]:
    """The files of `directory` that are tables, spk2utt among them."""
    if not directory.is_dir():
        raise InputError(f"{directory}: no such data directory")
    return sorted(path for path in directory.iterdir() if _TABLE_NAME.fullmatch(path.name) and path.is_file())


def refuse_recordings(directory: Path) -> None:
    """Tells a user who gives a folder of recordings for a data directory how to make one."""
    if not any((directory / name).exists() for name in ("utt2spk", "wav.scp")) and holds_audio(directory):
        command = shlex.join(["pyuncdec", "import-data", str(directory), "DATA-DIR"])
        raise InputError(
            f"{directory}: this is a folder of recordings, not a data directory. Make one with: {command}"
            " (add --transcripts TABLE if the transcripts are in a table)"
        )


class DataDir:
    """The tables of one data directory, by file name, to be treated as read-only.

    utt2spk says which utterances there are. spk2utt is derived from it, and so is not in `tables`.
    """

    def __init__(self, tables: dict[str, dict[str, str]], path: Path) -> None:
        self.tables = tables
        self.path = path
        self._last_recording: dict[str, tuple[str, Audio]] = {}

    @classmethod
    def read(cls, path: Path | str) -> DataDir:
        path = Path(path)
        tables = {file.name: read_map(file) for file in table_files(path) if file.name != "spk2utt"}
        refuse_recordings(path)
        return cls.from_tables(tables, path)

    @classmethod
    def from_tables(cls, tables: Mapping[str, Mapping[str, str]], path: Path = Path()) -> DataDir:
        """`path` only names the directory in messages."""
        if "utt2spk" not in tables:
            raise InputError(f"{path / 'utt2spk'}: missing; every data directory needs it")
        for key, speaker in tables["utt2spk"].items():
            if len(split_fields(speaker)) != 1:
                raise InputError(
                    f"{path / 'utt2spk'}: utterance {key}: expected one speaker, not '{speaker}'"
                )
        return cls({name: dict(table) for name, table in tables.items() if name != "spk2utt"}, path)

    @cached_property
    def origin(self) -> Path:
        """The directory that messages name: the user's own, if this is a recipe's copy of it."""
        record = self.path / _ORIGIN
        return Path(os.fsdecode(record.read_bytes())) if record.is_file() else self.path

    @property
    def utt2spk(self) -> dict[str, str]:
        return self.tables["utt2spk"]

    @cached_property
    def utterances(self) -> list[str]:
        # The order of code points is the byte order of UTF-8, which Kaldi wants.
        return sorted(self.utt2spk)

    @cached_property
    def spk2utt(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for key in self.utterances:
            groups.setdefault(self.utt2spk[key], []).append(key)
        return dict(sorted(groups.items()))

    @cached_property
    def text(self) -> dict[str, list[str]]:
        """The words of every utterance."""
        return {key: split_fields(self.entry("text", key)) for key in self.utterances}

    def entry(self, table: str, key: str) -> str:
        if table not in self.tables:
            raise InputError(f"{self.origin / table}: missing, but needed for {key}")
        if key not in self.tables[table]:
            raise InputError(f"{self.origin / table}: no entry for {key}; see utils/fix_data_dir.sh")
        return self.tables[table][key]

    def recording(self, key: str) -> str:
        """The key in wav.scp of an utterance."""
        fields = split_fields(self.tables.get("segments", {}).get(key, ""))
        return fields[0] if fields else key

    def keys_of(self, kind: KeyKind, utterances: Iterable[str]) -> set[str]:
        if kind == "speaker":
            return {self.utt2spk[key] for key in utterances}
        return set(map(self.recording, utterances) if kind == "recording" else utterances)

    def key_kind(self, table: str) -> KeyKind:
        """What a table's keys are. The keys themselves decide for an scp file of unknown name."""
        if table.startswith("spk2") or table == "cmvn.scp":
            return "speaker"
        if table.startswith("reco2") or table in ("wav.scp", "clean.scp"):
            return "recording"
        if not table.endswith(".scp") or table in ("feats.scp", "vars.scp", "estimates.scp", "vad.scp"):
            return "utterance"
        kinds: tuple[KeyKind, ...] = ("utterance", "recording", "speaker")
        return max(kinds, key=lambda kind: len(self.keys_of(kind, self.utt2spk) & self.tables[table].keys()))

    @cached_property
    def _key_kinds(self) -> dict[str, KeyKind]:
        return {name: self.key_kind(name) for name in self.tables}

    def subset(self, keys: Iterable[str]) -> DataDir:
        """These utterances, with their speakers and recordings."""
        wanted = set(keys)
        if unknown := wanted.difference(self.utt2spk):
            raise InputError(f"{self.path / 'utt2spk'}: no utterance {min(unknown)}")
        kept = {kind: sorted(self.keys_of(kind, wanted)) for kind in set(self._key_kinds.values())}
        tables = {
            name: {key: table[key] for key in kept[self._key_kinds[name]] if key in table}
            for name, table in self.tables.items()
        }
        return DataDir(tables, self.path)

    def split(self, n: int, by_speaker: bool = False) -> list[DataDir]:
        """The contiguous parts that Kaldi's split_data.sh makes: `n`, or fewer if some would be empty."""
        if n < 1:
            raise InputError(f"cannot split {self.path} into {n} parts")
        units = list(self.spk2utt.values()) if by_speaker else [[key] for key in self.utterances]
        if not units:
            return []
        parts = min(n, len(units))
        edges = speaker_edges(list(map(len, units)), parts) if by_speaker else even_edges(len(units), parts)
        return [
            self.subset(key for unit in units[first:last] for key in unit)
            for first, last in zip(edges, edges[1:], strict=False)
        ]

    def audio(self, key: str, table: str = "wav.scp") -> Audio:
        """An utterance's samples (N, C), cut out of its recording by `segments`, of the channel in utt2channel."""
        from pyuncdec.io.audio import Audio
        from pyuncdec.waveform.downmix import pick_channel

        audio, channel = self.all_channels(key, table), self.tables.get(CHANNELS, {}).get(key)
        if channel is None or (table != "wav.scp" and audio.samples.shape[1] == 1):
            return audio
        try:
            return Audio(
                pick_channel(audio.samples, int(channel) if channel.isdecimal() else channel), audio.rate
            )
        except InputError as error:
            raise InputError(f"{self.origin / table}: utterance {key}: {error}") from None

    def all_channels(self, key: str, table: str = "wav.scp") -> Audio:
        """As `audio`, whatever utt2channel says."""
        from pyuncdec.io.audio import Audio

        if "segments" not in self.tables:
            return self._read_audio(key, table, self.entry(table, key))
        where = f"{self.origin / 'segments'}: utterance {key}"
        segment = parse_segment(self.entry("segments", key), where)
        if self._last_recording.get(table, ("",))[0] != segment.recording:
            source = self.entry(table, segment.recording)
            self._last_recording.pop(table, None)
            self._last_recording[table] = segment.recording, self._read_audio(key, table, source)
        whole = self._last_recording[table][1]
        length, channels = whole.samples.shape
        return Audio(whole.samples[segment.slices(length, channels, whole.rate, where)].copy(), whole.rate)

    def _read_audio(self, key: str, table: str, source: str) -> Audio:
        from pyuncdec.io.audio import read_audio

        where = f"{self.origin / table}: utterance {key}"
        if not source:
            raise InputError(f"{where}: its entry names no audio")
        try:
            return read_audio(source)
        except UtteranceError as error:
            raise UtteranceError(f"{where}: {error}") from error
        except (InputError, OSError) as error:
            raise InputError(f"{where}: {error}") from error

    def write(self, path: Path | str, replace: bool = False) -> None:
        """Writes the tables, sorted, and spk2utt. Deletes nothing.

        An old `segments` that is not ours would change what wav.scp means, so it moves to `.backup/`.
        With `replace`, so do all old tables that are not ours, and all of them if an utterance would be lost.
        """
        path = Path(path)
        path.mkdir(parents=True, exist_ok=True)
        tables = {**self.tables, "spk2utt": {name: " ".join(keys) for name, keys in self.spk2utt.items()}}
        is_other = replace and _has_other_utterances(path, self.utt2spk)
        moved = [
            old.name
            for old in table_files(path)
            if is_other or (old.name not in tables and (replace or old.name == "segments"))
        ]
        if moved:
            move_to_backup(path, moved)
            _log.info("moved the old %s to %s", ", ".join(moved), path / BACKUP)
        # utt2spk comes last: without it a half-written new directory cannot be read.
        for name in sorted(tables, key=lambda name: name == "utt2spk"):
            write_map(path / name, tables[name])

    def write_copy(self, path: Path) -> None:
        """Replaces `path`, which must be ours to delete, with a copy whose messages name this directory."""
        with atomic_directory(path) as partial:
            self.write(partial)
            (partial / _ORIGIN).write_bytes(os.fsencode(self.origin.absolute()))

    def fingerprint(self) -> str:
        """A hash of the tables, and of the size and time of the files that the scp tables name."""
        digest = hashlib.sha256()
        files: set[str] = set()
        for name, table in sorted(self.tables.items()):
            digest.update(ascii((name, sorted(table.items()))).encode())
            if name.endswith(".scp"):
                files.update(file for source in table.values() for file in possible_files(source))
        for file in sorted(files):
            try:
                status = os.stat(file)
            except (OSError, ValueError):
                continue
            if stat.S_ISREG(status.st_mode):
                digest.update(ascii((file, status.st_size, status.st_mtime_ns)).encode())
        return digest.hexdigest()[:12]


def _has_other_utterances(path: Path, utterances: Iterable[str]) -> bool:
    try:
        return (path / "utt2spk").is_file() and bool(read_map(path / "utt2spk").keys() - utterances)
    except InputError:
        return True


def possible_files(source: str) -> list[str]:
    """What may be a file in an rxfilename: its path, or each word of its command."""
    if not source.endswith("|"):
        return [_OFFSET_AND_RANGE.sub("", source, count=1) if source[-1:] in "]0123456789" else source]
    try:
        return shlex.split(source[:-1]) if re.search(r"""['"\\]""", source) else source[:-1].split()
    except ValueError:
        return source[:-1].split()
