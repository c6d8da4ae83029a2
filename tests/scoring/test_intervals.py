from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from pyuncdec.cli._main import main
from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.scoring import intervals, layouts
from pyuncdec.scoring.intervals import reduction, resample, wer_interval
from pyuncdec.scoring.results import rows_by_condition
from pyuncdec.scoring.tally import Tally, sampling_units
from pyuncdec.scoring.wer import ErrorCounts
from pyuncdec.system.word_errors import DEV, DevelopmentWer, conditions, tally


@pytest.mark.parametrize("seed", range(5))
def test_units_are_the_connected_components_of_sharing(seed):
    uses = np.random.default_rng(seed).random((60, 80)) < 0.015
    _, expected = connected_components(uses @ uses.T)
    assert sampling_units(np.flatnonzero(own).tolist() for own in uses) == expected.tolist()


def coverage(monkeypatch, groups, by_recording, trials=300):
    """Each group of recordings makes two strings, each heard in a set A and a set C condition.

    A word fails with its group's chance, of mean 0.3, in A and with half that in C. The second system removes a
    share of the errors that depends on the group, of mean 0.4.
    """
    monkeypatch.setattr(intervals, "_REPLICATIONS", 400)
    rng, weigh = np.random.default_rng(0), layouts.load("aurora2").weights
    group, string, condition = np.indices((groups, 2, 2)).reshape(3, -1)
    labels = np.array([["A", "x", "5"], ["C", "x", "5"]])
    units, hits = group if by_recording else 2 * group + string, []
    for _ in range(trials):
        words = rng.integers(10, 40, groups)[group]
        errors = rng.binomial(words, rng.beta(1.5, 3.5, groups)[group] / (1 + condition))
        first = Tally(labels, condition, units, group < 0, words, errors)
        second = replace(first, errors=rng.binomial(errors, rng.beta(3, 2, groups)[group]))
        drawn = resample([first, second], weigh)
        wer, gain = drawn.wer(0), drawn.reduction(0, 1)
        hits.append([wer.low < (2 * 30 + 15) / 3 < wer.high, gain.low < 40 < gain.high])
    return np.mean(hits, axis=0)


@pytest.mark.parametrize(("groups", "least"), [(60, 0.92), (10, 0.9)])
def test_intervals_cover_the_truth(monkeypatch, groups, least):
    found = coverage(monkeypatch, groups, True)
    assert (least <= found).all() and (found <= 0.98).all(), found


def test_strings_that_share_recordings_are_no_units(monkeypatch):
    assert (coverage(monkeypatch, 60, False, 150) < 0.9).all()


def decoded(labels, seed=0):
    rng = np.random.default_rng(seed)
    cond = {f"u{n}-{c}": label for c, label in enumerate(labels) for n in range(6 + c)}
    data = DataDir.from_tables({"utt2cond": cond, "utt2spk": {key: key[:2] for key in cond}})
    return data, {
        key: ErrorCounts(int(rng.integers(3, 9)), subs=int(rng.integers(4))) for key in data.utterances
    }


AURORA2 = ["A x clean", "A x 20", "A x 0", "A y 0", "A y -5", "B z 5", "C x 10", "C x clean"]
LAYOUTS = {
    "aurora2": (AURORA2, "overall"),
    "aurora5": (["dry x clean", "dry x 5", "office x 5", "booth y 0"], "all"),
    "chime2": (["test x -6", "test y -6", "test x 9"], "mean"),
    "multitalker": (["test mix1-2talkers 0", "test mix2-3talkers 0"], "test"),
    "custom": (["test x 5", "test x clean", "test y 5"], "test"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_intervals_and_tuning_use_the_figures_of_the_summary(name):
    (labels, column), layout = LAYOUTS[name], layouts.load(name)
    data, counts = decoded(labels)
    rows = [
        row for part in (DEV, "test") for row in rows_by_condition("s", "t", counts, conditions(data, part))
    ]

    def shown(table, column):
        figure = table.rows[0][table.header.index(column)]
        return pytest.approx(100 - figure if "accuracy" in table.title else figure)

    [summary] = layout.summaries(rows)
    assert wer_interval(tally({"test": (data, counts)}), layout.weights).value == shown(summary, column)
    dev = shown(layout.details(rows)[0], "mean") if name == "chime2" else shown(summary, "dev")
    text = {key: " ".join("w" * each.words) for key, each in counts.items()}
    assert DevelopmentWer(DataDir.from_tables({**data.tables, "text": text}), name).of_counts(counts) == dev


def test_a_reduction_over_chosen_conditions():
    data, counts = decoded(AURORA2)
    labels, weigh = conditions(data, "test"), layouts.load("aurora2").weights
    better = {key: ErrorCounts(each.words) if labels[key][0] == "B" else each for key, each in counts.items()}
    pair = [tally({"test": (data, each)}) for each in (counts, better)]
    for name, gain in ("A", 0), ("B", 100):
        chosen = [each.where(lambda own, _noise, _snr, name=name: own == name) for each in pair]
        assert reduction(*chosen, weigh) == (gain, gain, gain)
    assert np.isnan(reduction(*(each.where(lambda *_: False) for each in pair), weigh)).all()
    with pytest.raises(InputError, match="same utterances"):
        reduction(pair[0], chosen[1])


def test_units_and_speakers_come_from_the_tables_that_there_are():
    counts = dict.fromkeys("abcd", ErrorCounts(1))
    tables = {"utt2spk": dict(zip("abcd", "sstt", strict=True))}

    def found(**more):
        tables.update({name: dict(zip("abcd", values, strict=True)) for name, values in more.items()})
        own = tally({"test": (DataDir.from_tables(tables), counts)}, ["s"])
        return own.unit.tolist(), own.seen.tolist()

    assert found() == ([0, 1, 2, 3], [True, True, False, False])
    assert found(utt2uniq="xxyz")[0] == [0, 0, 1, 2]
    assert found(utt2source=["p", "q r", "r", "x"], utt2talker="tsst") == (
        [0, 0, 0, 1],
        [False, True, True, False],
    )


def test_the_command_draws_together_what_shares_a_recording(tmp_path, capsys):
    keys = [(f"u{number}-{copy}", number) for number in range(100) for copy in range(4)]
    for name, entry in {"ref": lambda n: "a", "hyp": lambda n: "ab"[n % 2], "src": lambda n: f"r{n}"}.items():
        (tmp_path / name).write_text("".join(f"{key} {entry(number)}\n" for key, number in keys))

    def width(*options):
        assert main(["compute-wer-bootci", *options, f"ark:{tmp_path}/ref", f"ark:{tmp_path}/hyp"]) == 0
        said = capsys.readouterr()
        low, high = said.out.replace(",", "").split()[-3:-1]
        return float(high) - float(low), "too narrow" in said.err

    assert width() == (pytest.approx(9.8, rel=0.05), False)
    assert width(f"--utt2source={tmp_path}/src") == (pytest.approx(19.6, rel=0.05), False)
    assert width(f"--utt2source={tmp_path}/ref") == (0, True)


def test_a_misspelt_layout():
    with pytest.raises(InputError, match="did you mean 'custom'"):
        layouts.load("costum")


def test_an_interval_is_the_same_beside_any_other_systems():
    data, counts = decoded(AURORA2)
    control, rng = tally({"test": (data, counts)}), np.random.default_rng(1)
    method, third = (replace(control, errors=rng.binomial(control.errors, 0.7)) for _ in range(2))
    together = resample([third, method, control])
    assert together.wer(2) == pytest.approx(wer_interval(control))
    assert together.reduction(2, 1) == pytest.approx(reduction(control, method))
