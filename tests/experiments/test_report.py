from html.parser import HTMLParser

import numpy as np
import pytest

from pyuncdec.experiments.analysing import read_analyses
from pyuncdec.experiments.report.analysis import Analysis, calibration_curve, commonest_confusions
from pyuncdec.experiments.report.comparisons import interval_tables, speaker_tables
from pyuncdec.experiments.report.page import render
from pyuncdec.experiments.workspace import Workspace
from pyuncdec.io.arrays import write_arrays
from pyuncdec.scoring.layouts import aurora2
from pyuncdec.scoring.results import Row
from pyuncdec.scoring.tally import Tally, pooled

NO_CURVE = np.empty((0, 2))


def single_words(count, wrong, seen=0):
    """The first `wrong` utterances are errors, and the first `seen` have known speakers."""
    place = np.arange(count)
    labels = np.array([["A", "pink", "5"]])
    return Tally(labels, 0 * place, place, place < seen, np.ones(count, int), (place < wrong).astype(int))


def test_confusions_come_most_frequent_first():
    pairs, counts = commonest_confusions([(["y"], []), *[(["x", "y"], ["x", "x"])] * 2])
    assert (pairs.tolist(), counts.tolist()) == ([["y", "x"], ["y", "(nothing)"]], [2, 1])


def test_intervals_are_binomial_and_pairing_sees_a_small_steady_gain():
    [table] = interval_tables({"b": single_words(2000, 410), "a": single_words(2000, 400)}, pooled)
    name, _, wer, low, high, beats_next, _ = table.rows[0]
    assert (name, wer) == ("a", 20) and beats_next > 99 and high > table.rows[1][2]
    assert high - low == pytest.approx(2 * 196 * np.sqrt(0.2 * 0.8 / 2000), rel=0.07)


def test_no_interval_starts_below_zero_or_rests_on_a_few_utterances():
    assert interval_tables({"few": single_words(8, 1)}, pooled)[0].rows[0][2:4] == [12.5, 0]
    [table] = interval_tables({"few": single_words(4, 1)}, pooled)
    assert table.csv().splitlines()[1] == "few,4,25.00,-,-,-,-" and "at least 5" in table.note


def test_a_gain_has_the_interval_of_the_share_of_errors_removed():
    systems = {
        name: single_words(2000, wrong) for name, wrong in [("old", 400), ("new", 300), ("perfect", 0)]
    }
    perfect, (name, gain, low, high) = interval_tables(systems, pooled, "old")[1].rows
    assert perfect == ["perfect", 100, 100, 100] and (name, gain) == ("new", 25)
    assert high - low == pytest.approx(2 * 196 * np.sqrt(0.25 * 0.75 / 400), rel=0.1)
    assert len(interval_tables(systems, pooled, "perfect")) == len(interval_tables(systems, pooled, "?")) == 1


def test_seen_and_unseen_speakers_stand_apart_where_there_are_both():
    [table] = speaker_tables({"mixed": single_words(100, 30, 20), "new": single_words(100, 30)}, pooled)
    [row] = table.rows
    assert (row[0], row[table.header.index("seen")], row[table.header.index("unseen")]) == (
        "mixed",
        100,
        12.5,
    )


def test_an_analysis_of_an_earlier_version_keeps_its_figure(tmp_path):
    (directory := tmp_path / "exp/clean/old/analysis").mkdir(parents=True)
    arrays = {"groups": np.array(list("abcdef")), "words": np.full(6, 10), "errors": np.arange(6)}
    arrays |= {"confusions": np.empty((0, 2), str), "confusion_counts": np.empty(0), "calibration": NO_CURVE}
    write_arrays(directory / "analysis.npz", arrays)
    [analysis] = read_analyses(Workspace(tmp_path), ["clean/old"]).values()
    _, words, wer, low, high, *_ = interval_tables({"old": analysis.tally}, aurora2.weights)[0].rows[0]
    assert (words, wer) == (60, pytest.approx(25)) and low < wer < high


def test_true_variances_lie_on_the_diagonal():
    rng = np.random.default_rng(0)
    variances = rng.lognormal(0, 1, (5, 2000, 10))
    curve = calibration_curve((each, rng.normal(0, each**0.5) ** 2) for each in variances)
    np.testing.assert_allclose(curve[:, 1], curve[:, 0], rtol=0.08)


def test_users_text_stays_text_and_nothing_is_fetched():
    odd = "<script>$\\oops$ & co"
    rows = [Row(odd, "clean", "A", odd, snr, 10, 1, 0, 0) for snr in ("clean", "5")]
    analysis = Analysis(
        single_words(1, 1), *commonest_confusions([([odd], [])]), np.array([[0.1, 0.2], [1, 1]])
    )
    tags, texts, links = [], [], []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            links.extend(value for name, value in attributes if name.endswith(("href", "src")))

        def handle_data(self, data):
            texts.append(data)

    Reader().feed(render(odd, odd, rows, aurora2.summaries(rows), aurora2.details(rows), {odd: analysis}))
    assert "script" not in tags and tags.count("svg") == 2 and f"clean/{odd}" in texts
    assert all(link.startswith("#") for link in links)
