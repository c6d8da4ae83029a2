"""The Slurm runner, on a real Slurm."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.doc_examples import run_example
from support.slurm_node import output_of, slurm_node, wait_until

from pyuncdec.errors import InputError
from pyuncdec.jobs.dispatch import run_jobs
from pyuncdec.jobs.logs import logged_status

AWKWARD = """a "b" 'c' $HOME [x] 100%j"""


@pytest.fixture(scope="module")
def slurm():
    with slurm_node() as ports:
        yield ports


def start_sleepers(directory, *options):
    command = [sys.executable, "-m", "pyuncdec", "run-slurm", *options, "JOB=1:2", "log.JOB", "sleep", "100"]
    runner = subprocess.Popen(
        command,
        cwd=directory,
        stderr=subprocess.PIPE,
        text=True,
        # Tests that run in a shell's background inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until((directory / "log.1").exists)
    return runner


def test_the_node_listens_on_loopback_alone(slurm):
    rows = [
        line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()
    ]
    listening = [row[1].split(":") for row in rows if row[3] == "0A"]
    assert [address for address, port in listening if int(port, 16) in slurm] == ["0100007F"] * 2


def test_an_array_gets_its_resources_and_failed_jobs_are_named(slurm, cli, tmp_path):
    (work := tmp_path / AWKWARD).mkdir()
    command = "echo job JOB has $SLURM_MEM_PER_NODE $SLURM_CPUS_PER_TASK ; test JOB != 2001"
    options = "--mem", "1G", "--num-threads", "2", "-p", "main", "--no-requeue="
    done = cli("run-slurm", *options, "JOB=2000:2002", "log/x.JOB.log", *command.split(), cwd=work, status=1)
    assert done.stderr.splitlines() == [
        "log/x.2001.log: job 2001 has 1024 2",
        "run-slurm: 1 / 3 failed, log is in log/x.*.log",
    ]
    assert [logged_status(log) for log in sorted((work / "log").iterdir())] == [0, 1, 0]


def test_a_stage_quotes_its_job_s_error(slurm, tmp_path):
    with pytest.raises(InputError, match=r"2 of 2 jobs failed: unknown command; did you .*x\.1\.log"):
        run_jobs("slurm --mem 0", 2, tmp_path / AWKWARD / "x", ["compute-wr", AWKWARD])


@pytest.mark.parametrize(
    "options, cause",
    [("--mem 900G", "Memory specification"), ("-p none", "invalid partition"), ("-o x", "takes no -o")],
)
def test_what_slurm_refuses_is_one_error(slurm, tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        run_jobs(f"slurm {options}", 1, tmp_path / "x", ["--version"])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_running_and_waiting_jobs_end_with_the_runner(slurm, tmp_path, number):
    runner = start_sleepers(tmp_path, "--max-jobs-run", "1")
    assert sorted(output_of("squeue", "--noheader", "--format=%T").split()) == ["PENDING", "RUNNING"]
    runner.send_signal(number)
    assert "Traceback" not in runner.communicate()[1]
    wait_until(lambda: not output_of("squeue", "--noheader"), 30)
    assert not (tmp_path / "log.2").exists()


def test_jobs_that_slurm_stops_are_failures(slurm, tmp_path):
    (work := tmp_path / AWKWARD).mkdir()
    runner = start_sleepers(work, "--max-jobs-run", "1")
    output_of("scancel", "--partition=main")
    said = runner.communicate(timeout=60)[1]
    assert runner.returncode == 1 and said.count("last state was CANCELLED") == 2
    assert "CANCELLED AT" in (work / "log.1").read_text()


def test_a_busy_controller_is_asked_again(slurm, tmp_path, monkeypatch):
    (squeue := tmp_path / "squeue").write_text(
        f'#!/bin/sh\nmkdir "$0.asked" && echo Socket timed out >&2 && exit 1\nexec {shutil.which("squeue")} "$@"\n'
    )
    squeue.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    run_jobs("slurm", 1, tmp_path / "x", ["--version"])
    assert (tmp_path / "squeue.asked").exists() and logged_status(tmp_path / "x.1.log") == 0


def test_without_slurm_the_error_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="cannot find Slurm's sbatch"):
        run_jobs("slurm", 1, tmp_path / "x", [])


def test_the_documented_script(slurm, tmp_path):
    assert run_example("cluster.md", "script", tmp_path) == ["hello from job 1\nhello from job 2\n"]


def test_a_recipe_finds_the_same_words_on_slurm_as_in_one_local_job(slurm, tmp_path):
    def words():
        files = tmp_path.glob("trial/exp/clean/quick/decode_*/scoring_kaldi/penalty_*/*.txt")
        return {file: file.read_text() for file in files}

    def logs_on_slurm():
        return {log.name[:3] for log in tmp_path.glob("trial/exp/**/*.log") if "Slurm job" in log.read_text()}

    run_example("cluster.md", "recipe", tmp_path)
    on_slurm = words()
    assert on_slurm and logs_on_slurm() == {"fea", "acc", "dec"}
    shutil.rmtree(tmp_path / "trial/exp")
    options = "--work=trial", "--scale=0.05", "--systems=quick.yaml", "--nj=1"
    subprocess.run(["egs/aurora2/run.sh", *options], cwd=tmp_path, check=True, capture_output=True)
    assert words() == on_slurm and not logs_on_slurm()
