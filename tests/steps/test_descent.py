from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.steps.descent import Descent

NUMBERS = tuple(range(9))


def descend(candidates, start, cost):
    asked = []
    chosen = Descent(candidates, start, lambda choices: asked.append(choices) or cost(**choices)).run()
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
    chosen, _ = descend({"x": (0, 1), "y": (0, 1)}, {"x": 0, "y": 0}, lambda x, y: [[3, 2], [4, 1]][x][y])
    assert chosen == {"x": 1, "y": 1}


def test_a_long_list_is_left_at_the_first_rise_and_a_short_one_tried_whole():
    costs = [1, 2, 0, 5, 5]
    assert descend({"x": range(5)}, {"x": 0}, lambda x: costs[x])[0] == {"x": 0}
    assert descend({"x": range(4)}, {"x": 0}, lambda x: costs[x])[0] == {"x": 2}
    assert descend({"x": range(4)}, {"x": 1}, lambda x: 7)[0] == {"x": 1}
