import os
import re
import subprocess
import sys

import pytest

from pyuncdec.cli._commands import command_files


def test_the_help_lists_every_command_and_the_internal_ones_last(cli):
    text = cli("--help").stdout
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
