"""Pronunciation lexicons in the layouts of Kaldi, CMU Sphinx and the Montreal Forced Aligner (MFA)."""

import logging
import math
import re
import sys
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.kaldi_format.streams import describe
from pyuncdec.io.lexicon_layouts import look_alike
from pyuncdec.io.text import name_character, read_lines, split_fields
from pyuncdec.search.lang import Lexicon

MAX_PRONUNCIATIONS = 2_000_000
MAX_PHONES = 200
MAX_LINE_LENGTH = 10_000
RESERVED_WORDS = frozenset({"<eps>", "<s>", "</s>", "#0"})

# cmudict-0.7b has one line in Latin-1. Many mean that the whole file is in a code page.
_MAX_UNDECODABLE = 10
# The least probability in MFA's manual. It stands in for 0, whose cost is infinite.
_LEAST_PROBABILITY = 0.01
_VARIANT = re.compile(r"(?<=.)\([0-9]{1,3}\)$")
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_INVISIBLE = re.compile(r"[^\S \t]|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_COMMENT = re.compile(r";;|##|//|%%|/\*|<!--.*-->$")
# CMUdict has the words #HASH-MARK and ;SEMI-COLON, and others have "%" itself.
_PERHAPS_COMMENT = re.compile(r"[#;]|%(\s|$)")
_LAST_COMMENT = re.compile(r"[ \t](#|;|//|/\*|% .*[^\W\d]{4})")
_HEADER = re.compile(r"(?i)(word|orthography|grapheme)s?\s+(prob\w*\s+)?(pron\w*|phon\w+|transcription|ipa)$")
_BOUNDARY_MARKS = frozenset(".|‿ˈˌ")
_ANNOTATION = re.compile(r"\(.+|/.+/|.+,")
_log = logging.getLogger(__name__)


class Pronunciation(NamedTuple):
    """One way to say a word, with the number columns of MFA's dictionaries and Kaldi's lexiconp_silprob.txt.

    probability: above 0 and at most 1; 1 where the line has none.
    silence_after: the probability of a pause after the word, strictly between 0 and 1.
    silence_before_correction, non_silence_before_correction: factors above 0 on there being a pause before it,
        or none. These three are None where the line has none, or has 0.
    """

    phones: tuple[str, ...]
    probability: float = 1.0
    silence_after: float | None = None
    silence_before_correction: float | None = None
    non_silence_before_correction: float | None = None


class _Row(NamedTuple):
    """fields: what follows the word. in_columns: how many of them stand before the last tab, if tabs part columns."""

    number: int
    word: str
    fields: list[str]
    in_columns: int | None


def check_visible(text: str, where: str) -> None:
    """An odd space would join two words, or make one differ from its twin in another file."""
    if found := _INVISIBLE.search(text):
        raise InputError(f"{where}: it holds {name_character(found[0])}; remove it, or use a plain space")


def _warn_of_skipped(name: str, numbers: Sequence[int], why: str) -> None:
    if numbers:
        more = f" and {len(numbers) - 1} more" if numbers[1:] else ""
        _log.warning("%s: skipped line %d%s: %s", name, numbers[0], more, why)


def _uncommented_lines(source: str | Path) -> Iterator[tuple[int, str]]:
    name, in_block = describe(source), False
    undecodable: dict[int, str] = {}

    def skip(number: int, cause: str) -> None:
        undecodable[number] = cause
        if len(undecodable) > _MAX_UNDECODABLE:
            raise InputError(f"{name}, line {min(undecodable)}: {undecodable[min(undecodable)]}")

    for count, (number, line) in enumerate(read_lines(source, unpack=True, undecodable=skip)):
        if count == MAX_PRONUNCIATIONS:
            raise InputError(f"{name}, line {number}: over the limit of {MAX_PRONUNCIATIONS} pronunciations")
        if in_block or _COMMENT.match(line):
            in_block = (in_block or line.startswith("/*")) and "*/" not in line
            continue
        if comment := _LAST_COMMENT.search(line[:MAX_LINE_LENGTH]):
            line = line[: comment.start()].rstrip(" \t")
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(f"{name}, line {number}: over the limit of {MAX_LINE_LENGTH} characters")
        yield number, line
    if in_block:
        raise InputError(f"{name}: a comment that starts with /* has no end")
    _warn_of_skipped(name, list(undecodable), next(iter(undecodable.values()), ""))


def _is_entry(line: str, phones: set[str]) -> bool:
    """Whether a line that starts like a comment is a word that starts with that sign."""
    word, *fields = split_fields(line)
    known = [field in phones or bool(_NUMBER.fullmatch(field)) for field in fields]
    if len(word) == 1 or not fields:
        return all(known) and not phones.isdisjoint(fields)
    return 2 * sum(known) > len(known) or line[len(word) :].startswith(("\t", "  "))


def _entry_lines(source: str | Path) -> dict[int, str]:
    name, lines = describe(source), dict(_uncommented_lines(source))
    doubtful = {number for number, line in lines.items() if _PERHAPS_COMMENT.match(line)}
    if doubtful:
        sure = (line for number, line in lines.items() if number not in doubtful)
        phones = {field for line in sure for field in split_fields(line)[1:]}
        for number in doubtful:
            if lines[number] != "#!MLF!#" and not _is_entry(lines[number], phones):
                del lines[number]
    if kind := look_alike(list(lines.values())):
        raise InputError(
            f"{name}: this looks like {kind}; a lexicon has a word and its phones on each line,"
            " with spaces between them"
        )
    if lines and _HEADER.match(lines[min(lines)]):
        del lines[min(lines)]
    return lines


def _read_rows(source: str | Path) -> list[_Row]:
    name, lines = describe(source), _entry_lines(source)
    is_tabbed = 2 * sum(bool(re.match(r"\S+ *\t.*\S +\S", line)) for line in lines.values()) >= len(lines)
    rows, phrases = [], []
    for number, line in lines.items():
        check_visible(line, f"{name}, line {number}")
        word, *fields = map(sys.intern, split_fields(line))
        columns = line.split("\t") if is_tabbed else [line]
        if word in RESERVED_WORDS:
            continue
        if len(columns) > 1 and len(split_fields(columns[0])) > 1 and not _NUMBER.fullmatch(fields[0]):
            phrases.append(number)
        else:
            in_columns = len(fields) - len(split_fields(columns[-1])) if len(columns) > 1 else None
            rows.append(_Row(number, word, fields, in_columns))
    _warn_of_skipped(name, phrases, "the word before the tab holds a space, so no transcript can have it")
    return rows


class _NumberColumns:
    """Tells number columns from phones, which in X-SAMPA and some other sets may be whole numbers."""

    def __init__(self, rows: Sequence[_Row]) -> None:
        self.numbers = {
            field for field in {f for row in rows for f in row.fields} if _NUMBER.fullmatch(field)
        }
        self._fractions = {field for field in self.numbers if not field.isdigit()}
        self._phones: set[str] = set()
        for row in rows if self.numbers else ():
            self._phones.update(self.numbers.intersection(row.fields[self._leading(row) :]))
        firsts = {row.fields[0] if self._leading(row) else "" for row in rows}
        self._on_every_line = firsts <= (self._fractions | {"1"} if self._phones else self.numbers)

    def _leading(self, row: _Row) -> int:
        count = 0
        while count < len(row.fields) - 1 and row.fields[count] in self.numbers:
            count += 1
        return count

    def count(self, row: _Row) -> int:
        leading = self._leading(row)
        if row.in_columns is not None and self._fractions.isdisjoint(row.fields[row.in_columns :]):
            return min(leading, row.in_columns)
        count = min(leading, int(self._on_every_line))
        if self._fractions or count:
            for index, field in enumerate(row.fields[:leading]):
                if field in self._fractions or (index == count and field not in self._phones):
                    count = max(count, index + 1)
        return 4 if 1 < count < 4 <= leading else count


def _weights(texts: Sequence[str]) -> list[float | None]:
    if len(texts) not in (1, 4):
        raise InputError(f"expected one or four numbers before the phones, not {len(texts)}")
    values = [float(text.replace(",", ".")) for text in texts]
    for index, value in enumerate(values):
        if not (0 <= value <= 1 if index < 2 else 0 <= value < math.inf):
            expected = "a probability from 0 to 1" if index < 2 else "a factor from 0 up"
            raise InputError(f"expected {expected}, not {texts[index]}; counts and scores are not read")
    if values[1:2] == [1]:
        values[1] -= _LEAST_PROBABILITY
    return [values[0] or _LEAST_PROBABILITY, *(value or None for value in values[1:])]


def _check_phones(row: _Row, phones: Sequence[str], strangers: set[str]) -> None:
    if not phones:
        raise InputError(f"'{row.word[:80]}' has no phones; expected a word, a space, and its phones")
    if len(phones) > MAX_PHONES:
        raise InputError(f"over the limit of {MAX_PHONES} phones in a word")
    if phones[0].startswith("[") and phones[-1].endswith("]") and not phones[0].endswith("]"):
        raise InputError("remove the brackets around the phones")
    if phones[0].startswith("[") and phones[0].endswith("]") and len(phones) > 1:
        raise InputError(f"{phones[0]} is an HTK output symbol, not a phone; remove that column")
    if not strangers.isdisjoint(phones):
        stranger = next(phone for phone in phones if phone in strangers)
        raise InputError(f"'{stranger[:80]}' is not a phone; a line has a word, its numbers, then its phones")


def read_pronunciations(source: str | Path, known: Container[str] = ()) -> dict[str, list[Pronunciation]]:
    """Each word's pronunciations, in the file's order. A str is an rxfilename; gzip, bzip2 and xz are unpacked.

    A line has a word; none, one or four numbers; and phones. An alternative repeats the word, perhaps as `word(2)`.
    Of two lines with the same word and phones, the first counts, as in MFA.
    known: phones of a model, which stay although they look like marks of stress or syllables.
    """
    name, rows = describe(source), _read_rows(source)
    columns = _NumberColumns(rows)
    symbols = {field for row in rows for field in row.fields}
    strangers = set(filter(_ANNOTATION.fullmatch, symbols)) | {n for n in columns.numbers if not n.isdigit()}
    if marks := {mark for mark in symbols & _BOUNDARY_MARKS if mark not in known}:
        _log.warning("%s: left out the marks that are not phones: %s", name, " ".join(sorted(marks)))
    lexicon: dict[str, dict[tuple[str, ...], Pronunciation]] = {}
    for row in rows:
        count = columns.count(row) if columns.numbers else 0
        phones = tuple(field for field in row.fields[count:] if field not in marks)
        try:
            _check_phones(row, phones, strangers)
            if (row.in_columns or 0) > count:
                raise InputError("a tab stands among or after the phones; remove the extra column")
            weights = _weights(row.fields[:count]) if count else []
        except InputError as error:
            raise InputError(f"{name}, line {row.number}: {error}") from None
        entry = Pronunciation._make([phones, *(weights or [1.0]), None, None, None][:5])
        lexicon.setdefault(_VARIANT.sub("", row.word), {}).setdefault(phones, entry)
    if not lexicon:
        raise InputError(f"{name}: it has no words")
    return {word: list(entries.values()) for word, entries in lexicon.items()}


def read_lexicon(source: str | Path) -> Lexicon:
    """The phones alone of `read_pronunciations`, sorted, with a warning if that sets probabilities aside."""
    lexicon = read_pronunciations(source)
    if any(entry != Pronunciation(entry.phones) for entries in lexicon.values() for entry in entries):
        _log.warning(
            "%s: its probabilities are not used; a word's pronunciations count as equally likely",
            describe(source),
        )
    return {word: sorted(entry.phones for entry in lexicon[word]) for word in sorted(lexicon)}
