"""Progress: a bar on a terminal, and a line now and then in a log."""

import io
import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")

# Its monitor thread would be running when jobs are forked.
tqdm.monitor_interval = 0


class _Lines(io.StringIO):
    """Turns each redrawing of a bar into a line."""

    def write(self, text: str) -> int:
        if text.strip():
            print(text.strip(), file=sys.stderr, flush=True)
        return len(text)


def progress(items: Iterable[_Item], what: str, total: int | None = None) -> Iterable[_Item]:
    if sys.stderr.isatty():
        return tqdm(items, what, total, leave=False, delay=1)
    layout = "{desc}: {n_fmt}/{total_fmt} after {elapsed}"
    return tqdm(items, what, total, leave=False, delay=30, mininterval=30, bar_format=layout, file=_Lines())
