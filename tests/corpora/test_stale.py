"""Stages 0 and 1 notice every change to what they are made from."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from support.tone_corpus import write_corpus

from pyuncdec.cli._main import main
from pyuncdec.corpora.chime2.layout import SNRS
from pyuncdec.corpora.chime2.prepare import prepare_chime2
from pyuncdec.corpora.lossy_copy import add_packet_loss
from pyuncdec.corpora.manifest import is_built, mark_built
from pyuncdec.corpora.multitalker.prepare import prepare_multitalker
from pyuncdec.corpora.sources.catalogue import credit_line, read_catalogue
from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir


def noise(path, length=4000, channels=1, rate=8000):
    write_wav(path, 900 * np.random.default_rng(length).standard_normal((length, channels)), rate)


def test_a_stand_in_follows_its_own_sources(tmp_path):
    sources, corpus, rain = tmp_path / "sources", tmp_path / "corpus", read_catalogue()["rain"]
    used = [
        sources / "grid/s1/bgab3n.wav",
        sources / "an4/wav/a.wav",
        sources / rain.folder / min(rain.files),
    ]
    details = {"credits": ["grid: GRID", credit_line("an4"), credit_line("rain")]}
    for path in used:
        noise(path)
    for path in used:
        mark_built(corpus, "stamp", "open", details, sources)
        noise(sources / rain.folder / f"beside {path.stem}.wav")
        assert is_built(corpus, "stamp", [], sources)
        noise(path, 100)
        assert not is_built(corpus, "stamp", [], sources)
    assert is_built(corpus, "stamp", [], tmp_path / "deleted")


def test_an_open_stand_in_is_built_again_from_changed_speech(sources, tmp_path):
    own = tmp_path / "sources"
    for name in ("fsdd", "an4"):
        shutil.copytree(sources / name, own / name, copy_function=os.symlink)
    command = ["make-tidigits", "--stand-in=open", "--scale=0.01", str(tmp_path / "corpus")]

    def built():
        assert main(command) == 0
        return (tmp_path / "corpus/.done").stat().st_mtime_ns

    assert (first := built()) == built()
    link = next(path for path in (own / "fsdd").rglob("0_*"))
    link.parent.chmod(0o755)
    content = link.read_bytes()
    link.unlink()
    link.write_bytes(content)
    assert built() != first


@pytest.fixture
def chime(tmp_path):
    names = ["train/reverberated/id1/bgab3n", "train/clean/id1/bgab3n", "devel/embedded/day"]
    names += [
        f"{part}/isolated/{snr}/s1_{code}"
        for part, code in [("devel", "pbiz6p"), ("test", "lgab3n")]
        for snr in SNRS
    ]
    for name in names:
        noise(tmp_path / f"chime/{name}.wav", 16000, 2, 16000)
    (tmp_path / "chime/segments").write_text("s01_pbiz6p_0dB day 0.25 0.5\n")
    return tmp_path / "chime"


def test_noise_context_follows_the_recordings_the_segments_and_the_option(chime, tmp_path):
    def length(seconds=1):
        prepare_chime2(chime, tmp_path / "data", None, seconds)
        return len(DataDir.read(tmp_path / "data/dev").audio("s01_pbiz6p_0dB", "context.scp").samples)

    assert length() == 12000
    noise(chime / "devel/embedded/day.wav", 20000, 2, 16000)
    assert length() == 16000
    (chime / "segments").write_text("s01_pbiz6p_0dB day 0.25 0.75\n")
    assert (length(), length(0.125), length(0)) == (12000, 4000, 0)


def test_a_training_set_that_the_corpus_lacks_is_set_aside(chime, tmp_path):
    prepare_chime2(chime, tmp_path / "data")
    shutil.rmtree(chime / "train/clean")
    prepare_chime2(chime, tmp_path / "data")
    assert not (tmp_path / "data/train_clean").exists()
    assert DataDir.read(tmp_path / "data/.backup/train_clean").utterances


def test_real_recordings_of_talkers_are_followed(tmp_path):
    for folder in [*(f"train/man/a{each}" for each in "abcd"), *(f"test/man/b{each}" for each in "abc")]:
        noise(tmp_path / f"disc/{folder}/1zoa.wav")
    noise(tmp_path / "real/a.wav", 800, 2)
    (tmp_path / "real/wav.scp").write_text(f"a {tmp_path}/real/a.wav\n")
    (tmp_path / "real/transcripts").write_text("a one\na two\n")
    for length in (800, 900):
        noise(tmp_path / "real/a.wav", length, 2)
        prepare_multitalker(tmp_path / "disc", tmp_path / "data", 1, tmp_path / "real")
        assert len(DataDir.read(tmp_path / "data/test").audio("a-1").samples) == length


def test_a_loss_trace_is_followed(tmp_path):
    data = write_corpus(tmp_path / "data", 1)
    for flag in "01":
        (tmp_path / "trace").write_text(flag)
        add_packet_loss(data, tmp_path / "lossy", trace=tmp_path / "trace")
        assert set(DataDir.read(tmp_path / "lossy").entry("utt2loss", "s0-0-trace")) == {flag}


@pytest.fixture
def custom(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_corpus(tmp_path / "train", 12)
    write_corpus(tmp_path / "test", 2, seed=1)
    noise(tmp_path / "noises/a.wav")
    noise(tmp_path / "rooms/a.wav", 50)

    def prepare(work="work"):
        options = ["--train=train", "--test=test", "--noise=noises", "--rir=rooms", "--snrs=5"]
        assert main(["prepare-custom", *options, str(root / "egs/custom/conf"), work]) == 0
        dev = DataDir.read(f"{work}/data/dev")
        return b"".join(dev.audio(key).samples.tobytes() for key in dev.utterances)

    return prepare


@pytest.mark.parametrize("changed", ["noises/a.wav", "noises/new/b.wav", "rooms/a.wav", "rooms/b.wav"])
def test_held_out_data_follows_noises_and_rooms(custom, tmp_path, changed):
    before, source = custom(), (tmp_path / "work/data/source").read_text()
    noise(tmp_path / changed, 300)
    assert custom() != before and (tmp_path / "work/data/source").read_text() != source


def test_held_out_data_is_made_again_in_a_moved_work_directory_or_if_lost(custom, tmp_path):
    before = custom()
    (tmp_path / "work").rename(tmp_path / "moved")
    assert custom("moved") == before
    min((tmp_path / "moved/data/dev/wav").iterdir()).unlink()
    assert custom("moved") == before


def test_a_copy_of_corrupted_data_does_not_pass_for_finished(tmp_path, capsys):
    command = ["corrupt-data", "--noise=white", str(write_corpus(tmp_path / "data", 1))]
    assert main([*command, str(tmp_path / "noisy")]) == 0
    shutil.copytree(tmp_path / "noisy", tmp_path / "copy")
    assert main([*command, str(tmp_path / "copy")]) == 1
    assert "moved or copied" in capsys.readouterr().err


@pytest.mark.parametrize("recipe", ["aurora2", "aurora5", "chime2", "multitalker"])
def test_no_later_stage_starts_on_unfinished_data(root, tmp_path, recipe):
    """The scripts alone: `pyuncdec` is a program that succeeds, unless its command starts with $FAIL."""
    (tmp_path / "pyuncdec").write_text('#!/bin/sh\ncase $1 in "$FAIL"*) exit 1;; esac\n')
    (tmp_path / "pyuncdec").chmod(0o755)

    def run(*options, fail="nothing"):
        variables = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "FAIL": fail}
        command = [root / "egs" / recipe / "run.sh", f"--work={tmp_path}/work", "--stop-stage=2", *options]
        return subprocess.run(command, env=variables, capture_output=True, text=True)

    assert run(fail="prepare-").returncode == 1
    assert "stage 1 did not finish" in (done := run("--stage=2")).stderr and done.returncode == 1
    assert run().returncode == 0
    assert "as it is" not in (done := run("--stage=2")).stderr and done.returncode == 0
    assert "as it is, whatever --scale says" in run("--stage=2", "--scale=3").stderr
