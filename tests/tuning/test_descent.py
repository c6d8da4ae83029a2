import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.errors import InputError, require
from pyuncdec.system.settings import SearchSettings
from pyuncdec.tuning.coordinate_descent import Descent, next_beyond
from pyuncdec.tuning.search_grid import at_edge, best_point, widened

NUMBERS = tuple(range(9))


def descend(candidates, start, cost, allowed=lambda **choices: True, at_edge=()):
    asked = []
    descent = Descent(
        candidates,
        start,
        lambda choices: asked.append(choices) or cost(**choices),
        lambda choices: require(allowed(**choices), "out of range"),
    )
    chosen = descent.run()
    assert descent.at_edge() == list(at_edge)
    assert len(asked) == len({repr(each) for each in asked})
    return chosen, asked


@given(*[st.sampled_from(NUMBERS)] * 4, st.sampled_from("abc"))
def test_it_finds_the_bottom_of_a_bowl_from_anywhere(x0, y0, x1, y1, letter):
    candidates = {"x": NUMBERS, "y": NUMBERS, "kind": tuple("abc")}
    start = {"x": x0, "y": y0, "kind": "b"}
    chosen, asked = descend(
        candidates, start, lambda x, y, kind: abs(x - x1) + abs(y - y1) + (kind != letter)
    )
    assert chosen == {"x": x1, "y": y1, "kind": letter} and len(asked) < 30


def test_a_second_round_follows_a_setting_that_moved_later():
    candidates, start = {"x": (False, True), "y": (False, True)}, {"x": False, "y": False}
    chosen, _ = descend(candidates, start, lambda x, y: [[3, 2], [4, 1]][x][y])
    assert chosen == {"x": 1, "y": 1}


def test_a_long_list_is_left_at_the_first_rise_and_a_short_one_tried_whole():
    costs = [1, 2, 0, 5, 5]
    assert descend({"x": range(5)}, {"x": 0}, lambda x: costs[x], lambda x: x >= 0)[0] == {"x": 0}
    assert descend({"x": range(4)}, {"x": 0}, lambda x: costs[x])[0] == {"x": 2}
    assert descend({"x": range(4)}, {"x": 1}, lambda x: 7)[0] == {"x": 1}


@pytest.mark.parametrize(
    ("numbers", "below", "above"),
    [
        ([0.03, 0.1], 0.01, 0.33),
        ([0, 0.25, 0.5], -0.25, 0.75),
        ([-20, -16, -12, -9, -6, -3], -24, 0),
        ([0.5, 1, 2], 0.25, 4),
        ([0, 10, 120, 170], -10, 241),
    ],
)
def test_a_list_goes_on_as_it_ends(numbers, below, above):
    assert (next_beyond(numbers, False), next_beyond(numbers, True)) == (below, above)


@pytest.mark.parametrize("bottom", [0.125, 0.5, 2, 8])
def test_the_choice_has_a_worse_value_on_each_side(bottom):
    chosen, asked = descend({"x": (0.5, 1, 2)}, {"x": 1}, lambda x: abs(x - bottom))
    assert chosen["x"] == pytest.approx(bottom, rel=0.05)
    assert min(each["x"] for each in asked) < chosen["x"] < max(each["x"] for each in asked)


def test_a_natural_bound_is_no_edge_but_an_endless_slope_is():
    assert descend({"x": (0.2, 0.5, 0.8)}, {"x": 0.5}, lambda x: x, lambda x: x >= 0)[0] == {"x": 0}
    assert descend({"x": (0.5, 0.8)}, {"x": 0.5}, lambda x: -x, lambda x: x <= 1)[0] == {"x": 1}
    assert descend({"x": (3, 5)}, {"x": 5}, lambda x: x, lambda x: type(x) is int and x > 0)[0] == {"x": 1}
    assert descend({"x": (1, 2)}, {"x": 1}, lambda x: -x, at_edge=["x"])[0] == {"x": 32}
    assert descend({"x": (None, 2)}, {"x": None}, lambda x: -(x or 0))[0] == {"x": 2}


def test_a_value_that_nobody_listed_may_fail_but_a_listed_one_may_not(caplog):
    def cost(x):
        require(x <= 2, "too large for this model")
        return -x

    assert descend({"x": (1, 2)}, {"x": 1}, cost, at_edge=["x"])[0] == {"x": 2}
    assert "x=4 could not be tried: too large" in caplog.text
    with pytest.raises(InputError):
        descend({"x": (1, 3)}, {"x": 1}, cost)


def test_weights_and_penalties_grow_only_where_the_best_stands_alone_at_an_end():
    search = SearchSettings(lm_weights=(2.0, 4.0, 6.0), penalties=(0.0, 10.0, 20.0, 35.0, 55.0))
    assert best_point(search, [[5, 4, 0], [5, 4, 20], [5, 2, 10], [6, 4, 10]]) == [5, 4, 20]
    assert (at_edge(search, 4, 20), at_edge(search, 2, 55)) == ([], ["lm_weight", "penalty"])
    wider = widened(search, 2, 0)
    assert (wider.lm_weights, wider.penalties) == ((1, 2, 4, 6), (-20, -10, *search.penalties))
    assert not at_edge(SearchSettings(penalties=(5.0,)), 1, 5)


def test_a_gain_within_the_margin_is_not_taken():
    def chosen(margin):
        costs = {0: 10.0, 1: 9.8, 2: 12.0}
        descent = Descent(
            {"x": [0, 1, 2]}, {"x": 0}, lambda c: costs.get(c["x"], 20), margin=lambda new, old: margin
        )
        return descent.run()["x"]

    assert (chosen(0.1), chosen(0.3)) == (1, 0)
