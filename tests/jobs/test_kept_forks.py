"""Forks that serve one job after another."""

import os
import re
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from support.slurm_node import output_of, wait_until

from pyuncdec.jobs.logs import logged_status
from pyuncdec.jobs.pool import Job, keeping_forks, run_pool


def speak(word, status=0):
    print(word, os.getpid())
    if status == "raise":
        raise ValueError("a fault")
    if status == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    return status


def run(tmp_path, word, status=0):
    """The job's status and process."""
    log = tmp_path / f"{word}.log"
    [ended] = run_pool([Job(log, word, partial(speak, word, status))], 2)
    said = re.search(rf"(?m)^{word} (\d+)$", log.read_text())
    assert said and logged_status(log) == ended
    return ended, int(said[1])


def is_alive(pid):
    if not shutil.which("ps"):
        pytest.skip("needs ps, to see whether a process has ended")
    return output_of("ps", "-o", "stat=", "-p", str(pid))[:1] not in ("", "Z")


def wait_for_end(pid):
    wait_until(lambda: not is_alive(pid), 30)


def test_one_fork_does_both_jobs_and_is_gone_afterwards(tmp_path):
    with keeping_forks():
        first, second = run(tmp_path, "first"), run(tmp_path, "second")
    assert first == second and first[1] != os.getpid() and not is_alive(first[1])
    assert f"second {first[1]}" not in (tmp_path / "first.log").read_text()
    assert run(tmp_path, "third")[1] != run(tmp_path, "fourth")[1]


def test_no_more_forks_are_kept_than_run_at_once(tmp_path):
    jobs = [Job(tmp_path / f"{number}.log", "", partial(speak, "pid")) for number in range(7)]
    with keeping_forks():
        assert run_pool(jobs, 2) == [0] * 7
    assert len({job.log.read_text().split("pid ")[1].split()[0] for job in jobs}) == 2


@pytest.mark.parametrize(("fault", "status"), [(3, 3), ("raise", 1), ("die", -9)])
def test_a_job_that_fails_takes_its_fork_along(tmp_path, fault, status):
    with keeping_forks():
        _, used = run(tmp_path, "good")
        assert run(tmp_path, "bad", fault) == (status, used)
        ended, fresh = run(tmp_path, "next")
    assert ended == 0 and fresh != used
    assert ("a fault" in (tmp_path / "bad.log").read_text()) == (fault == "raise")


def test_a_fork_that_dies_while_idle_is_replaced(tmp_path):
    with keeping_forks():
        _, used = run(tmp_path, "first")
        os.kill(used, signal.SIGKILL)
        wait_for_end(used)
        assert run(tmp_path, "second")[0] == 0


def test_an_idle_fork_does_not_outlive_a_killed_stage(tmp_path):
    script = f"""
import os, sys
from pathlib import Path
sys.path.insert(0, {str(Path(__file__).parents[1])!r})
from jobs.test_kept_forks import keeping_forks, run
with keeping_forks():
    print(run(Path({str(tmp_path)!r}), "only")[1], flush=True)
    os.kill(os.getpid(), 9)
"""
    wait_for_end(int(subprocess.run([sys.executable, "-c", script], capture_output=True).stdout))
    assert "Traceback" not in (tmp_path / "only.log").read_text()
