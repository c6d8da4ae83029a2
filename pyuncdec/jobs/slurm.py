"""Runs an array of shell jobs on a Slurm cluster, and leaves none behind."""

import logging
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.jobs.command_line import JOB_LIMIT
from pyuncdec.jobs.logs import end_unfinished_log, logged_status

_log = logging.getLogger(__name__)

_RENAMED = {"--num-threads": "--cpus-per-task", "--gpu": "--gpus-per-node"}
_OURS = {"--array", "-a", "--output", "-o", "--error", "-e", "--chdir", "-D", "--wrap", "--config", "--pick"}
_ENDED = {
    "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED",
    "TIMEOUT",
}  # fmt: skip
_USUAL_WAITS = {"None", "Priority", "Resources", "JobArrayTaskLimit"}
_FIRST_PAUSE, _LONGEST_PAUSE, _LOG_PAUSE = 2, 60, 0.5  # Seconds, as are the next two.
_SILENT_CONTROLLER, _FILE_SYSTEM_LAG = 900, 60
_EMPTY_REPLIES = 3
_ROW = re.compile(r"^([^\s|]+)\|([A-Z_]+)\|(.*)$", re.M)

# Submits, and cancels if its input ends without a word: when the runner is interrupted or dies, even of
# SIGKILL. One process does both, so no moment exists at which jobs are queued and nobody knows their number.
# sbatch prints `id;cluster` when --clusters or SBATCH_CLUSTERS chose one; the number means nothing elsewhere.
# A site's wrapper may print a banner around that line, or ignore --parsable.
_GUARD = """trap '' TERM HUP INT PIPE
said=$(sbatch "$@" </dev/null) || { printf '%s\\n' "$said" >&2; exit 1; }
id=$(printf '%s\\n' "$said" | tr -d '\\r' | sed 's/^Submitted batch job //; s/ on cluster /;/' |
  grep -E '^[0-9]+(;[^ ]+)?$' | tail -n 1)
[ -n "$id" ] || { printf '%s\\n' "$said" >&2; exit 2; }
echo "$id"
case $id in *\\;*) set -- "--clusters=${id#*;}" ;; *) set -- ;; esac
read -r _ || scancel "$@" "${id%%;*}"
"""

_JOB = """#!/usr/bin/env bash
case $SLURM_ARRAY_TASK_ID in
{cases}
esac
cd {directory} || exit 1
exec >"$log" 2>&1 </dev/null || exit 1
printf '# %s\\n' "$command" "Running on $HOSTNAME as Slurm job ${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID"
printf '# Started at %s\\n#\\n' "$(date)"
SECONDS=0
bash -c "$command"
status=$?
echo "# Accounting: time=$SECONDS threads=${{SLURM_CPUS_PER_TASK:-1}}"
echo "# Finished at $(date) with status $status"
exit $status
"""


def _sbatch_options(options: Mapping[str, str], count: int) -> list[str]:
    limit = f"%{options[JOB_LIMIT]}" if JOB_LIMIT in options else ""
    words = [f"--array=1-{count}{limit}"]
    for name, value in options.items():
        if name in _OURS:
            raise InputError(f"the Slurm runner takes no {name}")
        # To Kaldi, 0 asks for nothing; to Slurm, --mem=0 asks for the whole node.
        if name == JOB_LIMIT or (name in ("--mem", "--gpu") and value == "0"):
            continue
        if name.startswith("--"):
            words.append(f"{_RENAMED.get(name, name)}={value}".removesuffix("="))
        else:
            words += [name, *([value] if value else [])]
    return words


def _script(jobs: Sequence[tuple[Path, str]]) -> bytes:
    cases = "\n".join(
        f"{task}) log={shlex.quote(str(log))} command={shlex.quote(command)} ;;"
        for task, (log, command) in enumerate(jobs, 1)
    )
    return os.fsencode(_JOB.format(cases=cases, directory=shlex.quote(os.getcwd())))


def _output_pattern(directory: str) -> str:
    """In Slurm's patterns % is doubled, and a backslash cannot be written."""
    return os.devnull if "\\" in directory else f"{directory.replace('%', '%%')}/%a.out"


def _times_to_ask(logs: Sequence[Path]) -> Iterator[None]:
    """Yields after pauses that double, since each question loads the controller that all users share.

    The logs show sooner when the jobs have ended, and the pauses then start again from a short one.
    """
    unfinished, pause = list(logs), float(_FIRST_PAUSE)
    while True:
        due = time.monotonic() + pause
        while time.monotonic() < due:
            time.sleep(_LOG_PAUSE)
            while unfinished and logged_status(unfinished[-1]) is not None:
                unfinished.pop()
                if not unfinished:
                    due, pause = time.monotonic() + _LOG_PAUSE, _LOG_PAUSE
        yield
        pause = min(2 * pause, _LONGEST_PAUSE)


def _wait(array: str, cluster: str, logs: Sequence[Path]) -> tuple[dict[str, str], bool]:
    """The last known state of each task, by its number, and whether all were seen to end."""
    states: dict[str, str] = {}
    known_waits, answered = set(_USUAL_WAITS), time.monotonic()
    empty_replies: list[float] = []
    command = ["squeue", "--noheader", "--array", "--states=all", f"--jobs={array}", "--format=%K|%T|%r"]
    command += [f"--clusters={cluster}"] if cluster else []
    # A user's default filters, such as SQUEUE_PARTITION, could hide the jobs.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    for _ in _times_to_ask(logs):
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=environment)
        # Slurm forgets a job some minutes after its end.
        if done.returncode and "Invalid job id" not in done.stderr:
            if time.monotonic() - answered > _SILENT_CONTROLLER:
                raise InputError(f"squeue keeps failing for job {array}: {' '.join(done.stderr.split())}")
            continue
        answered, rows = time.monotonic(), _ROW.findall(done.stdout)
        for task, state, reason in rows:
            states[task] = state
            if state == "PENDING" and reason not in known_waits:
                known_waits.add(reason)
                _log.warning("Slurm job %s is waiting: %s", array, reason)
        if rows:
            if all(state in _ENDED for _, state, _ in rows):
                return states, True
            empty_replies.clear()
        elif all(logged_status(log) is not None for log in logs):
            return states, True
        else:
            # A controller that restarts, or a cache before it, can list nothing while the jobs run.
            empty_replies.append(answered)
            if len(empty_replies) >= _EMPTY_REPLIES and answered - empty_replies[0] >= _FILE_SYSTEM_LAG:
                break
    _log.warning("squeue no longer lists Slurm job %s, though not all of its logs have ended", array)
    return states, False


def _submit_and_wait(words: list[str], logs: Sequence[Path]) -> dict[str, str]:
    pipe = subprocess.PIPE
    with subprocess.Popen(
        ["/bin/sh", "-c", _GUARD, "sh", *words], stdin=pipe, stdout=pipe, stderr=pipe, process_group=0
    ) as guard:
        assert guard.stdin and guard.stdout and guard.stderr
        try:
            array, _, cluster = guard.stdout.readline().decode(errors="replace").strip().partition(";")
            if not array.isdecimal():
                guard.stdin.close()
                said = guard.stderr.read().decode(errors="replace").replace("sbatch: error:", "")
                fault = (
                    "gave no job id, so cancel any jobs that it queued"
                    if guard.wait() == 2
                    else "refused the jobs"
                )
                raise InputError(f"sbatch {fault}: {' '.join(said.split())}")
            states, have_ended = _wait(array, cluster, logs)
            if have_ended:
                guard.stdin.write(b"ended\n")
            return states
        finally:
            guard.stdin.close()
            guard.wait()


def run_on_slurm(jobs: Sequence[tuple[Path, str]], options: Mapping[str, str]) -> list[Path]:
    """Runs each (log, bash command) as a task of one job array, and gives the logs of those that failed."""
    for program in ("sbatch", "squeue", "scancel"):
        if not shutil.which(program):
            raise InputError(f"cannot find Slurm's {program}; use 'local' for this machine")
    words = _sbatch_options(options, len(jobs))
    for log, _ in jobs:
        log.parent.mkdir(parents=True, exist_ok=True)
        log.unlink(missing_ok=True)
    first = jobs[0][0].absolute()
    # Beside the logs, where the nodes can write. Slurm's own messages about a task arrive here.
    with tempfile.TemporaryDirectory(prefix=".slurm-", dir=first.parent, ignore_cleanup_errors=True) as name:
        script = Path(name) / "job.sh"
        script.write_bytes(_script(jobs))
        ours = [f"--job-name={first.name.partition('.')[0]}", f"--output={_output_pattern(name)}"]
        arguments = ["--parsable", "--nodes=1", "--ntasks=1", *ours, *words, str(script)]
        states = _submit_and_wait(arguments, [log for log, _ in jobs])
        deadline = time.monotonic() + _FILE_SYSTEM_LAG
        for task, (log, _) in enumerate(jobs, 1):
            state, messages = states.get(str(task), "CANCELLED"), Path(name) / f"{task}.out"
            while state == "COMPLETED" and logged_status(log) is None and time.monotonic() < deadline:
                time.sleep(0.5)
            status = logged_status(log)
            if status is None or (status and state != "FAILED"):
                said = messages.read_text(errors="replace") if messages.exists() else ""
                end_unfinished_log(log, f"{said}slurm: error: the job's last state was {state}")
    return [log for log, _ in jobs if logged_status(log) != 0]
