"""What the finders of text that is not speech return."""

import re
from collections.abc import Iterable
from typing import NamedTuple

TIME_STAMPS, LABELS, CUE_NUMBERS, HEADINGS = "time stamps", "speakers' labels", "cue numbers", "headings"
COLUMNS, PAUSE_MARKS, UNSAID_LETTERS = (
    "columns of speakers and times",
    "editors' marks",
    "letters in brackets",
)
COMMENTS, ASIDES, PERHAPS_LABELS = "comments", "words in brackets", "what may be labels"
STRAY_LINES = "lines outside the columns"

CLOCK = r"\d{1,3}:[0-5]\d(?::[0-5]\d)?(?:[.,:]\d{1,6})?"
"""Such as 0:03 and 00:01:02,500."""

_NOT_LINE_BREAK = re.compile(".")


class TextMark(NamedTuple):
    """A stretch of a text. kind: for messages. word: what stands for it, if anything.

    is_speech: it is left in, and only reported, since it might not be speech.
    """

    start: int
    end: int
    kind: str
    word: str = ""
    is_speech: bool = False


def blanked(text: str, marks: Iterable[TextMark]) -> str:
    """With spaces for what is not speech, so that the rest keeps its place and its line."""
    parts, done = [], 0
    for mark in sorted(mark for mark in marks if not mark.is_speech):
        start, end = max(mark.start, done), max(mark.end, done)
        parts += [text[done:start], _NOT_LINE_BREAK.sub(" ", text[start:end])]
        done = end
    return "".join(parts) + text[done:]


def lines_of(text: str) -> list[tuple[int, str]]:
    """Where each line that is not blank starts, and the line, without the white space around it."""
    return [(found.start(), found[0].rstrip()) for found in re.finditer(r"\S.*", text)]
