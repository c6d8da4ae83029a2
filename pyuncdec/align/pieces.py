"""Finds the pieces of a voice's turns: words that were said, words that were not, and what the transcript lacks."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from pyuncdec.align.alignment import Aligned
from pyuncdec.align.cutting import LONGEST_PIECE, Piece, cut
from pyuncdec.align.frames import Frames, Voice
from pyuncdec.align.matching import LENIENT, Expectations, Matcher, Steps, word_spans
from pyuncdec.align.placing import Placer
from pyuncdec.align.transcript import Transcripts
from pyuncdec.align.unwritten import Unwritten, background, input_powers, lively_frames, unwritten_stretches
from pyuncdec.rules.rule import PreparedRule
from pyuncdec.search.chain import STEP, Word
from pyuncdec.search.ranks import rank_costs
from pyuncdec.system.model import Model
from pyuncdec.uncertain import Array

_Turn = tuple[Frames, Sequence[str]]

# Right words fit well in a model of so many pdfs. A smaller one may have learnt too little.
_LARGE_MODEL = 1000
# Without uncertainty, speech whose mean power is not so many times that of its quiet moments may pass for a pause.
_QUIET_RATIO = 16.0
# So many frames of a voice's short turns tell how well its words fit.
_SAMPLE = 4000
# A sound is steady if one of a sample of pdfs costs so little on average for so many steps.
_HELD_PDFS, _HELD_COST, _HELD_STEPS = 500, -6.5, 17
# A turn of so few steps has no room for more than its words. Words are squeezed at this share of their usual length.
_CLIP_STEPS, _SQUEEZED = 66, 0.6
# The usual length of a word.
_WORD_FRAMES = 30
_UNSURE = (
    "words that fit no better than wrong ones got times all the same; check the transcript and the model"
)


class _Placed(NamedTuple):
    """path, is_active: for each step, as `Placer` and `Steps` give them. found: the share of the words."""

    path: Array
    is_active: Array
    found: float

    @property
    def is_unmatched(self) -> bool:
        """Neither most of the words nor most of the speech is explained."""
        return self.found <= 1 / 2 and bool(
            2 * (self.path[self.is_active] >= 0).sum() <= self.is_active.sum()
        )


class PieceFinder:
    """rough: scores all the pdfs of the unadapted model cheaply. is_exact: keeps every word that has room."""

    def __init__(self, model: Model, rough: PreparedRule, is_exact: bool = False) -> None:
        transitions, self._rough, self._is_exact = model.acoustic.transitions, rough, is_exact
        self._is_large = model.acoustic.mixtures.num_pdfs >= _LARGE_MODEL
        self._pause_pdfs = np.unique(transitions.pdf_of[transitions.table[:, 0] == model.phones.pause])

    def pieces(
        self,
        voice: Voice,
        transcripts: Transcripts,
        turns: Sequence[_Turn],
        hints: Sequence[Sequence[float] | None] | None = None,
    ) -> list[list[Piece | Aligned]]:
        """For each turn, in order: a `Piece` for words to align, and an `Aligned` where there is nothing to align.

        hints: for each turn, None or a rough time in seconds for each word.
        """
        expected = Expectations(
            self._is_exact or _is_hidden([frames for frames, _ in turns]),
            self._is_large and not transcripts.is_borrowed([word for _, words in turns for word in words]),
            cache(partial(self._gains, voice, transcripts, turns)),
        )
        return [
            self._of_turn(voice, transcripts, turn, times, expected)
            for turn, times in zip(turns, hints or [None] * len(turns), strict=True)
        ]

    def _steps(self, voice: Voice, frames: Frames, start: int, stop: int) -> Steps:
        features = voice.features(frames, STEP * start, min(STEP * stop, len(frames)))[::STEP]
        costs, contrast = rank_costs(self._rough(features).matrix())
        times = frames.origin + STEP * frames.shift * np.arange(start, stop)
        pause = np.minimum(costs[:, self._pause_pdfs].min(axis=1), _held(costs))
        return Steps(np.pad(costs, ((0, 0), (0, 1))), pause, contrast, times)

    def _gains(self, voice: Voice, transcripts: Transcripts, turns: Sequence[_Turn]) -> Array:
        """What the words of some short turns gain. Long ones have enough words of their own."""
        short = [turn for turn in turns if len(turn[0]) <= LONGEST_PIECE]
        gains = [np.zeros(0)]
        for frames, words in short[:: sum(len(frames) for frames, _ in short) // _SAMPLE + 1]:
            steps = self._steps(voice, frames, 0, -(-len(frames) // STEP))
            gains.append(Matcher(steps, transcripts.chains(words), True).search(LENIENT).gains)
        return np.concatenate(gains)

    def _of_turn(
        self,
        voice: Voice,
        transcripts: Transcripts,
        turn: _Turn,
        hints: Sequence[float] | None,
        expected: Expectations,
    ) -> list[Piece | Aligned]:
        frames, words = turn
        whole, is_short = Piece(0, len(frames), words), len(frames) <= LONGEST_PIECE
        if is_short and self._is_exact:
            return [whole]
        chains = transcripts.chains(words)
        place = partial(self._place, frames, chains, hints)
        placed, notes = place(voice, expected), list[Aligned]()
        # A loud song spoils the voice's mean, if no front end takes it for noise.
        if placed.is_unmatched and (
            other := voice.normalised_by({frames: lively_frames(frames, _WORD_FRAMES * len(words))})
        ):
            placed = max(placed, place(other, expected), key=lambda each: each.found)
        if placed.is_unmatched and not expected.is_exact and not expected.can_tell():
            forced = place(voice, expected._replace(is_exact=True))
            if forced.found > 1 / 2:
                placed, notes = forced, [Aligned(frames.start, frames.end, note=_UNSURE)]
        unwritten = list(unwritten_stretches(frames, placed.path, placed.is_active))
        if (
            is_short
            and placed.found == 1
            and (not unwritten or expected.is_exact or _is_displaced(placed.path, chains))
        ):
            return [whole, *notes]
        return [*_with_room(frames, chains, _divided(frames, words, placed.path, unwritten)), *notes]

    def _place(
        self,
        frames: Frames,
        words: Sequence[Word],
        hints: Sequence[float] | None,
        voice: Voice,
        expected: Expectations,
    ) -> _Placed:
        is_active = np.zeros(-(-len(frames) // STEP), np.bool_)

        def steps_of(start: int, stop: int) -> Steps:
            steps = self._steps(voice, frames, start, stop)
            is_active[start:stop] = steps.is_active
            return steps

        path = Placer(words, len(is_active), steps_of, hints, expected).path()
        return _Placed(path, is_active, len(word_spans(path)[0]) / len(words))


def _held(costs: Array) -> Array:
    """(T,) the cost of a steady sound, such as a note or a hiss, which else would pay a word to hold one state."""
    sample, steps = costs[:, :: costs.shape[1] // _HELD_PDFS + 1], np.arange(len(costs))
    around = uniform_filter1d(sample, _HELD_STEPS, axis=0, mode="constant")
    best = around.argmin(axis=1)
    return np.where(around[steps, best] < _HELD_COST, sample[steps, best], np.inf)


def _is_hidden(turns: Sequence[Frames]) -> bool:
    """Whether there is noise that no uncertainty tells of."""
    if turns[0].statics.covariance is not None:
        return False
    powers = np.concatenate([input_powers(frames) for frames in turns])
    return bool(powers.mean() < _QUIET_RATIO * background(powers))


def _is_displaced(path: Array, words: Sequence[Word]) -> bool:
    """Whether a filler may have pushed words that fit poorly out of their own speech. A state usually lasts a step."""
    return len(path) <= _CLIP_STEPS or (path >= 0).sum() < _SQUEEZED * sum(len(word[0]) for word in words)


def _with_room(
    frames: Frames, words: Sequence[Word], pieces: Iterable[Piece | Aligned]
) -> Iterator[Piece | Aligned]:
    """Steps can squeeze a word into fewer frames than it has states. If no neighbour gives it room, it is missing."""
    states = (min(map(len, word)) for word in words)
    for piece in pieces:
        needed = sum(islice(states, len(piece.words if isinstance(piece, Piece) else piece.missing)))
        if isinstance(piece, Piece) and piece.stop - piece.start < needed:
            yield Aligned(frames.time(piece.start), frames.time(piece.stop), missing=piece.words)
        else:
            yield piece


def _divided(
    frames: Frames, words: Sequence[str], path: Array, unwritten: Sequence[Unwritten]
) -> Iterator[Piece | Aligned]:
    """path: the word at each step, or a negative mark."""
    found, starts, stops = word_spans(path)
    spans = np.minimum(STEP * np.column_stack([starts, stops]), len(frames))
    # Gap n lies before the n-th word that was found.
    gaps = np.r_[0, spans.ravel(), len(frames)].reshape(-1, 2)
    places = np.r_[-1, found, len(words)]
    marks: dict[int, list[Unwritten]] = {int(n): [] for n in np.flatnonzero(np.diff(places) > 1)}
    for each in unwritten:
        marks.setdefault(int(np.searchsorted(starts, each.start)), []).append(each)
    first = start = 0
    for n in sorted({*marks, len(found)}):
        (opens, closes), own = gaps[n].tolist(), marks.get(n, [])
        middle = closes if n == len(found) else (opens + closes) // 2 if n else 0
        if first < n:
            stop = STEP * own[0].start if own else middle
            yield from cut(Piece(start, stop, words[found[first] : found[n - 1] + 1]), spans[first:n])
        if missing := words[places[n] + 1 : places[n + 1]]:
            yield Aligned(frames.time(opens), frames.time(closes), missing=missing)
        for each in own:
            yield Aligned(frames.time(STEP * each.start), frames.time(STEP * each.stop), unwritten=each.label)
        first, start = n, STEP * own[-1].stop if own else middle
