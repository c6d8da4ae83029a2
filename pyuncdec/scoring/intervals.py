"""95 % intervals for a recipe's mean WER, and for the share of one system's errors that another removes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.scoring.bootstrap import FEWEST_UNITS, bootstrap_wers
from pyuncdec.scoring.tally import Tally, Weigh, pooled
from pyuncdec.uncertain import Array

_REPLICATIONS = 2000


class ConfidenceInterval(NamedTuple):
    """A figure in per cent and the ends of its 95 % interval. What cannot be estimated is NaN."""

    value: float
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Resampling:
    """wers: (S,) of S systems. draws: (R, S) on the same resamplings; none if the units are too few.

    units: how many were drawn from. tail: the share of draws that lies beyond each end of an interval.
    """

    wers: Array
    draws: Array
    units: int
    tail: float = math.nan

    def _interval(self, value: float, draws: Array) -> ConfidenceInterval:
        ends = np.quantile(draws, [self.tail, 1 - self.tail]).tolist() if len(draws) else ()
        return ConfidenceInterval(float(value), *ends)

    def wer(self, system: int) -> ConfidenceInterval:
        return self._interval(self.wers[system], self.draws[:, system])

    def reduction(self, control: int, system: int) -> ConfidenceInterval:
        """There is no interval unless the control has errors in every draw."""
        if not self.wers[control] > 0:
            return ConfidenceInterval(math.nan)
        draws = self.draws if self.draws[:, control].all() else self.draws[:0]
        return self._interval(
            100 * (1 - self.wers[system] / self.wers[control]),
            100 * (1 - draws[:, system] / draws[:, control]),
        )

    def beats(self, system: int, other: int) -> float:
        """The percentage of draws in which `system` has the lower WER."""
        # Equal errors in different utterances can differ by rounding.
        wins = self.draws[:, system] < self.draws[:, other] - 1e-9
        return 100 * float(wins.mean()) if len(wins) else math.nan


def _tail(units: float) -> float:
    """Percentiles of few units are too narrow. This widens them as Student's t widens a normal interval."""
    from scipy.special import ndtr, stdtrit

    return float(ndtr(math.sqrt(units / (units - 1)) * stdtrit(units - 1, 0.025)))


def resample(tallies: Sequence[Tally], weigh: Weigh = pooled, seed: int = 0) -> Resampling:
    """Draws whole units, the same ones for every system and in every table."""
    first = tallies[0]
    if any(tally.test_key != first.test_key for tally in tallies):
        raise InputError("systems can be compared only on the same utterances")
    wers, weights = np.array([tally.wer(weigh) for tally in tallies]), first.word_weights(weigh)
    counted = weights > 0
    words = (weights * first.words)[counted]
    sizes = np.bincount(first.unit[counted], words)
    units = int(np.count_nonzero(sizes))
    # Unequal units are worth as much as this many equal ones.
    effective = sizes.sum() ** 2 / (sizes @ sizes) if units else 0
    if units < FEWEST_UNITS or effective < 2:
        return Resampling(wers, np.empty((0, len(tallies))), units)
    errors = np.stack([(weights * tally.errors)[counted] for tally in tallies], axis=1)
    draws = bootstrap_wers(words, errors, first.unit[counted], _REPLICATIONS, seed, same_draws=True)
    return Resampling(wers, draws, units, _tail(effective))


def wer_interval(tally: Tally, weigh: Weigh = pooled) -> ConfidenceInterval:
    """A system's WER under the weights of a layout."""
    return resample([tally], weigh).wer(0)


def reduction(control: Tally, system: Tally, weigh: Weigh = pooled) -> ConfidenceInterval:
    """100 (1 - WER of `system` / WER of `control`). Choose conditions with `Tally.where`, on both."""
    return resample([control, system], weigh).reduction(0, 1)
