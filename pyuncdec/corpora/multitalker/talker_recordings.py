"""A user's multichannel recordings of overlapping talkers, with a transcript for each talker."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_lines, read_map, split_fields
from pyuncdec.waveform.resample import resample


def output_entries(name: str, talks: Sequence[str]) -> dict[str, dict[str, str]]:
    """The table entries of a mixture's utterances, by key: one for each output of a separator."""
    return {
        f"{name}-{output}": {
            "text": words,
            "utt2output": f"{output} {len(talks)}",
            **dict.fromkeys(("utt2spk", "utt2mixture", "utt2uniq"), name),
        }
        for output, words in enumerate(talks, 1)
    }


def holds_talkers(directory: Path) -> bool:
    """Whether it is a directory for `Recordings`, and not a data directory."""
    return (directory / "transcripts").is_file() and not (directory / "text").exists()


class Recordings:
    """A directory with wav.scp, `transcripts` (a line `recording words` for each talker) and perhaps clean.scp.

    clean.scp has a channel for each talker, as heard alone at the first microphone.
    """

    def __init__(self, directory: Path) -> None:
        self.directory = directory.resolve()
        tables = {"wav.scp": read_map(directory / "wav.scp")}
        if (directory / "clean.scp").exists():
            tables["clean.scp"] = read_map(directory / "clean.scp")
        self._data = DataDir.from_tables(
            {**tables, "utt2spk": {key: key for key in tables["wav.scp"]}}, directory
        )
        self.transcripts: dict[str, list[str]] = {name: [] for name in tables["wav.scp"]}
        path = directory / "transcripts"
        for number, line in read_lines(path):
            name, *words = split_fields(line)
            if name not in self.transcripts:
                raise InputError(f"{path}, line {number}: the recording {name} is not in wav.scp")
            self.transcripts[name].append(" ".join(words))
        if not self.transcripts:
            raise InputError(f"{directory / 'wav.scp'}: it has no recordings")
        if lacking := [name for name, talks in self.transcripts.items() if not talks]:
            raise InputError(f"{path}: no talker for the recording {lacking[0]}")

    def fingerprint(self) -> object:
        return self.directory, self._data.fingerprint(), self.transcripts

    def as_data(self) -> DataDir:
        """A data directory with an utterance for each talker, whose audio is the whole recording."""
        tables: dict[str, dict[str, str]] = {}
        for name, talks in self.transcripts.items():
            audio = {table: self._data.entry(table, name) for table in self._data.tables.keys() - {"utt2spk"}}
            for key, entries in output_entries(name, talks).items():
                for table, entry in (entries | audio).items():
                    tables.setdefault(table, {})[key] = entry
        return DataDir.from_tables(tables, self._data.path)

    def read(self, name: str, rate: int) -> tuple[np.ndarray, np.ndarray | None]:
        """The microphones (N, M) and, if they are given, the lone talkers (N, talkers)."""
        audio, talkers = self._data.audio(name), len(self.transcripts[name])
        if audio.samples.shape[1] < talkers:
            raise InputError(
                f"{self.directory / 'wav.scp'}: {name} has {talkers} talkers, and so needs as many channels,"
                f" not {audio.samples.shape[1]}"
            )
        microphones = resample(audio.samples, audio.rate, rate)
        if "clean.scp" not in self._data.tables:
            return microphones, None
        alone = self._data.audio(name, "clean.scp")
        if (alone.rate, alone.samples.shape) != (audio.rate, (len(audio.samples), talkers)):
            raise InputError(
                f"{self.directory / 'clean.scp'}: {name} needs its recording's rate and length, and a channel for"
                f" each of its {talkers} talkers"
            )
        return microphones, resample(alone.samples, alone.rate, rate)
