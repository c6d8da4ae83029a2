"""What a transcript holds besides speech: comments, speakers' labels, time stamps, cue numbers and columns.

What might be speech stays, and is reported. docs/transcripts.md has the rules.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from pyuncdec.io.nonspeech.columns import TimedRow as TimedRow
from pyuncdec.io.nonspeech.columns import find_columns
from pyuncdec.io.nonspeech.columns import timed_rows as timed_rows
from pyuncdec.io.nonspeech.comments import find_comments
from pyuncdec.io.nonspeech.labels import find_labels
from pyuncdec.io.nonspeech.labels import recurring_labels as recurring_labels
from pyuncdec.io.nonspeech.marks import COMMENTS, TextMark, blanked
from pyuncdec.io.nonspeech.stamps import find_stamps
from pyuncdec.io.transcripts import MARKUP, WrittenWord, in_case, is_tag, written_words

_PLAIN = re.compile(r"[^\d:：\t\n\r\[({<*⟨（［【〔xX]*")
_LINE_BREAK = re.compile("[\r\x0b\x0c\x85\u2028\u2029]")
_BROKEN_OFF = re.compile(r"(?<![-,.;:!?…)\"”'’])(?:[-‐‑]|(?P<dash>--|[—–]))[,.…\"”’]*$")
_CONSONANTS = re.compile("(?i)(?!mr|dr|tv|hm|mm)[b-df-hj-np-tv-xz]{1,3}")


def _marks(text: str, labels: Collection[str]) -> list[TextMark]:
    """Each finder sees the text without what those before it found."""
    if _PLAIN.fullmatch(text) and "yyy" not in text:
        return []
    text = _LINE_BREAK.sub("\n", text.replace("\r\n", " \n")).replace("\xa0", " ").replace("\ufeff", " ")
    text = MARKUP.sub(lambda found: found[0] if found[2] else " " * len(found[0]), text)
    marks = list(find_columns(text))
    # A stamp shows the name beside it to be a label, and may also hide that a label opens its line.
    text = blanked(text, marks)
    stamps = list(find_stamps(text))
    found = [mark for mark in find_labels(text, labels) if not mark.is_speech] + stamps
    text = blanked(text, found)
    found += find_labels(text, labels) if stamps or not found else ()
    return marks + found + list(find_comments(blanked(text, found)))


def _is_broken_off(typed: str, word: str, following: str) -> bool:
    """By a hyphen; or by a dash, which also ends whole words, if it is like no word or starts the next."""
    found = _BROKEN_OFF.search(typed)
    if not found or is_tag(word) or word[-1].isdigit():
        return False
    is_start = len(word) > 1 and following != word and following.lower().startswith(word.lower())
    return not found["dash"] or is_start or bool(_CONSONANTS.fullmatch(word) and typed[1:2].islower())


def _words(text: str, marks: Sequence[TextMark], case: str, language: str) -> list[WrittenWord]:
    words = written_words(blanked(text, marks) if marks else text, case, language)
    for n, (word, start, end) in enumerate(words):
        if _is_broken_off(text[start:end], word, words[n + 1].word if n + 1 < len(words) else ""):
            words[n] = WrittenWord(f"{word}-", start, end)
    words += [
        WrittenWord(in_case(mark.word, "keep" if is_tag(mark.word) else case, language), mark.start, mark.end)
        for mark in marks
        if mark.word
    ]
    return sorted(words, key=lambda each: each.start)


def spoken_words(text: str, language: str = "", labels: Collection[str] = ()) -> list[WrittenWord]:
    """The words that are said, in lower case by the rules of `language`.

    A comment is one tag, such as [door_slams]. A word that breaks off ends in a hyphen.
    labels: those that `recurring_labels` found in the text's corpus.
    """
    return _words(text, _marks(text, labels), "lower", language)


def _note(marked: Iterable[tuple[str, Sequence[TextMark]]], keeps_comments: bool = True) -> str:
    counts: Counter[tuple[str, str]] = Counter()
    examples: dict[str, str] = {}
    for text, marks in marked:
        ends: dict[str, int] = {}
        for mark in sorted(marks):
            typed = " ".join(text[mark.start : mark.end].split())
            # A tag stays as it is, and finders may agree.
            if typed != mark.word and mark.start >= ends.get(mark.kind, 0):
                fate = "taken for speech" if mark.is_speech else "left out"
                is_noise = mark.kind == COMMENTS and keeps_comments
                counts["taken for noise" if is_noise else fate, mark.kind] += 1
                examples.setdefault(mark.kind, typed[:40])
                ends[mark.kind] = mark.end
    fates: dict[str, list[str]] = {}
    for (fate, kind), count in counts.items():
        fates.setdefault(fate, []).append(f"{kind} ({count}, such as '{examples[kind]}')")
    return "; ".join(f"{fate}: {', '.join(kinds)}" for fate, kinds in fates.items())


def nonspeech_note(texts: Iterable[str], keeps_comments: bool = True, labels: Collection[str] = ()) -> str:
    """What `spoken_words` leaves out of these texts, takes for noise, or keeps in doubt. Empty if nothing.

    keeps_comments: False if the caller drops their tags.
    """
    return _note(((text, _marks(text, labels)) for text in texts), keeps_comments)


def spoken_texts(texts: Sequence[str], case: str = "lower") -> tuple[list[str], str]:
    """The spoken words of each text of a corpus, with spaces between them, and the note on them all.

    case: one of transcripts.CASES.
    """
    labels, spoken = recurring_labels(texts), []

    def marked() -> Iterator[tuple[str, list[TextMark]]]:
        for text in texts:
            marks = _marks(text, labels)
            spoken.append(" ".join(each.word for each in _words(text, marks, case, "")))
            yield text, marks

    note = _note(marked())
    return spoken, note
