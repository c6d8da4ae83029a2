"""The sufficient statistics of Baum-Welch training."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array

_NEGLIGIBLE = 1e-5


class Totals(NamedTuple):
    log_likelihood: float
    frames: float
    utterances: float


@dataclass
class Statistics:
    """counts: (G,). sums, squares: (G, D). transitions: by transition-id.

    totals: (3,) as they are added up and stored; `total` names them.
    """

    counts: Array
    sums: Array
    squares: Array
    transitions: Array
    totals: Array

    @classmethod
    def empty(cls, model: AcousticModel) -> "Statistics":
        shape = model.mixtures.means.shape
        transitions = np.zeros(len(model.transitions.log_probs))
        return cls(np.zeros(shape[0]), np.zeros(shape), np.zeros(shape), transitions, np.zeros(3))

    @property
    def total(self) -> Totals:
        return Totals(*self.totals)

    def arrays(self) -> dict[str, Array]:
        return dict(vars(self))

    def add(self, other: "Statistics") -> None:
        for name, array in self.arrays().items():
            array += getattr(other, name)

    def add_frames(
        self, mixtures: Mixtures, features: Array, occupancy: Array, uncertainty: Array | None = None
    ) -> None:
        """features, and their variances if any: (T, D). occupancy: (T, P), the posterior of each pdf."""
        uncertainty = np.zeros(features.shape) if uncertainty is None else uncertainty.astype(np.float64)
        model = mixtures.offsets, mixtures.means, mixtures.variances, mixtures.log_constants
        _accumulate(
            features.astype(np.float64), uncertainty, occupancy, *model, self.counts, self.sums, self.squares
        )


@vector_kernel
def _accumulate(
    features: Array, uncertainty: Array, occupancy: Array,
    offsets: Array, means: Array, variances: Array, constants: Array, counts: Array, sums: Array, squares: Array,
) -> None:  # fmt: skip
    shares = np.empty(len(counts))
    for t in range(len(features)):
        x, u = features[t], uncertainty[t]
        for pdf in range(len(offsets) - 1):
            if occupancy[t, pdf] < _NEGLIGIBLE:
                continue
            first, end, top, total = offsets[pdf], offsets[pdf + 1], -1e300, 0.0
            for g in range(first, end):
                distance, widening = 0.0, 1.0
                for d in range(len(x)):
                    distance += (x[d] - means[g, d]) ** 2 / (variances[g, d] + u[d])
                    widening *= 1 + u[d] / variances[g, d]
                    if widening > 1e100:
                        distance, widening = distance + np.log(widening), 1.0
                shares[g] = constants[g] - 0.5 * (distance + np.log(widening))
                top = max(top, shares[g])
            for g in range(first, end):
                shares[g] = np.exp(shares[g] - top)
                total += shares[g]
            for g in range(first, end):
                weight = occupancy[t, pdf] * shares[g] / total
                counts[g] += weight
                for d in range(len(x)):
                    # The posterior of the clean feature, given this Gaussian.
                    doubt = u[d] / (variances[g, d] + u[d])
                    clean = x[d] + doubt * (means[g, d] - x[d])
                    sums[g, d] += weight * clean
                    squares[g, d] += weight * (clean * clean + doubt * variances[g, d])
