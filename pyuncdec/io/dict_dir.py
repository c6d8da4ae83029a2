"""Kaldi's dictionary directory: the phone lists and lexicon that utils/prepare_lang.sh starts from."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.lexicon import MAX_PHONES, MAX_PRONUNCIATIONS, RESERVED_WORDS, check_visible
from pyuncdec.io.text import read_lines, split_fields
from pyuncdec.search.lexicon_graph import SilenceOdds

_LEXICONS = {"lexiconp_silprob.txt": 4, "lexiconp.txt": 1, "lexicon.txt": 0}
"""In order of precedence, with the numbers that stand between a word and its phones."""
_log = logging.getLogger(__name__)

_Rows = list[tuple[str, ...]]


class LexiconLine(NamedTuple):
    word: str
    phones: tuple[str, ...]
    probability: float = 1.0
    silence: SilenceOdds | None = None


@dataclass(frozen=True)
class DictDir:
    """silence_phones, nonsilence_phones: the phones of a row share a root of the tree, as a vowel's stresses do.
    sentence_ends: silprob.txt, if the entries have silence probabilities.
    """

    entries: list[LexiconLine]
    silence_phones: _Rows
    nonsilence_phones: _Rows
    optional_silence: str
    extra_questions: _Rows = field(default_factory=list)
    sentence_ends: SilenceOdds | None = None


def _rows(path: Path) -> Iterator[tuple[str, list[str]]]:
    for number, line in read_lines(path):
        where = f"{path}, line {number}"
        check_visible(line, where)
        if number > MAX_PRONUNCIATIONS:
            raise InputError(f"{where}: over the limit of {MAX_PRONUNCIATIONS} lines")
        yield where, split_fields(line)


def _new_phones(path: Path, known: set[str]) -> _Rows:
    rows = []
    for where, phones in _rows(path):
        for phone in phones:
            if phone in known:
                raise InputError(f"{where}: the phone '{phone[:80]}' is listed a second time")
            if phone.startswith("#") or phone == "<eps>":
                raise InputError(f"{where}: '{phone[:80]}' is reserved and cannot name a phone")
            known.add(phone)
        rows.append(tuple(phones))
    if not rows:
        raise InputError(f"{path}: it lists no phones")
    return rows


def _known_phones(where: str, phones: list[str], known: set[str]) -> tuple[str, ...]:
    if not known.issuperset(phones):
        stranger = next(phone for phone in phones if phone not in known)
        raise InputError(
            f"{where}: '{stranger[:80]}' is in neither silence_phones.txt nor nonsilence_phones.txt"
        )
    return tuple(phones)


def _number(where: str, text: str, highest: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value <= highest:
        what = "a probability above 0 and at most 1" if highest == 1 else "a factor above 0"
        raise InputError(f"{where}: expected {what}, not '{text[:80]}'")
    return value


def _entries(path: Path, known: set[str]) -> list[LexiconLine]:
    columns = _LEXICONS[path.name]
    entries: dict[tuple[str, tuple[str, ...]], LexiconLine] = {}
    for where, (word, *rest) in _rows(path):
        if word in RESERVED_WORDS:
            raise InputError(f"{where}: {word} is reserved and cannot be a word; remove the line")
        if not columns < len(rest) <= columns + MAX_PHONES:
            numbers = f" {columns} number{'s' * (columns > 1)} and" if columns else ""
            raise InputError(
                f"{where}: '{word[:80]}' needs{numbers} a pronunciation of 1 to {MAX_PHONES} phones"
            )
        values = [_number(where, text, 1 if i < 2 else 1e30) for i, text in enumerate(rest[:columns])]
        phones = _known_phones(where, rest[columns:], known)
        entry = LexiconLine(
            word, phones, values[0] if values else 1.0, SilenceOdds(*values[1:]) if values[1:] else None
        )
        if entries.setdefault((word, phones), entry) is not entry:
            _log.warning("%s: this pronunciation of '%s' came before, and counts once", where, word)
    if not entries:
        raise InputError(f"{path}: it has no words")
    return list(entries.values())


def _sentence_ends(path: Path) -> SilenceOdds:
    rows = {fields[0]: (where, " ".join(fields[1:])) for where, fields in _rows(path)}
    limits = {"<s>": 1, "</s>_s": 1e30, "</s>_n": 1e30}
    if missing := limits.keys() - rows.keys():
        raise InputError(f"{path}: it has no line for {min(missing)}")
    return SilenceOdds(*(_number(*rows[key], highest) for key, highest in limits.items()))


def read_dictionary(directory: Path) -> DictDir:
    """Of several lexicons the one with most probabilities is used, and the others must agree with it."""
    lexicons = [directory / name for name in _LEXICONS if (directory / name).exists()]
    if not lexicons:
        raise InputError(f"{directory}: not a dictionary directory, as it has no lexicon.txt or lexiconp.txt")
    known: set[str] = set()
    silence = _new_phones(directory / "silence_phones.txt", known)
    optional = [phone for _, phones in _rows(directory / "optional_silence.txt") for phone in phones]
    if len(optional) != 1 or optional[0] not in known:
        raise InputError(f"{directory / 'optional_silence.txt'}: expected one phone of silence_phones.txt")
    nonsilence = _new_phones(directory / "nonsilence_phones.txt", known)
    questions = []
    if (path := directory / "extra_questions.txt").exists():
        questions = [_known_phones(where, phones, known) for where, phones in _rows(path)]
    entries = _entries(lexicons[0], known)
    for other in lexicons[1:]:
        if odd := {entry[:2] for entry in entries} ^ {entry[:2] for entry in _entries(other, known)}:
            raise InputError(
                f"{other} and {lexicons[0].name} differ on '{min(odd)[0]}'; remove the one that is out of date"
            )
    ends = _sentence_ends(directory / "silprob.txt") if entries[0].silence else None
    return DictDir(entries, silence, nonsilence, optional[0], questions, ends)
