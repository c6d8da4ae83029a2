"""Transcripts as people type them, and the words that a recogniser should see in them."""

import html
import logging
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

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
# What subtitles and web pages leave in a text.
_MARKUP = re.compile(r"</?(?:[biu]|em|strong)>|(<br ?/?>|</?p>)|(&#?\w{2,8};)")
_TAG = re.compile(r"(\[[^\s\[\]]+\]|<[^\s<>]+>|\{[^\s{}]+\})")
# On the kinds of `_kind`: letters and digits, joined by single joiners, or by points between digits.
_WORD = re.compile(r"(?:(?<![a0j-])-(?=0))?[a0]+(?:(?:[j-]|(?<=0)\.(?=0))[a0]+)*")
_log = logging.getLogger(__name__)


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


def normalise(text: str, case: str = "lower") -> str:
    """The words of `text` with single spaces between them, in Unicode's form NFC and without punctuation.

    case: one of CASES.
    Apostrophes and hyphens inside a word stay, as ' and -. So do numbers such as 3.5, signs that are spoken such as
    % and $, and tags such as [noise], <UNK> and {LG}, which keep their case.
    """
    text = _MARKUP.sub(lambda match: html.unescape(match[2] or " " * bool(match[1])), text)
    words = []
    for index, part in enumerate(_TAG.split(unicodedata.normalize("NFC", text).translate(_REPLACEMENTS))):
        if index % 2 and part.isprintable():
            words.append(part)
            continue
        if case != "keep":
            # Python lowers the dotted capital I to two characters.
            part = part.upper() if case == "upper" else part.replace("İ", "i").lower()
        kinds = "".join(map(_kind, part))
        words += [part[match.start() : match.end()] for match in _WORD.finditer(kinds)]
    return unicodedata.normalize("NFC", " ".join(words))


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
