"""An exception that nobody foresaw, in the work on one file, costs that file alone."""

import shutil
from pathlib import Path

import pytest
from support import media

from pyuncdec.cli._main import main
from pyuncdec.errors import as_input_error
from pyuncdec.io.audio import ffmpeg
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.text import read_map
from pyuncdec.jobs.runner import Runner
from pyuncdec.system.features import make_features
from pyuncdec.system.store import read_system

STORED = Path(__file__).parents[1] / "release/stored"
CAUSE = "unexpected TypeError at test_unexpected_errors.py"


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    """Two recordings. The first needs FFmpeg, whose interface has changed."""

    def changed(*_, **__):
        raise TypeError("open() got an unexpected keyword argument")

    folder = tmp_path / "corpus"
    folder.mkdir()
    (folder / "a.m4a").write_bytes(media.encoded("m4a", media.sweep(2, media.RATE)))
    shutil.copy(STORED / "audio/fap-63479a-a1-clean.wav", folder / "b.wav")
    for name in "ab":
        (folder / f"{name}.txt").write_text("six three four seven nine")
    monkeypatch.setattr(ffmpeg.av, "open", changed)
    return folder


def test_transcribe(corpus, capfd):
    assert main(["transcribe", str(STORED / "systems/plain"), f"{corpus}/a.m4a", f"{corpus}/b.wav"]) == 1
    out, err = capfd.readouterr()
    assert out.startswith("b six three") and f"a.m4a: {CAUSE}" in err


def test_align(corpus, tmp_path, capfd):
    assert main(["align", str(corpus), str(tmp_path / "out")]) == 1
    assert (tmp_path / "out/b.TextGrid").exists() and CAUSE in capfd.readouterr().err


def test_import_data(corpus, tmp_path, capfd):
    assert main(["import-data", "--channel=each", str(corpus), str(tmp_path / "data")]) == 0
    assert "b" in read_map(tmp_path / "data/text") and CAUSE in capfd.readouterr().err


def test_features(corpus, tmp_path):
    tables = {"wav.scp": {"a": f"{corpus}/a.m4a", "b": f"{corpus}/b.wav"}, "utt2spk": {"a": "a", "b": "b"}}
    DataDir.from_tables(tables, tmp_path / "data").write(tmp_path / "data")
    data, store = DataDir.read(tmp_path / "data"), tmp_path / "features"
    made = make_features(*read_system(STORED / "systems/plain"), data, store, Runner("local", 1))
    assert list(made.tables["feats.scp"]) == ["b"] and CAUSE in read_map(store / "failed")["a"]


@pytest.mark.parametrize("kind", [OSError, KeyboardInterrupt])
def test_a_full_disk_or_an_interrupt_still_ends_the_run(kind):
    with pytest.raises(kind), as_input_error("a.wav"):
        raise kind
