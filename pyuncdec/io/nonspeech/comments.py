"""Transcribers' comments in brackets, which must be told from asides that are said."""

import re
from collections.abc import Iterator

from pyuncdec.io.nonspeech.marks import ASIDES, CLOCK, COMMENTS, PAUSE_MARKS, UNSAID_LETTERS, TextMark
from pyuncdec.io.transcripts import MARKUP, is_tag, normalise


def _between(openers: str, closers: str) -> str:
    """A pattern for up to 300 characters of one paragraph in brackets."""
    inside = rf"(?:(?!\n\s{{0,9}}\n)[^{re.escape(openers + closers)}]){{0,300}}"
    return f"[{re.escape(openers)}]{{1,2}}{inside}[{re.escape(closers)}]{{1,2}}"


_BRACKETS = re.compile(
    # Switchboard's th[ings]- and CHAT's goin(g).
    r"(?<![\w-])(?P<said>[a-zA-Z']{1,30})(?:\[[a-z']{1,30}\](?P<broken>-)|\([a-z]{1,3}\)(?!\w))"
    rf"|(?P<editorial>{_between('[［【〔', ']］】〕')}|{_between('{', '}')}|(?!<[\s\d]){_between('<⟨', '>⟩')}(?<!\s>))"
    rf"|(?P<round>{_between('(（', ')）')})"
    r"|(?P<unclosed>[\[{])|(?P<starred>(?<![\w*])\*[^\s*][^*\n]{0,60}\*(?![\w*]))"
    r"|(?P<unclear>(?<![\w'’.-])(?:[xX]{3,9}|xx|yyy)(?![\w'’-]))"
)
_SILENT = re.compile(r"(?i)[\W_]*|\d{0,2}[.,]\d{1,2}|(?:sic|sp|ph|phonetic|spelling)\W*")
_SOUND = re.compile(
    r"(?i)\b(?:(?:laugh|chuckl|giggl|cough|sigh|sneez|sniff|sniffl|snort|gasp|groan|grunt|moan|sobb?|scream|yawn"
    r"|whisper|mumbl|mutter|inhal|exhal|breath|swallow|clapp?|cheer|paus|interrupt|overlapp?|slamm?|knock|beep|buzz"
    r"|bark|rustl|whistl|humm|stutter|nodd?|shout|ring|click|bang|creak)(?:e|s|es|ed|ing)?"
    r"|laughter|applause|music|noises?|silence|static|throat|inaudible|unintelligible|indistinct|indiscernible|unclear"
    r"|incomprehensible|cross-? ?talk|crying|cries|singing|footsteps|chatter|background|x{2,}"
    r"|(?:door(?:bell)?|(?:tele)?phone|bell|dog|baby|audience|crowd|tape|recording) \w+(?:s|ing)"
    r"|lach(?:t|en)|gelächter|hustet|seufzt|räuspert|unverständlich|unv|beifall|applaus|musik"
    r"|rires?|rit|toux|soupir|applaudissements|musique|risas?|ríe|aplausos|música|pausa|risos|risate|ride|applausi"
    r"|gelach|смех|смеётся|смеется|аплодисменты|музыка|пауза|неразборчиво|нрзб)\b|^(?:笑声?|拍手|掌声|音楽|音乐|웃음)$"
)
# An aside has such words, and a comment seldom.
_CLAUSE = re.compile(
    r"(?i)\b(?:i|me|my|we|us|our|you|your|it|he|she|they|that|this|which|who|is|was|are|were|not|or|but|if|as|so"
    r"|of|for|yes|no|see|too|like|really)\b"
)
_SUBJECT = re.compile(r"(?i)^(?:s?he|they) (?=\w+$)|^(?:sounds?|end) of ")
_SENTENCE_END = re.compile(r"(?:^|\n|[.!?…。！？][\"'”’»]?)[ \t-]*$")
_SENTENCE_START = re.compile(r"[ \t]*(?:$|\n|[\"“‘¿¡-]* ?[^\W_])")
_NUMBERING = re.compile(r"[\W\d]*|[a-z]|[ivx]+")
_HEADED = re.compile(r"[A-Z][a-z]+ $")
_MOST_WORDS = 6


def _is_comment(inside: str, before: str, after: str, is_double: bool) -> bool:
    """Of round brackets, which also hold asides. before, after: the text beside them."""
    count = len(inside.split())
    if count > _MOST_WORDS or _CLAUSE.search(_SUBJECT.sub("", inside)) or _NUMBERING.fullmatch(inside):
        return False
    if _SOUND.search(inside) and count <= _MOST_WORDS // 2 and "," not in inside:
        return True
    following = _SENTENCE_START.match(after)
    stands_apart = _SENTENCE_END.search(before) and following and not following[0][-1:].islower()
    # Subtitles shout their comments, but one such word is an abbreviation.
    is_shouted = inside.isupper() and count > 1 and not (before + after).isupper()
    describes = is_double and count > 1 and inside.endswith(("s", "ing"))
    return (
        is_shouted
        or describes
        or bool(stands_apart and (inside[-1] not in ".!?…。" or _SOUND.search(inside)))
    )


def _tag(inside: str) -> str:
    words = normalise(re.sub(r"[\[\]<>{}]", " ", re.sub(CLOCK, " ", inside))).split()
    return f"[{'_'.join(words) or 'noise'}]"


def _mark(found: re.Match[str]) -> TextMark | None:
    text, (start, end) = found.string, found.span()
    before, after = text[max(start - 40, 0) : start], text[end : end + 40]
    if found["said"]:
        return TextMark(start, end, UNSAID_LETTERS, found["said"] + (found["broken"] or ""))
    if found["unclosed"]:
        return TextMark(start, end + len(after.partition("\n")[0]), ASIDES, is_speech=True)
    if found["unclear"]:
        is_numeral = found[0] == "XXX" and _HEADED.search(before)
        return None if is_numeral else TextMark(start, end, COMMENTS, "[xxx]")
    inside = found[0].strip("[]{}<>⟨⟩()（）［］【】〔〕* \n")
    if MARKUP.fullmatch(found[0]):
        return None
    if found["starred"]:
        is_comment = (
            _SOUND.search(inside) and not _CLAUSE.search(inside) and inside.endswith(("s", "ing", "h"))
        )
        return TextMark(start, end, COMMENTS, _tag(inside)) if is_comment else None
    if _SILENT.fullmatch(inside):
        # The LDC's (( )) is speech that could not be made out.
        is_unclear = found[0].startswith("((") or found[0] in ("(?)", "[?]") and not before[-1:].isalnum()
        return TextMark(start, end, COMMENTS, "[xxx]") if is_unclear else TextMark(start, end, PAUSE_MARKS)
    if found["editorial"]:
        # CHAT puts angle brackets around the words that its next code is about.
        if found[0][0] == "<" and re.match(r" \[[/<>?!=*]", after):
            return None
        is_kept = is_tag(found[0]) and found[0].isprintable() and not re.search(CLOCK, inside)
        return TextMark(start, end, COMMENTS, found[0] if is_kept else _tag(inside))
    if _is_comment(re.sub(CLOCK, "", inside).strip() or inside, before, after, found[0].startswith("((")):
        return TextMark(start, end, COMMENTS, _tag(inside))
    return TextMark(start, end, ASIDES, is_speech=True)


def find_comments(text: str) -> Iterator[TextMark]:
    position = 0
    while found := _BRACKETS.search(text, position):
        mark = _mark(found)
        yield from [mark] if mark else []
        # An aside may hold a comment.
        position = found.end() if mark and not mark.is_speech or found["unclear"] else found.start() + 1
        position += bool(mark and mark.is_speech and found[0].startswith("(("))
