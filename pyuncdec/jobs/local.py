"""Runs an array of shell jobs on this machine, as Kaldi's run.pl does."""

from collections.abc import Mapping

from pyuncdec.errors import InputError, suggest
from pyuncdec.jobs.command_line import JOB_LIMIT, JobArray
from pyuncdec.jobs.logs import logged_status
from pyuncdec.jobs.pool import Job, cpu_count, run_pool

_PICKS = ("all", "failed", "incomplete")


def job_limit(options: Mapping[str, str]) -> int:
    """How many jobs may run at once."""
    return int(options.get(JOB_LIMIT, cpu_count()))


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
            jobs.append(Job(array.log(index), command, ["bash", "-c", f"( {command}\n)"]))
        elif status:
            failed_before += 1
    return failed_before + sum(status != 0 for status in run_pool(jobs, job_limit(array.options)))
