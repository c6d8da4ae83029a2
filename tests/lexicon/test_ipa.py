import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.lexicon.ipa import ARPABET, is_ipa, nearest, segments
from pyuncdec.lexicon.phones import PhoneSet, guess_silences


@pytest.mark.parametrize(
    ("symbols", "phone"),
    [
        ("t tʰ t̪ ʈ tʲ tʼ tː", "T"),
        ("b ɓ bʱ ɡ͡b ᵐb mb", "B"),
        ("k q kʷ k'", "K"),
        ("g ɡ ɣ ɢ", "G"),
        ("t͡ʃ tʃ ʧ tɕ ʈ͡ʂ t͡s", "CH"),
        ("ʃ ɕ ʂ ç c\u0327", "SH"),
        ("x χ ħ ɦ", "HH"),
        ("n ɲ ɳ n̥", "N"),
        ("r ɹ ɻ ʀ", "R"),
        ("l ɫ ʎ l̥", "L"),
        ("j i̯", "Y"),
        ("a aː ã ä ˈa a˥˩ a55 ɑ ɒ", "AA"),
        ("u ɯ ʉ ũː", "UW"),
        ("ɚ ɝ r̩ əɹ", "ER"),
        ("ai aj aɪ̯ ɑe", "AY"),
        ("au aw ɐ̃w̃", "AW"),
        ("oi ɔʏ ɔj", "OY"),
        ("AH 5 ˥ ? ш", None),
    ],
)
def test_the_nearest_english_phone(symbols, phone):
    assert {symbol: nearest(symbol, ARPABET) for symbol in symbols.split()} == dict.fromkeys(
        symbols.split(), phone
    )


def test_each_english_phone_is_its_own_nearest():
    assert [nearest(symbol, ARPABET) for symbol in ARPABET.values()] == list(ARPABET)


@given(st.text(st.characters(min_codepoint=0x61, max_codepoint=0x36F), max_size=4))
def test_all_of_the_ipa_has_a_phone(symbol):
    assert (nearest(symbol, ARPABET) in ARPABET) == bool(segments(symbol))


def test_other_alphabets_of_phones_are_not_ipa():
    assert is_ipa({"p", "a", "t͡s"}) and is_ipa({"ʃ", "ai", "˥"})
    assert not any(is_ipa(names.split()) for names in ("aa b sh iy", "zh āng i", "S E @ a: ə", ""))


def test_a_model_with_stress_and_places_takes_ipa():
    names = [name + mark for name in ARPABET for mark in ("012" if name[0] in "AEIOU" else [""])]
    symbols = dict(
        enumerate(["sil", *(name + place for name in names for place in ("_B", "_E", "_I", "_S"))], 1)
    )
    ids = PhoneSet.guessed(symbols, {}).spell(["ɕ", "aː", "ɲ"])
    assert [symbols[index] for index in ids] == ["SH_B", "AA1_I", "N_E"]


def test_silences_go_by_names_and_else_by_their_hmms():
    assert guess_silences({1: "a_B", 2: "SIL", 3: "spn_S"}, {}) == [2, 3]
    assert guess_silences({1: "<sil>", 2: "<sil>_B", 3: "noise_B"}, {}) == [1, 2]
    assert guess_silences({}, {1: 3, 2: 5, 3: 3}) == [2] and guess_silences(
        {1: "a", 2: "b"}, {1: 3, 2: 3}
    ) == [1]
