import os
import re
import select
import signal
import subprocess
import sys

import pytest

from pyuncdec.errors import InputError
from pyuncdec.jobs.command_line import parse_job_array
from pyuncdec.jobs.local import job_limit


def test_log_and_quoting_are_those_of_run_pl(root, tmp_path):
    words = [
        "--mem",
        "2G",
        "JOB=1:2",
        "-V",
        "my log/x.JOB.log",
        "echo",
        "a  JOB",
        'say "$x"',
        "|",
        "tr",
        "a",
        "b",
    ]
    subprocess.run([root / "utils/run.py", *words], cwd=tmp_path, check=True)
    assert re.fullmatch(
        r"""# echo "a  2" 'say "\$x"' \| tr a b\n# Started at .*\n#\nb  2 sby "\$x"\n"""
        r"# Accounting: time=\d+ threads=1\n# Ended \(code 0\) at .*, elapsed time \d+ seconds\n",
        (tmp_path / "my log/x.2.log").read_text(),
    )


def test_all_jobs_run_and_only_failed_ones_are_picked_again(cli, tmp_path):
    words = ["--max-jobs-run", "1", "N=1:3", "N.log", "echo", "N", ">>ran;", "test", "N", "!=", "2"]
    assert "1 / 3 failed, log is in *.log" in cli("run-jobs", *words, status=1, cwd=tmp_path).stderr
    cli("run-jobs", "--pick", "incomplete", *words, status=1, cwd=tmp_path)
    cli("run-jobs", "--pick=failed", *words, status=1, cwd=tmp_path)
    assert (tmp_path / "ran").read_text().split() == ["1", "2", "3", "2"]


@pytest.mark.parametrize(
    "line",
    ["JOB=2:1 JOB x", "JOB=0:1 JOB x", "JOB=1:2 log x", "JOB=1:n JOB x", "log", "-l", "-tc 0 -tc 2 log x"],
)
def test_bad_command_lines(line):
    with pytest.raises(InputError):
        parse_job_array(line.split())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_jobs_and_their_pipelines_die_with_the_runner(tmp_path, stop):
    os.mkfifo(tmp_path / "alive")
    job = ["(", "echo", ";", "exec", "sleep", "60", ")", ">alive", "|", "cat"]
    with subprocess.Popen(
        [sys.executable, "-m", "pyuncdec", "run-jobs", "log", *job],
        cwd=tmp_path,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as runner:
        with open(tmp_path / "alive", "rb", buffering=0) as alive:
            assert alive.read(1) == b"\n"
            runner.send_signal(stop)
            # The pipe ends when its last writer is gone.
            assert select.select([alive], [], [], 20)[0] and alive.read(1) == b""
        assert runner.wait() != 0


@pytest.mark.parametrize(
    "line",
    [
        "--max-jobs-run 3 --max-jobs-run 20 JOB=1:2",
        "-tc 3 JOB=1:2 --max-jobs-run=20",
        "--max-jobs-run 20 JOB=1:2 -tc 3",
    ],
)
def test_the_smallest_limit_counts(line):
    assert job_limit(parse_job_array([*line.split(), "JOB.log", "true"]).options) == 3
