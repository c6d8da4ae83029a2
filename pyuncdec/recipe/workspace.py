"""The work directory of a recipe, and how its results are kept from being made twice."""

import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.lang import read_lang
from pyuncdec.io.stamp import fingerprint, is_done, mark_done, mark_unfinished, read_stamp
from pyuncdec.jobs.dispatch import run_jobs
from pyuncdec.search.lang import Lang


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
    cmd: str = "local"
    nj: int = 1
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

    def data_key(self, name: str) -> str:
        return self._read(name)[1]

    def rate(self, name: str) -> int:
        """The sampling rate of a data set's first utterance."""
        if name not in self._rates:
            self._rates[name] = self.data(name).audio(self.data(name).utterances[0]).rate
        return self._rates[name]

    @property
    def lang_dir(self) -> Path:
        return self.root / "data" / "lang"

    @cached_property
    def lang(self) -> Lang:
        return read_lang(self.lang_dir)

    @property
    def lang_key(self) -> str | None:
        return read_stamp(self.lang_dir)

    def system_dir(self, label: str) -> Path:
        return self.root / "exp" / label

    def is_current(self, directory: Path, key: str, stage: Stage) -> bool:
        return is_done(directory, key, redoable=stage >= int(os.environ.get("PYUNCDEC_REDO_STAGE", "0")))

    def ensure(self, directory: Path, key: str, stage: Stage, make: Callable[[Path], None]) -> Path:
        """Has `make` fill an empty `directory`, unless that was finished from the same `key`."""
        if not self.is_current(directory, key, stage):
            if directory.exists():
                mark_unfinished(directory)
                shutil.rmtree(directory)
            directory.mkdir(parents=True)
            make(directory)
            mark_done(directory, key)
        return directory

    def cached(self, kind: str, inputs: object, stage: Stage, make: Callable[[Path], None]) -> Path:
        """The directory's name is the hash of `inputs`, and stands for them in later hashes."""
        key = fingerprint(kind, inputs)
        return self.ensure(self.root / "exp" / "cache" / kind / key, key, stage, make)

    def run(self, items: int, log: Path, *arguments: object) -> int:
        """Runs a pyuncdec command as jobs that share `items` things, and returns the number of jobs."""
        count = self.num_jobs(items)
        run_jobs(self.cmd, count, log, [str(argument) for argument in arguments])
        return count

    def num_jobs(self, items: int) -> int:
        return max(min(self.nj, items), 1)
