from dataclasses import replace

import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.results import read_results, update_results
from pyuncdec.scoring.results import Row

ROW = Row("wiener", "clean", "A", "train", "-5", 200, 1, 2, 3)


def test_later_runs_replace_their_own_rows_only(tmp_path):
    path, other = tmp_path / "exp/results.tsv", replace(ROW, system='my "odd"\tone')
    update_results(path, [ROW, other])
    update_results(path, [replace(ROW, ins=5)])
    assert read_results(path) == [replace(ROW, ins=5), other]
    assert path.read_text().splitlines()[:2] == [
        "system training set noise snr words ins del sub wer".replace(" ", "\t"),
        "wiener clean A train -5 200 5 2 3 5.00".replace(" ", "\t"),
    ]


def test_a_damaged_file_is_not_overwritten(tmp_path):
    path = tmp_path / "results.tsv"
    update_results(path, [ROW])
    path.write_text(path.read_text().replace("200", "many"))
    with pytest.raises(InputError, match="line 2"):
        update_results(path, [ROW])
    assert "many" in path.read_text()
