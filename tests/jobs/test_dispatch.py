import os
import shlex
import signal
import sys

import pytest

from pyuncdec.errors import InputError
from pyuncdec.jobs.dispatch import run_jobs

AWKWARD = """a "b" 'c' $HOME [JOB]"""

# Like Kaldi's runners, it replaces JOB everywhere and leaves the log's name unquoted.
QUEUE = """shift 2; last=${1##*:}; log=$2; shift 2; words="$*"; status=0
for ((job = 1; job <= last; job++)); do
  bash -c "( ${words//JOB/$job} ) >${log//JOB/$job} 2>&1"; code=$?
  echo "# Finished at noon with status $code" >>${log//JOB/$job}; ((code == 0)) || status=1
done
exit $status
"""


@pytest.fixture
def queue(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "queue.sh").write_text(QUEUE)
    return "bash queue.sh --mem 2G"


@pytest.mark.parametrize("cmd", ["local", "local --mem 2G --max-jobs-run 1"])
def test_local_jobs_are_forks_of_this_process(cmd, tmp_path):
    run_jobs(
        cmd, 3, tmp_path / AWKWARD / "x", ["work", AWKWARD], lambda share: print(os.getppid(), *share) or 0
    )
    for job in (1, 2, 3):
        lines = (tmp_path / AWKWARD / f"x.{job}.log").read_text().splitlines()
        words = ["work", AWKWARD, f"--job={job}/3"]
        assert shlex.split(lines[0]) == ["#", "pyuncdec", *words]
        assert lines[3] == f"{os.getpid()} {job} 3"


@pytest.mark.parametrize(
    "fail, cause",
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: sys.exit(3), "status 3"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "signal 9"),
    ],
)
def test_the_first_failed_job_is_quoted(tmp_path, fail, cause):
    with pytest.raises(InputError, match=rf"2 of 3 jobs failed: .*{cause}.*x\.2\.log"):
        run_jobs("local", 3, tmp_path / "x", [], lambda share: 0 if share.job == 1 else fail())


@pytest.mark.parametrize("folder", ["plain", AWKWARD])
def test_paths_survive_a_kaldi_runner(queue, tmp_path, folder):
    # In the working directory, this takes the place of the package.
    (tmp_path / "pyuncdec.py").write_text("import sys; print(sys.argv[1:])")
    run_jobs(queue, 2, tmp_path / folder / "x", ["work", AWKWARD])
    assert str(["work", AWKWARD, "--job=2/2"]) in (tmp_path / folder / "x.2.log").read_text()
    assert not list(tmp_path.glob(".jobs-*"))


@pytest.mark.parametrize("local", [True, False])
def test_a_command_s_error_reaches_the_caller(queue, tmp_path, local):
    with pytest.raises(InputError, match=r"failed: unknown command; did you mean 'compute-wer'.*x\.1\.log"):
        run_jobs("local" if local else queue, 1, tmp_path / AWKWARD / "x", ["compute-wr"])


@pytest.mark.parametrize("cmd, cause", [("", "empty"), ("no-such.pl", "cannot find"), ("false", "status 1")])
def test_a_bad_cmd(tmp_path, cmd, cause):
    with pytest.raises(InputError, match=cause):
        run_jobs(cmd, 1, tmp_path / "x", ["work"])
