"""Dictionaries and HMM lists: from a word to the HMMs that speak it."""

import logging
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError, suggest
from pyuncdec.htk.strings import split_strings
from pyuncdec.io.text import read_lines

_log = logging.getLogger(__name__)
_CONTEXTS = re.compile(r"(?:([^-]+)-)?([^+]+)(?:\+(.+))?")


class HtkPronunciation(NamedTuple):
    """output: what is written for the word; nothing if it is empty."""

    output: str
    probability: float
    units: tuple[str, ...]


Dictionary = dict[str, list[HtkPronunciation]]


def read_dictionary(path: Path, names: Collection[str]) -> Dictionary:
    """Lines of `word [[output]] [probability] unit...`. names: the HMMs, which may look like numbers."""
    dictionary: Dictionary = {}
    for number, line in read_lines(path):
        word, *rest = split_strings(line)
        output = rest.pop(0)[1:-1] if rest and re.fullmatch(r"\[.*\]", rest[0]) else word
        has_probability = (
            rest and rest[0] not in names and re.fullmatch(r"(\d+\.?\d*|\.\d+)(e-?\d+)?", rest[0])
        )
        probability = float(rest.pop(0)) if has_probability else 1.0
        if not 0 < probability <= 1:
            raise InputError(f"{path}, line {number}: the probability must be above 0 and at most 1")
        dictionary.setdefault(word, []).append(HtkPronunciation(output, probability, tuple(rest)))
    if not dictionary:
        raise InputError(f"{path}: it has no words")
    return dictionary


def read_hmm_list(path: Path, defined: Collection[str]) -> dict[str, str]:
    """The physical HMM of each logical one, from lines of `logical [physical]`."""
    physical = {}
    for number, line in read_lines(path):
        names = split_strings(line)
        if len(names) > 2 or names[-1] not in defined:
            raise InputError(
                f"{path}, line {number}: expected one or two names, the last a defined HMM: {line}"
            )
        physical[names[0]] = names[-1]
    return physical


class _Contexts:
    """Names HMMs as HTK's HNet does with FORCECXTEXP=T and ALLOWXWRDEXP=F."""

    def __init__(self, names: Collection[str]) -> None:
        parts = [match for name in names if (match := _CONTEXTS.fullmatch(name)) and (match[1] or match[3])]
        self.names = {match[0] for match in parts}
        self.dependent = {match[2] for match in parts}
        self._lefts, self._rights = ({match[side] for match in parts if match[side]} for side in (1, 3))
        self._contexts = self._lefts | self._rights

    def name(self, units: Sequence[str], index: int) -> str:
        """A unit that is nobody's context, such as sp, is a boundary like the word's ends (CFWORDBOUNDARY=T)."""
        if units[index] not in self.dependent:
            return units[index]
        left = [f"{unit}-" for unit in units[:index][-1:] if self._lefts and unit in self._contexts]
        right = [f"+{unit}" for unit in units[index + 1 :][:1] if self._rights and unit in self._contexts]
        return "".join([*left, units[index], *right])


def _why_missing(name: str, phone: str, physical: Mapping[str, str], contexts: _Contexts) -> str:
    missing = f"an HMM {name}" + (
        ", and there is none" if name == phone else f" or {phone}, and there is neither"
    )
    if phone not in contexts.dependent and not (contexts.names and re.search("[-+]", phone)):
        return f"{missing}; {suggest(phone, contexts.dependent | (physical.keys() - contexts.names))}"
    if all("-" in each and "+" in each for each in contexts.names) and not ("-" in name and "+" in name):
        return f"{missing}: these are cross-word triphones, and contexts across words are not expanded"
    if all(logical == own for logical, own in physical.items()):
        return f"{missing}; if the models are tied, give the tied list as --hmm-list"
    return f"{missing}; add it to the tied list with HHEd's AU command"


def with_physical_units(dictionary: Dictionary, physical: Mapping[str, str]) -> Dictionary:
    """A dictionary of phones gets word-internal contexts if the HMMs have contexts.

    Where the HMM for a context is missing, the monophone stands in, as in HTK.
    """
    contexts = _Contexts(physical)
    used = {unit for entries in dictionary.values() for entry in entries for unit in entry.units}
    expands = bool(used & contexts.dependent) and not used & contexts.names
    if expands:
        _log.info("the dictionary's phones are given contexts within words, and none across words")
    resolved: Dictionary = {}
    replaced = set()
    for word, entries in dictionary.items():
        for entry in entries:
            units = []
            for index, phone in enumerate(entry.units):
                name = contexts.name(entry.units, index) if expands else phone
                if name not in physical:
                    if phone not in physical:
                        raise InputError(
                            f"the word {word} needs {_why_missing(name, phone, physical, contexts)}"
                        )
                    replaced.add(name)
                units.append(physical[name if name in physical else phone])
            resolved.setdefault(word, []).append(entry._replace(units=tuple(units)))
    if replaced:
        _log.warning("monophones stand in for %d missing HMMs, such as %s", len(replaced), min(replaced))
    return resolved
