"""Places the words of a turn of any length roughly, in time that is linear and memory that a window bounds.

The window moves on past words that many others follow. Where it finds too few, it drops the steps that hold
none, and looks for its speech further on in the transcript.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.ndimage import binary_dilation

from pyuncdec.align.matching import Expectations, Hints, Match, Matcher, Setting, Steps
from pyuncdec.search.chain import FILLER, PAUSE, Word
from pyuncdec.uncertain import Array

# In steps: two minutes. With its words, a window takes about 100 MB.
_WINDOW, _STEPS_AT_ONCE = 4000, 500
_WINDOW_WORDS, _WINDOW_STATES = 500, 12000
# So many words in a row are no chance match. They are settled once so many more are found after them.
_ANCHOR, _LOOKAHEAD = 8, 50
# The end of a window is never dropped, nor are so many steps beside a word.
_KEPT_SHARE, _KEPT_STEPS = 0.3, 30
# Steps that are looked for further on, and the words by which each such search may reach further.
_EXCERPT, _REACH = 400, 3000
# A match of under so many lookaheads may be a trailer.
_TRAILER = 3
# No word spans a step of this cost.
_SPLICE = 1000.0


def _anchors(match: Match) -> Array:
    """The places in `match.found` of the words that end an anchor."""
    found, back = match.found, _ANCHOR - 1
    return back + np.flatnonzero(found[back:] - found[:-back] == back)


class Placer:
    """One turn's search. steps_of(start, stop): those of its `count` steps. hints: a time for each word."""

    def __init__(
        self,
        words: Sequence[Word],
        count: int,
        steps_of: Callable[[int, int], Steps],
        hints: Sequence[float] | None,
        expected: Expectations,
    ) -> None:
        self._words, self._steps_of, self._expected = words, steps_of, expected
        self._edges = np.cumsum([0, *(sum(map(len, word)) for word in words)])
        self._path = np.full(count, PAUSE)
        # The first step and word that are not settled, and the numbers of the window's steps.
        self._unread, self._first, self._numbers = 0, 0, np.zeros(0, np.int64)
        self._steps = self._read(min(count, _WINDOW), [])
        self._hints = None if hints is None else np.array(hints, np.float64)
        self._hint_error, self._right_at = 0.0, float(self._steps.times[0])
        self._reach = len(words)

    def path(self) -> Array:
        """(count,) the word at each step, or PAUSE or FILLER."""
        while len(self._numbers):
            matcher = self._matcher(self._first)
            match, setting = matcher.best(self._expected, self._window_hints(len(matcher.words)))
            anchors = _anchors(match)
            settled = anchors[anchors < len(match.found) - _LOOKAHEAD]
            self._path[self._numbers] = np.where(match.path < 0, match.path, match.path + self._first)
            if matcher.is_whole:
                break
            if len(settled):
                self._settle(match, settled[-1])
            elif not self._jump(match, setting):
                if self._unread == len(self._path):
                    break
                self._drop(match)
        return self._path

    def _read(self, count: int, kept: list[Steps]) -> Steps:
        start, self._unread = self._unread, min(self._unread + count, len(self._path))
        self._numbers = np.concatenate([self._numbers, np.arange(start, self._unread)])
        blocks = range(start, self._unread, _STEPS_AT_ONCE)
        parts = [*kept, *(self._steps_of(at, min(at + _STEPS_AT_ONCE, self._unread)) for at in blocks)]
        return Steps(*map(np.concatenate, zip(*parts, strict=True)))

    def _keep(self, index: Array | slice) -> None:
        """Keeps these steps, and fills the window up."""
        self._numbers = self._numbers[index]
        self._steps = self._read(_WINDOW - len(self._numbers), [self._steps.take(index)])

    def _last(self, first: int) -> int:
        """The word after those of a window that begins with `first`."""
        fitting = int(np.searchsorted(self._edges, self._edges[first] + _WINDOW_STATES))
        return min(first + _WINDOW_WORDS, max(fitting, first + 1), len(self._words))

    def _matcher(self, first: int) -> Matcher:
        last = self._last(first)
        is_whole = last == len(self._words) and self._unread == len(self._path)
        return Matcher(self._steps, self._words[first:last], is_whole, first == 0)

    def _window_hints(self, count: int) -> Hints | None:
        if self._hints is None:
            return None
        return Hints(self._hints[self._first : self._first + count] + self._hint_error, self._right_at)

    def _correct_hints(self, match: Match, first: int, places: slice) -> None:
        if self._hints is not None:
            times = self._steps.times[match.starts[places]]
            self._hint_error = float(np.median(times - self._hints[first + match.found[places]]))
            self._right_at = float(np.median(times))

    def _settle(self, match: Match, place: int) -> None:
        """Moves the window past `match.found[place]`."""
        self._correct_hints(match, self._first, slice(max(place - 2 * _ANCHOR, 0), place + _ANCHOR))
        self._first += int(match.found[place]) + 1
        self._keep(slice(match.stops[place], None))

    def _drop(self, match: Match) -> None:
        """Makes room in a window that has settled nothing."""
        is_kept = binary_dilation(match.path >= 0, iterations=_KEPT_STEPS)
        is_kept[-int(_KEPT_SHARE * _WINDOW) :] = True
        if is_kept.mean() > 1 - _KEPT_SHARE:
            # Words that are far apart fill it.
            self._settle(match, (len(match.found) - 1) // 2)
            return
        self._steps.costs[1:][is_kept[1:] & ~is_kept[:-1]] = _SPLICE
        self._keep(is_kept)

    def _jump(self, match: Match, setting: Setting) -> bool:
        """Moves on to words that explain the window's filler, wherever they are and whatever their hints say."""
        is_speech = self._steps.is_active
        unexplained = np.flatnonzero((match.path == FILLER) & is_speech)
        first = self._first if self._hints is not None else self._last(self._first) - _LOOKAHEAD
        if len(unexplained) < min(_EXCERPT, is_speech.sum() // 2 + 1):
            return False
        if self._hints is None and self._last(self._first) == len(self._words):
            return False
        excerpt = self._steps.take(slice(unexplained[-_EXCERPT:][0], unexplained[-1] + 1))
        excerpt = excerpt.take(slice(-2 * _EXCERPT, None))
        first, self._reach = max(first, self._first), self._reach + _REACH
        while self._reach > 0:
            last = self._last(first)
            glimpse = Matcher(excerpt, self._words[first:last], False).search(setting)
            if len(anchors := _anchors(glimpse)) and self._go_to(
                first + glimpse.found[anchors[-1]], match, setting
            ):
                return True
            self._reach -= last - first
            if last == len(self._words):
                break
            first = max(last - _LOOKAHEAD, (first + last + 1) // 2)
        return False

    def _go_to(self, word: int, match: Match, setting: Setting) -> bool:
        """If the words that lead up to this one fit the window far better than `match`."""
        earliest = int(
            np.searchsorted(self._edges, self._edges[word] - _WINDOW_STATES * (1 - _KEPT_SHARE / 2))
        )
        first = max(word + _LOOKAHEAD - _WINDOW_WORDS, min(earliest, word), self._first)
        other = Matcher(self._steps, self._words[first : self._last(first)], False).search(setting)
        anchors, speech = _anchors(other), self._steps.is_active
        is_most = 2 * (speech & (other.path >= 0) & (match.path < 0)).sum() > speech.sum()
        if not len(anchors) or not (is_most or (match.path[other.starts] < 0).sum() > _LOOKAHEAD):
            return False
        head = anchors[0] - (_ANCHOR - 1)
        if len(other.found) < _TRAILER * _LOOKAHEAD and self._is_ahead_of_hints(first + other.found[head]):
            return False
        self._clear_after(match, other.starts[head], first + other.found[head])
        later = slice(other.starts[head], None)
        self._path[self._numbers[later]] = np.where(other.path < 0, other.path, other.path + first)[later]
        self._first = first
        self._settle(other, anchors[anchors < len(other.found) - _LOOKAHEAD].max(initial=anchors[0]))
        return True

    def _is_ahead_of_hints(self, word: int) -> bool:
        """Whether going to this word would pass over words whose time is still to come, as a trailer does."""
        if self._hints is None or self._unread == len(self._path):
            return False
        passed = self._hints[self._first : word] + self._hint_error
        return bool((passed > self._steps.times[-1]).sum() > _ANCHOR)

    def _clear_after(self, match: Match, step: int, word: int) -> None:
        """Of a match that is left, only words before these stay, and only if they are no chance matches."""
        places = np.arange(len(match.found))
        is_sure = (match.found == places) | np.isin(places, _anchors(match))
        stop = match.stops[is_sure & (match.stops <= step) & (self._first + match.found < word)].max(
            initial=0
        )
        self._path[self._numbers[stop:]] = np.minimum(match.path[stop:], FILLER)
