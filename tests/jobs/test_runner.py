import shlex
import subprocess
import sys

import pytest
from support.tone_corpus import write_corpus

from pyuncdec.cli._main import main
from pyuncdec.io.datadir import DataDir
from pyuncdec.jobs.runner import Runner
from pyuncdec.system.features import make_features
from pyuncdec.system.system import System


def test_the_first_line_of_a_log_repeats_its_job(tmp_path):
    data, store = DataDir.read(write_corpus(tmp_path / "it's data", 3)), tmp_path / "a [store]"
    made = make_features(System.from_sections("plain", {}), 8000, data, store, Runner(nj=2))
    assert sorted(made.tables["feats.scp"]) == data.utterances
    archive = (store / "feats.2.ark").read_bytes()
    (store / "feats.2.ark").unlink()
    command = shlex.split((store / "log/features.2.log").read_text().splitlines()[0])[1:]
    subprocess.run([sys.executable, "-m", *command], check=True, cwd="/")
    assert (store / "feats.2.ark").read_bytes() == archive


@pytest.mark.parametrize("words", ["no.such", "io.text.read_map a", "steps.features.extract_share a"])
def test_only_steps_are_run(cli, words):
    assert "no such step" in cli("run-step", *words.split(), "--job=1/1", status=1).stderr


@pytest.mark.parametrize(
    ("command", "count"),
    [("compute-feats", 3), ("decode-feats", 3), ("train-speakers", 4), ("decode-dir-job", 1)],
)
def test_the_released_job_commands_find_their_steps(command, count, tmp_path, capsys):
    assert main([command, "--job=1/1", *(str(tmp_path / str(n)) for n in range(count))]) == 1
    assert "no such step" not in capsys.readouterr().err
