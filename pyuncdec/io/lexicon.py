"""Pronunciation lexicons in the layouts of Kaldi and CMU Sphinx."""

import logging
import re
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import describe
from pyuncdec.io.text import name_character, read_lines, split_fields
from pyuncdec.search.lang import Lexicon

MAX_PRONUNCIATIONS = 2_000_000
MAX_PHONES = 200
RESERVED_WORDS = frozenset({"<eps>", "<s>", "</s>", "#0"})

_VARIANT = re.compile(r"(?<=.)\([0-9]{1,3}\)$")
_PROBABILITY = re.compile(r"1|[01]?\.[0-9]+|[0-9.]+e-[0-9]+")
_INVISIBLE = re.compile(r"[^\S \t]|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_log = logging.getLogger(__name__)


def check_visible(text: str, where: str) -> None:
    """An odd space would join two words, or make one differ from its twin in another file."""
    if found := _INVISIBLE.search(text):
        raise InputError(f"{where}: it holds {name_character(found[0])}; remove it, or use a plain space")


def _read_rows(source: str | Path) -> list[tuple[int, list[str]]]:
    rows: list[tuple[int, list[str]]] = []
    for number, line in read_lines(source):
        if line.startswith((";;;", "## ")):
            continue
        where = f"{describe(source)}, line {number}"
        # The CMU dictionary ends some lines with a comment.
        line = line.partition(" # ")[0]
        check_visible(line, where)
        fields = split_fields(line, MAX_PHONES + 1)
        if len(fields) > MAX_PHONES + 1:
            raise InputError(f"{where}: over the limit of {MAX_PHONES} phones in a word")
        if len(rows) == MAX_PRONUNCIATIONS:
            raise InputError(f"{where}: over the limit of {MAX_PRONUNCIATIONS} pronunciations")
        rows.append((number, fields))
    return rows


def read_lexicon(source: str | Path) -> Lexicon:
    """Lines of a word and its phones. An alternative repeats the word, perhaps as `word(2)`. Sorted by word."""
    name, rows = describe(source), _read_rows(source)
    weighted = [len(fields) > 2 and bool(_PROBABILITY.fullmatch(fields[1])) for _, fields in rows]
    has_weights = bool(rows) and all(weighted)
    if has_weights:
        _log.warning(
            "%s: its probabilities are not used; a word's pronunciations count as equally likely", name
        )
    lexicon: dict[str, dict[tuple[str, ...], None]] = {}
    for (number, (word, *phones)), is_weighted in zip(rows, weighted, strict=True):
        if word in RESERVED_WORDS:
            continue
        where = f"{name}, line {number}"
        if not phones:
            raise InputError(
                f"{where}: '{word[:80]}' has no phones; expected a word, a space, and its phones"
            )
        if is_weighted and not has_weights and "." in phones[0]:
            raise InputError(
                f"{where}: it has a probability, but line {rows[weighted.index(False)][0]} has none"
            )
        if re.fullmatch(r"\[.*\]", phones[0]) and len(phones) > 1:
            raise InputError(f"{where}: {phones[0]} is an HTK output symbol, not a phone; remove that column")
        lexicon.setdefault(_VARIANT.sub("", word), {})[tuple(phones[has_weights:])] = None
    if not lexicon:
        raise InputError(f"{name}: it has no words")
    return {word: sorted(lexicon[word]) for word in sorted(lexicon)}
