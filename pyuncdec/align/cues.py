"""Between cues and aligned words: hints from subtitles' times, new times for their cues, and WhisperX's JSON."""

import json
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from pyuncdec.align.alignment import DECIMALS
from pyuncdec.align.outcome import AlignedTurn, TimedWord
from pyuncdec.io.subtitles import Cue, Subtitles
from pyuncdec.io.transcripts import WrittenWord

# In seconds: a cue whose words were not found is shown for at least this long.
_SHORTEST_CUE = 0.3


class Token(NamedTuple):
    """A word as written, which may be said as several: 21/3. times: None if none of them was found.

    span: in the turn's text. near: as in TimedWord.
    """

    text: str
    span: tuple[int, int]
    times: tuple[float, float] | None
    near: float
    confidence: float | None


class TimedCue(NamedTuple):
    cue: Cue
    tokens: Sequence[Token]

    @property
    def is_found(self) -> bool:
        return any(token.times for token in self.tokens)


def _token(text: str, words: Sequence[TimedWord]) -> Token:
    span, found = (words[0].written.start, words[0].written.end), [word.found for word in words if word.found]
    sure = [word.confidence for word in words if word.confidence is not None]
    times = (found[0].start, found[-1].end) if found else None
    return Token(text[slice(*span)], span, times, words[0].near, min(sure, default=None))


def tokens_of(turn: AlignedTurn) -> list[Token]:
    spans = groupby(turn.words(), lambda word: (word.written.start, word.written.end))
    return [_token(turn.text, list(words)) for _, words in spans]


def found_span(tokens: Sequence[Token]) -> tuple[float, float] | None:
    times = [token.times for token in tokens if token.times]
    return (times[0][0], times[-1][1]) if times else None


def _shares(subtitles: Subtitles, starts: Sequence[int]) -> list[slice]:
    """Which words are each cue's. starts: of the words, in `subtitles.speech`."""
    edges = accumulate((len(text) + 1 for text in subtitles.said), initial=0)
    return [slice(*pair) for pair in pairwise(bisect_left(starts, edge) for edge in edges)]


def hints_from(subtitles: Subtitles, written: Sequence[WrittenWord]) -> list[float]:
    """The rough middle of each word: a cue's words share its time by their lengths."""
    hints: list[float] = []
    for cue, share in zip(subtitles.cues, _shares(subtitles, [word.start for word in written]), strict=True):
        edges = list(accumulate((len(each.word) + 1 for each in written[share]), initial=0))
        hints += [cue.start + (cue.end - cue.start) * (a + b) / 2 / edges[-1] for a, b in pairwise(edges)]
    return hints


def retimed(subtitles: Subtitles, turn: AlignedTurn) -> list[TimedCue]:
    """Each cue from its first found word to its last. One without any moves as its neighbours do."""
    tokens, cues = tokens_of(turn), subtitles.cues
    own = [tokens[share] for share in _shares(subtitles, [token.span[0] for token in tokens])]
    spans = {number: span for number, each in enumerate(own) if (span := found_span(each))}
    numbers = list(spans)
    shifts = np.interp(
        [cue.start for cue in cues],
        [cues[number].start for number in numbers],
        [spans[number][0] - cues[number].start for number in numbers],
    ).tolist()
    timed: list[TimedCue] = []
    for number, cue in enumerate(cues):
        following = bisect_left(numbers, number)
        limit = spans[numbers[following]][0] if following < len(numbers) else np.inf
        before = timed[-1].cue if timed else Cue(0.0, 0.0, "")
        times = spans.get(number) or _between(cue.start + shifts[number], cue.end - cue.start, before, limit)
        timed.append(TimedCue(cue.moved(*times), own[number]))
    return timed


def _between(start: float, length: float, before: Cue, limit: float) -> tuple[float, float]:
    """After the cue before and up to `limit` if there is room, and else beside them; never out of order."""
    length = max(length, 0.001)
    shortest = min(length, _SHORTEST_CUE)
    start = max(min(max(start, before.end), limit - shortest), before.start)
    return start, max(min(start + length, limit), start + shortest)


def _json_word(token: Token, speaker: str) -> dict[str, Any]:
    word: dict[str, Any] = {"word": token.text}
    if token.times:
        word |= {"start": round(token.times[0], DECIMALS), "end": round(token.times[1], DECIMALS)}
    if token.confidence is not None:
        word["score"] = round(token.confidence, 3)
    return word | ({"speaker": speaker} if speaker else {})


def as_json(subtitles: Subtitles, cues: Sequence[TimedCue], turns: Sequence[AlignedTurn]) -> str:
    """WhisperX's layout, in which a word that was not found has no times. `unwritten` is our own."""
    segments: list[dict[str, Any]] = [
        {
            "start": round(cue.start, DECIMALS),
            "end": round(cue.end, DECIMALS),
            "text": " ".join(subtitles.plain(cue.text).split()),
            "words": [_json_word(token, cue.speaker) for token in tokens],
        }
        | ({"speaker": cue.speaker} if cue.speaker else {})
        for cue, tokens in cues
    ]
    unwritten = [
        {"start": round(piece.start, DECIMALS), "end": round(piece.end, DECIMALS), "kind": piece.unwritten}
        for turn in turns
        for piece in turn.pieces
        if piece.unwritten
    ]
    words = [word for segment in segments for word in segment["words"]]
    language = {"language": subtitles.language} if subtitles.language else {}
    whole = {"segments": segments, "word_segments": words, **language, "unwritten": unwritten}
    return json.dumps(whole, ensure_ascii=False, indent=1) + "\n"
