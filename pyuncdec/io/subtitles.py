"""Subtitles: SubRip (SRT), WebVTT and Whisper's JSON are read, and the first two are written."""

import html
import json
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from pyuncdec.errors import InputError, require

SUBTITLE_SUFFIXES = (".srt", ".vtt", ".json")
# Whisper's JSON takes about 3 MB for an hour.
MAX_SUBTITLE_BYTES = 1 << 26
MAX_CUES = 200_000

_MAX_SECONDS = 1000 * 3600
_TIME = r"(?:(\d{1,3}):)?(\d{1,2}):(\d{1,2})(?:[,.:](\d{1,9}))?"
_TIMING = re.compile(rf"(-?){_TIME}\s*(?:-{{1,3}} ?>|[–—]>|→)\s*(-?){_TIME}(?:\s+(.*))?", re.ASCII)
_BROKEN_TIMING = re.compile(r"\S*\d:\S*\s*-->|-->\s*\S*\d:")
_VTT_BLOCK = re.compile(r"(NOTE|STYLE|REGION)(\s|$)")
_INNER_TIME = re.compile(rf"<{_TIME}>", re.ASCII)
_MARKUP = {
    "srt": re.compile(
        r"(</?(?:[ibus]|font|span|br)(?:[ /][^<>\n]{0,200})?>|\{\\[^{}\n]{0,200}\})", re.IGNORECASE
    ),
    "vtt": re.compile(r"(</?(?:[ibucv]|lang|ruby|rt|font)(?:[ \xa0.][^<>\n]{0,200})?>|<\d[\d:.]{1,20}>)"),
}
_SHARED_TAG = re.compile(r"(</?[ibu])\b[^>]*>", re.IGNORECASE)
# Subtitles without a sign for a musical note put this round a song.
_SONG_MARK = re.compile(r"(?<!\S)#(?!\S)")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?[ \xa0]([^<>\n]{1,200})>")


class Cue(NamedTuple):
    """Text that is shown between two times, in seconds.

    text: with its line breaks and markup. name: its number or identifier. settings: what follows its times.
    before: WebVTT's notes and styles that stand before it.
    """

    start: float
    end: float
    text: str
    name: str = ""
    settings: str = ""
    speaker: str = ""
    before: str = ""

    def moved(self, start: float, end: float) -> "Cue":
        """With other times. WebVTT's times inside the text keep their places between the two."""

        def inner(found: re.Match[str]) -> str:
            share = (_seconds(*found.groups()) - self.start) / max(self.end - self.start, 0.001)
            return f"<{_clock(start + min(max(share, 0), 1) * (end - start), '.')}>"

        return self._replace(start=start, end=end, text=_INNER_TIME.sub(inner, self.text))


@dataclass(frozen=True)
class Subtitles:
    """form: `srt` or `vtt`, whose markup the cues have, or `text` if they have none. cues: in order of time.

    header, after: WebVTT's first block, and its notes after the last cue. untimed: of a file that has no cues.
    """

    form: str
    cues: Sequence[Cue]
    header: str = "WEBVTT"
    after: str = ""
    language: str = ""
    untimed: str = ""

    @cached_property
    def said(self) -> list[str]:
        """What each cue adds, without markup. Rolling captions, as YouTube's, show each line again in the next cue."""
        texts = (_SONG_MARK.sub("", self.plain(cue.text)) for cue in self.cues)
        lines = [list(filter(None, map(str.strip, text.split("\n")))) for text in texts]
        repeats = [False, *(bool(new) and new[0] in old[-1:] for old, new in pairwise(lines))]
        is_rolling = 2 * sum(repeats) > len(lines) and any(own[1:] for own in lines)
        return ["\n".join(own[is_rolling and again :]) for own, again in zip(lines, repeats, strict=False)]

    @property
    def speech(self) -> str:
        """The transcript: all of `said`, with a line break after each."""
        return self.untimed or "".join(f"{text}\n" for text in self.said)

    def plain(self, text: str) -> str:
        """A cue's text as a viewer sees it."""
        return "".join(part for part, is_markup in self._parts(text) if not is_markup)

    def _parts(self, text: str) -> Iterator[tuple[str, bool]]:
        if self.form == "text":
            yield text, False
            return
        text = re.sub(r"(?i)<br ?/?>|\\N", "\n", text) if self.form == "srt" else text
        for number, part in enumerate(_MARKUP[self.form].split(text)):
            yield (part, True) if number % 2 else (html.unescape(part), False)

    def _text_in(self, form: str, text: str) -> str:
        """Italics, bold and underlining carry over into the other form, and nothing else may become markup there."""
        if form != self.form:
            escape = _vtt_text if form == "vtt" else _srt_text
            text = "".join(
                _shared(part) if is_markup else escape(part) for part, is_markup in self._parts(text)
            )
        return "\n".join(line for line in text.split("\n") if line.strip() or (line and form == self.form))

    def srt(self) -> str:
        blocks = []
        for number, cue in enumerate(self.cues, 1):
            name, settings = (cue.name, cue.settings) if self.form == "srt" else ("", "")
            blocks.append(
                f"{name or number}\n{_timing(cue, ',', settings)}\n{self._text_in('srt', cue.text)}\n\n"
            )
        return "".join(blocks)

    def vtt(self) -> str:
        blocks = [self.header]
        for cue in self.cues:
            is_on_top = self.form == "srt" and re.search(r"\{\\an[789]", cue.text)
            settings = cue.settings if self.form == "vtt" else "line:0" if is_on_top else ""
            voice = (
                f"<v {_vtt_text(' '.join(cue.speaker.split()))}>"
                if cue.speaker and self.form == "text"
                else ""
            )
            lines = [cue.name, _timing(cue, ".", settings), voice + self._text_in("vtt", cue.text)]
            blocks += [cue.before, "\n".join(filter(None, lines))]
        return "\n\n".join(filter(None, [*blocks, self.after])) + "\n"


def _shared(tag: str) -> str:
    found = _SHARED_TAG.fullmatch(tag)
    return f"{found[1].lower()}>" if found else ""


def _vtt_text(text: str) -> str:
    return html.escape(text, quote=False)


def _srt_text(text: str) -> str:
    """SRT has no escapes, so an invisible word joiner breaks up what a player would take for markup or times."""
    return re.sub(r"<(?=[/\w])|\{(?=\\)|\\(?=N)|[-–—] ?(?=>)|&(?=#?\w+;)", "\\g<0>\u2060", text)


def _clock(seconds: float, mark: str) -> str:
    whole, thousandths = divmod(round(1000 * max(seconds, 0)), 1000)
    return f"{whole // 3600:02d}:{whole // 60 % 60:02d}:{whole % 60:02d}{mark}{thousandths:03d}"


def _timing(cue: Cue, mark: str, settings: str) -> str:
    return f"{_clock(cue.start, mark)} --> {_clock(cue.end, mark)} {settings}".rstrip()


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return int(hours or 0) * 3600 + int(minutes) * 60 + int(seconds) + float(f"0.{fraction or 0}")


def _blocks(lines: Sequence[str]) -> list[str]:
    """What empty lines separate. A line of spaces separates nothing, as in WebVTT."""
    return [block for block in re.split("\n\n+", "\n".join(lines).strip("\n")) if block.strip()]


def _take_name(lines: list[str], is_vtt: bool) -> str:
    """Takes the next cue's name off the lines before its times. Some SRT has an empty line too many or too few."""
    last = max((number for number, line in enumerate(lines) if line.strip()), default=None)
    if last is None:
        return ""
    starts_block, ends_lines = last > 0 and not lines[last - 1].strip(), last == len(lines) - 1
    is_number = lines[last].strip().isdecimal() and (starts_block or ends_lines)
    return lines.pop(last).strip() if (starts_block and ends_lines if is_vtt else is_number) else ""


def _parse_cues(text: str, path: Path) -> Subtitles:
    """The first line tells WebVTT from SRT, whatever the file's name."""
    text = text.replace("\ufeff", "")
    is_vtt = text.lstrip().startswith("WEBVTT") or path.suffix.lower() == ".vtt"
    timings: list[re.Match[str]] = []
    between = [[""]]
    for number, line in enumerate(text.split("\n"), 1):
        if found := _TIMING.fullmatch(line.replace("\xa0", " ").strip()):
            require(len(timings) < MAX_CUES, f"{path}: over the limit of {MAX_CUES} cues")
            timings.append(found)
            between.append([])
        elif "-->" in line and _BROKEN_TIMING.search(line[:100]):
            raise InputError(
                f"{path}, line {number}: expected times as 00:01:02,500 --> 00:01:04,000, not {line[:60]!r}"
            )
        else:
            between[-1].append(line)
    require(timings, f"{path}: it has no cue with times as 00:01:02,500 --> 00:01:04,000")
    names = [_take_name(lines, is_vtt) for lines in between[:-1]]
    opening = _blocks(between[0]) if is_vtt else []
    header = opening.pop(0).strip() if opening and opening[0].lstrip().startswith("WEBVTT") else "WEBVTT"
    cues, notes = [], list(filter(_VTT_BLOCK.match, opening))
    for timing, name, lines in zip(timings, names, between[1:], strict=True):
        start, end = (0.0 if timing[n] else _seconds(*timing.groups()[n : n + 4]) for n in (1, 6))
        blocks = _blocks(lines)
        first_note = next(
            (n for n, block in enumerate(blocks) if is_vtt and n and _VTT_BLOCK.match(block)), len(blocks)
        )
        own = "\n".join(blocks[:first_note]).rstrip()
        voices = {html.unescape(voice).strip() for voice in _VOICE.findall(own)}
        speaker = voices.pop() if len(voices) == 1 else ""
        cues.append(Cue(start, max(start, end), own, name, timing[11] or "", speaker, "\n\n".join(notes)))
        notes = blocks[first_note:]
    cues.sort(key=lambda cue: cue.start)
    return Subtitles("vtt" if is_vtt else "srt", cues, header, "\n\n".join(notes))


def _json_time(value: Any, unit: float, otherwise: float, where: str) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        seconds = math.nan if value is None else unit * float(value)
        if math.isnan(seconds):
            return otherwise
        if abs(seconds) < _MAX_SECONDS:
            return seconds
    raise InputError(f"{where}: expected a time in seconds, not {ascii(value)[:40]}")


def _json_cue(segment: Any, reached: float, where: str) -> Cue:
    """Whisper, WhisperX and OpenAI's service have `start` and `end`, whisper.cpp `offsets` in milliseconds,
    and Hugging Face's pipeline a `timestamp`. A time that is null or NaN is the one before it."""
    require(isinstance(segment, dict) and isinstance(segment.get("text"), str), f"{where}: it has no text")
    if isinstance(offsets := segment.get("offsets"), dict):
        times, unit = [offsets.get("from"), offsets.get("to")], 0.001
    elif isinstance(stamp := segment.get("timestamp"), list) and len(stamp) == 2:
        times, unit = stamp, 1.0
    else:
        require("start" in segment, f"{where}: it has no start")
        times, unit = [segment["start"], segment.get("end")], 1.0
    start = _json_time(times[0], unit, reached, where)
    end, speaker = _json_time(times[1], unit, start, where), segment.get("speaker")
    return Cue(
        start,
        max(start, end),
        _typed(segment["text"]),
        speaker="" if speaker is None else _typed(str(speaker)),
    )


def _typed(text: str) -> str:
    """JSON can spell what no text file holds."""
    return re.sub("[\0\ud800-\udfff]", "\ufffd", re.sub("\r\n?", "\n", text)).strip()


def _parse_json(text: str, path: Path) -> Subtitles:
    try:
        whole = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: its JSON is nested too deeply, or has too long a number") from None
    whole = whole if isinstance(whole, dict) else {"segments": whole}
    lists = (whole.get(name) for name in ("segments", "transcription", "chunks"))
    segments = next((each for each in lists if isinstance(each, list) and each), None)
    language = _typed(whole["language"]) if isinstance(whole.get("language"), str) else ""
    if segments is None:
        require(
            isinstance(whole.get("text"), str),
            f"{path}: it has no segments and no text, as Whisper's JSON has",
        )
        return Subtitles("text", [], language=language, untimed=_typed(whole["text"]))
    require(len(segments) <= MAX_CUES, f"{path}: over the limit of {MAX_CUES} segments")
    cues: list[Cue] = []
    for number, segment in enumerate(segments, 1):
        cues.append(_json_cue(segment, cues[-1].end if cues else 0.0, f"{path}, segment {number}"))
    return Subtitles("text", sorted(cues, key=lambda cue: cue.start), language=language)


def parse_subtitles(text: str, path: Path) -> Subtitles:
    """text: the decoded contents of `path`, which has one of SUBTITLE_SUFFIXES."""
    return _parse_json(text, path) if path.suffix.lower() == ".json" else _parse_cues(text, path)
