"""The work directory of a recipe, and how its results are kept from being made twice."""

import hashlib
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.stamp import fingerprint
from pyuncdec.io.text import read_first_line
from pyuncdec.jobs.freshness import Target
from pyuncdec.jobs.runner import Runner

RATE_FILE = "rate"
AUDIO_SURVEYS = ".audio"


class Stage(IntEnum):
    """As numbered in every run.sh."""

    TRAIN = 2
    TUNE = 3
    TEST = 4
    SCORE = 5


@dataclass
class Workspace:
    """Whatever several systems may share lies in exp/cache, named by a hash of all that it depends on."""

    root: Path
    runner: Runner = Runner()
    _data: dict[str, tuple[DataDir, str]] = field(default_factory=dict)
    _rates: dict[str, int] = field(default_factory=dict)

    def _read(self, name: str) -> tuple[DataDir, str]:
        if name not in self._data:
            data = DataDir.read(self.root / "data" / name)
            if not data.utterances:
                raise InputError(f"{data.path}: it has no utterances")
            self._data[name] = data, data.fingerprint()
        return self._data[name]

    def data(self, name: str) -> DataDir:
        return self._read(name)[0]

    def data_key(self, name: str) -> str | None:
        """A hash of a data set or of `lang`, or None if there is no such directory."""
        if not (self.root / "data" / name).is_dir():
            return None
        return self.lang_key if name == "lang" else self._read(name)[1]

    def rate(self, name: str) -> int:
        """The sampling rate to train at: that in a data set's RATE_FILE, or else that of its first utterance."""
        if name not in self._rates:
            data = self.data(name)
            stated = read_first_line(data.path / RATE_FILE) if (data.path / RATE_FILE).exists() else ""
            self._rates[name] = (
                int(stated) if stated.strip().isdecimal() else data.audio(data.utterances[0]).rate
            )
        return self._rates[name]

    @property
    def lang_dir(self) -> Path:
        return self.root / "data" / "lang"

    @cached_property
    def lang_key(self) -> str:
        """From the files and not their stamp, since users edit them. The lists of left-out words do not count."""
        files = [
            path
            for path in sorted(self.lang_dir.glob("[!.]*"))
            if path.is_file() and "_words" not in path.name
        ]
        return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]

    @property
    def source(self) -> str:
        return read_first_line(self.root / "data" / "source").strip()

    def system_dir(self, label: str) -> Path:
        return self.root / "exp" / label

    def is_current(self, directory: Path, key: str, stage: Stage) -> bool:
        """Whether this very code finished `directory` from `key`, and `--stage` does not ask for it again."""
        redoable = stage >= int(os.environ.get("PYUNCDEC_REDO_STAGE", "0"))
        return Target(directory, key).is_current(redoable)

    def finish(self, directory: Path, key: str) -> None:
        Target(directory, key).finish()

    def ensure(self, directory: Path, key: str, stage: Stage, make: Callable[[Path], None]) -> Path:
        """Has `make` fill an empty `directory`, unless that was finished from the same `key`."""
        if not self.is_current(directory, key, stage):
            if directory.exists():
                Target(directory, key).begin()
                shutil.rmtree(directory)
            directory.mkdir(parents=True)
            make(directory)
            self.finish(directory, key)
        return directory

    def cached(self, kind: str, inputs: object, stage: Stage, make: Callable[[Path], None]) -> Path:
        """The directory's name is the hash of `inputs`, and stands for them in later hashes."""
        key = fingerprint(kind, inputs)
        return self.ensure(self.root / "exp" / "cache" / kind / key, key, stage, make)
