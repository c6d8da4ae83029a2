from html.parser import HTMLParser

import numpy as np
import pytest

from pyuncdec.report.analysis import analyse, calibration_curve, interval_tables
from pyuncdec.report.page import render
from pyuncdec.scoring.layouts import aurora2
from pyuncdec.scoring.results import Row

NO_CURVE = np.empty((0, 2))


def test_errors_are_pooled_by_underlying_utterance():
    references = {"a1": ["x", "y"], "a2": ["x", "y"], "b": ["y"], "unasked": ["z"]}
    found = analyse(
        references, {"a1": ["x", "x"], "a2": ["x", "x"]}, {"a1": "a", "a2": "a", "b": "b"}, NO_CURVE
    )
    assert (found.words.tolist(), found.errors.tolist()) == ([4, 1], [2, 1])
    assert found.confusions.tolist() == [["y", "x"], ["y", "(nothing)"]]


def test_intervals_are_binomial_and_pairing_sees_a_small_steady_gain():
    keys = list(map(str, range(2000)))
    references, groups = dict.fromkeys(keys, ["x"]), dict(zip(keys, keys, strict=True))
    systems = {
        name: analyse(references, dict.fromkeys(keys[wrong:], ["x"]), groups, NO_CURVE)
        for name, wrong in [("b", 410), ("a", 400)]
    }
    [table] = interval_tables(systems, "all")
    name, _, wer, low, high, beats_next, _ = table.rows[0]
    assert (name, wer) == ("a", 20) and beats_next > 99 and high > table.rows[1][2]
    assert high - low == pytest.approx(2 * 196 * np.sqrt(0.2 * 0.8 / 2000), rel=0.07)


def test_no_interval_starts_below_zero():
    references = dict.fromkeys("abcd", ["x"])
    found = analyse(references, dict.fromkeys("abc", ["x"]), {key: key for key in references}, NO_CURVE)
    assert interval_tables({"few": found}, "all")[0].rows[0][2:4] == [25, 0]


def test_a_gain_has_the_interval_of_the_share_of_errors_removed():
    keys = list(map(str, range(2000)))
    references, groups = dict.fromkeys(keys, ["x"]), dict(zip(keys, keys, strict=True))
    systems = {
        name: analyse(references, dict.fromkeys(keys[wrong:], ["x"]), groups, NO_CURVE)
        for name, wrong in [("old", 400), ("new", 300), ("perfect", 0)]
    }
    perfect, (name, gain, low, high) = interval_tables(systems, "all", "old")[1].rows
    assert perfect == ["perfect", 100, 100, 100] and (name, gain) == ("new", 25)
    assert high - low == pytest.approx(2 * 196 * np.sqrt(0.25 * 0.75 / 400), rel=0.1)
    assert len(interval_tables(systems, "all", "perfect")) == len(interval_tables(systems, "all", "?")) == 1


def test_true_variances_lie_on_the_diagonal():
    rng = np.random.default_rng(0)
    variances = rng.lognormal(0, 1, (5, 2000, 10))
    curve = calibration_curve((each, rng.normal(0, each**0.5) ** 2) for each in variances)
    np.testing.assert_allclose(curve[:, 1], curve[:, 0], rtol=0.08)


def test_users_text_stays_text_and_nothing_is_fetched():
    odd = "<script>$\\oops$ & co"
    rows = [Row(odd, "clean", "A", odd, snr, 10, 1, 0, 0) for snr in ("clean", "5")]
    analysis = analyse({"u": [odd]}, {}, {"u": "u"}, np.array([[0.1, 0.2], [1, 1]]))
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
