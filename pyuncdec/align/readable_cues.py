"""Cuts aligned plain text into cues that a viewer can read."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise

from pyuncdec.align.cues import TimedCue, Token, found_span, tokens_of
from pyuncdec.align.outcome import AlignedTurn
from pyuncdec.io.subtitles import Cue

# A cue has up to two lines of so many columns, lasts up to so many seconds, and holds no longer pause than that.
_LINE_COLUMNS, _LONGEST_CUE, _LONGEST_PAUSE = 42, 7.0, 1.0
# In seconds: a shorter sentence shares its cue with the next.
_SHORT_SENTENCE = 1.0
# So many words in a row that were not found were not said. Fewer are shown with their neighbours.
_UNSAID_RUN = 3
_CLOSERS = "[\\s\"'”’»)\\]」』]*$"
_SENTENCE_END = re.compile(f"[.!?…。！？؟।]{_CLOSERS}")
_CLAUSE_END = re.compile(f"[,;:—–、，；،]{_CLOSERS}")
_MOST_MARKS = 8
_CLOSING_MARKS = re.compile(rf"[^\w\n<{{«“„¿¡(\[「『]{{0,{_MOST_MARKS}}}")
_OPENING_MARKS = re.compile(r"[«“„¿¡「『]\s*$")
_TITLE = re.compile(r"\W*(Mrs?|Ms|Dr|Prof|St|[A-Z]|(\w\.)+\w)\.\s*")


def _columns(text: str) -> int:
    return sum(
        1 + (unicodedata.east_asian_width(each) in "WF") - bool(unicodedata.combining(each)) for each in text
    )


def _shown(text: str, tokens: Sequence[Token]) -> list[str]:
    """Each word with the marks that stand apart from it, as in « oui ! », and with any space after it."""
    edges = [0, *(edge for token in tokens for edge in token.span), len(text)]
    shown = [" ".join(token.text.split()) for token in tokens]
    for number, gap in enumerate(text[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True)):
        # Between these two stands what was left out as no speech: a label, a time stamp, markup.
        closing, opening = _CLOSING_MARKS.match(gap), _OPENING_MARKS.search(gap[-_MOST_MARKS:])
        if number and closing:
            shown[number - 1] += re.sub(r"\s+", " ", closing[0] + " " * (closing[0] != gap))
        if number < len(shown) and opening:
            shown[number] = re.sub(r"\s+", " ", opening[0]) + shown[number]
    return shown


class _Words:
    """A turn's words. A range of them is a cue."""

    def __init__(self, turn: AlignedTurn) -> None:
        self.tokens = tokens_of(turn)
        self._shown = _shown(turn.text, self.tokens)
        self._edges = list(accumulate(map(_columns, self._shown), initial=0))

    def span(self, words: range) -> tuple[float, float]:
        near = self.tokens[words.start].near
        return found_span(self.tokens[words.start : words.stop]) or (near, near)

    def _pause(self, cut: int) -> float:
        before, after = self.tokens[cut - 1].times, self.tokens[cut].times
        return after[0] - before[1] if before and after else 0.0

    def _ends_sentence(self, cut: int) -> bool:
        return bool(_SENTENCE_END.search(self._shown[cut - 1])) and not _TITLE.fullmatch(self._shown[cut - 1])

    def _width(self, start: int, stop: int) -> int:
        return self._edges[stop] - self._edges[start] - self._shown[stop - 1].endswith(" ")

    def _best_cut(self, words: range, cuts: Sequence[int]) -> int:
        """Near the middle, and rather at a mark or a pause."""

        def merit(cut: int) -> float:
            imbalance = abs(
                2 * self._width(words.start, cut) / max(self._width(words.start, words.stop), 1) - 1
            )
            mark = 0.7 if self._ends_sentence(cut) else 0.5 * bool(_CLAUSE_END.search(self._shown[cut - 1]))
            return min(mark + self._pause(cut), 0.8) - imbalance

        return max(cuts, key=merit)

    def _line_breaks(self, words: range) -> list[int]:
        """Those that leave two lines that fit."""
        if self._width(words.start, words.stop) > 2 * _LINE_COLUMNS + 1:
            return []
        longer = {cut: max(self._width(words.start, cut), self._width(cut, words.stop)) for cut in words[1:]}
        return [cut for cut, width in longer.items() if width <= _LINE_COLUMNS]

    def text(self, words: range) -> str:
        breaks = self._line_breaks(words) if self._width(words.start, words.stop) > _LINE_COLUMNS else []
        edges = [words.start, *([self._best_cut(words, breaks)] if breaks else []), words.stop]
        return "\n".join("".join(self._shown[a:b]).strip() for a, b in pairwise(edges))

    def runs(self) -> Iterator[range]:
        """Sentences, cut at long pauses and round the words that were not said."""
        forced = set()
        for is_found, run in groupby(range(len(self.tokens)), lambda n: bool(self.tokens[n].times)):
            if not is_found and len(numbers := list(run)) >= _UNSAID_RUN:
                forced |= {numbers[0], numbers[-1] + 1}
        start = 0
        for cut in range(1, len(self.tokens)):
            if cut not in forced and self._pause(cut) < _LONGEST_PAUSE:
                if not self._ends_sentence(cut):
                    continue
                first, last = self.span(range(start, cut))
                if last - first < _SHORT_SENTENCE:
                    continue
            yield range(start, cut)
            start = cut
        yield range(start, len(self.tokens))

    def cues(self, words: range) -> Iterator[range]:
        first, last = self.span(words)
        fits = self._width(words.start, words.stop) <= _LINE_COLUMNS or self._line_breaks(words)
        if len(words) == 1 or (fits and last - first <= _LONGEST_CUE):
            yield words
        else:
            cut = self._best_cut(words, words[1:])
            yield from self.cues(range(words.start, cut))
            yield from self.cues(range(cut, words.stop))


def readable_cues(turns: Sequence[AlignedTurn]) -> list[TimedCue]:
    """In order of time. Every word is in one. Cues name their speakers if there are several."""
    has_several, timed = len({turn.speaker for turn in turns}) > 1, []
    for turn in turns:
        words, reached = _Words(turn), 0.0
        for each in (each for run in words.runs() for each in words.cues(run)):
            tokens = words.tokens[each.start : each.stop]
            start, end = found_span(tokens) or (max(reached, tokens[0].near),) * 2
            timed.append(
                TimedCue(Cue(start, end, words.text(each), speaker=turn.speaker * has_several), tokens)
            )
            reached = end
    return sorted(timed, key=lambda each: each.cue.start)
