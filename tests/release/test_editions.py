"""A stand-in of the first edition is used whole, and its results never meet those of today's."""

import shutil
from pathlib import Path

from pyuncdec.cli._main import main
from pyuncdec.experiments.results_file import enter_results
from pyuncdec.experiments.workspace import Workspace
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.results import read_results
from pyuncdec.scoring.results import Row

STORED = Path(__file__).parent / "stored/stand_in"


def test_the_first_edition_is_kept_and_its_results_are_kept_apart(tmp_path, capsys):
    new, old = tmp_path / "new", tmp_path / "old"
    assert main(["make-aurora2", "--stand-in=synthetic", "--scale=0.04,0.01,0.01", str(new)]) == 0
    shutil.copytree(STORED, old)
    shutil.copytree(new / "speechdata", old / "speechdata")

    def run(corpus, system):
        assert main(["prepare-aurora2", str(corpus), str(tmp_path / "data")]) == 0
        row = Row(system, "clean", "A", "pink", "5", 10, 0, 0, 1)
        rows, _ = enter_results(Workspace(tmp_path), [], [row])
        return DataDir.read(tmp_path / "data/test"), [each.system for each in rows]

    assert "earlier edition" not in capsys.readouterr().err
    assert main(["make-aurora2", "--stand-in=synthetic", "--scale=0.2,0.02,0.05", str(old)]) == 0
    assert "earlier edition" in capsys.readouterr().err
    run(old, "first")
    test, systems = run(old, "second")
    assert systems == ["first", "second"] and "utt2source" not in test.tables
    assert len(test.utterances) == len(list(old.glob("speechdata/test?/*/*"))) == 70
    test, systems = run(new, "third")
    assert systems == ["third"] and len(set(test.tables["utt2source"].values())) == 4
    assert len(read_results(tmp_path / "exp/results.old1.tsv")) == 2
