"""Pronunciations from eSpeak NG, in a model's phones, for words and numbers that the dictionary lacks."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from pyuncdec.lexicon import ipa
from pyuncdec.lexicon.espeak import phonemes
from pyuncdec.lexicon.numbers import english_readings, foreign_readings
from pyuncdec.lexicon.phones import PhoneSet

_LONGEST_WORD = 60
_STRESSES = {"ˈ": "1", "ˌ": "2"}
# An alphabet's vowels; then vowels, and a consonant, to try after the letters of a word that breaks off.
_ALPHABETS = {
    "LATIN": ("aeiouyæøœıə", "aei", "t"),
    "CYRILLIC": ("аеиоуыэюяієъ", "аи", "т"),
    "GREEK": ("αεηιουω", "αι", "τ"),
}
# An affricate like English ch, a doubled letter, and a closing diphthong.
_ONE_PHONE = re.compile(r"[tdʈɖ]\W?[ʃʒɕʑʂʐ].*|(.)\W*\1\W*|[aɑɐeɛoɔəʌ]\W*[iɪuʊø]\W*")
# Where eSpeak NG has no IPA for a phoneme, it gives its own name for it.
_OWN_NAMES = str.maketrans(
    "ASZNXEIOUYTDLKRQCJBVHWMGP?@:", "ɑʃʒŋχɛɪɔʊʏθðɬɬʀɣçɟβʌhwmɢɸʔəː", '"^#[]`*!&=+~;%_.-'
)

# What eSpeak NG's English phonemes may be called: in ARPAbet, then in MFA's IPA where that differs.
_SPELLINGS = {
    "p": "P", "b": "B", "t": "T", "d": "D", "k": "K", "ɡ": "G|g", "tʃ": "CH", "dʒ": "JH", "f": "F", "v": "V",
    "θ": "TH", "ð": "DH", "s": "S", "z": "Z", "ʃ": "SH", "ʒ": "ZH", "h": "HH", "m": "M", "n": "N", "ŋ": "NG",
    "l": "L", "ɹ": "R", "w": "W", "j": "Y", "r": "R|ɹ", "ɾ": "T|t", "ʔ": "T|t", "x": "K|k", "ɬ": "L|l",
    "ɪ": "IH", "ᵻ": "IH|ɪ", "i": "IY", "iː": "IY", "ɛ": "EH", "e": "EH|ɛ", "æ": "AE|a", "a": "AE|æ", "ə": "AH",
    "ɐ": "AH|ə", "ʌ": "AH|ɐ", "ɚ": "ER|ə", "ɜː": "ER|ɝ", "ɑː": "AA|ɑ", "ɒ": "AA|ɑ", "ɔ": "AO|ɒ", "ɔː": "AO|ɒː",
    "oː": "AO|ɒː", "o": "OW|ow", "ʊ": "UH", "uː": "UW|ʉː", "u": "UW|ʉ", "eɪ": "EY|ej", "aɪ": "AY|aj",
    "ɔɪ": "OY|ɔj", "oʊ": "OW|ow|əw", "əʊ": "OW|əw|ow", "aʊ": "AW|aw", "əl": "AH L|ə ɫ", "n̩": "AH N|ə n",
}  # fmt: skip


def _spelt(phoneme: str, stress: str, phones: PhoneSet) -> list[str] | None:
    """A phoneme as the model's phones. One that it lacks is taken apart, and loses its length and diacritics."""
    for spelling in [phoneme, *_SPELLINGS.get(phoneme, "").split("|")]:
        # The mark is kept only where a model tells stresses apart.
        names = [name if name in phones else name + stress for name in spelling.split()]
        if names and all(name in phones for name in names):
            return names
    if phoneme and unicodedata.category(phoneme[-1]) in ("Lm", "Mn"):
        return _spelt(phoneme[:-1], stress, phones)
    if len(phoneme) > 1:
        first, last = _spelt(phoneme[:-1], stress, phones), _spelt(phoneme[-1], "0", phones)
        return first + last if first and last else None
    return None


def _as_ipa(phoneme: str) -> list[str] | None:
    """Without stress and tone. It is taken apart, unless English has one phone for such a sound."""
    # The third tone is written as a vowel, and aspiration as a letter.
    phoneme = re.sub(r"\d|(?<=.)ɜ$", "", phoneme.translate(_OWN_NAMES))
    parts = ipa.segments(re.sub("(?<=[^aeiou])h$", "ʰ", phoneme))
    if not parts:
        return [] if ipa.is_mark(phoneme) else None
    names: list[str] = []
    for part in parts:
        pair = names[-1] + part if names else ""
        names[-1:] = [pair] if _ONE_PHONE.fullmatch(pair) else [*names[-1:], part]
    return [unicodedata.normalize("NFC", name) for name in names]


def _as_phones(phoneme: str, phones: PhoneSet, is_foreign: bool) -> list[str] | None:
    """Another language keeps its IPA with an English model, and takes the nearest phones of any other."""
    bare = phoneme.lstrip("ˈˌ")
    if is_foreign and phones.is_arpabet:
        return _as_ipa(bare)
    spelt = _spelt(bare, _STRESSES.get(phoneme[0], "0"), phones) if bare else []
    if spelt is None and is_foreign:
        return [name for symbol in _as_ipa(bare) or () if (name := phones.nearest(symbol))] or None
    return spelt


def _in_phones(said: list[str], phones: PhoneSet, is_foreign: bool) -> tuple[str, ...]:
    """Empty if the model has nothing for one of the phonemes."""
    spelt = [_as_phones(phoneme, phones, is_foreign) for phoneme in said]
    return () if None in spelt else tuple(name for names in spelt for name in names or ())


class _Reading(NamedTuple):
    """What eSpeak NG reads. Its last vowel and all after it, or its last consonant, may be extra: only context."""

    text: str
    extra_vowel: bool = False
    extra_consonant: bool = False

    def phonemes(self, said: list[str]) -> list[str]:
        # A change of language is shown in brackets.
        said = list(filter(None, (re.sub(r"\(.*?\)", "", each).rstrip("-") for each in said)))
        vowels = [n for n, each in enumerate(said) if ipa.is_vowel(each)]
        if self.extra_vowel:
            return said[: vowels[-1]] if vowels else []
        return said[:-1] if self.extra_consonant and len(said) - 1 not in vowels else said


def _alphabet(word: str) -> tuple[str, str, str] | None:
    return _ALPHABETS.get(unicodedata.name(word[0], "?").split()[0]) if word.isalpha() else None


def _has_vowel(word: str, vowels: str) -> bool:
    return any(letter in vowels for letter in unicodedata.normalize("NFD", word))


def _first_sounds(letters: str) -> list[_Reading]:
    """Of a word that breaks off. Alone, eSpeak NG would name its letters."""
    if not (alphabet := _alphabet(letters)):
        return [_Reading(letters)]
    vowels, next_vowels, consonant = alphabet
    if _has_vowel(letters, vowels) and letters != "y":
        closed = [_Reading(letters + consonant, extra_consonant=True)] * _has_vowel(letters[-1], vowels)
        return [*closed, _Reading(letters)]
    return [_Reading(letters + vowel + consonant, extra_vowel=True) for vowel in next_vowels]


def _readings(word: str, language: str) -> Iterator[_Reading]:
    if word.endswith("-"):
        yield from _first_sounds(word[:-1])
    elif _is_english(language):
        yield from map(_Reading, english_readings(word))
    else:
        yield from map(_Reading, texts := foreign_readings(word, language))
        # Before a vowel, French sounds a last consonant, and Slavic prepositions are not letters' names.
        alphabet = _alphabet(word)
        if language.startswith("fr") and texts == [word]:
            yield _Reading(f"{word} art", extra_vowel=True)
        elif alphabet and len(word) == 1 and not _has_vowel(word, alphabet[0]):
            yield _Reading(f"{word} {alphabet[1][0]}{alphabet[2]}", extra_vowel=True)


def _is_english(language: str) -> bool:
    return language.lower().partition("-")[0] == "en"


def _is_latin(text: str) -> bool:
    return all(unicodedata.name(letter, "?").startswith("LATIN") for letter in text if letter.isalpha())


def _pronounce(
    readings: list[tuple[str, _Reading]], language: str, phones: PhoneSet
) -> dict[str, list[tuple[str, ...]]]:
    found: dict[str, list[tuple[str, ...]]] = {}
    spoken = phonemes((reading.text for _, reading in readings), language)
    for (word, reading), said in zip(readings, spoken, strict=True):
        # Of a script that it cannot read, it names the letters in English.
        if _is_latin(word) or not (_is_english(language) or any("(en)" in each for each in said)):
            names = _in_phones(reading.phonemes(said), phones, not _is_english(language))
            if names and names not in found.setdefault(word, []):
                found[word].append(names)
    return found


def read_aloud(
    texts: Mapping[str, Iterable[str]], language: str, phones: PhoneSet
) -> dict[str, list[tuple[str, ...]]]:
    """The pronunciations of the given readings of each word."""
    return _pronounce([(word, _Reading(text)) for word in texts for text in texts[word]], language, phones)


def guess(words: Iterable[str], language: str, phones: PhoneSet) -> dict[str, list[tuple[str, ...]]]:
    """The pronunciations of those words that eSpeak NG can say in these phones. A word such as th- breaks off."""
    short = (word for word in words if len(word) <= _LONGEST_WORD)
    return _pronounce(
        [(word, each) for word in short for each in _readings(word, language)], language, phones
    )
