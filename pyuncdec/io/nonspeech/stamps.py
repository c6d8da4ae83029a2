"""Time stamps, cue numbers and the headings of subtitles, which must be told from times and numbers that are said."""

import re
from collections.abc import Iterator

from pyuncdec.io.nonspeech.marks import CLOCK, CUE_NUMBERS, HEADINGS, TIME_STAMPS, TextMark, lines_of

_SECONDS = r"\d{1,6}\.\d{1,6} ?s?"
_TO = r" ?(?:-{1,2}>|[-–—,]) ?"
_CLOCKS = rf"{CLOCK}(?:{_TO}{CLOCK})?"
_CUE_TIMES = re.compile(rf"(?:{CLOCK}|{_SECONDS}) ?--> ?(?:{CLOCK}|{_SECONDS})(?: +[a-zXY12]+:\S+)*")
# Nobody reads these aloud: in square or angle brackets, f4's between hashes, and a recording's own clock.
_ANYWHERE = re.compile(
    rf"[\[<{{] ?(?:{_CLOCKS}|{_SECONDS}{_TO}{_SECONDS}) ?[\]>}}]|#{CLOCK}(?:-\d)?#"
    rf"|\((?=0|\d+:\d\d:){_CLOCKS}\)|(?<![\w:.\[(])(?=0\d?:\d\d[:.,]\d){_CLOCKS}"
)
_AT_LINE_START = re.compile(rf"\(?({_CLOCKS})\)?(?: ?[-–—|:](?=\s))?(?=\s|$)(?! ?[aApP]\.?[mM]\b)")
_AFTER_SENTENCE = re.compile(rf"(?<=[.!?…] )\(?(?=00?:){CLOCK}\)?(?= +[^\sa-z]| *$)", re.MULTILINE)
_HEADING = re.compile(
    r"WEBVTT\b.*|(?:Kind: captions|Language: [a-z]{2}\S*)$|@[A-Z][\w ]*(?::\t.*)?$|%[a-z]{3,4}:\t.*"
)
_NUMBER = re.compile(r"(\d{1,5})(?:[.):]?(?:\s+(?=\S)|$))")


def _cue_numbers(lines: list[tuple[int, str]], timed: set[int]) -> Iterator[TextMark]:
    """Before a line of times, or counting up through the whole text. timed: the indices of the lines of times."""
    numbers = {n: found for n, (_, line) in enumerate(lines) if (found := _NUMBER.match(line))}
    alone = {n: found for n, found in numbers.items() if found[0] == lines[n][1]}
    chosen = {n: found for n, found in alone.items() if n + 1 in timed}
    has_text = all(re.search(r"[^\W\d]", line) for _, line in lines)
    is_cued = 0 in alone and len(alone) > 1 and not any(n + 1 in alone or n + 1 == len(lines) for n in alone)
    # "2 men left" starts with a word.
    is_apart = all(
        found[0][-2:] != found[1][-1] + " " or lines[n][1][found.end()].isupper()
        for n, found in numbers.items()
    )
    is_numbered = has_text and is_apart and len(numbers) == len(lines) > 1
    if not timed and (is_cued or is_numbered):
        counted = alone if is_cued else numbers
        values = [int(found[1]) for found in counted.values()]
        chosen = counted if values == list(range(values[0], values[0] + len(values))) else {}
    return (TextMark(lines[n][0], lines[n][0] + found.end(), CUE_NUMBERS) for n, found in chosen.items())


def _leading_stamps(lines: list[tuple[int, str]]) -> Iterator[TextMark]:
    """A line may start with a time of day, so one of them must be like no such time, or stand apart."""
    found = [(start, line, time) for start, line in lines if (time := _AT_LINE_START.match(line))]
    if any(
        re.match(r"\(|00?:|\d+:\d\d[:.,]\d", line)
        or (time[0] == line and len(lines) > len(found))
        or line[time.end() :].startswith(("\t", "  "))
        for _, line, time in found
    ) and any(re.search(r"[^\W\d]", line) for _, line in lines):
        yield from (TextMark(start, start + time.end(), TIME_STAMPS) for start, _, time in found)


def find_stamps(text: str) -> Iterator[TextMark]:
    """The marks may overlap."""
    lines = lines_of(text)
    timed = {n for n, (_, line) in enumerate(lines) if _CUE_TIMES.match(line)}
    leading = list(_leading_stamps(lines))
    whole = {(mark.start, mark.end) for mark in leading}
    timed |= {
        n for n, (start, line) in enumerate(lines) if (start, start + len(line)) in whole and "-" in line
    }
    yield from _cue_numbers(lines, timed)
    yield from leading
    for pattern in (_CUE_TIMES, _ANYWHERE, _AFTER_SENTENCE):
        yield from (TextMark(*found.span(), TIME_STAMPS) for found in pattern.finditer(text))
    for start, line in lines:
        if _HEADING.match(line) and (line[0] != "@" or "\t" in text):
            yield TextMark(start, start + len(line), HEADINGS)
