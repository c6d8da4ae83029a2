import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.lexicon import Pronunciation
from pyuncdec.lexicon.dictionary import Dictionary
from pyuncdec.lexicon.english import EnglishWords
from pyuncdec.lexicon.guessing import guess
from pyuncdec.lexicon.phones import PhoneSet

VOWELS = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW"
CONSONANTS = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH"


def phone_set(names):
    return PhoneSet(dict(enumerate(["sil", "spn", *names.split()], 1)), 1, frozenset({1, 2}), ("spn",))


def said(dictionary, word):
    entry = dictionary.look_up([word])[word]
    return entry.source, [" ".join(each.phones) for each in entry.pronunciations]


def small(names, language=None, **entries):
    words = {word.replace("_", "'"): [Pronunciation(tuple(text.split()))] for word, text in entries.items()}
    return Dictionary(words, "small.dict", phone_set(names), language)


@pytest.fixture(scope="module")
def english():
    return Dictionary(EnglishWords(), "English", phone_set(f"{VOWELS} {CONSONANTS}"), None)


def test_a_transcript_as_people_type_it(english):
    text = "“Don’t,” said MR. O’Neil — get ’em in. [laughs] It's $5… 'Really'?!"
    assert english.words(text) == "don't said mr o'neil get 'em in [laughs] it's $5 really".split()  # noqa: SIM905


@pytest.mark.parametrize(
    ("word", "source", "phones"),
    [
        ("read", "dictionary", "R IY D"),
        ("read", "dictionary", "R EH D"),
        ("moss-grown", "parts", "M AO S G R OW N"),
        ("blorping", "espeak", "B L AO R P IH NG"),
        ("1984", "espeak", "N AY N T IY N EY T IY F AO R"),
        ("$5", "espeak", "F AY V D AA L ER Z"),
        ("[laughs]", "noise", "spn"),
        ("北京", "noise", "spn"),
    ],
)
def test_each_source_of_a_pronunciation(english, word, source, phones):
    found = said(english, word)
    assert found[0] == source and phones in found[1]


def test_guesses_mostly_agree_with_the_dictionary():
    words = EnglishWords()
    sample = [word for word in list(words)[::300] if word.isalpha()]
    guessed = guess(sample, "en-us", phone_set(f"{VOWELS} {CONSONANTS}"))
    assert sum(guessed[word][0] in [each.phones for each in words[word]] for word in sample) > 0.5 * len(
        sample
    )


def test_guesses_are_spelt_in_the_phones_of_the_model():
    stressed = " ".join(vowel + mark for vowel in VOWELS.split() for mark in "012")
    assert guess(["about"], "en-us", phone_set(f"{stressed} {CONSONANTS}")) == {
        "about": [("AH0", "B", "AW1", "T")]
    }
    assert guess(["about", "she"], "en-us", phone_set("ə b aw t")) == {"about": [("ə", "b", "aw", "t")]}


def test_another_language_is_not_guessed_as_english():
    entries = {"l_": "l", "Ami": "a m i"}
    assert said(small("l a m i", **entries), "l'ami") == ("parts", ["l a m i"])
    assert said(small("l a m i", **entries), "mali") == ("noise", ["spn"])
    assert said(small("l a m i", "fr", **entries), "mali") == ("espeak", ["m a l i"])
    with pytest.raises(InputError, match="no language 'elvish'"):
        small("l a m i", "elvish", **entries)


def test_phones_that_the_model_lacks(caplog):
    assert said(small("AH B", A="AH0", B="B", C="K"), "a") == ("dictionary", ["AH0"])
    assert said(small("AH B", A="AH0", B="B", C="K"), "c") == ("noise", ["spn"])
    assert "the model lacks the phones K" in caplog.text
    with pytest.raises(InputError, match="small.dict does not fit the model, which lacks the phones K S"):
        small("AH B", A="AH", B="S", C="K")
