"""What the report shows of one system beyond its rows in results.tsv."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pyuncdec.scoring.table import Table
from pyuncdec.scoring.tally import Tally
from pyuncdec.scoring.wer import align
from pyuncdec.uncertain import Array

_CONFUSIONS = 12
_CALIBRATION_BINS = 12
_NOTHING = "(nothing)"


@dataclass(frozen=True)
class Analysis:
    """tally: the errors on the test sets.

    confusions: (K, 2) words said and heard, most frequent first, with their (K,) counts.
    calibration: (bins, 2) mean predicted and actual squared error, relative to the prior variance.
    """

    tally: Tally
    confusions: Array
    confusion_counts: Array
    calibration: Array


def commonest_confusions(pairs: Iterable[tuple[Sequence[str], Sequence[str]]]) -> tuple[Array, Array]:
    """As `Analysis` holds them, from references with their hypotheses."""
    common = Counter(
        (said or _NOTHING, heard or _NOTHING)
        for pair in pairs
        for said, heard in align(*pair)
        if said != heard
    ).most_common(_CONFUSIONS)
    return np.array([pair for pair, _ in common], str).reshape(-1, 2), np.array([n for _, n in common], int)


def calibration_curve(pairs: Iterable[tuple[Array, Array]]) -> Array:
    """Pairs of predicted and actual squared errors, as their means in bins of equally many predictions."""
    values = np.concatenate([np.empty((0, 2)), *(np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs)])
    values = values[values[:, 0] > 0]
    bins = np.array_split(values[np.argsort(values[:, 0])], _CALIBRATION_BINS)
    return np.array([part.mean(axis=0) for part in bins if len(part)]).reshape(-1, 2)


def confusion_table(name: str, analysis: Analysis) -> Table:
    rows = [
        [*pair, count]
        for pair, count in zip(analysis.confusions.tolist(), analysis.confusion_counts.tolist(), strict=True)
    ]
    return Table(name, ["said", "heard", "times"], rows)
