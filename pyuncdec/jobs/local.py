"""Runs an array of shell jobs on this machine, as Kaldi's run.pl does."""

import os
import signal
from collections.abc import Mapping
from functools import partial
from typing import NoReturn

from pyuncdec.errors import InputError, suggest
from pyuncdec.jobs.command_line import JobArray
from pyuncdec.jobs.logs import logged_status
from pyuncdec.jobs.pool import Job, cpu_count, run_pool

_PICKS = ("all", "failed", "incomplete")


def job_limit(options: Mapping[str, str]) -> int:
    """How many jobs may run at once."""
    text = options.get("--max-jobs-run", options.get("-tc", str(cpu_count())))
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"--max-jobs-run: expected a whole number from 1 up, not '{text}'")
    return int(text)


def _become_shell(command: str) -> NoReturn:
    # Python ignores these, and the job would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execvp("bash", ["bash", "-c", f"( {command}\n)"])


def run_array(array: JobArray) -> int:
    """The number of jobs that failed."""
    pick = array.options.get("--pick", "all")
    if pick not in _PICKS:
        raise InputError(f"--pick: unknown value '{pick}'; {suggest(pick, _PICKS)}")
    jobs, failed_before = [], 0
    for index in array.indices:
        status = None if pick == "all" else logged_status(array.log(index))
        if status is None or (status and pick == "failed"):
            command = array.command(index)
            jobs.append(Job(array.log(index), command, partial(_become_shell, command)))
        elif status:
            failed_before += 1
    return failed_before + sum(status != 0 for status in run_pool(jobs, job_limit(array.options)))
