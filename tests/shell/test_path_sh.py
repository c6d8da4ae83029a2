import os
import shutil
import subprocess
import sys

import pytest

# Stands in for Python's venv and pip, and notes each use of them.
PYTHON = """#!/bin/bash
case "$2" in
  venv) echo venv >>"$CALLS"; rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python" ;;
  pip) [ "$3" = install ] || exit 0
    [[ " $* " == *" --prefer-binary "* ]] || exit 1
    echo "${!#}" >>"$CALLS"; sleep 0.2; cp "$0" "${0%/*}/pyuncdec"
    case "${PIP:-}" in fails) exit 1 ;; interrupted) kill "$PPID" ;; esac ;;
  *) exec "$REAL_PYTHON" "$@" ;;
esac
"""


class Checkout:
    def __init__(self, root, tmp_path):
        self.path, self._calls = tmp_path / "it's a [checkout]", tmp_path / "calls"
        self.path.mkdir()
        shutil.copy(root / "path.sh", self.path)
        (self.path / "pyproject.toml").write_text("first")
        python = tmp_path / "python"
        python.write_text(PYTHON)
        python.chmod(0o755)
        self._env = {"PATH": os.defpath, "CALLS": self._calls, "PYUNCDEC_PYTHON": python}

    def start(self, **env):
        command = ["bash", "-euc", '. "$0"; command -v pyuncdec', self.path / "path.sh"]
        env = self._env | {"REAL_PYTHON": sys.executable} | env
        return subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def source(self, **env):
        return self.start(**env).communicate()[0]

    def calls(self):
        return self._calls.read_text().split()


@pytest.fixture
def checkout(root, tmp_path):
    if shutil.which("pyuncdec", path=os.defpath):
        pytest.skip("pyuncdec is installed for the whole system")
    return Checkout(root, tmp_path)


def test_installs_once_and_again_only_when_needed(checkout):
    for process in [checkout.start(), checkout.start()]:
        assert process.communicate()[0].endswith(f"{checkout.path}/.venv/bin/pyuncdec\n")
    assert checkout.calls() == ["venv", "."]
    for extras in ("test", "", "test"):
        checkout.source(PYUNCDEC_EXTRAS=extras)
    (checkout.path / "pyproject.toml").write_text("second")
    checkout.source()
    assert checkout.calls() == ["venv", ".", ".[test]", "."]


@pytest.mark.parametrize("how", ["fails", "interrupted"])
def test_an_unfinished_install_is_redone(checkout, how):
    assert "bin/pyuncdec" not in checkout.source(PIP=how)
    assert "bin/pyuncdec" in checkout.source()
    assert checkout.calls() == ["venv", ".", "venv", "."]


def test_a_moved_checkout_gets_a_new_environment(checkout):
    checkout.source()
    checkout.path = checkout.path.rename(checkout.path.with_name("moved"))
    checkout.source()
    assert checkout.calls() == ["venv", ".", "venv", "."]


def test_an_unfit_python_is_named(checkout):
    assert "needs Python 3.11" in checkout.source(PYUNCDEC_PYTHON="false")
