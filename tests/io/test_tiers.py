import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.errors import InputError
from pyuncdec.io.audio import write_wav
from pyuncdec.io.textgrid import Interval, TextGrid, read_textgrid, write_textgrid
from pyuncdec.io.tiers import TierChoice, with_own_tiers

ANN = [(1, 3, "The kettle is on, I think."), (9, 11, "Nobody came to tea today.")]
BOB = [(3, 5, "Yes, it is boiling now."), (14, 16, "What a pity that is.")]
FRENCH = [(1, 3, "La bouilloire chauffe."), (9, 11, "Personne au goûter.")]


def divided(intervals, parts):
    """Each interval cut evenly into the `parts` of its text."""
    found = []
    for start, end, text in intervals:
        edges = np.linspace(start, end, len(parts(text)) + 1)
        found += zip(edges, edges[1:], parts(text), strict=False)
    return found


def words(turns, pause=""):
    within = [(start + 0.2, end - 0.2, text) for start, end, text in turns]
    pauses = [(end, end + 0.1, pause) for _, end, _ in within]
    return divided(within, lambda text: text.lower().replace(",", "").strip(".").split()) + pauses


def phones(turns):
    return divided(words(turns)[: -len(turns)], lambda word: [f"{letter.upper()}H1" for letter in word])


def sampa(turns):
    return [(start, end, " ".join(word[::-1]) if word else "") for start, end, word in words(turns)]


def speakers(tiers, *patterns, audio=None):
    grid = TextGrid(
        0, 20, tuple((name, tuple(sorted(map(Interval._make, tier)))) for name, tier in tiers.items())
    )
    choice = TierChoice(patterns)
    found = choice.speakers(grid, "a.TextGrid", audio)
    choice.report()
    return found


def said(found):
    return {each.name: " ".join(text for *_, text in each.turns) for each in found}


def plain(turns):
    return " ".join(text for *_, text in words(turns) if text)


def whole(turns):
    return " ".join(text for *_, text in turns)


LAYOUTS = {
    "MFA": ({"words": words(ANN), "phones": phones(ANN)}, {"": plain(ANN)}),
    "MFA with utterances": (
        {"utterances": ANN, "words": words(ANN), "phones": phones(ANN)},
        {"": whole(ANN)},
    ),
    "MFA with speakers and utterances": (
        {
            f"{name} - {kind}": make(turns)
            for name, turns in {"Ann": ANN, "Bob": BOB}.items()
            for kind, make in {"words": words, "phones": phones, "utterances": list}.items()
        },
        {"Ann": whole(ANN), "Bob": whole(BOB)},
    ),
    "FAVE": (
        {
            "A - phone": phones(ANN),
            "A - word": words(ANN, "sp"),
            "B - phone": phones(BOB),
            "B - word": words(BOB, "sp"),
        },
        {"A": plain(ANN), "B": plain(BOB)},
    ),
    "MAUS": ({"KAN-MAU": sampa(ANN), "ORT-MAU": words(ANN, "<p:>"), "MAU": phones(ANN)}, {"": plain(ANN)}),
    "SPPAS": (
        {"PhonAlign": phones(ANN), "TokensAlign": words(ANN, "#"), "PronTokAlign": sampa(ANN)},
        {"": plain(ANN)},
    ),
    "names of no known program": (
        {"Laute": phones(ANN), "Wörter": words(ANN, "sil")},
        {"Wörter": plain(ANN)},
    ),
    "one slow word": ({"x": [(1, 1.4, "z"), (1.4, 1.7, "uː")], "y": [(1, 1.7, "zoo")]}, {"y": "zoo"}),
    "words alone": ({"w": words(ANN)}, {"w": plain(ANN)}),
    "a translation": ({"Ann": ANN, "Bob": BOB, "French": FRENCH}, {"Ann": whole(ANN), "Bob": whole(BOB)}),
    "ELAN's tiers": (
        {"ref@A": [(*each[:2], f"story.{n}") for n, each in enumerate(ANN)], "ft@A": FRENCH, "tx@A": ANN},
        {"tx@A": whole(ANN)},
    ),
    "a translation with its own times": (
        {"Ann": ANN, "Translation": [(0, 12, "Du thé.")]},
        {"Ann": whole(ANN)},
    ),
    "classes": ({"mood": [(*each[:2], "calm") for each in ANN], "Ann": ANN}, {"Ann": whole(ANN)}),
    "a listener": (
        {"Ann": ANN, "Bob": [(1.5, 1.65, "on"), (9.5, 9.65, "mm")]},
        {"Ann": whole(ANN), "Bob": "on mm"},
    ),
    "two readers of one text": (
        {"Ann": ANN, "phone": [(start + 3, end + 3, text) for start, end, text in ANN]},
        {"Ann": whole(ANN), "phone": whole(ANN)},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_word_is_taken_once_and_what_is_left_out_is_named(layout, caplog):
    tiers, expected = LAYOUTS[layout]
    assert said(speakers(tiers)) == expected
    assert ("give --tiers" in caplog.text) == (len(tiers) > len(expected))


def test_aligned_words_are_grouped_at_pauses_and_a_list_of_words_is_not():
    (found,) = speakers({"words": words(ANN), "phones": phones(ANN)})
    assert np.allclose([turn[:2] for turn in found.turns], [(0.7, 3.3), (8.7, 11.3)])
    listed = [(n, n + 0.5, word) for n, word in enumerate(["heed", "hid", "head"])]
    assert speakers({"words": listed})[0].turns == listed


def test_tiers_can_be_named_and_keep_their_sides(caplog):
    tiers = {"Lee, Ann": ANN, "Bob": BOB, "French": FRENCH}
    assert [(each.name, each.side) for each in speakers(tiers, "bob")] == [("Bob", 1)]
    assert list(said(speakers(tiers, "Lee, Ann"))) == ["Lee, Ann"]
    assert list(said(speakers(tiers, "Fr*, Bob"))) == ["Bob", "French"] and not caplog.text
    speakers(tiers, "Bob", "Anne")
    assert "no TextGrid has a tier named 'Anne'" in caplog.text
    with pytest.raises(InputError, match="names none of its tiers .* 'Bob', 'French'"):
        speakers(tiers, "Cy")
    with pytest.raises(InputError, match="name one with --tiers"):
        speakers({"segments": phones(ANN)})


@pytest.mark.parametrize(("channels", "names"), [(1, ["A"]), (2, ["A", "B"])])
def test_two_tiers_of_one_interval_are_speakers_only_in_a_call(tmp_path, channels, names):
    write_wav(tmp_path / "a.wav", np.random.default_rng(0).normal(0, 1000, (800, channels)), 8000)
    tiers = {"A": [(0, 20, whole(ANN))], "B": [(0, 20, whole(BOB))]}
    assert list(said(speakers(tiers, audio=tmp_path / "a.wav"))) == names


@given(st.lists(st.tuples(st.floats(-1, 5), st.sampled_from([0, 0.005, 0.5, 3]), st.sampled_from(["", "a"]))))
def test_own_tiers_keep_every_label_and_can_be_written(tmp_path_factory, rows):
    own = sorted(
        Interval(start, start + length, text and f"{text}{n}") for n, (start, length, text) in enumerate(rows)
    )
    ours = TextGrid(0, 2, (("words", (Interval(0, 1, "ours"),)),))
    path = tmp_path_factory.mktemp("grid") / "a"
    write_textgrid(
        path, with_own_tiers(ours, TextGrid(-1, 8, (("words", tuple(own)),), (("bell", ((7, "ding"),)),)))
    )
    grid = read_textgrid(path)
    assert grid.tiers[0] == ours.tiers[0] and {name for name, _ in grid.tiers[1:]} == {"words (input)"}
    labels = [item[-1] for _, tier in (*grid.tiers[1:], *grid.points) for item in tier]
    assert sorted(labels) == sorted(["ding", *(each.text for each in own if each.text)])
