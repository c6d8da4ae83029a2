"""Numbers and broken-off words, against the CMU dictionary's entries for what people say."""

import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyuncdec.lexicon.dictionary import Dictionary
from pyuncdec.lexicon.english import EnglishWords
from pyuncdec.lexicon.ipa import ARPABET
from pyuncdec.lexicon.numbers import MAX_READINGS, english_readings, foreign_readings
from pyuncdec.lexicon.phones import PhoneSet

READINGS = """
2019-2020: twenty nineteen to twenty twenty | two thousand nineteen twenty twenty
1939–45: nineteen thirty nine to forty five | nineteen thirty nine to nineteen forty five
5-10%: five to ten percent
$5-10: five to ten dollars
3:1: three to one
1/2: a half | one half
2/3: two thirds
7/10: seven tenths | seven out of ten
2 1/2: two and a half
1¾: one and three quarters
24/7: twenty four seven
Henry VIII: henry the eighth
Henry V: henry the fifth
World War II: world war two
World War I: world war one
MCMLXXXIV: nineteen eighty four
IV: four | i v
$5.50: five dollars and fifty cents | five fifty
£1: a pound
$0.99: ninety nine cents
$1,200: twelve hundred dollars | one thousand two hundred dollars
$5m: five million dollars
$2.5 billion: two point five billion dollars
20€: twenty euros
50p: fifty pence
12/25/2020: december twenty fifth twenty twenty
25.12.2020: the twenty fifth of december two thousand twenty
2020-03-01: march first twenty twenty
May 5: may fifth | may the fifth
5 Sept: the fifth of september
21st: twenty first
10:05: ten oh five | five past ten
7:00: seven o'clock | seven
14:45: two forty five | quarter to three
9am: nine a. m.
1990s: nineteen nineties
'80s: eighties
1800s: eighteen hundreds
1905: nineteen oh five
101: a hundred and one | one oh one
0.5: point five | zero point five
-3°C: minus three degrees celsius
5km: five kilometers
70 kg: seventy kilos
80 km/h: eighty kilometers per hour
#1: number one
B-52: b fifty two
6-year-old: six year old
555-123-4567: five five five one two three four five six seven
"""
CASES = [
    (typed, spoken)
    for typed, ways in (line.split(": ") for line in READINGS.strip().splitlines())
    for spoken in ways.split(" | ")
]
CMU = EnglishWords()


@pytest.fixture(scope="module")
def english():
    return Dictionary(
        CMU, "English", PhoneSet.guessed(dict(enumerate(["SIL", "SPN", *ARPABET], 1)), {}), None
    )


def outlines(words):
    """The consonants of each way to say them: the two dictionaries differ in weak vowels."""
    ways = (" ".join(phone for each in way for phone in each.phones) for way in itertools.product(*words))
    return {re.sub(r"\b((Y|R|[AEIOU]\w)\b ?)+", "_ ", way) for way in ways}


def ways_of(dictionary, text):
    words = dictionary.words(text)
    entries = dictionary.look_up(words)
    return [entries[word].pronunciations for word in words]


@pytest.mark.parametrize(("typed", "spoken"), CASES)
def test_one_reading_is_what_people_say(english, typed, spoken):
    found = outlines(ways_of(english, typed))
    assert found & outlines([CMU[word] for word in spoken.split()])
    assert not [
        way for way in found for sign in ("D _ SH", "S L _ SH", "_ M _ N _ T", "K _ L _ N") if sign in way
    ]


def test_the_pronoun_is_never_a_numeral(english):
    assert english.words("Then I saw Part I") == ["then", "i", "saw", "part", "I"]
    assert [each.phones for each in ways_of(english, "I")[0]] == [("AY",)]


@pytest.mark.parametrize(
    ("typed", "phones"),
    [
        ("th-", {"TH", "DH"}),
        ("wh-", {"W"}),
        ("s-", {"S"}),
        ("str-", {"S T R"}),
        ("bi-", {"B AY", "B IH"}),
        ("th-things", {"TH TH IH NG Z", "DH TH IH NG Z"}),
        ("xxx", {"SPN"}),
    ],
)
def test_a_false_start_is_not_spelt_out(english, typed, phones):
    assert {" ".join(each.phones) for each in ways_of(english, typed)[0]} == phones


@pytest.mark.parametrize(
    ("word", "language", "reading"),
    [
        ("1990-95", "de", "19 hundert 90 bis 95"),
        ("xiv", "fr", "14"),
        ("$5", "es", "5 $"),
        ("3/4", "ko", "3 4"),
    ],
)
def test_signs_in_other_languages(word, language, reading):
    assert reading in foreign_readings(word, language)


@given(
    st.lists(st.sampled_from([*"0129-/.,:$£%°½'sx٣²", "th", "12", "2020", "pm"]), min_size=1, max_size=9).map(
        "".join
    )
)
def test_any_figures_have_a_few_readings_and_name_no_sign(word):
    readings = english_readings(word)
    assert len(readings) <= MAX_READINGS and bool(readings) >= word[-1].isalnum()
    assert not re.search(r"\d[-/:]\d", " ".join(readings), re.ASCII)
