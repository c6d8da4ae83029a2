import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.io.transcripts import name_difference, normalise, spelling_variants


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("“Hello,” she said—twice… (Really!)", "hello she said twice really"),
        ("Don’t, ‘Tom’; it´s well\u2011known -- ok?", "don't tom it's well-known ok"),
        ("¿Que\u0301?\u00a0«Stra\u00adße»\u200bİki", "qué straße iki"),
        ("One,two. 3.5 or 1,000 at 10:30, -5 & 20%.", "one two 3.5 or 1,000 at 10:30 -5 & 20%"),
        ("[NOISE] Yes,<UNK> {LG}. [two words]", "[NOISE] yes <UNK> {LG} two words"),
        ("ﬁne ＯＫ，你好。", "fine ok 你好"),
        ("नमस्ते। น้ำ می\u200cروم؟ haʼaʼ col·legi", "नमस्ते น้ำ می\u200cروم haʼaʼ col·legi"),
        ("<i>It&#39;s</i>&nbsp;me<br>now", "it's me now"),
        (" ... \t", ""),
    ],
)
def test_what_is_left_of_typed_text(typed, words):
    assert normalise(typed) == words


def test_other_cases():
    assert [normalise("Éa, b.", case) for case in ("upper", "keep")] == ["ÉA B", "Éa b"]


@given(st.text("aÉe\u0301İß1 .,-'’[]<>\u00a0\u200b\n\0!"))
def test_normal_text_stays_and_no_form_shows(text):
    words = normalise(text)
    assert normalise(words) == words == normalise(unicodedata.normalize("NFD", text))
    assert words.isprintable() and words == " ".join(words.split())


def test_variants_are_grouped_and_named():
    words = ["one", "One,", "one.", "two", "é", "e\u0301", "well", "we'll", ",", "."]
    assert spelling_variants(words) == [["One,", "one", "one."], ["e\u0301", "é"]]
    assert name_difference("One", "one").endswith("only in case")
    assert name_difference("one.", "one").endswith("only in punctuation")
    assert name_difference("One,", "one").endswith("only in case and punctuation")
    assert "two Unicode forms" in name_difference("e\u0301", "é")
