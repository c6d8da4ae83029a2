"""Rendering a corpus in several processes, with a progress bar."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeVar

from pyuncdec.jobs.forks import can_fork, forking
from pyuncdec.jobs.progress import progress

_Task = TypeVar("_Task")

_work_of_process: Callable[[Any], Any]


def _start_process(work: Callable[[Any], Any]) -> None:
    global _work_of_process
    _work_of_process = work


def _work_in_process(task: object) -> Any:
    return _work_of_process(task)


def _mapped(work: Callable[[_Task], Any], tasks: Sequence[_Task], jobs: int) -> Iterator[Any]:
    """`map` over `jobs` processes, each of which is sent `work`, with the audio that it holds, only once."""
    if jobs == 1:
        yield from map(work, tasks)
        return
    context = get_context("fork" if can_fork() else "spawn")
    with ProcessPoolExecutor(jobs, context, initializer=_start_process, initargs=(work,)) as pool:
        with forking():
            results = pool.map(_work_in_process, tasks, chunksize=8)
        yield from results


def map_tasks(work: Callable[[_Task], Any], tasks: Sequence[_Task], jobs: int, what: str) -> list[Any]:
    """The results in order."""
    return list(progress(_mapped(work, tasks, jobs), what, len(tasks)))
