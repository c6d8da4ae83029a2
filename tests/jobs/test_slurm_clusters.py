"""The Slurm runner on stand-ins for Slurm's programs: several clusters need an accounting database."""

import os
from types import SimpleNamespace

import pytest

from pyuncdec.jobs import slurm

PROGRAMS = {
    "sbatch": 'cp "${!#}" "${0%/*}/job"; echo "7;far"',
    # The job runs when its own cluster is first asked. Any other has never heard of it.
    "squeue": """[[ " $* " == *" --clusters=far "* ]] || { echo "Invalid job id specified" >&2; exit 1; }
SLURM_ARRAY_TASK_ID=1 bash "${0%/*}/job"; printf 'CLUSTER: far\\n1|COMPLETED|None\\n'""",
    "scancel": 'echo "$*" >"${0%/*}/cancelled"',
}


@pytest.fixture
def clock(tmp_path, monkeypatch):
    for name, body in PROGRAMS.items():
        (tmp_path / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    passed = []
    clock = SimpleNamespace(sleep=passed.append, monotonic=lambda: sum(passed))
    monkeypatch.setattr(slurm, "time", clock)
    return clock


def test_the_cluster_that_sbatch_names_is_asked(tmp_path, clock):
    assert slurm.run_on_slurm([(tmp_path / "log", "echo done")], {"--clusters": "near,far"}) == []
    assert not (tmp_path / "cancelled").exists()


def test_jobs_are_cancelled_on_that_cluster(tmp_path, clock):
    def interrupt(_):
        raise KeyboardInterrupt

    clock.sleep = interrupt
    with pytest.raises(KeyboardInterrupt):
        slurm.run_on_slurm([(tmp_path / "log", "true")], {"-M": "far"})
    assert (tmp_path / "cancelled").read_text() == "--clusters=far 7\n"


def test_questions_are_rare_until_the_logs_end(tmp_path, clock):
    times = slurm._times_to_ask([tmp_path / "log"])
    assert [next(times) or clock.monotonic() for _ in range(7)] == [2, 6, 14, 30, 62, 122, 182]
    (tmp_path / "log").write_text("# Finished at noon with status 0\n")
    assert [next(times) or clock.monotonic() for _ in range(3)] == [183, 184, 186]
