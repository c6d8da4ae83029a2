"""Transcripts as people type them, and the words that a recogniser should see in them."""

import html
import logging
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

CASES = ("lower", "upper", "keep")

_REPLACEMENTS = str.maketrans(
    {
        **dict.fromkeys("’‘‛`´′", "'"),
        **dict.fromkeys("\u2010\u2011", "-"),
        # The soft hyphen, the word joiner, the byte-order mark and the marks of writing direction.
        **dict.fromkeys(map(chr, [0xAD, 0x2060, 0xFEFF, 0x61C, 0x200E, 0x200F, *range(0x202A, 0x202F)]), ""),
        # Latin ligatures and full-width forms. NFKC on everything would also respell Thai, and turn ½ into 1⁄2.
        **{
            chr(code): unicodedata.normalize("NFKC", chr(code))
            for code in [*range(0xFB00, 0xFB07), *range(0xFF01, 0xFF5F)]
        },
    }
)
# What subtitles and web pages leave in a text. The first group parts words, and the second is an entity.
MARKUP = re.compile(
    r"(?i)(<br ?/?>|</?p>|</v>|<v[ .][^<>\n]{1,80}>|(?-i:\\N)|[♩♪♫♬🎵🎶])|(&#?\w{2,8};)"
    r"|</?(?:[biuc]|em|strong|ruby|span|font|lang)>|<(?:c\.|lang |(?:font|span) \w+=)[^<>\n]{1,200}>"
    r"|\{\\[^{}\n]{1,200}\}"
)
_TAG = re.compile(r"\[[^\s\[\]]+\]|<[^\s<>]+>|\{[^\s{}]+\}")
_RANGE_DASH = re.compile(r"(?<=\d)[–‒](?=\d)")
# On the kinds of `_kind`: letters and digits, joined by single joiners, or by points between digits; or a tag.
_WORD = re.compile(r"(?:(?<![a0j-])-(?=0))?[a0]+(?:(?:[j-]|(?<=0)\.(?=0))[a0]+)*|Tt+")
# These tell a dotless I from a dotted one.
_TURKIC = ("tr", "az")
_log = logging.getLogger(__name__)


class WrittenWord(NamedTuple):
    """A word as it is aligned or recognised. `text[start:end]` is how it was typed, with its punctuation."""

    word: str
    start: int
    end: int


@cache
def _kind(character: str) -> str:
    """a: part of a word. 0: a digit. j and -: part of a word only inside it. '.': only inside a number."""
    category = unicodedata.category(character)
    if category == "Nd":
        return "0"
    # These count as punctuation in Unicode, but are spoken.
    if (category[0] in "LMNS" and character not in "<>|~^") or character in "%&@#§‰":
        return "a"
    # Also Catalan's middle dot, Hebrew's geresh and gershayim, and the joiners of Persian and Indic scripts.
    if character in "'_·׳״\u200c\u200d":
        return "j"
    return "-" if character == "-" else "." if character in ".,:/" else " "


def is_tag(word: str) -> bool:
    """Whether it names a noise, as [laughs], <UNK> and {LG} do."""
    return bool(_TAG.fullmatch(word))


def in_case(word: str, case: str = "lower", language: str = "") -> str:
    """In Unicode's form NFC. case: one of CASES. language: a code such as tr or pt-br, whose rules apply."""
    word = unicodedata.normalize("NFC", word)
    is_turkic = language.lower().partition("-")[0] in _TURKIC
    if case == "lower":
        # Python lowers the dotted capital I to two characters.
        word = (word.replace("I", "ı") if is_turkic else word).replace("İ", "i").lower()
    elif case == "upper":
        word = (word.replace("i", "İ") if is_turkic else word).upper()
    return unicodedata.normalize("NFC", word)


def _plain(text: str) -> tuple[str, Sequence[int], Sequence[int]]:
    """The text without markup and odd forms, and where each of its characters starts and ends in `text`."""
    text = _RANGE_DASH.sub("-", text)
    markup = {found.start(): found for found in MARKUP.finditer(text)}
    if text.isascii() and not markup:
        return text.translate(_REPLACEMENTS), range(len(text)), range(1, len(text) + 1)
    parts, starts, ends, start = [], [], [], 0
    while start < len(text):
        part, end = text[start], start + 1
        if found := markup.get(start):
            part, end = html.unescape(found[2] or " " * bool(found[1])), found.end()
        parts.append(part := part.translate(_REPLACEMENTS))
        starts += [start] * len(part)
        ends += [end] * len(part)
        start = end
    return "".join(parts), starts, ends


def _opens(character: str) -> bool:
    return character in "¿¡" or unicodedata.category(character) in ("Ps", "Pi")


def written_words(text: str, case: str = "lower", language: str = "") -> list[WrittenWord]:
    """The words of `normalise`, each with its place in `text`. case, language: as for `in_case`."""
    plain, starts, ends = _plain(text)
    kinds = list(map(_kind, plain))
    for tag in _TAG.finditer(plain):
        if tag[0].isprintable():
            kinds[tag.start() : tag.end()] = "T".ljust(len(tag[0]), "t")
    spans = [found.span() for found in _WORD.finditer("".join(kinds))]
    words, taken = [], 0
    for (first, last), (following, _) in zip(spans, [*spans[1:], (len(plain), 0)], strict=False):
        word = in_case(plain[first:last], "keep" if kinds[first] == "T" else case, language)
        while first > taken and not plain[first - 1].isspace():
            first -= 1
        taken = last
        while taken < following and not plain[taken].isspace():
            taken += 1
        # With no space between two words, a mark that opens belongs to the second.
        while last < taken == following < len(plain) and _opens(plain[taken - 1]):
            taken = following = taken - 1
        words.append(WrittenWord(word, starts[first], ends[taken - 1]))
    return words


def normalise(text: str, case: str = "lower") -> str:
    """The words of `text` with single spaces between them, in Unicode's form NFC and without punctuation.

    case: one of CASES.
    Apostrophes and hyphens inside a word stay, as ' and -. So do numbers such as 3.5, signs that are spoken such as
    % and $, and tags such as [noise], <UNK> and {LG}, which keep their case.
    """
    return " ".join(each.word for each in written_words(text, case))


def folded(word: str) -> str:
    """A key that is equal for words that differ only in case, punctuation or Unicode form."""
    # The modifier apostrophe is a letter in Navajo, so only a comparison may take it for punctuation.
    return normalise(word.replace("ʼ", "'")).casefold() or word


def spelling_variants(words: Iterable[str]) -> list[list[str]]:
    """The groups of different `words` that differ only in case, punctuation or Unicode form, sorted."""
    groups: dict[str, list[str]] = {}
    for word in sorted(set(words)):
        groups.setdefault(folded(word), []).append(word)
    return [group for group in groups.values() if len(group) > 1]


def name_difference(first: str, second: str) -> str:
    """Two words that have one `folded` key, and what sets them apart, for a message."""
    composed = [unicodedata.normalize("NFC", word) for word in (first, second)]
    if composed[0] == composed[1]:
        return f"'{composed[0]}' is written in two Unicode forms, {ascii(first)} and {ascii(second)}"
    if composed[0].casefold() == composed[1].casefold():
        return f"'{first}' and '{second}' differ only in case"
    same_case = normalise(first, "keep") == normalise(second, "keep")
    return f"'{first}' and '{second}' differ only in {'' if same_case else 'case and '}punctuation"


def warn_of_spelling(
    references: Mapping[str, Sequence[str]], hypotheses: Mapping[str, Sequence[str]], name: object
) -> None:
    """Warns if words of a hypothesis are wrong only by their case, punctuation or Unicode form."""
    fold, pairs = cache(folded), []
    for key, words in references.items():
        heard = set(hypotheses.get(key, ()))
        missed = {fold(word): word for word in words if word not in heard}
        pairs += [
            (missed[fold(word)], word) for word in sorted(heard.difference(words)) if fold(word) in missed
        ][:1]
    if pairs:
        _log.warning(
            "%s: in %d utterances, words count as errors for their spelling alone: %s; normalise both sides alike",
            name,
            len(pairs),
            name_difference(*pairs[0]),
        )
