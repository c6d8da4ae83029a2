"""Runs a function as jobs, each on its share of the work."""

import importlib
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pyuncdec.errors import InputError
from pyuncdec.jobs.dispatch import run_jobs
from pyuncdec.jobs.share import Share
from pyuncdec.jobs.status import exit_status

_PARSERS: dict[object, Callable[[str], Any]] = {
    Path: Path,
    str: str,
    int: int,
    float: float,
    bool: "True".__eq__,
}


def run_step(name: str, words: Sequence[str], share: Share) -> None:
    """name: `module.function` within pyuncdec, of a function whose last argument is a `Share`."""
    module, _, function = name.rpartition(".")
    try:
        step = getattr(importlib.import_module(f"pyuncdec.{module}"), function)
        *kinds, last = (
            each.annotation for each in inspect.signature(step, eval_str=True).parameters.values()
        )
        arguments = [_PARSERS[kind](word) for kind, word in zip(kinds, words, strict=True)]
    except (ModuleNotFoundError, AttributeError, KeyError, NameError, TypeError, ValueError):
        last = None
    if last is not Share:
        raise InputError(f"{name}: there is no such step for these {len(words)} arguments")
    step(*arguments, share)


def _step_status(name: str, words: Sequence[str], share: Share) -> int:
    return exit_status(name.rpartition(".")[2], partial(run_step, name, words, share))


@dataclass(frozen=True)
class Runner:
    """Where jobs run, as Kaldi's `--cmd` says it, and into how many jobs work is split at most."""

    cmd: str = "local"
    nj: int = 1

    def run(self, step: Callable[..., None], items: int, log: Path, *arguments: Path | str | float) -> int:
        """Calls `step(*arguments, share)` in jobs that share `items` things, and returns the number of jobs.

        Each log, `<log>.J.log`, starts with the command that repeats its job.
        """
        name = f"{step.__module__.removeprefix('pyuncdec.')}.{step.__name__}"
        words = [str(each.absolute() if isinstance(each, Path) else each) for each in arguments]
        count = max(min(self.nj, items), 1)
        run_jobs(self.cmd, count, log, ["run-step", name, *words], partial(_step_status, name, words))
        return count
