"""Kaldi's own yesno recipe in the tree of `pyuncdec init kaldi`, and the steps' small differences on its data."""

import os
import re
import shutil
import subprocess

import pytest

from pyuncdec.cli._main import main
from pyuncdec.io.shipped import write_script
from pyuncdec.io.text import read_map, read_symbols, write_map

SHORT = "--nj 1 --num_iters 3 --max_iter_inc=2 --totgauss 20"


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    assert main(["init", "kaldi", str(tree := tmp_path_factory.mktemp("kaldi"))]) == 0
    return tree


def shell(script, cwd, *before):
    """With no pyuncdec on PATH."""
    path = os.pathsep.join([*map(str, before), os.defpath])
    done = subprocess.run(
        ["bash", "-c", script], cwd=cwd, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done


@pytest.fixture(scope="module")
def finished(tree, kaldi):
    shell(f"tar xzf '{kaldi}/recipes/recipes.tar.gz'", tree)
    return shell(f"tar xzf '{kaldi}/recipes/waves_yesno.tar.gz' && ./run.sh", tree / "egs/yesno/s5")


@pytest.fixture
def run(finished, tree, monkeypatch, capfd):
    monkeypatch.chdir(tree / "egs/yesno/s5")

    def run(command, status=0):
        assert main(command.split()) == status
        return capfd.readouterr().err

    return run


def test_yesno_runs_unchanged(finished):
    errors, words = re.match(r"%WER \S+ \[ (\d+) / (\d+)", finished.stdout.splitlines()[-1]).groups()
    # Flat starts with other seeds end between 0 and 11 errors; guessing would make over 100.
    assert int(words) == 232 and int(errors) < 30
    assert "error" not in finished.stderr and "not found" not in finished.stderr
    assert "1.20397 1.20397" in finished.stdout and "the first is README" in finished.stderr


def test_a_real_kaldi_on_path_comes_first(tree, tmp_path):
    write_script(tmp_path / "fstinfo", '#!/bin/sh\necho real "$@"\n')
    write_script(tmp_path / "fstprint", f'#!/bin/sh\nexec "{tree}/tools/openfst/bin/fstprint" "$@"\n')
    script = "KALDI_ROOT=$PWD; PATH=$PWD/tools/openfst/bin:$PATH; . tools/env.sh; fstinfo 'a b'"
    assert shell(f"{script}; echo 0 | fstcompile | fstprint", tree, tmp_path).stdout == "real a b\n0\n"


def test_many_unreadable_files_are_an_error(run, tmp_path):
    data = shutil.copytree("data/train_yesno", tmp_path / "data")
    entries = read_map(data / "wav.scp")
    write_map(data / "wav.scp", entries | dict.fromkeys(sorted(entries)[:3], "missing.wav"))
    assert "3 of 31 utterances cannot be read" in run(f"add-mfcc --nj 1 {data}", status=1)
    assert len(read_map(data / "feats.scp")) == 28


@pytest.mark.parametrize(("cmd", "stage"), [("run.pl", -1), ("utils/run.pl", 0)])
def test_monophones_start_again_and_run_pl_is_not_started(run, tmp_path, monkeypatch, cmd, stage):
    write_script(tmp_path / "run.pl", "#!/bin/sh\nexit 1\n")
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    arguments = f"{SHORT} --boost_silence 1.25 --cmd {cmd} data/train_yesno data/lang {tmp_path}/mono"
    run(f"train-mono {arguments}")
    model = (tmp_path / "mono/final.mdl").read_bytes()
    assert "iteration 0" in run(f"train-mono --stage {stage} {arguments}")
    assert (tmp_path / "mono/final.mdl").read_bytes() == model
    assert not list(tmp_path.glob("mono/log/*.sh"))


def test_a_dictionary_may_lack_a_phone_of_the_table(run, tmp_path):
    smaller, lang = shutil.copytree("data/local/dict", tmp_path / "dict"), tmp_path / "lang"
    (smaller / "lexicon.txt").write_text("<SIL> SIL\nNO N\nYES N N\n")
    (smaller / "nonsilence_phones.txt").write_text("N\n")
    prepare = "prepare-kaldi-lang --position-dependent-phones false"
    run(f"{prepare} --phone-symbol-table data/lang/phones.txt {smaller} <SIL> {tmp_path}/tmp {lang}")
    assert list(read_symbols(lang / "phones.txt").items())[:4] == [
        (0, "<eps>"),
        (1, "SIL"),
        (3, "N"),
        (4, "#0"),
    ]
    run(f"format-lm {lang} input/task.arpabo - {lang}_test")
    run(f"mkgraph {lang}_test exp/mono0a {tmp_path}/graph")
    run(f"train-mono {SHORT} data/train_yesno {lang} {tmp_path}/mono")
    run(f"{prepare} {smaller} <SIL> {tmp_path}/tmp {lang}")
    assert "do not fit" in run(f"align-si data/train_yesno {lang} exp/mono0a {tmp_path}/ali", status=1)
