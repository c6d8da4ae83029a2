"""Forks of this process that do one job after another."""

import gc
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import NoReturn

Action = Callable[[], int]
"""Does a job, and gives its status."""


def can_fork() -> bool:
    """On macOS, a fork crashes in NumPy's matrix products once the parent has used Apple's Accelerate."""
    return sys.platform != "darwin"


@contextmanager
def forking() -> Iterator[None]:
    """Forks made here leave our garbage alone. Freeing an FFmpeg filter would wait for threads that no fork has."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def _logged(action: Action, log_path: Path) -> int:
    log = os.open(log_path, os.O_WRONLY | os.O_APPEND)
    os.dup2(log, 1)
    os.dup2(log, 2)
    os.close(log)
    sys.stdout = sys.stderr = os.fdopen(2, "w", 1, encoding="utf-8", errors="backslashreplace", closefd=False)
    try:
        return action()
    finally:
        sys.stdout.flush()


def _be_child(action: Action, log: Path, pipe: Connection, group: int, lifeline: int) -> NoReturn:
    status = 1
    try:
        os.setpgid(0, group)
        os.close(lifeline)
        # As an exception, so that the job removes its unfinished output.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        while not (status := _logged(action, log)):
            try:
                pipe.send(status)
                gc.collect()
                job = pipe.recv()
            except (EOFError, OSError, KeyboardInterrupt):
                break
            if job is None:
                break
            action, log = job
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except BaseException:
        status = 1
        traceback.print_exc()
    finally:
        # Never back into the caller's frames: their clean-up belongs to the parent.
        os._exit(status)


class Fork:
    """Starts on a job in the process group `group`, without the descriptor `lifeline`.

    After a job that ends well it says so through `pipe`, and waits for another. Any other job ends the process.
    """

    def __init__(self, action: Action, log: Path, group: int, lifeline: int) -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        self.pipe, theirs = Pipe()
        with forking(), theirs:
            self.pid = os.fork()
            if not self.pid:
                self.pipe.close()
                _be_child(action, log, theirs, group, lifeline)

    def is_done(self) -> bool:
        """Whether it has just ended a job well."""
        with suppress(EOFError, OSError):
            return self.pipe.poll() and self.pipe.recv() == 0
        return False

    def take(self, action: Action, log: Path) -> bool:
        """Sends it another job, by pickle. False if it has died meanwhile."""
        with suppress(OSError):
            self.pipe.send((action, log))
            return True
        return False

    def dismiss(self) -> None:
        """Ends one that has no job."""
        with suppress(OSError), self.pipe:
            self.pipe.send(None)
        with suppress(ChildProcessError):
            os.waitpid(self.pid, 0)
