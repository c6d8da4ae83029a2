"""Linear discriminant analysis with the pdfs as classes, as Kaldi's acc-lda and est-lda."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.acoustic.sums import Sums, add_rows
from pyuncdec.errors import require
from pyuncdec.uncertain import Array

# Of the largest variance within classes. Kaldi adds as much of their mean if its factorisation fails.
_SINGULAR, _SMOOTHING = 1e-10, 1e-3


@dataclass
class LdaStatistics(Sums):
    """counts: (P,) and sums: (P, D), by class. scatter: (D, D), of all frames."""

    counts: Array
    sums: Array
    scatter: Array

    @classmethod
    def empty(cls, classes: int, dim: int) -> "LdaStatistics":
        return cls(np.zeros(classes), np.zeros((classes, dim)), np.zeros((dim, dim)))

    def add_frames(self, frames: Array, classes: Array, weights: Array) -> None:
        """frames: (T, D). classes, weights: (T,)."""
        weighted = frames * weights[:, None].astype(np.float64)
        self.counts += np.bincount(classes, weights, len(self.counts))
        add_rows(self.sums, classes.astype(np.int64), weighted)
        self.scatter += weighted.T @ frames.astype(np.float64)


def estimate_lda(statistics: LdaStatistics) -> Array:
    """(D, D) rows that give the classes unit variance, the most discriminating first. Keep the first few."""
    seen, total = statistics.counts > 0, statistics.counts.sum()
    require(total > 0, "there are no frames of speech to estimate LDA from")
    sums, mean = statistics.sums[seen], statistics.sums.sum(axis=0) / total
    between = (sums.T / statistics.counts[seen]) @ sums / total - np.outer(mean, mean)
    within = statistics.scatter / total - np.outer(mean, mean) - between
    variances, axes = np.linalg.eigh(within)
    require(variances[-1] > 0, "the features do not vary, so LDA cannot be estimated")
    if variances[0] < _SINGULAR * variances[-1]:
        variances = np.maximum(variances, 0) + _SMOOTHING * variances.mean()
    whitening = (axes / np.sqrt(variances)).T
    _, directions = np.linalg.eigh(whitening @ between @ whitening.T)
    return directions[:, ::-1].T @ whitening
