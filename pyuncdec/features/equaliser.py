"""The blind equalisation of ETSI ES 202 050, with uncertainty (Astudillo 2011, 3.53-3.55 and 3.6.3)."""

import numpy as np

from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array, UncertainFeatures

FLAT_CEPSTRUM = np.array([
    -6.618909, 0.198269, -0.740308, 0.055132, -0.227086, 0.144280,
    -0.112451, -0.146940, -0.327466, 0.134571, 0.027884, -0.114905,
])  # fmt: skip
"""c1..c12 of a flat spectrum, which the equaliser steers toward."""

_STEP = 9 / 1024  # Both are the reference code's; 3.55 misprints the second.
_QUIET_LOG_ENERGY = 211 / 64


@vector_kernel
def _running_average(values: Array, keep: Array, take: Array) -> Array:
    """(T, N) averages of the frames before each one: a[t + 1] = keep[t] a[t] + take[t] values[t]."""
    average = np.zeros(values.shape, values.dtype)
    for t in range(len(values) - 1):
        for n in range(values.shape[1]):
            average[t + 1, n] = keep[t] * average[t, n] + take[t] * values[t, n]
    return average


def equalise(features: UncertainFeatures, log_energy: Array) -> UncertainFeatures:
    """Takes a running bias off the first 12 of the (T, D) features. log_energy: (T,), taken as known.

    The bias comes from earlier frames only, so its covariance adds to the frame's own.
    """
    step = _STEP * np.clip(log_energy.astype(np.float64) - _QUIET_LOG_ENERGY, 0, 1)
    cepstra = slice(len(FLAT_CEPSTRUM))
    mean = features.mean.copy()
    mean[:, cepstra] -= _running_average(mean[:, cepstra] - FLAT_CEPSTRUM, 1 - step, step)
    if features.covariance is None:
        return UncertainFeatures(mean)
    covariance = features.covariance.copy()
    own = covariance[:, cepstra, cepstra] if features.is_full else covariance[:, cepstra]
    flat = np.array(own, order="C").reshape(len(own), -1)
    own += _running_average(flat, (1 - step) ** 2, step**2).reshape(own.shape)
    return UncertainFeatures(mean, covariance)
