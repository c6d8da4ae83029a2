"""Matches words to one window of a turn, and tells those that were said from those that were not.

Words compete with a filler that gains a fixed `level` in every step. Right words gain about 6 and the best
placed wrong ones about 2, but right words of another language only 3 to 4. So the level follows how well the
voice's words fit, and it sinks wherever noise masks them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d, uniform_filter1d

from pyuncdec.search.chain import FILLER, ChainCosts, Word, WordPriors, follow_chain
from pyuncdec.uncertain import Array


class Setting(NamedTuple):
    """level: what the filler gains in a step. skipped_word: the cost of each, beside that of opening a skip."""

    level: float
    skipped_word: float = 1.0


# docs/constants.md says how these were chosen.
_OPENING = ChainCosts(pause=6.0, filler=25.0, skip=55.0, substitute=5.0, stumble=27.0, stumble_step=0.7)
USUAL, LENIENT = Setting(3.1), Setting(0.5)
# Only words that have no room are skipped.
_EXACT = Setting(0.0, skipped_word=40.0)
# Once so many words are skipped, the transcript is known to be loose, and the level rises by this factor.
_LOOSE_WORDS, _LOOSE_LEVEL = 4, 1.2
# The median word's gain: the most of wrong words, and those at which the level is the lenient and the usual one.
_WRONG_GAIN, _POOR_GAIN, _GOOD_GAIN = 1.9, 2.5, 5.6
# Where right words are known to fit well, so many good words are counted in.
_PRIOR_WORDS = 8
# So many words that pass the usual level tell the voice's gain, which their selection raises by so much.
_SURE_WORDS, _SELECTED = 12, 0.5
# Noise may hide a run of so many words, if their gap has this share of their usual length and is so much masked.
_HIDDEN_WORDS, _HIDDEN_ROOM, _HIDDEN_MASKING = 10, 0.5, 0.3
# What moving through its states costs a word in each step.
_MOVING = 1.2
# Between these two contrasts noise hides speech more and more, until the filler and a pause pay so much a step.
_CLEAR, _FLAT, _MASKED_FILLER, _MASKED_PAUSE, _MASKING_STEPS = 22.0, 12.0, 3.5, 5.8, 15
# An edge costs so much without a pause of this length and gain. A skip costs so much more where noise hides speech.
_EDGE, _EDGE_STEPS, _PAUSE_GAIN, _MASKED_SKIP = 32.0, 5, 8.0, 100.0
# A word without a pronunciation fits as the filler does, so only these keep it short and keep it there.
_NOISE_STEP, _SKIPPED_NOISE = 0.15, 5.0
# In seconds: words that last so little, between two such gaps, pay so much for lying apart from the others.
_STRAY, _LONG_GAP, _STRAYING, _FAR = 0.5, 1.5, 30.0, 1e6
# In seconds: how far off hints may be, to which a drift between frame rates adds. Once the words around a word
# have told their error, a hint is about right.
_HINT_ERROR, _HINT_DRIFT, _CORRECTED_ERROR, _NEIGHBOURS = 10.0, 0.045, 1.5, 61
# The most that a word pays for lying far from its hint, before and after that, and what it pays for each second.
_GATE, _NUDGE, _HINT_SLOPE = 200.0, 15.0, 10.0


class Steps(NamedTuple):
    """costs: (T, P + 1) of each pdf by its rank, and a column to spare. The others are (T,).

    pause: its cost. contrast: as `rank_costs` gives it. times: in seconds.
    """

    costs: Array
    pause: Array
    contrast: Array
    times: Array

    def take(self, index: Array | slice) -> "Steps":
        return Steps(*(each[index] for each in self))

    @property
    def is_active(self) -> Array:
        """Where the filler fits better than a pause."""
        return self.pause > -USUAL.level


class Hints(NamedTuple):
    """times: (N,) of the words. right_at: the time at which they were last right, from which they may drift."""

    times: Array
    right_at: float


class Expectations(NamedTuple):
    """is_exact: every word that has room is to be kept. fits_well: right words are known to fit well, so that a
    poor fit means wrong ones. other_gains: gives those of words in the voice's other turns."""

    is_exact: bool
    fits_well: bool
    other_gains: Callable[[], Array]

    def can_tell(self) -> bool:
        """Whether a turn in which hardly a word is found has a wrong transcript, rather than an unfit model."""
        return self.fits_well or _median(self.other_gains()) >= _POOR_GAIN


class Match(NamedTuple):
    """path: (T,) the word at each step, or PAUSE or FILLER. found: the words on it. starts, stops: their steps.

    gains: what each gains in a step, but for words without a pronunciation.
    """

    path: Array
    found: Array
    starts: Array
    stops: Array
    gains: Array


def word_spans(path: Array) -> tuple[Array, Array, Array]:
    """The words on a path, and the first and the end step of each."""
    inside = np.flatnonzero(path >= 0)
    found, firsts, lengths = np.unique(path[inside], return_index=True, return_counts=True)
    return found, inside[firsts], inside[firsts] + lengths


def _median(gains: Array) -> float:
    return float(np.median(gains)) if len(gains) else 0.0


def _gates(hints: Hints) -> WordPriors:
    slack, ones = _HINT_ERROR + _HINT_DRIFT * np.abs(hints.times - hints.right_at), np.ones(len(hints.times))
    return WordPriors(0 * ones, hints.times - slack, hints.times + slack, _GATE * ones, _HINT_SLOPE * ones)


@dataclass(frozen=True, eq=False)
class Matcher:
    """is_whole: whether the steps must account for all the words. is_first: whether they begin the turn."""

    steps: Steps
    words: Sequence[Word]
    is_whole: bool
    is_first: bool = False

    @cached_property
    def _masking(self) -> Array:
        """(T,) from 0 to 1."""
        contrast = uniform_filter1d(self.steps.contrast, _MASKING_STEPS)
        return np.asarray(np.clip((_CLEAR - contrast) / (_CLEAR - _FLAT), 0, 1))

    @cached_property
    def _edges(self) -> Array:
        """(T,) sentences are left out whole far more often than in part, so an edge is cheap at a pause."""
        pause = minimum_filter1d(uniform_filter1d(self.steps.pause, _EDGE_STEPS), _EDGE_STEPS // 2 + 1)
        pause[0] = -_PAUSE_GAIN
        return np.asarray(_EDGE * np.clip(1 + pause / _PAUSE_GAIN, 0, 1))

    @cached_property
    def _is_noise(self) -> Array:
        return np.array([max(word[0]) < 0 for word in self.words], np.bool_)

    def search(self, setting: Setting, priors: WordPriors | None = None) -> Match:
        """priors: their `skip` is added to the setting's."""
        steps, relief = self.steps, _MASKED_FILLER * self._masking
        pause = steps.pause + _MASKED_PAUSE * self._masking + max(USUAL.level - setting.level, 0)
        filler = np.minimum(pause, relief - setting.level)
        steps.costs[:, -1] = filler - _MOVING + _NOISE_STEP
        priors = priors or WordPriors(*np.zeros((len(WordPriors._fields), len(self.words))))
        priors = priors._replace(skip=priors.skip + setting.skipped_word + _SKIPPED_NOISE * self._is_noise)
        gaps = np.column_stack([pause, filler, self._edges, _MASKED_SKIP * self._masking])
        path = follow_chain(steps.costs, gaps, steps.times, self.words, _OPENING, priors, self.is_whole)
        found, starts, stops = word_spans(path.words)
        sums = np.r_[0, np.cumsum(np.minimum(steps.pause, 0) + relief - path.costs - _MOVING)]
        gains = (sums[stops] - sums[starts]) / (stops - starts)
        return Match(path.words, found, starts, stops, gains[~self._is_noise[found]])

    def best(self, expected: Expectations, hints: Hints | None) -> tuple[Match, Setting]:
        """The match, and the setting that suits these steps."""
        gates = hints and _gates(hints)
        match, setting = self._adapted(expected, gates)
        if setting is not _EXACT and self._skips_only_hidden(match):
            setting = setting._replace(skipped_word=_EXACT.skipped_word)
            match = self.search(setting, gates)
        elif setting is not _EXACT and self._skipped(match) >= _LOOSE_WORDS:
            setting = Setting(_LOOSE_LEVEL * setting.level)
            match = self.search(setting, gates)
        if hints and gates and self._departs(match):
            match = self.search(setting, self._corrected(hints, gates, match))
        elif not hints and (priors := self._against_strays(match)):
            match = self.search(setting, priors)
        return match, setting

    def _adapted(self, expected: Expectations, gates: WordPriors | None) -> tuple[Match, Setting]:
        if expected.is_exact:
            return self.search(_EXACT, gates), _EXACT
        usual = self.search(USUAL, gates)
        sure_gain = _median(usual.gains) - _SELECTED if len(usual.gains) >= _SURE_WORDS else 0.0
        if not self._departs(usual) or sure_gain >= _GOOD_GAIN:
            return usual, USUAL
        setting = self._suited(expected, self.search(LENIENT, gates), sure_gain)
        return usual if setting == USUAL else self.search(setting, gates), setting

    def _suited(self, expected: Expectations, lenient: Match, sure_gain: float) -> Setting:
        """sure_gain: of the words that the usual level finds. It counts where the lenient one takes in wrong words."""
        gains = np.concatenate([lenient.gains, expected.other_gains()])
        gain = max(_median(gains), sure_gain)
        if gain < (_POOR_GAIN if expected.fits_well else _WRONG_GAIN):
            return USUAL
        if expected.fits_well:
            gain += (_GOOD_GAIN - gain) * _PRIOR_WORDS / (_PRIOR_WORDS + len(gains))
        elif gain - _MASKED_FILLER * _median(self._masking[lenient.path >= 0]) < _POOR_GAIN:
            # These words may be right or wrong, and to lose right ones is the worse mistake.
            return _EXACT if len(lenient.found) >= self._skipped(lenient) else USUAL
        return Setting(float(np.interp(gain, [_POOR_GAIN, _GOOD_GAIN], [LENIENT.level, USUAL.level])))

    def _skipped(self, match: Match) -> int:
        return (len(self.words) if self.is_whole else match.found.max(initial=-1) + 1) - len(match.found)

    def _skips_only_hidden(self, match: Match) -> bool:
        """Whether words are skipped, and noise may hide them all, as it does the faint end of a sentence."""
        if not 0 < self._skipped(match) < len(match.found):
            return False
        places = np.r_[-1, match.found, len(self.words) if self.is_whole else match.found[-1] + 1]
        opens, closes = np.r_[0, match.stops], np.r_[match.starts, len(match.path)]
        for n in np.flatnonzero(np.diff(places) > 1):
            words, masking = self.words[places[n] + 1 : places[n + 1]], self._masking[opens[n] : closes[n]]
            has_room = len(masking) >= _HIDDEN_ROOM * sum(len(word[0]) for word in words)
            if len(words) > _HIDDEN_WORDS or not has_room or masking.mean() < _HIDDEN_MASKING:
                return False
        return True

    def _departs(self, match: Match) -> bool:
        return bool(self._skipped(match) or (match.path == FILLER).any())

    def _against_strays(self, match: Match) -> WordPriors | None:
        """Somewhere in a long gap any short word fits, so it must fit much better there than beside other words."""
        if not len(match.found):
            return None
        starts, stops = self.steps.times[match.starts], self.steps.times[match.stops - 1]
        before = np.r_[-_FAR if self.is_first else self.steps.times[0], stops]
        after = np.r_[starts, _FAR if self.is_whole else stops[-1]]
        skip, earliest, latest, limit, slope = np.zeros((len(WordPriors._fields), len(self.words)))
        for first, last in pairwise(np.flatnonzero(after - before > _LONG_GAP)):
            if stops[last - 1] - starts[first] < _STRAY and len(match.found) > last - first:
                own = match.found[first:last]
                earliest[own], latest[own] = before[first] + _STRAY, after[last] - 2 * _STRAY
                skip[own] = limit[own] = _STRAYING / len(own)
                slope[own] = -_STRAYING
        return WordPriors(skip, earliest, latest, limit, slope) if limit.any() else None

    def _corrected(self, hints: Hints, gates: WordPriors, match: Match) -> WordPriors:
        """Words that were found are drawn to their corrected hints, which chooses among repeated lines. Those that
        were not may lie anywhere, unless their time is still to come."""
        is_due = self.is_whole | (np.minimum.accumulate(gates.earliest[::-1])[::-1] < self.steps.times[-1])
        skip, limit = np.zeros(len(self.words)), np.where(is_due, 0.0, _GATE)
        earliest, latest, found = gates.earliest.copy(), gates.latest.copy(), match.found
        errors = median_filter(self.steps.times[match.starts] - hints.times[found], _NEIGHBOURS)
        earliest[found] = hints.times[found] + errors - _CORRECTED_ERROR
        latest[found] = earliest[found] + 2 * _CORRECTED_ERROR
        # To skip such a word costs as much more as its hint can, so that no hint loses it.
        skip[found] = limit[found] = _NUDGE
        return WordPriors(skip, earliest, latest, limit, gates.slope)
