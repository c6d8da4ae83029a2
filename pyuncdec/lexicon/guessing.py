"""Pronunciations from eSpeak NG, in a model's phones, for words and numbers that the dictionary lacks."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from pyuncdec.lexicon.espeak import phonemes
from pyuncdec.lexicon.phones import PhoneSet

_LONGEST_WORD = 60
_STRESSES = {"ˈ": "1", "ˌ": "2"}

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


def _in_phones(said: list[str], phones: PhoneSet) -> tuple[str, ...] | None:
    names: list[str] = []
    for phoneme in said:
        # A change of language is shown in brackets.
        phoneme = re.sub(r"\(.*?\)", "", phoneme).rstrip("-")
        if bare := phoneme.lstrip("ˈˌ"):
            if (spelt := _spelt(bare, _STRESSES.get(phoneme[0], "0"), phones)) is None:
                return None
            names += spelt
    return tuple(names) or None


def _english_readings(word: str) -> Iterator[str]:
    """The ways that people read a number aloud. The audio chooses among them."""
    if found := re.fullmatch(r"([$£€])([\d,]+)(?:\.(\d\d))?", word):
        unit = {"$": "dollar", "£": "pound", "€": "euro"}[found[1]] + "s" * (found[2] != "1")
        yield f"{found[2]} {unit} {found[3] or ''}"
        yield f"{found[2]} {unit} and {found[3]} cents" if found[3] else f"{found[2]} {unit.rstrip('s')}"
        return
    yield word
    if found := re.fullmatch(r"([1-9]\d?)(\d\d)('?s)?", word):
        rest = "hundred" if found[2] == "00" else re.sub("^0", "oh ", found[2])
        yield f"{found[1]} {rest}{found[3] or ''}"
    if re.fullmatch(r"[1-9]\d{2,3}", word) and int(word) % 100:
        yield f"{int(word) // 100 * 100} and {int(word) % 100}"
    if re.fullmatch(r"\d{3,}|0\d?", word):
        yield " ".join(word)
        yield " ".join(word).replace("0", "oh")


def _is_readable(word: str, is_english: bool) -> bool:
    """English would spell other scripts out by the names of their letters."""
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in word if letter.isalpha()}
    return len(word) <= _LONGEST_WORD and (not is_english or scripts <= {"LATIN"})


def guess(words: Iterable[str], language: str, phones: PhoneSet) -> dict[str, list[tuple[str, ...]]]:
    """The pronunciations of those words that eSpeak NG can say in these phones."""
    is_english = language.startswith("en")
    readings = [
        (word, reading)
        for word in words
        if _is_readable(word, is_english)
        for reading in (_english_readings(word) if is_english else [word])
    ]
    found: dict[str, list[tuple[str, ...]]] = {}
    for (word, _), said in zip(readings, phonemes((text for _, text in readings), language), strict=True):
        if (names := _in_phones(said, phones)) and names not in found.setdefault(word, []):
            found[word].append(names)
    return found
