"""The sufficient statistics of Baum-Welch and of Viterbi training."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.acoustic.posteriors import Posteriors
from pyuncdec.acoustic.sums import Sums, add_moments
from pyuncdec.kernels.compiled import inline, vector_kernel
from pyuncdec.uncertain import Array

# Of a frame: a pdf's posterior, and a Gaussian's, below which it changes no estimate.
_NEGLIGIBLE, _NO_SHARE = 1e-5, 1e-10


class Totals(NamedTuple):
    log_likelihood: float
    frames: float
    utterances: float


@dataclass
class Statistics(Sums):
    """moments: (G, 1 + 2 D) counts, sums and sums of squares. transitions: counts by transition-id.

    totals: (3,) as they are added up and stored; `total` names them.
    """

    moments: Array
    transitions: Array
    totals: Array

    @classmethod
    def empty(cls, model: AcousticModel) -> "Statistics":
        count, dim = model.mixtures.means.shape
        return cls(np.zeros((count, 1 + 2 * dim)), np.zeros(len(model.transitions.log_probs)), np.zeros(3))

    @property
    def counts(self) -> Array:
        return self.moments[:, 0]

    @property
    def sums(self) -> Array:
        return np.hsplit(self.moments[:, 1:], 2)[0]

    @property
    def squares(self) -> Array:
        return np.hsplit(self.moments[:, 1:], 2)[1]

    @property
    def total(self) -> Totals:
        return Totals(*self.totals)

    def add_aligned(self, frames: Array, alignment: Array, posteriors: Posteriors) -> None:
        """frames: (T, D). They need not be those that the posteriors are of, as for SAT's final.alimdl."""
        add_moments(self.moments, frames, *posteriors[:3])
        np.add.at(self.transitions, alignment, 1.0)
        self.totals += posteriors.log_likelihood, len(frames), 1

    def add_frames(
        self, mixtures: Mixtures, features: Array, occupancy: Array, uncertainty: Array | None = None
    ) -> None:
        """features, and their variances if any: (T, D). occupancy: (T, P), the posterior of each pdf."""
        cells = (occupancy >= _NEGLIGIBLE).ravel().nonzero()[0]
        # Several times as fast as np.nonzero of the matrix.
        pairs = *np.divmod(cells, occupancy.shape[1]), occupancy.take(cells).astype(np.float64)
        model = mixtures.offsets, mixtures.log_constants, mixtures.means, mixtures.variances
        x, out = (
            features.astype(np.float64),
            (np.empty(len(self.moments)), self.moments),
        )
        if uncertainty is None:
            _add_certain(x, *pairs, *model, *out)
        else:
            _add_uncertain(x, uncertainty.astype(np.float64), *pairs, *model, *out)


@inline
def _share_out(shares: Array, first: int, end: int, weight: float) -> None:
    """Turns the log scores of one pdf's Gaussians into their shares of `weight`."""
    top, total = -1e300, 0.0
    for g in range(first, end):
        top = max(top, shares[g])
    for g in range(first, end):
        shares[g] = np.exp(shares[g] - top)
        total += shares[g]
    for g in range(first, end):
        shares[g] *= weight / total


@vector_kernel
def _add_certain(
    x: Array, frames: Array, pdfs: Array, weights: Array, offsets: Array, constants: Array, means: Array,
    variances: Array, shares: Array, moments: Array,
) -> None:  # fmt: skip
    for n in range(len(frames)):
        t, first, end = np.uintp(frames[n]), np.uintp(offsets[pdfs[n]]), np.uintp(offsets[pdfs[n] + 1])
        shares[first] = weights[n]
        if end - first > 1:
            for g in range(first, end):
                distance = 0.0
                for d in range(x.shape[1]):
                    distance += (x[t, d] - means[g, d]) * (x[t, d] - means[g, d]) / variances[g, d]
                shares[g] = constants[g] - 0.5 * distance
            _share_out(shares, first, end, weights[n])
        for g in range(first, end):
            share = shares[g]
            if share > _NO_SHARE:
                moments[g, 0] += share
                sums, squares = moments[g, 1:], moments[g, 1 + x.shape[1] :]
                for d in range(x.shape[1]):
                    sums[d] += share * x[t, d]
                    squares[d] += share * x[t, d] * x[t, d]


@vector_kernel
def _add_uncertain(
    features: Array, uncertainty: Array, frames: Array, pdfs: Array, weights: Array, offsets: Array,
    constants: Array, means: Array, variances: Array, shares: Array, moments: Array,
) -> None:  # fmt: skip
    for n in range(len(frames)):
        x, u, first, end = features[frames[n]], uncertainty[frames[n]], offsets[pdfs[n]], offsets[pdfs[n] + 1]
        for g in range(first, end):
            distance, widening = 0.0, 1.0
            for d in range(len(x)):
                distance += (x[d] - means[g, d]) ** 2 / (variances[g, d] + u[d])
                widening *= 1 + u[d] / variances[g, d]
                if widening > 1e100:
                    distance, widening = distance + np.log(widening), 1.0
            shares[g] = constants[g] - 0.5 * (distance + np.log(widening))
        _share_out(shares, first, end, weights[n])
        for g in range(first, end):
            moments[g, 0] += shares[g]
            sums, squares = moments[g, 1:], moments[g, 1 + len(x) :]
            for d in range(len(x)):
                # The posterior of the clean feature, given this Gaussian.
                gain = u[d] / (variances[g, d] + u[d])
                clean = x[d] + gain * (means[g, d] - x[d])
                sums[d] += shares[g] * clean
                squares[d] += shares[g] * (clean * clean + gain * variances[g, d])
