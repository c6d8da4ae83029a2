"""Dictionaries and HMM lists: from a word to the HMMs that speak it."""

import logging
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.htk.strings import split_strings
from pyuncdec.io.text import read_lines

_log = logging.getLogger(__name__)
_CONTEXTS = re.compile(r"(?:([^-]+)-)?([^+]+)(?:\+(.+))?")


class Pronunciation(NamedTuple):
    """output: what is written for the word; nothing if it is empty."""

    output: str
    probability: float
    units: tuple[str, ...]


Dictionary = dict[str, list[Pronunciation]]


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
        dictionary.setdefault(word, []).append(Pronunciation(output, probability, tuple(rest)))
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


def _in_context(
    units: tuple[str, ...], lefts: set[str], rights: set[str], dependent: set[str]
) -> tuple[str, ...]:
    """Word-internal names. A unit that is nobody's context, such as sp, is looked past."""
    names = []
    for index, unit in enumerate(units):
        left = [f"{other}-" for other in units[:index] if other in lefts][-1:]
        right = [f"+{other}" for other in units[index + 1 :] if other in rights][:1]
        names.append("".join([*left, unit, *right]) if unit in dependent else unit)
    return tuple(names)


def with_physical_units(dictionary: Dictionary, physical: Mapping[str, str]) -> Dictionary:
    """A dictionary of phones gets word-internal contexts if the HMMs have contexts."""
    parts = [match for name in physical if (match := _CONTEXTS.fullmatch(name)) and (match[1] or match[3])]
    dependent = {match[2] for match in parts}
    used = {unit for entries in dictionary.values() for entry in entries for unit in entry.units}
    if used & {match[0] for match in parts}:
        dependent = set()
    elif used & dependent:
        _log.info("the dictionary's phones are given contexts within words, and none across words")
    lefts, rights = ({match[side] for match in parts if match[side]} for side in (1, 3))
    resolved: Dictionary = {}
    for word, entries in dictionary.items():
        for entry in entries:
            units = _in_context(entry.units, lefts, rights, dependent)
            if missing := [unit for unit in units if unit not in physical]:
                hint = "; is the HMM list missing? Cross-word models are not supported" if dependent else ""
                raise InputError(f"the word {word} needs an HMM {missing[0]}, and there is none{hint}")
            resolved.setdefault(word, []).append(
                entry._replace(units=tuple(physical[unit] for unit in units))
            )
    return resolved
