import io
import shlex
import sys

import pytest

from pyuncdec.cli._main import main


@pytest.fixture
def program(capfd, monkeypatch, tmp_path):
    """Runs a program in this process and in `tmp_path`. Gives its output, or its messages if it is to fail."""
    monkeypatch.chdir(tmp_path)

    def run(command, text="", status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(text.encode()))))
        try:
            ended = main(["run-program", *shlex.split(command)])
        except SystemExit as error:
            ended = error.code
        said = capfd.readouterr()
        assert ended == status, said.err
        return said.out + said.err if status else said.out

    return run


@pytest.fixture
def an4(kaldi, tmp_path):
    """Links to what real Kaldi made of AN4."""
    for name in "lang", "dict", "data":
        (tmp_path / name).symlink_to(kaldi / "an4" / name)
    (tmp_path / "tri1").symlink_to(kaldi / "an4/exp/tri1")
