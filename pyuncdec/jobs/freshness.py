"""Whether a result is up to date: made from the same inputs, by this very code, and still whole."""

import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pyuncdec.io.atomic import write_text
from pyuncdec.io.stamp import fingerprint, is_done, mark_done, mark_unfinished
from pyuncdec.io.versions import code_version, made_by, record_version

_OUTPUTS, _STEPS = ".outputs", ".steps"


def contents(paths: Iterable[Path]) -> list[tuple[str, str]]:
    """The name and a hash of each of these files that exists, as inputs of a result."""
    digests = []
    for path in filter(Path.is_file, paths):
        with path.open("rb") as file:
            digests.append((path.name, hashlib.file_digest(file, "sha256").hexdigest()))
    return digests


@dataclass(frozen=True)
class Target:
    """A result in `directory`. key: the `fingerprint` of all that it is made from.

    outputs: glob patterns. The files that match them when it is finished must stay.
    records: a folder of `directory` for its stamps, where several results share one directory.
    """

    directory: Path
    key: str
    outputs: Sequence[str] = ("*",)
    records: str = "."

    @property
    def _place(self) -> Path:
        return self.directory / self.records

    def is_current(self, redoable: bool = True) -> bool:
        """redoable: False for the result of an earlier stage than the one that `run.sh --stage` redoes."""
        if not is_done(self._place, self.key, redoable) or made_by(self._place) != code_version():
            return False
        try:
            names = json.loads((self._place / _OUTPUTS).read_bytes())
            return all((self.directory / name).exists() for name in names)
        except (OSError, ValueError, TypeError):
            return False

    def begin(self) -> None:
        """Before anything of an earlier result is replaced."""
        mark_unfinished(self._place)

    def finish(self) -> None:
        found = (path for pattern in self.outputs for path in self.directory.glob(pattern))
        names = {
            str(path.relative_to(self.directory)) for path in found if path.is_file() and path.name[0] != "."
        }
        write_text(self._place / _OUTPUTS, json.dumps(sorted(names)))
        record_version(self._place)
        mark_done(self._place, self.key)


def script_step(
    directory: Path, step: str, words: Sequence[str], files: Sequence[Path], more: object
) -> Target:
    """What a recipe's script makes with one command. files, more: inputs that its `words` do not name."""
    inputs: list[object] = [list(words), contents(files), more]
    for path in (Path(word) for word in words if word):
        if os.path.isfile(path):
            inputs.append(contents([path]))
        elif os.path.isdir(path) and path != directory:
            # An archive can change under the same table, so the keys of the steps that filled a directory count too.
            inputs.append(contents([*sorted(path.glob("[!.]*")), *sorted(path.glob(f"{_STEPS}/*/.done"))]))
    return Target(directory, fingerprint(*inputs), ("*", "**/*.ark"), f"{_STEPS}/{step}")
