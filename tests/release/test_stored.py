"""What commit e92eaf4 stored opens, and gives what it gave then. make_stored_e92eaf4.sh made stored/."""

import os
import shutil
from pathlib import Path

import pytest

from pyuncdec.cli._main import main
from pyuncdec.corpora.manifest import read_description
from pyuncdec.io.lang import read_lang
from pyuncdec.io.text import read_symbols

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("name", ["plain", "scaled", "cleaned", "learnt_error", "speakers"])
def test_a_stored_system_gives_the_same_words_times_and_confidences(name, tmp_path, capsys):
    system = STORED / "systems" / name
    speaker = (system / "spk2model").read_text().split()[-2:-1] if name == "speakers" else []
    audio = map(str, sorted(STORED.glob("audio/*.wav")))
    options = [f"--ctm={tmp_path / 'ctm'}", *(f"--speaker={each}" for each in speaker)]
    assert main(["transcribe", *options, str(system), *audio]) == 0
    assert "earlier system" not in capsys.readouterr().err
    found, expected = (
        [line.rsplit(" ", 1) for line in path.read_text().splitlines()]
        for path in (tmp_path / "ctm", system.with_suffix(".ctm"))
    )
    assert len(expected) >= 3
    assert [word for word, _ in found] == [word for word, _ in expected]
    assert [float(each) for _, each in found] == pytest.approx(
        [float(each) for _, each in expected], abs=0.011
    )


def test_a_stored_lang_directory_opens():
    lang = read_lang(STORED / "lang")
    assert len(lang.lexicon) == 11 and lang.lexicon["oh"] == [("oh",)]
    assert set(lang.unit_states.values()) == {6} and lang.silence_states == 3
    assert lang.symbols == read_symbols(STORED / "systems/plain/words.txt")
    assert set(range(1, 12)) <= set(lang.grammar.outputs.tolist())


def test_a_finished_stand_in_is_not_built_again(tmp_path):
    corpus = shutil.copytree(STORED / "stand_in", tmp_path / "corpus")
    (corpus / "speechdata").mkdir()
    assert main(["make-aurora2", "--stand-in=synthetic", "--scale=0.2,0.02,0.05", str(corpus)]) == 0
    assert not any((corpus / "speechdata").iterdir())
    assert "synthetic" in read_description(corpus).lower()


def test_a_corrupted_copy_is_recognised(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("one").mkdir()
    os.utime(shutil.copy(next(STORED.glob("audio/*-clean.wav")), "one/a.wav"), (0, 0))
    Path("one/wav.scp").write_text("a one/a.wav\n")
    Path("one/utt2spk").write_text("a a\n")
    command = ["corrupt-data", "--noise=pink", "--snrs=10", "one", "noisy"]
    assert main(command) == 0
    shutil.copy(STORED / "corrupted.done", "noisy/.done")
    Path("noisy/mine").touch()
    assert main(command) == 0 and Path("noisy/mine").exists()
