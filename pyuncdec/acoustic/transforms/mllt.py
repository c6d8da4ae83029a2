"""MLLT, or one semi-tied covariance: the square transform under which diagonal Gaussians fit best."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.acoustic.model import Mixtures
from pyuncdec.acoustic.posteriors import Posteriors
from pyuncdec.acoustic.sums import Sums, add_moments
from pyuncdec.acoustic.transforms.rows import (
    are_invertible,
    maximise_by_rows,
    sum_by_frame,
    unpacked,
    weighted_scatters,
)
from pyuncdec.uncertain import Array

_SWEEPS = 200  # As Kaldi's est-mllt.


@dataclass
class MlltStatistics(Sums):
    """Scatter about zero, which costs one product a frame, and what is needed to centre it on the means later.

    scatters: (D, D (D + 1) / 2) lower triangles. moments: (G, 2 D + 1), as `add_moments` fills them.
    """

    scatters: Array
    moments: Array

    @classmethod
    def empty(cls, mixtures: Mixtures) -> "MlltStatistics":
        count, dim = mixtures.means.shape
        return cls(np.zeros((dim, dim * (dim + 1) // 2)), np.zeros((count, 2 * dim + 1)))

    def add_frames(self, precisions: Array, frames: Array, posteriors: Posteriors) -> None:
        """precisions: (G, D) the model's reciprocal variances. frames: (T, D)."""
        self.scatters += weighted_scatters(frames, sum_by_frame(*posteriors[:3], precisions, len(frames)))
        add_moments(self.moments, frames, *posteriors[:3])


def estimate_mllt(statistics: MlltStatistics, mixtures: Mixtures) -> Array:
    """The (D, D) transform of the features and of the means; the identity if the frames do not determine it."""
    dim, means = mixtures.dim, mixtures.means
    counts, sums = statistics.moments[:, :1], statistics.moments[:, 1 : dim + 1]
    scatters, half = unpacked(statistics.scatters, dim), sums - counts * means / 2
    for scatter, variances in zip(scatters, mixtures.variances.T, strict=True):
        cross = (means.T / variances) @ half
        scatter -= cross + cross.T
    if not are_invertible(scatters):
        return np.eye(dim)
    return maximise_by_rows(scatters, np.zeros((dim, dim)), np.full(dim, counts.sum()), _SWEEPS)
