"""The Slurm runner on stand-ins for Slurm's programs: several clusters need an accounting database."""

import os
from types import SimpleNamespace

import pytest

from pyuncdec.errors import InputError
from pyuncdec.jobs import slurm

PROGRAMS = {
    "sbatch": 'cp "${!#}" "${0%/*}/job"; echo "7;far"',
    # The job runs when its own cluster is first asked. Any other has never heard of it.
    "squeue": """[[ " $* " == *" --clusters=far "* ]] || { echo "Invalid job id specified" >&2; exit 1; }
SLURM_ARRAY_TASK_ID=1 bash "${0%/*}/job"; printf 'CLUSTER: far\\n1|COMPLETED|None\\n'""",
    "scancel": 'echo "$*" >"${0%/*}/cancelled"',
}


def install(directory, **programs):
    for name, body in programs.items():
        (directory / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (directory / name).chmod(0o755)


@pytest.fixture
def clock(tmp_path, monkeypatch):
    install(tmp_path, **PROGRAMS)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    passed = []
    clock = SimpleNamespace(sleep=passed.append, monotonic=lambda: sum(passed))
    monkeypatch.setattr(slurm, "time", clock)
    return clock


def test_the_cluster_that_sbatch_names_is_asked(tmp_path, clock):
    assert slurm.run_on_slurm([(tmp_path / "log", "echo done")], {"--clusters": "near,far"}) == []
    assert not (tmp_path / "cancelled").exists()


@pytest.mark.parametrize(
    "reply",
    [
        "7;far",
        "Welcome!\n| 2 days | to go |\n2026\n\n7;far\nBilled to lab 3",
        "Submitted batch job 7 on cluster far",
    ],
)
def test_jobs_are_cancelled_on_that_cluster_whatever_the_banner(tmp_path, clock, reply):
    def interrupt(_):
        raise KeyboardInterrupt

    install(tmp_path, sbatch=f"echo '{reply}'")
    clock.sleep = interrupt
    with pytest.raises(KeyboardInterrupt):
        slurm.run_on_slurm([(tmp_path / "log", "true")], {"-M": "far"})
    assert (tmp_path / "cancelled").read_text() == "--clusters=far 7\n"


def test_questions_are_rare_until_the_logs_end(tmp_path, clock):
    times = slurm._times_to_ask([tmp_path / "log"])
    assert [next(times) or clock.monotonic() for _ in range(7)] == [2, 6, 14, 30, 62, 122, 182]
    (tmp_path / "log").write_text("# Finished at noon with status 0\n")
    assert [next(times) or clock.monotonic() for _ in range(3)] == [183, 184, 186]


@pytest.mark.parametrize(
    ("status", "fault"), [(0, "gave no job id.*: Quota used"), (1, "refused.*: Quota used")]
)
def test_a_reply_without_an_id_is_quoted(tmp_path, clock, status, fault):
    install(tmp_path, sbatch=f"echo Quota used; exit {status}")
    with pytest.raises(InputError, match=fault):
        slurm.run_on_slurm([(tmp_path / "log", "true")], {})


@pytest.mark.parametrize("reply", [":", "echo '| Down | on Friday |'", "echo Invalid job id >&2; false"])
def test_replies_without_the_jobs_are_not_their_end(tmp_path, clock, reply):
    count = 'echo >>"${0%/*}/asked"; (($(wc -l <"${0%/*}/asked") > 2))'
    install(tmp_path, squeue=f"{count} || {{ {reply}; exit; }}\n{PROGRAMS['squeue']}")
    assert slurm.run_on_slurm([(tmp_path / "log", "true")], {}) == []
    assert not (tmp_path / "cancelled").exists()


def test_jobs_that_stay_unlisted_fail_and_are_cancelled(tmp_path, clock, caplog):
    install(tmp_path, squeue=":")
    assert slurm.run_on_slurm([(tmp_path / "log", "true")], {}) == [tmp_path / "log"]
    assert 60 <= clock.monotonic() < 130 and "no longer lists" in caplog.text
    assert (tmp_path / "cancelled").exists()
