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


def with_english_phones(entries, language=None, added=None):
    def parsed(lines):
        return {line.split()[0]: [Pronunciation(tuple(line.split()[1:]))] for line in lines.split(", ")}

    words = parsed(entries) if entries else EnglishWords()
    phones = phone_set(f"{VOWELS} {CONSONANTS}")
    return Dictionary(words, "own.dict", phones, language, added and (parsed(added), "more.dict"))


def test_a_language_takes_nothing_from_the_english_dictionary(english):
    portuguese = with_english_phones(None, "pt_BR")
    assert said(english, "uma")[0] == said(with_english_phones(None, "en-us"), "uma")[0] == "dictionary"
    assert {said(portuguese, word)[0] for word in ("eu", "uma", "coxinha", "12")} == {"espeak"}
    assert said(portuguese, "coxinha")[1][0].startswith("k o ʃ i ɲ")


def test_a_language_has_its_rules_of_case_and_of_joining():
    assert with_english_phones(None, "tr").words("Işık İKİ") == ["ışık", "iki"]
    assert said(with_english_phones("IŞIK ɯ ʃ ɯ k", "tr"), "ışık") == ("dictionary", ["ɯ ʃ ɯ k"])
    assert said(with_english_phones(None, "fr"), "les")[1] == ["l e", "l e z"]
    assert "v" in said(with_english_phones(None, "ru"), "в")[1]


@pytest.mark.parametrize(
    ("entries", "language", "text", "typed"),
    [
        (None, "zh", "“你好，北京2019年。”", "“你 好， 北 京 2019 年。”"),
        ("北京 p ei tɕ i ŋ, 北 p ei", "cmn", "去北京了", "去 北京 了"),
        (None, "ja", "日本のコーヒーです。", "日本 の コーヒー です。"),
        ("สวัสดี s a w a t d iː, ครับ kʰ r a p", None, "สวัสดีครับไปไหน", "สวัสดี ครับ ไป ไหน"),
        (None, None, "你好 café", "你好 café"),
    ],
)
def test_scripts_without_spaces(entries, language, text, typed):
    written = with_english_phones(entries, language).written(text)
    assert [text[start:end] for _, start, end in written] == typed.split()
    assert [each.word for each in written] == [each.strip("“”，。") for each in typed.split()]


def test_a_script_that_the_voice_cannot_read_is_noise():
    japanese = with_english_phones(None, "ja")
    assert said(japanese, "日本") == ("noise", ["spn"]) and said(japanese, "です")[0] == "espeak"


def test_a_dictionary_in_ipa_keeps_its_symbols_and_is_not_english():
    own = with_english_phones("ma m aː ˥˩, t͡sa t͡s ã")
    assert said(own, "ma") == ("dictionary", ["m aː"]) and said(own, "cat") == ("noise", ["spn"])
    with pytest.raises(InputError, match="own.dict does not fit the model"):
        with_english_phones("she sh iy, saw s ao")


def test_added_words_join_the_dictionary():
    more = with_english_phones(None, added="Tomato T OW M EH1 T UW, Zhōu ʈ͡ʂ ou")
    assert said(more, "tomato")[1] == ["T AH M EY T OW", "T AH M AA T OW", "T OW M EH1 T UW"]
    assert said(more, "zhōu") == ("dictionary", ["ʈ͡ʂ ou"]) and said(more, "blorp")[0] == "espeak"
    with pytest.raises(InputError, match="more.dict: 'b' has phones that the model lacks: BB"):
        with_english_phones(None, added="a AH, b BB IY")
