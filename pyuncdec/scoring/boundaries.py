"""How far an alignment's times lie from a reference's: the starts and ends of equal labels, pooled, as in FA-Bench."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pyuncdec.scoring.bootstrap import FEWEST_UNITS
from pyuncdec.scoring.intervals import ConfidenceInterval
from pyuncdec.uncertain import Array

Labelled = Sequence[tuple[float, float, str]]
"""Starts and ends in seconds, with their labels, in order of time."""

TOLERANCES = (10, 25, 50)
"""In milliseconds."""
NINETY_PERCENT = 1.645
"""A time's 90 % interval reaches this many spreads to each side."""

# A long tier is paired this many labels at a time, with those of the other that lie within so many seconds.
_LABELS_AT_ONCE, _SLACK = 500, 60.0
# In edits for each second between a pair. It only chooses among paths of equally many edits.
_DISTANCE_COST = 1e-6


def _least_edit_pairs(reference: Labelled, aligned: Labelled) -> list[tuple[int, int]]:
    labels, starts = np.array([each[2] for each in aligned], object), np.array([each[0] for each in aligned])
    costs = ramp = np.arange(len(aligned) + 1.0)
    moves = []
    for start, _, label in reference:
        paired = costs[:-1] + np.where(labels == label, _DISTANCE_COST * np.abs(starts - start), 1)
        own = np.minimum(costs + 1, np.r_[np.inf, paired])
        least = np.minimum.accumulate(own - ramp)
        moves.append((least < own - ramp, np.r_[False, paired == own[1:]]))
        costs = least + ramp
    pairs, row, column = [], len(reference), len(aligned)
    while row and column:
        is_inserted, is_paired = (flags[column] for flags in moves[row - 1])
        row, column = row - (not is_inserted), column - bool(is_inserted or is_paired)
        if is_paired and not is_inserted and reference[row][2] == aligned[column][2]:
            pairs.append((row, column))
    return pairs[::-1]


def pair_labels(reference: Labelled, aligned: Labelled) -> Iterator[tuple[int, int]]:
    """The indices of equal labels along a path of least edits. Of several such paths, the nearest in time."""
    if [each[2] for each in reference] == [each[2] for each in aligned]:
        yield from ((number, number) for number in range(len(reference)))
        return
    starts, used = [each[0] for each in aligned], 0
    for done in range(0, len(reference), _LABELS_AT_ONCE):
        part = reference[done : done + _LABELS_AT_ONCE]
        first = max(bisect_left(starts, part[0][0] - _SLACK), used)
        stop = bisect_right(starts, part[-1][1] + _SLACK)
        for own, other in _least_edit_pairs(part, aligned[first:stop]):
            yield done + own, first + other
            used = first + other + 1


def clustered_mean(values: Array, units: Array) -> ConfidenceInterval:
    """The mean of (N,) values. Its 95 % interval treats those of one of the (N,) `units` as one observation."""
    from scipy.special import stdtrit

    mean, unit_of = float(values.mean()), np.unique(units, return_inverse=True)[1]
    residuals = np.bincount(unit_of, values - mean)
    if (count := len(residuals)) < FEWEST_UNITS:
        return ConfidenceInterval(mean)
    half = stdtrit(count - 1, 0.975) * math.sqrt(residuals @ residuals * count / (count - 1)) / len(values)
    return ConfidenceInterval(mean, float(mean - half), float(mean + half))


class ErrorSummary(NamedTuple):
    """In milliseconds. bias: the mean signed error, positive if late. within: the per cent for each tolerance."""

    times: int
    mean: ConfidenceInterval
    median: float
    bias: ConfidenceInterval
    within: tuple[float, ...]


def summarise_errors(errors: Array, units: Array) -> ErrorSummary:
    """errors: (N,) in milliseconds, at least one. units: (N,) their speakers or files."""
    # Times on a grid often differ by just a tolerance, which rounding must not push over it.
    sizes = np.abs(errors).round(6)
    mean = clustered_mean(sizes, units)
    return ErrorSummary(
        len(errors),
        mean._replace(low=0.0) if mean.low < 0 else mean,
        float(np.median(sizes)),
        clustered_mean(errors, units),
        tuple(100 * float(np.mean(sizes <= tolerance)) for tolerance in TOLERANCES),
    )


def check_spreads(errors: Array, spreads: Array) -> tuple[float, float]:
    """In per cent: the times that their 90 % intervals hold, and the error in the tenth with the widest."""
    sizes = np.abs(errors)
    widest = np.argsort(-spreads, kind="stable")[: math.ceil(len(errors) / 10)]
    held = 100 * float(np.mean(sizes <= NINETY_PERCENT * spreads))
    return held, 100 * float(sizes[widest].sum() / sizes.sum()) if sizes.any() else 0.0
