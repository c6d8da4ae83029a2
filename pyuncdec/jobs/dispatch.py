"""Runs the jobs of a stage through a Kaldi-style `--cmd`."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.jobs.command_line import take_options
from pyuncdec.jobs.forks import can_fork
from pyuncdec.jobs.local import job_limit
from pyuncdec.jobs.logs import failure_cause, logged_status
from pyuncdec.jobs.pool import Job, run_pool
from pyuncdec.jobs.share import Share
from pyuncdec.jobs.slurm import run_on_slurm

_LOCAL = ("local", "run.py", "utils/run.py", "pyuncdec run-jobs", "run.pl")
# Whoever's it is, run.pl means this machine, where forks spare each job the start of Python.
_RUN_PL = re.compile(r"(.*/)?utils/+(parallel/)?run\.pl")
_SLURM = ("slurm", "slurm.py", "utils/slurm.py", "pyuncdec run-slurm")
# Kaldi's queue scripts pass on nothing but PATH.
_PASSED_ON = re.compile(r"(PYUNCDEC|NUMBA)_\w+|\w+_NUM_THREADS|PYTHONPATH|PYTHONUTF8|LC_ALL")


def run_jobs(
    cmd: str, count: int, log: Path, arguments: list[str], in_fork: Callable[[Share], int] | None = None
) -> None:
    """Runs `pyuncdec <arguments> --job=J/count` for J in 1..count, with logs at `<log>.J.log`.

    in_fork: does the same as that command, and gives its status. Local jobs call it in forks of this process, so
    that they start with all that it has imported and compiled. Where forks are unsafe, they run the command.
    """
    try:
        runner = shlex.split(cmd)
    except ValueError as error:
        raise InputError(f"--cmd {cmd}: {error}") from None
    if not runner:
        raise InputError("--cmd is empty; use 'local' for this machine")
    if _RUN_PL.fullmatch(runner[0]):
        runner[0] = "run.pl"
    arguments = [str(argument) for argument in arguments]
    logs = [Path(f"{log}.{job}.log") for job in range(1, count + 1)]
    if not logs:
        return
    shares = [Share(job, count) for job in range(1, count + 1)]
    words = [["pyuncdec", *arguments, f"--job={share.job}/{count}"] for share in shares]
    commands = [[sys.executable, "-P", "-m", *each] for each in words]
    if (options := _own_options(runner, _LOCAL)) is not None:
        actions: list[Callable[[], int] | list[str]] = [
            partial(in_fork, share) if in_fork and can_fork() else command
            for share, command in zip(shares, commands, strict=True)
        ]
        statuses = run_pool(list(map(Job, logs, map(shlex.join, words), actions)), job_limit(options))
        failed = [log for log, status in zip(logs, statuses, strict=True) if status]
    elif (options := _own_options(runner, _SLURM)) is not None:
        failed = run_on_slurm(list(zip(logs, map(shlex.join, commands), strict=True)), options)
    else:
        failed = _submit_jobs(runner, log, logs, arguments)
    if failed:
        cause = failure_cause(failed[0])
        raise InputError(f"{len(failed)} of {count} jobs failed: {cause} (log: {failed[0]})")


def _own_options(runner: list[str], names: tuple[str, ...]) -> dict[str, str] | None:
    """The options after the runner's name, if that is one of `names`."""
    for name in map(str.split, names):
        if runner[: len(name)] == name:
            options, rest = take_options(runner[len(name) :])
            if rest:
                raise InputError(f"--cmd: expected an option, not '{rest[0]}'")
            return options
    return None


def _job_script(arguments: list[str], count: int) -> str:
    exports = [
        f"export {name}={shlex.quote(os.environ[name])}" for name in filter(_PASSED_ON.fullmatch, os.environ)
    ]
    words, job = shlex.join(arguments), f'"--job=$1/{count}"'
    lines = [
        "#!/usr/bin/env bash",
        f"cd {shlex.quote(os.getcwd())} || exit 1",
        *exports,
        f"printf '# pyuncdec %s %s\\n' {shlex.quote(words)} {job}",
        f"exec {shlex.quote(sys.executable)} -m pyuncdec {words} {job}",
    ]
    return "\n".join(lines) + "\n"


@contextmanager
def _plain_stem(log: Path, files: list[Path]) -> Iterator[str]:
    """A stand-in for `log`, which starts the names of `files`, that Kaldi's runners leave intact.

    They put names into shell commands unquoted, and replace JOB anywhere in them.
    """
    for stem in (str(log), os.path.relpath(log.parent.resolve() / log.name)):
        if re.fullmatch(r"[\w./][\w./+-]*", stem, re.ASCII) and "JOB" not in stem:
            yield stem
            return
    # A cluster's nodes see the working directory, but not our temporary one.
    parent = "." if os.access(".", os.W_OK) else None
    with tempfile.TemporaryDirectory(prefix=".jobs-", dir=parent) as directory:
        stem = os.path.join(os.path.relpath(directory), "job")
        for file in files:
            Path(stem + str(file).removeprefix(str(log))).symlink_to(file.absolute())
        yield stem


def _submit_jobs(runner: list[str], log: Path, logs: list[Path], arguments: list[str]) -> list[Path]:
    if not shutil.which(runner[0]):
        raise InputError(f"--cmd: cannot find a program '{runner[0]}'; use 'local' for this machine")
    script = Path(f"{log}.sh")
    write_text(script, _job_script(arguments, len(logs)))
    for old in logs:
        old.unlink(missing_ok=True)
    with _plain_stem(log, [script, *logs]) as stem:
        command = [*runner, f"JOB=1:{len(logs)}", f"{stem}.JOB.log", "bash", f"{stem}.sh", "JOB"]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    said = done.stderr.decode(errors="replace")
    if done.returncode == 0:
        sys.stderr.write(said)
        return []
    failed = [path for path in logs if path.exists() and logged_status(path) != 0]
    if not failed:
        raise InputError(f"{runner[0]} failed with status {done.returncode}: {' '.join(said.split())}")
    return failed
