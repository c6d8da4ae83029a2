"""Speakers' labels, which must be told from words that are said before a colon."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from pyuncdec.io.nonspeech.marks import CLOCK, LABELS, PERHAPS_LABELS, TIME_STAMPS, TextMark, lines_of

_PART = r"[^\W\d_][\w'’.-]{0,30}"
_NAME = rf"{_PART}(?:,? (?:{_PART}|#?\d{{1,3}}(?![\d:]\d))){{0,3}}"
_ROLE = re.compile(
    r"(?i)(?:(?:unknown|unidentified|male|female) )?(?:speaker|spk|interviewer|interviewee|respondent|participant"
    r"|moderator|narrator|host|guest|caller|agent|operator|sprecher(?:in)?|locuteur|intervenant|hablante|orador"
    r"|falante|spreker|говорящий|спикер|说话人|話者)(?:[ _#-]{0,2}(?:\d{1,3}|[a-z]))?|[a-z]{1,3}[_-]?\d{1,3}|[qa]"
)
# Said before a colon, also with a number after them.
_SPOKEN = re.compile(
    r"(?i)(?:note|warning|caution|attention|important|remember|look|listen|well|yes|no|now|next|then|so|okay|ok|again"
    r"|(?:first|second|third|fourth|fifth|last|final)(?:ly)?|one|two|three|four|five|question|answer|example|hint|tip"
    r"|problem|solution|result|reason|update|summary|conclusion|step|rule|number|chapter|part|section|book|act|scene"
    r"|verse|lesson|day|(?:mon|tues|wednes|thurs|fri|satur|sun)day|today|tomorrow|quote|yeah|right|oh)(?: \w+)?"
    # "He said", where no capital tells it from a name.
    r"|.*(?:[说說道问問答曰]|कहा|पूछा)|و?(?:قال|אמר).*"
)
_LEAST_LABELLED = 0.1
_PARTICLES = ("van", "von", "de", "der", "den", "da", "di", "del", "la", "le", "al", "bin")
_STAMP = rf"[\[(]?{CLOCK}[\])]?"
# CHAT has an asterisk before a label, and captions a dash or chevrons.
_COLON = re.compile(
    rf"(?:^|(?<=[.!?…] ))[ \t]{{0,80}}(?P<lead>{_STAMP}[ \t]{{1,9}})?(?:[-–—>*]{{1,3}} ?)?"
    rf"(?P<name>{_NAME})\*{{0,2}}"
    rf"(?P<aside> {{1,40}}\([^()\n]{{1,30}}\))?(?P<stamp>[ \t]{{1,40}}{_STAMP})?"
    r" {0,40}(?::\*{0,2}(?=\s|$|[^\W\d])|：)",
    re.MULTILINE,
)
_BRACKETED = re.compile(rf"[\[(<](?P<name>{_NAME})(?P<colon>:?[\])>]:?)")
_BEFORE_STAMP = re.compile(
    rf"(?P<name>{_NAME})(?P<gap>[ \t]+(?:[-–|] )?)(?P<stamp>{_STAMP}(?: [AP]M)?)(?P<rest>$|\s)"
)
_BEFORE_DASH = re.compile(rf"(?P<name>{_NAME}) [-–—](?= )")
_BEFORE_TAB = re.compile(rf"(?P<name>{_NAME})(?=\t|$)")
_AFTER_STAMP = re.compile(rf"(?P<stamp>{_STAMP})[ \t]+(?:[-–|] )?(?P<name>{_NAME})(?=\t|$)")


class _Candidate(NamedTuple):
    """said: the start of what follows. is_sure: its form alone shows it. opens_line: it looks like a turn's start."""

    start: int
    end: int
    name: str
    said: str
    is_sure: bool
    opens_line: bool = False


def _is_name(name: str) -> bool:
    parts = [part for part in name.split() if part not in _PARTICLES]
    is_capitalised = bool(parts) and not any(part[0].islower() for part in parts)
    # In a script without capitals, only its shortness tells a name from a clause.
    is_short = name.lower() != name.upper() or (len(name) <= 12 and len(parts) <= 2)
    return bool(_ROLE.fullmatch(name)) or (is_capitalised and is_short and not _SPOKEN.fullmatch(name))


def _with_colon(text: str) -> Iterator[_Candidate]:
    has_small_letters, lines = text != text.upper(), lines_of(text)
    is_listed = len(lines) > 1 and all(re.match(rf"{_PART}: ", line) for _, line in lines)
    for found in _COLON.finditer(text):
        name, said = found["name"], text[found.end() : found.end() + 80].strip()
        # "Yes. Anna:" starts with a sentence, and "Dr. Lee:" does not.
        name = re.sub(r"(?i)^.*(?<!\b[A-Z])(?<!\b[DMSP]r)(?<!\bMs)(?<!\bMrs)(?<!\bProf)\. ", "", name)
        if not _is_name(name.capitalize() if is_listed else name):
            continue
        start = found.end("name") - len(name)
        is_first = name == found["name"] and text[found.start() - 1 : found.start()] in ("", "\n")
        is_shouted = name.isupper() and (has_small_letters or len(name.split()) == 1)
        is_role = _ROLE.fullmatch(name) and (is_first or not name.islower())
        is_set_off = found["stamp"] or found["lead"] or ">>" in found[0] or text.startswith("\t", found.end())
        opens_line = is_first and (is_listed or not said[:1].islower())
        yield _Candidate(
            start, found.end(), name, said, bool(is_shouted or is_role or is_set_off), opens_line
        )


def _without_colon(text: str) -> Iterator[_Candidate]:
    lines = lines_of(text)
    for n, (start, line) in enumerate(lines):
        following = lines[n + 1][1] if n + 1 < len(lines) else ""
        if found := _BRACKETED.match(line):
            is_sure = ":" in found["colon"] or bool(found["name"][1:] and _ROLE.fullmatch(found["name"]))
            if not is_sure:
                continue
        elif (found := _BEFORE_DASH.match(line)) and _ROLE.fullmatch(found["name"]):
            is_sure = False
        elif found := _BEFORE_STAMP.match(line):
            # "John 3:16" and "At 10:30" are said.
            is_sure = found["gap"] != " " or bool(re.match(r"[\[(]|00?:|\d+:\d\d:", found["stamp"]))
            if found["rest"] and not _ROLE.fullmatch(found["name"]) and "\t" not in line:
                continue
        elif found := _AFTER_STAMP.match(line) or _BEFORE_TAB.match(line):
            is_sure = "stamp" in found.groupdict() and found.end() < len(line)
            # A name on a line of its own heads sentences, unlike a song's refrain.
            heads = _ROLE.fullmatch(found["name"]) or re.search(r"[.!?。]( |$)", following)
            is_heading = heads and not re.match(_STAMP, following)
            if found["name"].endswith(".") or (found.end() == len(line) and not is_heading):
                continue
        else:
            continue
        said = line[found.end() :].strip() or following
        if said and _is_name(name := found["name"]):
            is_role = bool(_ROLE.fullmatch(name)) and (len(name) > 1 or "\t" in line)
            opens_line = found.re is _BEFORE_STAMP and said[0].isupper()
            yield _Candidate(start, start + found.end(), name, said[:80], is_sure or is_role, opens_line)


def _candidates(text: str) -> list[_Candidate]:
    return [*(_with_colon(text) if ":" in text or "：" in text else ()), *_without_colon(text)]


def _recurring(candidates: Iterable[_Candidate]) -> set[str]:
    """Names that stand before different words; a sentence that several people read is no evidence."""
    first: dict[str, str] = {}
    return {each.name for each in candidates if first.setdefault(each.name, each.said) != each.said}


def recurring_labels(texts: Collection[str]) -> set[str]:
    """The labels that show only across texts, such as the rows of a table that each have one."""
    opening = [each for text in texts if ":" in text for each in _with_colon(text) if each.opens_line]
    labelled = sum(not each.start for each in opening)
    if labelled == len(texts) and len({each.said for each in opening}) > 1:
        return {each.name for each in opening}
    # Among thousands of sentences, some start alike by chance.
    return _recurring(opening) if labelled >= _LEAST_LABELLED * len(texts) else set()


def find_labels(text: str, known: Collection[str]) -> Iterator[TextMark]:
    """With any time stamp beside them. known: names that other texts showed to be labels."""
    candidates = _candidates(text)
    names = {each.name for each in candidates if each.is_sure} | _recurring(candidates)
    opening = [each for each in candidates if each.opens_line]
    is_dialogue = len(opening) > 1 and (
        opening[0].name in names or not text[: opening[0].start].strip(" \n-–—*")
    )
    for each in candidates:
        if each.name in names or each.name in known or (each.opens_line and is_dialogue):
            stamp = re.search(_STAMP, text[each.start : each.end])
            yield TextMark(each.start, each.end, LABELS)
            if stamp:
                yield TextMark(each.start + stamp.start(), each.start + stamp.end(), TIME_STAMPS)
        elif each.opens_line:
            yield TextMark(each.start, each.end, PERHAPS_LABELS, is_speech=True)
