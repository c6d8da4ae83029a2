"""Rendering a corpus in several processes, with a progress bar."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from tqdm import tqdm

from pyuncdec.corpora.stand_in import write_all

_Task = TypeVar("_Task")


def map_tasks(work: Callable[[_Task], Any], tasks: Sequence[_Task], jobs: int, what: str) -> list[Any]:
    """The results in order."""
    return list(tqdm(write_all(work, tasks, jobs), what, len(tasks), disable=None))
