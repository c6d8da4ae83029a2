"""A model's phones: their numbers, their places in a word, which are silences, and how a dictionary's map to them."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from pyuncdec.lexicon import ipa

POSITIONS = {"_B": "begin", "_E": "end", "_I": "internal", "_S": "singleton"}
"""Kaldi's marks of a phone's place in a word, in the order that it numbers them, and its names for them."""

SILENCE_PHONE = "<sil>"
"""That of a recipe's trained systems."""

_PAUSE, _NOISE = "sil", "spn"
_NONSPEECH = (_PAUSE, _NOISE, "sp", "nsn", "lau", "noise")
_STRESS = re.compile("(?<=[A-Z])[012]$")


def position_marks(count: int) -> list[str]:
    """Those of the phones of a word."""
    return ["_B", *["_I"] * (count - 2), "_E"] if count > 1 else ["_S"]


def position_of(name: str) -> str:
    """Its mark, or nothing."""
    return name[-2:] if name[-2:] in POSITIONS else ""


def without_position(name: str) -> str:
    return name.removesuffix(position_of(name))


def starts_word(name: str) -> bool:
    return position_of(name) in ("_B", "_S")


def guess_silences(symbols: Mapping[int, str], topologies: Mapping[int, Hashable]) -> list[int]:
    """The ids of the silences and noises, where no lang directory lists them.

    They go by their usual names; or else by an HMM of their own kind, as prepare_lang.sh gives them; or else
    the first phone is the silence. symbols: empty if the names are not known.
    """
    # A trained system has one silence, and its other phones may have any name.
    names = (SILENCE_PHONE,) if SILENCE_PHONE in symbols.values() else _NONSPEECH
    if named := [index for index, name in symbols.items() if without_position(name).lower() in names]:
        return named
    usual = Counter(topologies.values()).most_common(1)[0][0]
    return [index for index, topology in topologies.items() if topology != usual] or [min(topologies)]


@dataclass(frozen=True, eq=False)
class PhoneSet:
    """The phones of a model.

    symbols: names by id, as in phones.txt. pause: the id of the silence that may come between words.
    nonspeech: the ids of all silences and noises. spoken_noise: the phones of a word that has no pronunciation.
    """

    symbols: dict[int, str]
    pause: int
    nonspeech: frozenset[int]
    spoken_noise: tuple[str, ...]

    @classmethod
    def guessed(cls, symbols: Mapping[int, str], topologies: Mapping[int, Hashable]) -> "PhoneSet":
        """With the silences of `guess_silences`. Kaldi numbers the pause first."""
        pause = min(
            (index for index, name in symbols.items() if name.lower() == _PAUSE), default=min(symbols)
        )
        bare = map(without_position, symbols.values())
        noise = next((name for name in bare if name.lower() == _NOISE), symbols[pause])
        return cls(dict(symbols), pause, frozenset({pause, *guess_silences(symbols, topologies)}), (noise,))

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {name: index for index, name in self.symbols.items()}

    def _own_id(self, name: str, position: str) -> int | None:
        # CMUdict's stress marks are dropped for a model that has none.
        plain = _STRESS.sub("", name)
        return next(filter(None, map(self._ids.get, (name + position, name, plain + position, plain))), None)

    def __contains__(self, name: object) -> bool:
        """Whether it is one of the model's own."""
        return self._own_id(str(name), "_S") is not None

    @cached_property
    def _arpabet(self) -> dict[str, str]:
        """The IPA of those that are ARPAbet. Of a vowel's stresses, the first stands for all."""
        spellings = ((name + mark, symbol) for name, symbol in ipa.ARPABET.items() for mark in ("1", ""))
        return {name: symbol for name, symbol in spellings if name in self}

    @property
    def is_arpabet(self) -> bool:
        """A small corpus may lack a few of its phones."""
        return len(set(self._arpabet.values())) > 0.8 * len(ipa.ARPABET)

    @cached_property
    def nearest(self) -> Callable[[str], str | None]:
        """Gives the model's phone that is most like an IPA symbol, if its phones are ARPAbet or IPA."""
        own = {without_position(name) for index, name in self.symbols.items() if index not in self.nonspeech}
        known = self._arpabet if self.is_arpabet else {name: name for name in own} if ipa.is_ipa(own) else {}
        return cache(lambda symbol: ipa.nearest(symbol, known))

    def _id(self, name: str, position: str) -> int | None:
        own = self._own_id(name, position)
        return own if own or not self.is_arpabet else self._own_id(self.nearest(name) or "", position)

    def spell(self, names: Sequence[str]) -> tuple[int, ...] | None:
        """The ids of a word's phones, or None if the model lacks one. With ARPAbet, IPA gets the nearest phones."""
        ids = tuple(filter(None, map(self._id, names, position_marks(len(names)))))
        return ids if len(ids) == len(names) else None
