"""The International Phonetic Alphabet by articulatory features, and the nearest of a model's phones to any symbol."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

ARPABET = {
    "P": "p", "B": "b", "T": "t", "D": "d", "K": "k", "G": "ɡ", "CH": "tʃ", "JH": "dʒ", "F": "f", "V": "v",
    "TH": "θ", "DH": "ð", "S": "s", "Z": "z", "SH": "ʃ", "ZH": "ʒ", "HH": "h", "M": "m", "N": "n", "NG": "ŋ",
    "L": "l", "R": "ɹ", "W": "w", "Y": "j", "IY": "i", "IH": "ɪ", "EY": "eɪ", "EH": "ɛ", "AE": "æ", "AA": "ɑ",
    "AH": "ə", "AO": "ɔ", "OW": "oʊ", "UH": "ʊ", "UW": "u", "ER": "ɚ", "AY": "aɪ", "AW": "aʊ", "OY": "ɔɪ",
}  # fmt: skip


class _Consonant(NamedTuple):
    """Each feature is scaled so that a difference of 1 matters about equally. opening: 0 for a stop."""

    place: float
    opening: float
    voice: float
    nasal: float = 0
    lateral: float = 0
    sibilant: float = 0
    rhotic: float = 0


class _Vowel(NamedTuple):
    """As `_Consonant`. front_glide, back_glide: how far it moves toward [i] and toward [u]."""

    openness: float
    backness: float
    rounding: float
    rhotic: float = 0
    front_glide: float = 0
    back_glide: float = 0


_Sound = _Consonant | _Vowel

_VOICED, _ROUNDED, _APPROXIMANT = 0.8, 0.7, 2.0
# Bilabial, labiodental, dental, alveolar, postalveolar, retroflex, palatal, velar, uvular, pharyngeal, glottal.
_PLACES = (0, 0.3, 0.8, 1.1, 1.7, 1.6, 2.1, 3.2, 3.4, 3.7, 4)
# The chart's rows, with the voiceless and the voiced symbol at each place.
_CONSONANT_CHART = (
    ("pb .. .. td .. ʈɖ cɟ kɡ qɢ ʡ. ʔ.", _Consonant(0, 0, 0)),
    ("ƥɓ .. .. ƭɗ .. .ᶑ .ʄ ƙɠ .ʛ .. ..", _Consonant(0, 0, 0)),  # implosives
    ("ʘ. .. ǀ. ǁ. ǃ. .. ǂ. .. .. .. ..", _Consonant(0, 0, 0)),  # clicks
    (".m .ɱ .. .n .. .ɳ .ɲ .ŋ .ɴ .. ..", _Consonant(0, 0, 0, nasal=3)),
    (".ʙ .ⱱ .. .ɾ .. .ɽ .. .. .. .. ..", _Consonant(0, 0.3, 0)),  # taps, and the trill that is nearly a stop
    ("ɸβ fv θð .. .. .. çʝ xɣ χʁ ħʕ hɦ", _Consonant(0, 1, 0)),
    (".. .. .. sz ʃʒ ʂʐ ɕʑ ɧ. .. .. ..", _Consonant(0, 1, 0, sibilant=1)),
    (".. .. .. ɬɮ .. .. .. .. .. .. ..", _Consonant(0, 1, 0, lateral=0.5, sibilant=0.6)),
    ("ʍw .ʋ .. .. .. .. .j .ɰ .. ʜʢ ..", _Consonant(0, _APPROXIMANT, 0)),
    (".. .. .. .r .ɹ .ɻ .. .. .ʀ .. ..", _Consonant(0, _APPROXIMANT, 0, rhotic=2)),
    (".. .. .ɺ .l .ɫ .ɭ .ʎ .ʟ .. .. ..", _Consonant(0, _APPROXIMANT, 0, lateral=2)),
)
# From close to open: front, central and back, each unrounded and rounded. Most languages mean a central vowel by a.
_VOWEL_CHART = ("iy ɨʉ ɯu", "ɪʏ ᵻᵿ .ʊ", "eø ɘɵ ɤo", ".. ə. ..", "ɛœ ɜɞ ʌɔ", "æ. ɐ. ..", ".ɶ a. ɑɒ")
_HEIGHTS = (0, 0.5, 1, 1.7, 1.9, 2.4, 3)
_OTHER_SPELLINGS = str.maketrans(
    {"g": "ɡ", "ʦ": "ts", "ʣ": "dz", "ʧ": "tʃ", "ʤ": "dʒ", "ʨ": "tɕ", "ʥ": "dʑ", "ɚ": "ə˞", "ɝ": "ɜ˞", "ɥ": "j"}
    | {"ε": "ɛ", "γ": "ɣ", "φ": "ɸ", "Φ": "ɸ", "ǝ": "ə", "ɩ": "ɪ", "ɷ": "ʊ", "ɿ": "ɨ", "ʅ": "ɨ", "ȵ": "ɲ", "ł": "ɫ"}
)  # fmt: skip
_RHOTIC, _SYLLABIC, _NOT_SYLLABIC, _VOICELESS = "˞", "\u0329\u030d", "\u032f\u0311", "\u0325\u030a"
_OTHER_MARKS = frozenset("0123456789¹²³⁴⁵⁰:'’.‿↓↑")
_GLIDE = 0.4
"""The weight of the way that a diphthong moves."""

_SOUNDS: dict[str, _Sound] = {
    symbol: manner._replace(place=place, voice=voice)
    for row, manner in _CONSONANT_CHART
    for place, pair in zip(_PLACES, row.split(), strict=True)
    for voice, symbol in zip((0, _VOICED), pair, strict=True)
} | {
    symbol: _Vowel(height, backness, rounding)
    for height, row in zip(_HEIGHTS, _VOWEL_CHART, strict=True)
    for backness, pair in zip((0, 0.8, 1.4), row.split(), strict=True)
    for rounding, symbol in zip((0, _ROUNDED), pair, strict=True)
}
del _SOUNDS["."]


def is_mark(symbol: str) -> bool:
    """Whether it has only diacritics and marks of length, stress or tone."""
    return all(
        each not in _SOUNDS and (each in _OTHER_MARKS or unicodedata.category(each) in ("Mn", "Lm", "Sk"))
        for each in symbol
    )


def segments(symbol: str) -> list[str]:
    """Its letters, each with the marks that follow it. Empty if it is not IPA."""
    found: list[str] = []
    decomposed = unicodedata.normalize("NFD", symbol).replace("c\u0327", "ç")
    for character in decomposed.translate(_OTHER_SPELLINGS):
        if character in _SOUNDS:
            found.append(character)
        elif not is_mark(character):
            return []
        elif found:
            found[-1] += character
    return found


def is_vowel(symbol: str) -> bool:
    return any(isinstance(_SOUNDS[each[0]], _Vowel) for each in segments(symbol))


def is_ipa(symbols: Collection[str]) -> bool:
    """Of a set of phones. Pinyin and ARPAbet in small letters have only Latin ones, and several to a phone."""
    parsed = [found for symbol in symbols if (found := segments(symbol))]
    strangers = sum(not segments(symbol) and not is_mark(symbol) for symbol in symbols)
    has_own_letters = any(not each[0].isascii() and each[0] != "ɡ" for found in parsed for each in found)
    is_tied = [len(found) == 1 or bool(re.search("[\u0361\u035c]", found[0])) for found in parsed]
    return len(parsed) > 4 * strangers and (has_own_letters or all(is_tied))


def _segment(segment: str) -> _Sound:
    sound, marks = _SOUNDS[segment[0]], set(segment[1:])
    if isinstance(sound, _Vowel):
        if marks.intersection(_NOT_SYLLABIC) and sound.openness < _HEIGHTS[2]:
            return _SOUNDS["w" if sound.backness else "j"]
        return sound._replace(rhotic=2 * (_RHOTIC in marks))
    if marks.intersection(_SYLLABIC) and segment[0] in "rɹɻɾ":
        return _segment("ə˞")
    # A sonorant without voice is still nearest to its kind.
    return (
        sound._replace(voice=0) if marks.intersection(_VOICELESS) and sound.opening < _APPROXIMANT else sound
    )


def _sound(symbol: str) -> _Sound | None:
    """One sound for a symbol, which may be an affricate, a diphthong or a cluster."""
    parts = segments(symbol)
    sounds = [_SOUNDS[each[0]] for each in parts] if parts[1:] else list(map(_segment, parts))
    if vowels := [sound for sound in sounds if isinstance(sound, _Vowel)]:
        nucleus, last = max(vowels, key=lambda vowel: vowel.openness), parts[-1][0]
        if any(_RHOTIC in each for each in parts) or (nucleus == _SOUNDS["ə"] and last in "rɹɻ"):
            return _segment("ə˞") if len(vowels) == 1 else nucleus
        end = _SOUNDS[{"j": "i", "w": "u"}.get(last, last)]
        if not isinstance(end, _Vowel) or end.openness >= nucleus.openness or end.openness > _HEIGHTS[2]:
            return nucleus
        glide = _GLIDE * (nucleus.openness + abs(nucleus.backness - end.backness))
        return nucleus._replace(back_glide=glide) if end.backness else nucleus._replace(front_glide=glide)
    consonants = [sound for sound in sounds if isinstance(sound, _Consonant)]
    if len(consonants) > 1 and consonants[0].opening == 0 == consonants[0].nasal and consonants[1].sibilant:
        return consonants[1]._replace(opening=0.3, voice=consonants[0].voice)
    # Of a cluster or a double articulation, the closure that comes last.
    return min(reversed(consonants), key=lambda each: each.opening + each.nasal / 10, default=None)


def nearest(symbol: str, phones: Mapping[str, str]) -> str | None:
    """The name of the phone most like an IPA symbol; None if that is not IPA. phones: the IPA of each name."""
    sound = _sound(symbol)
    distances = [
        (sum((a - b) ** 2 for a, b in zip(sound, other, strict=True)), len(ipa), name)
        for name, ipa in phones.items()
        if sound and (other := _sound(ipa)) and type(other) is type(sound)
    ]
    return min(distances)[2] if distances else None
