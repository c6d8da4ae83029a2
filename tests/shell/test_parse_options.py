import subprocess

import pytest

SCRIPT = """#!/usr/bin/env bash
# Does a thing.
set -euo pipefail
stop_stage=9 cmd=local name= quiet=false
. "$UTILS/parse_options.sh"
printf '%s|' "$stop_stage" "$name" "$quiet" "$options_given" "$@"
"""


@pytest.fixture
def run(root, tmp_path, monkeypatch):
    monkeypatch.setenv("UTILS", str(root / "utils"))
    (tmp_path / "s.sh").write_text(SCRIPT)
    (tmp_path / "my conf").write_text("stop_stage=5 name=config\n")
    return lambda *words: subprocess.run(
        ["bash", "s.sh", *words], cwd=tmp_path, capture_output=True, text=True
    )


def test_values_stay_text(run):
    value = """$(echo x) "a" 'b' %s=*"""
    done = run("--stop-stage", "-1", f"--name={value}", "--quiet", "true", "x y", "--name")
    assert done.stdout == f"-1|{value}|true| stop_stage name quiet |x y|--name|"
    assert run().stdout == "9||false| |"


def test_the_command_line_beats_the_config_file(run):
    assert run("--name", "mine", "--config", "my conf").stdout == "5|mine|false| name config |"


@pytest.mark.parametrize(
    "words, status, message",
    [
        ("--help", 0, "Does a thing."),
        ("--stop-stgae 1", 1, "did you mean --stop-stage?"),
        ("--PATH x", 1, "unknown option"),
        ("--quiet yes", 1, "true or false"),
        ("--name", 1, "needs a value"),
        ("--cmd=", 1, "is empty"),
        ("--config gone", 1, "cannot read"),
    ],
)
def test_stops(run, words, status, message):
    done = run(*words.split())
    assert (done.returncode, done.stdout) == (status, "") and message in done.stderr
