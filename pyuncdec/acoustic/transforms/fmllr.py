"""fMLLR: the affine transform of one speaker's features that makes them likeliest under the model."""

from collections.abc import Collection
from typing import Literal

import numpy as np

from pyuncdec.acoustic.alignments import silence_weights
from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.acoustic.posteriors import PackedMixtures, Posteriors
from pyuncdec.acoustic.transforms.rows import (
    are_invertible,
    maximise_by_rows,
    sum_by_frame,
    unpacked,
    weighted_scatters,
)
from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array, UncertainFeatures

UpdateType = Literal["full", "diag", "offset", "none"]

# The defaults of Kaldi's gmm-est-fmllr.
MIN_COUNT = 500.0
_SWEEPS = 40


class FmllrStatistics:
    """Kaldi's statistics for a transform of D dimensions, and their extension to uncertain features.

    scatters: (D, (D + 1) (D + 2) / 2) lower triangles of Kaldi's G. linear: (D, D + 1), its K.
    counts: (D,) the frames behind each row, which without uncertainty are all its beta.

    A feature of uncertainty u, under a Gaussian of variance v, has the precision 1 / (v + u) and counts as
    v / (v + u) of a frame. The statistics then have, at the identity, the gradient of the likelihood under
    widened variances, in which the transform also scales the uncertainty. So repeated estimates converge on
    the maximum of that likelihood, and a feature about which nothing is known has no say.
    """

    def __init__(self, dim: int) -> None:
        self.scatters = np.zeros((dim, (dim + 1) * (dim + 2) // 2))
        self.linear = np.zeros((dim, dim + 1))
        self.counts = np.zeros(dim)

    def add(self, mixtures: Mixtures, features: UncertainFeatures, posteriors: Posteriors) -> None:
        """Adds one utterance. The posteriors may be of another model with the same Gaussians, as final.alimdl."""
        frames, gaussians, weights, _ = posteriors
        x, dim = features.mean.astype(np.float64), features.dim
        u = np.zeros(x.shape) if features.covariance is None else features.variance.astype(np.float64)
        precisions, pulls, clean = _pair_terms(
            x, u, frames, gaussians, mixtures.means, mixtures.variances, weights
        )
        pairs, ones = np.arange(len(frames), dtype=np.int32), np.ones(len(frames), np.float32)
        by_frame = sum_by_frame(frames, pairs, ones, precisions, len(x))
        shares = np.bincount(frames, weights, len(x))
        expected = sum_by_frame(frames, pairs, weights, clean, len(x)) / np.maximum(shares, 1e-30)[:, None]
        scatters = weighted_scatters(expected, by_frame)
        self.scatters += scatters
        self.linear += np.einsum("iij->ij", unpacked(scatters, dim + 1)[:, :dim]) + pulls.T @ clean
        self.counts += np.einsum("nd,nd->d", precisions, mixtures.variances[gaussians])

    def add_aligned(
        self,
        model: AcousticModel,
        sharing: PackedMixtures,
        features: UncertainFeatures,
        alignment: Array,
        silence: Collection[int],
        silence_weight: float,
    ) -> None:
        """The same from (T,) transition-ids. sharing: the mixtures that give the posteriors. silence: phone ids."""
        weights = silence_weights(model.transitions, alignment, silence, silence_weight)
        self.add(
            model.mixtures,
            features,
            sharing.posteriors(features, model.transitions.pdf_of[alignment], weights),
        )


@vector_kernel
def _pair_terms(
    x: Array, u: Array, frames: Array, gaussians: Array, means: Array, variances: Array, weights: Array
) -> tuple[Array, Array, Array]:
    """For each pair: the weighted precisions, those times mean - x, and the expected clean features and a 1."""
    count, dim = len(frames), x.shape[1]
    precisions, pulls, clean = np.empty((count, dim)), np.empty((count, dim)), np.ones((count, dim + 1))
    for n in range(count):
        t, g = frames[n], gaussians[n]
        for d in range(dim):
            precision, offset = 1 / (variances[g, d] + u[t, d]), means[g, d] - x[t, d]
            precisions[n, d], pulls[n, d] = weights[n] * precision, weights[n] * precision * offset
            clean[n, d] = x[t, d] + u[t, d] * precision * offset
    return precisions, pulls, clean


def estimate_fmllr(
    statistics: FmllrStatistics, update_type: UpdateType = "full", min_count: float = MIN_COUNT
) -> Array:
    """The (D, D + 1) transform, with the offset last.

    It is the identity if there are no more than `min_count` frames, or if they do not determine it.
    """
    linear, counts, dim = statistics.linear, statistics.counts, len(statistics.counts)
    scatters, matrix, own = unpacked(statistics.scatters, dim + 1), np.eye(dim, dim + 1), np.arange(dim)
    if update_type == "none" or counts.mean() <= min_count or not counts.min() > 0:
        return matrix
    if update_type == "full":
        return maximise_by_rows(scatters, linear, counts, _SWEEPS) if are_invertible(scatters) else matrix
    squares, sums, totals = scatters[own, own, own], scatters[own, own, dim], scatters[own, dim, dim]
    if update_type == "diag":
        # With the offset eliminated, the scale s solves a s^2 - b s - count = 0.
        a, b = squares - sums**2 / totals, linear[own, own] - sums * linear[:, dim] / totals
        if not (a > 1e-6 * squares).all():
            return matrix
        matrix[own, own] = (b + np.sqrt(b * b + 4 * a * counts)) / (2 * a)
    matrix[:, dim] = (linear[:, dim] - matrix[own, own] * sums) / totals
    return matrix
