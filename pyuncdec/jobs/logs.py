"""Job logs in run.pl's format."""

import os
import re
import time
from pathlib import Path

_ENDING = re.compile(r"# Ended \(code (\d+)(?:; signal (\d+))?\)|# Finished at .* with status (\d+)")
_TAIL_BYTES = 1 << 16


def _now() -> str:
    return time.strftime("%a %b %e %H:%M:%S %Z %Y")


def start_log(log: Path, command: str) -> None:
    log.parent.mkdir(parents=True, exist_ok=True)
    log.write_bytes(os.fsencode(f"# {command}\n# Started at {_now()}\n#\n"))


def end_log(log: Path, status: int, seconds: float) -> None:
    """`status` is minus the signal's number for a job that died of one."""
    code = f"{status}" if status >= 0 else f"{128 - status}; signal {-status}"
    with log.open("a", encoding="utf-8") as stream:
        stream.write(f"# Accounting: time={seconds:.0f} threads=1\n")
        stream.write(f"# Ended (code {code}) at {_now()}, elapsed time {seconds:.0f} seconds\n")


def end_unfinished_log(log: Path, cause: str) -> None:
    """Ends, as failed, the log of a job that a queue stopped or never started."""
    with log.open("a", encoding="utf-8") as stream:
        stream.write(f"{cause}\n# Finished at {_now()} with status 1\n")


def _tail(log: Path) -> list[str]:
    if not log.is_file():
        return []
    with log.open("rb") as stream:
        stream.seek(max(0, log.stat().st_size - _TAIL_BYTES))
        return stream.read().decode(errors="replace").splitlines()


def logged_status(log: Path) -> int | None:
    """The status in a log of run.pl, queue.pl or slurm.pl; None if the job did not end."""
    for line in reversed(_tail(log)):
        if match := _ENDING.match(line):
            return -int(match[2]) if match[2] else int(match[1] or match[3])
    return None


def failure_cause(log: Path) -> str:
    """The line of a failed job's log that best says why."""
    status = logged_status(log)
    if status is not None and status < 0:
        return f"killed by signal {-status}" + (" (out of memory?)" if status == -9 else "")
    output = [line.strip() for line in _tail(log) if line.strip() and not line.startswith("#")]
    errors = [line.partition(": error: ")[2] for line in output if ": error: " in line]
    return (errors or output or ["it did not end" if status is None else f"status {status}"])[-1]
