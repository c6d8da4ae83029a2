"""What macOS needs, with the platform faked."""

import os
import re
from functools import partial
from types import SimpleNamespace

import pytest

from pyuncdec.cli._main import main
from pyuncdec.corpora.workers import map_tasks
from pyuncdec.errors import InputError
from pyuncdec.jobs import forks
from pyuncdec.jobs.dispatch import run_jobs


@pytest.fixture
def macos(monkeypatch):
    monkeypatch.setattr(forks, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("forked"))


def test_local_jobs_are_fresh_processes(macos, tmp_path):
    run_jobs("local", 2, tmp_path / "x", ["--version"], lambda share: 1)
    assert re.search(
        r"^\d+\.\d+.*\n# Accounting.*\n# Ended \(code 0", (tmp_path / "x.2.log").read_text(), re.M
    )
    with pytest.raises(InputError, match="1 of 1 jobs failed: unknown command"):
        run_jobs("local", 1, tmp_path / "x", ["no-such"], lambda share: 0)


def test_corpus_workers_are_fresh_processes(macos):
    assert map_tasks(partial(pow, 2), range(20), 2, "powers") == [2**n for n in range(20)]


def test_accelerate_gets_one_thread(monkeypatch, root):
    monkeypatch.setattr(os, "environ", {})
    main(["recipe-root"])
    assert os.environ["VECLIB_MAXIMUM_THREADS"] == "1"
    assert "VECLIB_MAXIMUM_THREADS=1" in (root / "path.sh").read_text()


def test_scripts_use_nothing_that_macos_lacks(root):
    gnu_only = r"realpath|readlink -[em]|sed -i|grep -\w*P|stat -c|date -d|sort -V|cp -\w*[Tu]|xargs -\w*[rd]|\btac\b"
    after_bash_3 = (
        r"mapfile|readarray|(declare|local) -\w*[Agn]|\$\{\w+(,,|\^\^|@[A-Z])|&>>|\|&|\[\[ -v|wait -n"
    )
    folders = ["steps/**/*.sh", "utils/**/*.sh", "local/*.sh", "egs/*/*.sh", "egs/*/local/*.sh", "path.sh"]
    lines = [
        (path, line) for each in folders for path in root.glob(each) for line in path.read_text().splitlines()
    ]
    assert len(lines) > 300
    assert not [found for found in lines if re.search(f"^[^#]*({gnu_only}|{after_bash_3})", found[1])]
