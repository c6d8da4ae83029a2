"""The recipe as a user runs it, on a tiny synthetic corpus."""

import subprocess

from pyuncdec.experiments.task import read_task, select_entries
from pyuncdec.io.results import read_results

QUICK = "base: afe_ud\nmodel: {schedule: [[1, 1, 4]]}\ncalibration: {gain: 1}\nsearch: {penalties: [55]}\n"


def test_it_runs_from_nothing_to_a_table_of_thirty_conditions(root, tmp_path):
    (tmp_path / "quick.yaml").write_text(QUICK)
    options = [
        "--work",
        tmp_path / "a [work] dir",
        "--scale=0.06",
        "--nj=1",
        "--verbose",
        "--systems",
        tmp_path / "quick.yaml",
    ]
    done = subprocess.run([root / "egs/aurora5/run.sh", *options], capture_output=True, text=True, cwd="/")
    assert done.returncode == 0, done.stderr
    assert "cabin-gsm" in done.stdout and "synthetic stand-in" in done.stdout
    rows = [row for row in read_results(tmp_path / "a [work] dir/exp/results.tsv") if row.set != "dev"]
    assert len({(row.set, row.snr) for row in rows}) == 30
    errors = {snr: sum(row.counts.errors for row in rows if row.snr == snr) for snr in ("clean", "0")}
    assert errors["clean"] < errors["0"]


def test_every_experiment_can_be_read(root):
    conf = [root / "egs/aurora5/conf", root / "conf"]
    labels = {entry.label for entry in select_entries(read_task(conf), conf, "all", [])}
    assert {"clean/afe_mi_full", "clean/dereverb_ud", "multi/afe_ud"} <= labels
