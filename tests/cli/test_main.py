import os
import re
import subprocess
import sys

import pytest

from pyuncdec.cli._commands import CALLED_BY_SCRIPTS, GROUPS, command_files


def test_the_help_lists_what_users_type(cli):
    text = cli("--help").stdout
    listed = set(re.findall(r"^  (\S+) +\S", text, re.M))
    assert {"align", "transcribe", "import-data", "init"} <= listed and "--help-all" in text
    assert not listed & {"run-step", "make-aurora2", "train-systems", "train-mono"}
    assert GROUPS.keys() >= CALLED_BY_SCRIPTS


@pytest.mark.parametrize("arguments", ["--help", "--version", "align --help", "run-jobs --help"])
def test_help_into_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "pyuncdec", *arguments.split()]
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, env=buffered)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_windows_is_told_to_use_wsl():
    code = (
        "import runpy, sys; sys.platform = 'win32'; sys.modules['fcntl'] = None; runpy.run_module('pyuncdec')"
    )
    done = subprocess.run([sys.executable, "-c", code, "align"], capture_output=True, text=True)
    assert done.returncode == 1 and "WSL" in done.stderr and done.stderr.count("\n") == 1


def test_the_full_help_lists_every_command_and_the_internal_ones_last(cli):
    text = cli("--help-all").stdout
    assert sorted(re.findall(r"^  (\S+) +\S", text, re.M)) == sorted(command_files())
    assert text.index("  transcribe ") < text.index("\nInternal") < text.index("  run-step ")
    assert re.findall(r"^(\S.*):$", text, re.M)[-1].startswith("Internal")


def test_the_page_of_commands_can_be_generated(root):
    environment = os.environ | {"PYTHONPATH": str(root)}
    page = subprocess.check_output(
        [sys.executable, root / "docs/make_commands.py"], text=True, env=environment
    )
    assert sorted(re.findall(r"^### (.*)", page, re.M)) == sorted(command_files())
    assert "--transcripts TABLE" in page


def check_systems(cli, root, systems, directory, **options):
    conf = f"--conf={root}/egs/custom/conf", f"--conf={root}/conf"
    return cli("check-systems", *conf, "--systems", systems, "work", cwd=directory, **options).stdout


@pytest.mark.parametrize(
    ("variables", "shown"),
    [
        ({"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}, "café"),
        ({"PYTHONIOENCODING": "ascii"}, r"caf\xe9"),
    ],
)
def test_an_ascii_locale(cli, root, tmp_path, variables, shown):
    (tmp_path / "mine.yaml").write_text("description: café\nbase: baseline\n", encoding="utf-8")
    assert shown in check_systems(cli, root, "mine.yaml", tmp_path, env=os.environ | variables)


def test_a_list_of_systems_may_be_longer_than_a_file_s_name(cli, root, tmp_path):
    assert "wiener_ud" in check_systems(cli, root, "baseline " * 40 + "wiener_ud", tmp_path)
