import math

import pytest

from pyuncdec.errors import InputError
from pyuncdec.scoring.layouts.aurora2 import aurora_summary, aurora_table, overall_wer
from pyuncdec.scoring.results import Row, rows_by_condition
from pyuncdec.scoring.wer import ErrorCounts

EXTRA = {"-5": 50, "0": 4, "5": 2, "10": 0, "15": -2, "20": -4, "clean": -9}


def rows(system="x", sets="A B C dev"):
    # The unequal word counts tell averaged percentages from pooled counts.
    noises = [
        ("A", "n1", 10, 1),
        ("A", "n2", 20, 9),
        ("B", "n3", 30, 1),
        ("C", "n1", 40, 2),
        ("dev", "n1", 11, 1),
    ]
    return [
        Row(system, "clean", name, noise, snr, 100 * size, 0, 0, (wer + extra) * size)
        for name, noise, wer, size in noises
        for snr, extra in EXTRA.items()
        if name in sets.split()
    ]


def test_table():
    table = aurora_table(rows())
    assert table.header == ["SNR/dB", "A n1", "A n2", "A mean", "B n3", "B mean", "C n1", "C mean", "overall"]
    assert [row[0] for row in table.rows] == ["clean", "20", "15", "10", "5", "0", "-5", "mean 0-20"]
    assert table.rows[-1][1:] == pytest.approx([10, 20, 15, 30, 30, 40, 40, 26])


@pytest.mark.parametrize("sets, expected", [("A B C dev", 26), ("A B", 22.5), ("dev", 11)])
def test_overall(sets, expected):
    assert overall_wer(rows(sets=sets)) == pytest.approx(expected)


def test_summary_gives_no_overall_figure_to_a_system_that_lacks_a_set():
    both = rows() + rows("y", "A dev")
    table = aurora_summary(both)
    assert table.header == ["training", "system", "clean", "dev", "A", "B", "C", "overall"]
    assert table.rows[0][2:] == pytest.approx([17, 11, 15, 30, 40, 26])
    assert table.rows[1][4] == 15 and math.isnan(table.rows[1][-1])
    with pytest.raises(InputError, match="one system"):
        overall_wer(both)


def test_sets_without_noise_levels():
    counts = {"a": ErrorCounts(5, ins=1), "b": ErrorCounts(5, dels=2), "c": ErrorCounts(10, subs=1)}
    conditions = {"a": ("loss", "c1", "clean"), "b": ("loss", "c1", "clean"), "c": ("loss", "c2", "clean")}
    found = rows_by_condition("x", "multi", counts, conditions)
    assert [row.wer for row in found] == [30, 10]
    assert overall_wer(found) == aurora_summary(found).rows[0][-1] == aurora_table(found).rows[0][-1] == 20
    with pytest.raises(InputError, match="utterance a"):
        rows_by_condition("x", "multi", counts, {})


def test_packet_loss_is_not_shown_as_the_clean_condition():
    rows = [Row("dsr", "clean", "loss", channel, "clean", 100, 0, 0, 4) for channel in ("C1", "C4")]
    [[_, _, clean, loss, _]] = aurora_summary(rows).rows
    assert math.isnan(clean) and loss == 4
