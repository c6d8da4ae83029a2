"""Reads the files in breakages/."""

from pathlib import Path
from typing import NamedTuple

import yaml

ROOT = Path(__file__).resolve().parents[2]


class Breakage(NamedTuple):
    """`old` becomes `new` in `file`, and `test` must then fail. Both paths start at the checkout."""

    file: str
    test: str
    what: str
    old: str
    new: str

    def applied_to(self, source):
        if (count := source.count(self.old)) != 1:
            raise ValueError(f"{self.file}: '{self.old}' stands {count} times, not once ({self.what})")
        return source.replace(self.old, self.new)


def read_breakages():
    paths = sorted(Path(__file__).with_name("breakages").glob("*.yaml"))
    return [
        Breakage(f"pyuncdec/{file}", f"tests/{module}::{test}", what, old, new)
        for path in paths
        for module, tests in yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader).items()
        for test, edits in tests.items()
        for what, (file, old, new) in edits.items()
    ]
