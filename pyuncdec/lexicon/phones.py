"""A model's phones: their numbers, and how a dictionary's names map to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

POSITIONS = ("_B", "_E", "_I", "_S")
"""Kaldi's marks of a phone's place in a word, in the order that it numbers them: begin, end, inside, alone."""

_STRESS = re.compile("(?<=[A-Z])[012]$")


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

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {name: index for index, name in self.symbols.items()}

    def _id(self, name: str, position: str) -> int | None:
        # CMUdict's stress marks are dropped for a model that has none.
        plain = _STRESS.sub("", name)
        return next(filter(None, map(self._ids.get, (name + position, name, plain + position, plain))), None)

    def __contains__(self, name: object) -> bool:
        return self._id(str(name), "_S") is not None

    def spell(self, names: Sequence[str]) -> tuple[int, ...] | None:
        """The ids of a word's phones, or None if the model lacks one."""
        positions = ["_B", *["_I"] * (len(names) - 2), "_E"] if len(names) > 1 else ["_S"]
        ids = tuple(filter(None, map(self._id, names, positions)))
        return ids if len(ids) == len(names) else None


def without_position(name: str) -> str:
    return name[:-2] if name.endswith(POSITIONS) else name
