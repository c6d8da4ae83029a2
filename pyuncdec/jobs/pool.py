"""Runs jobs in child processes, a few at a time, and leaves none behind."""

import os
import signal
import subprocess
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from multiprocessing.connection import wait
from pathlib import Path
from typing import NamedTuple

from pyuncdec.jobs.forks import Action, Fork
from pyuncdec.jobs.logs import end_log, start_log

# Leads the jobs' process group. Its input ends when the runner dies, even of SIGKILL, and it then stops the
# whole group, the stages of the jobs' pipelines included.
_GUARD = "trap '' TERM HUP INT; echo; read -r _; kill -s TERM 0; sleep 2; kill -s KILL 0"


class Job(NamedTuple):
    """command: the first line of the log. action: is called in a fork; or a program and its arguments."""

    log: Path
    command: str
    action: Action | list[str]


class _Running(NamedTuple):
    number: int
    started: float
    fork: Fork | None


def cpu_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _spawn(program: list[str], log: Path, group: int) -> int:
    streams = [
        (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
        (os.POSIX_SPAWN_OPEN, 1, log, os.O_WRONLY | os.O_APPEND, 0),
        (os.POSIX_SPAWN_DUP2, 1, 2),
    ]
    # Python ignores these, and the job would inherit that.
    ignored = (signal.SIGPIPE, signal.SIGXFSZ)
    return os.posix_spawnp(
        program[0], program, os.environ, file_actions=streams, setpgroup=group, setsigdef=ignored
    )


class _Pool:
    def __init__(self, keeps_forks: bool) -> None:
        self._keeps_forks = keeps_forks
        self._guard: subprocess.Popen[bytes] | None = None
        self._running: dict[int, _Running] = {}
        self._idle: list[Fork] = []

    def _group(self) -> tuple[int, int]:
        """The jobs' process group, and the descriptor whose closing stops it."""
        if self._guard is None:
            pipe = subprocess.PIPE
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD], stdin=pipe, stdout=pipe, stderr=pipe, process_group=0
            )
            assert self._guard.stdout
            self._guard.stdout.readline()
        assert self._guard.stdin
        return self._guard.pid, self._guard.stdin.fileno()

    def _fork(self, action: Action, log: Path) -> Fork:
        while self._idle:
            if (fork := self._idle.pop()).take(action, log):
                return fork
            fork.dismiss()
        return Fork(action, log, *self._group())

    def _start(self, number: int, job: Job) -> None:
        start_log(job.log, job.command)
        if callable(job.action):
            fork = self._fork(job.action, job.log)
            self._running[fork.pid] = _Running(number, time.monotonic(), fork)
        else:
            pid = _spawn(job.action, job.log, self._group()[0])
            self._running[pid] = _Running(number, time.monotonic(), None)

    def _next_to_end(self) -> tuple[_Running, int]:
        """Waits for a job and its status. Asks by pid, because the caller may have children of its own."""
        pause = 0.0005
        while True:
            for pid, (_, _, fork) in self._running.items():
                if fork and fork.is_done():
                    if self._keeps_forks:
                        self._idle.append(fork)
                    else:
                        fork.dismiss()
                    return self._running.pop(pid), 0
                ended, wait_status = os.waitpid(pid, os.WNOHANG)
                if ended:
                    if fork:
                        fork.pipe.close()
                    return self._running.pop(pid), os.waitstatus_to_exitcode(wait_status)
            wait([each.fork.pipe for each in self._running.values() if each.fork], pause)
            pause = min(pause * 1.5, 0.05)

    def run(self, jobs: Sequence[Job], limit: int) -> list[int]:
        waiting, statuses = deque(enumerate(jobs)), [0] * len(jobs)
        try:
            while waiting or self._running:
                if waiting and len(self._running) < limit:
                    self._start(*waiting.popleft())
                    continue
                (number, started, _), status = self._next_to_end()
                statuses[number] = status
                end_log(jobs[number].log, status, time.monotonic() - started)
        except BaseException:
            self._stop_jobs()
            self.close()
            raise
        return statuses

    def _stop_jobs(self) -> None:
        if self._guard and self._guard.stdin:
            self._guard.stdin.close()
            while self._running:
                with suppress(ChildProcessError):
                    os.waitpid(self._running.popitem()[0], 0)
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().dismiss()
        guard, self._guard = self._guard, None
        if guard:
            with guard:
                guard.kill()


_kept: list[_Pool] = []
os.register_at_fork(after_in_child=_kept.clear)


@contextmanager
def keeping_forks() -> Iterator[None]:
    """Meanwhile, a fork of `run_pool` serves later jobs too. Those must pickle, and see no later change of ours.

    A new fork spends tens of milliseconds on page faults, which is much for a stage of hundreds of short jobs.
    """
    with closing(_Pool(keeps_forks=True)) as pool:
        _kept.append(pool)
        try:
            yield
        finally:
            _kept.pop()


def run_pool(jobs: Sequence[Job], limit: int) -> list[int]:
    """Runs all jobs, even if some fail, and gives their statuses."""
    if _kept:
        return _kept[-1].run(jobs, limit)
    with closing(_Pool(keeps_forks=False)) as pool:
        return pool.run(jobs, limit)
