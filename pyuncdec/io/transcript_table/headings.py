"""What the headings of a table say of its columns."""

import re

from pyuncdec.errors import InputError, suggest


def _names(text: str) -> list[str]:
    return text.split()


# As `squeezed` gives them, the best first.
FILES = _names(
    "path filepath audiofilepath audiopath file filename wavfilename wavpath wavfile audiofile audiofilename audio wav"
    " recording recordingid clip soundfile datei dateiname fichier archivo arquivo bestand файл"
)
TRANSCRIPTS = _names(
    "normalizedtext normalisedtext textnormalized normalizedtranscription normalizedtranscript transcript transcription"
    " text txt sentence transcripts rawtext rawtranscription srctext tgttext wrd orthography transkript transkription"
    " wortlaut satz texte texto transcripción testo tekst текст"
)
# These are as often counts, ids or classes.
PERHAPS_TRANSCRIPTS = _names("words utterance prompt phrase annotation content caption word label")
SPEAKERS = _names(
    "speaker speakerid clientid spk spkid talker talkerid speakername participant participantid reader readerid"
    " who sprecher locuteur hablante"
)
# pandas leaves its index without a heading.
COUNTERS = [
    "",
    *_names("no nr n num number row rownumber line index idx sno serial lfdnr unnamed0 order trial"),
]
_NEVER_SPOKEN = re.compile(
    "note|comment|remark|bemerkung|descri|transla|übersetz|traduc|gloss|accent|domain|title|topic|licen[cs]e|source"
    "|phon|predtext|hypothes"
)

_TIME_WORDS = {
    "start": "start|begin|beginning|beg|onset|from|[tx]min|anfang|beginn|début|debut|inicio",
    "end": "end|stop|finish|to|[tx]max|ende|fin",
    "duration": "duration|dur|length|len|dauer|länge|durée|duración",
    "offset": "offset",
    "size": "n(um)? samples",
    "time": "time|timestamps?",
}
# The first that fits: ELAN's `ss.msec` and `hh:mm:ss.ms` are seconds.
_UNIT_WORDS = [
    ("s", "ss"),
    ("ms", r"ms|msecs?|milli\w*"),
    ("samples", "samples?|frames?"),
    ("s", "s|secs?|seconds?"),
    ("min", "mins?|minutes?"),
]


def squeezed(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def _words(heading: str) -> str:
    """With spaces where `startTime`, `start_ms` and `startms` have their parts."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_\d]+", " ", heading).casefold()
    return re.sub(r"\b(start|begin|end|stop|duration|offset|onset)(?=time|ms|sec|sample|s\b)", r"\1 ", words)


def _has(words: str, heading: str) -> bool:
    return bool(re.search(rf"\b(?:{words})\b", _words(heading)))


def time_role(heading: str) -> str | None:
    """`start`, `end` or `duration`; or `offset`, `size` or `time`, whose roles depend on the other columns."""
    if _has("date|day|year|chars?|characters?|page|text|words?", heading):
        return None
    return next((role for role, words in _TIME_WORDS.items() if _has(words, heading)), None)


def time_unit(heading: str) -> str | None:
    return next((unit for unit, words in _UNIT_WORDS if _has(words, heading)), None)


def is_known(heading: str) -> bool:
    names = (
        *FILES,
        *TRANSCRIPTS,
        *PERHAPS_TRANSCRIPTS,
        *SPEAKERS,
        "start",
        "end",
        "duration",
        "onset",
        "offset",
    )
    return squeezed(heading) in names


def is_never_spoken(heading: str) -> bool:
    return bool(_NEVER_SPOKEN.search(squeezed(heading)))


def headed(header: list[str], names: list[str]) -> list[int]:
    """The columns with one of these headings, the best first."""
    headings = list(map(squeezed, header))
    return [column for name in names for column, heading in enumerate(headings) if heading == name]


def given_column(given: str, header: list[str], width: int, table: object) -> int:
    """The one that an option names by its number from 1 or by its heading."""
    if given.isascii() and given.isdigit() and 0 < int(given[:9]) <= width:
        return int(given) - 1
    if found := headed(header, [squeezed(given)]):
        return found[0]
    raise InputError(f"{table}: no column '{given}'; {suggest(given, filter(None, map(str.strip, header)))}")
