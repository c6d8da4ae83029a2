"""What the refinement knows of a phone from its name: its manner of articulation, and which of ARPAbet's it is."""

import unicodedata
from collections.abc import Collection, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pyuncdec.uncertain import Array


class Manner(IntEnum):
    UNKNOWN = 0
    PAUSE = 1
    VOWEL = 2
    GLIDE = 3
    LIQUID = 4
    NASAL = 5
    VOICELESS_STOP = 6
    VOICED_STOP = 7
    AFFRICATE = 8
    VOICELESS_FRICATIVE = 9
    VOICED_FRICATIVE = 10
    ASPIRATE = 11


APPROXIMANTS = (Manner.VOWEL, Manner.GLIDE, Manner.LIQUID)
SONORANTS = (*APPROXIMANTS, Manner.NASAL)

# ARPAbet's phones, and the letters of the IPA.
_MEMBERS = {
    Manner.VOWEL: ("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW", "aeiouyæøœɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻ"),
    Manner.GLIDE: ("W Y", "jwɥɰʋʍ"),
    Manner.LIQUID: ("L R", "lrɫɭɹɺɻɽɾʀʎʟ"),
    Manner.NASAL: ("M N NG", "mnŋɱɲɳɴ"),
    Manner.VOICELESS_STOP: ("K P T", "ckpqtʈʔ"),
    Manner.VOICED_STOP: ("B D G", "bdgɓɖɗɟɠɡɢʄ"),
    Manner.AFFRICATE: ("CH JH", "ʣʤʥʦʧʨ"),
    Manner.VOICELESS_FRICATIVE: ("F S SH TH", "fsxħɕɬɸʂʃθχ"),
    Manner.VOICED_FRICATIVE: ("DH V Z ZH", "vzðɣɮʁʐʑʒʕʝβ"),
    Manner.ASPIRATE: ("HH", "hɦ"),
}
_OF_LETTER = {letter: manner for manner, (_, letters) in _MEMBERS.items() for letter in letters}
_STOPS = (Manner.VOICELESS_STOP, Manner.VOICED_STOP)
_FRICATIVES = (Manner.VOICELESS_FRICATIVE, Manner.VOICED_FRICATIVE)
# A phone set is ARPAbet or the IPA if this share of its names are.
_MOST = 0.8


class Sound(NamedTuple):
    """identity: the phone's number in ARPABET, from 1, or 0 if it is none of those."""

    manner: Manner
    identity: int = 0


PAUSE, UNKNOWN = Sound(Manner.PAUSE), Sound(Manner.UNKNOWN)
ARPABET = {
    name: Sound(manner, number)
    for number, (name, manner) in enumerate(
        ((name, manner) for manner, (names, _) in _MEMBERS.items() for name in names.split()), 1
    )
}


def _as_arpabet(name: str) -> Sound:
    return ARPABET.get(name.upper().rstrip("012"), UNKNOWN)


def _as_ipa(name: str) -> Sound:
    """Marks of length, tone and secondary articulation are ignored."""
    plain = unicodedata.normalize("NFD", name.replace("ç", "x"))
    manners = [_OF_LETTER.get(each) for each in plain if unicodedata.category(each) in ("Ll", "Lo", "Lu")]
    if len(manners) == 2 and manners[0] in _STOPS and manners[1] in _FRICATIVES:
        return Sound(Manner.AFFRICATE)
    is_diphthong = manners[:1] == [Manner.VOWEL] and set(manners) <= {Manner.VOWEL, Manner.GLIDE}
    return Sound(manners[0]) if (len(set(manners)) == 1 or is_diphthong) and manners[0] else UNKNOWN


def sounds_of(names: Collection[str]) -> dict[str, Sound]:
    """For the phones of one model. Names of another alphabet, or of whole words, are all unknown."""
    for read in (_as_arpabet, _as_ipa):
        sounds = {name: read(name) for name in names}
        if sum(sound != UNKNOWN for sound in sounds.values()) >= _MOST * len(sounds):
            return sounds
    return dict.fromkeys(names, UNKNOWN)


def as_row(spans: Sequence[tuple[float, float]]) -> tuple[Array, Array]:
    """The (K,) boundaries of phones in order of time, and which phone each of the (K + 1,) stretches is.

    A pause is -1. The first and the last stretch are pauses, even if they have no length.
    """
    times, members = [], []
    for number, (start, end) in enumerate(spans):
        if not number or start > spans[number - 1][1]:
            times.append(start)
            members.append(-1)
        times.append(end)
        members.append(number)
    return np.array(times), np.array([*members, -1])
