"""Each class's log-likelihood under uncertainty decoding, and the way back from its gradient to the features'."""

from typing import NamedTuple

import numpy as np

from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, vector_kernel
from pyuncdec.training.front_end.mixtures import ClassMixtures
from pyuncdec.uncertain import Array

# A Gaussian with less weight than this in the gradient is skipped.
_NEGLIGIBLE = 5e-4
# Variances are multiplied this many at a time before a logarithm is taken, which float32 has the range for.
_GROUP = 15


@vector_kernel
def _uncertain_scores(mean: Array, variance: Array, means: Array, variances: Array, out: Array) -> None:
    """Adds to (T, G) the log densities of (T, D) features under (D, G) Gaussians, less a constant. 3 divides D."""
    count, product = means.shape[1], np.ones(means.shape[1], np.float32)
    for t in range(len(mean)):
        row = out[t]
        # Three dimensions share one division.
        for d in range(0, len(means), 3):
            x, y, z = mean[t, d], mean[t, d + 1], mean[t, d + 2]
            u, v, w = variance[t, d], variance[t, d + 1], variance[t, d + 2]
            for g in range(count):
                a, b, c = x - means[d, g], y - means[d + 1, g], z - means[d + 2, g]
                p, q, r = u + variances[d, g], v + variances[d + 1, g], w + variances[d + 2, g]
                row[g] -= f32(0.5) * ((a * a * q + b * b * p) * r + c * c * p * q) / (p * q * r)
                product[g] *= p * q * r
            if (d + 3) % _GROUP == 0 or d + 3 == len(means):
                for g in range(count):
                    row[g] -= f32(0.5) * fast_log(product[g])
                    product[g] = f32(1)


@vector_kernel
def _class_sums(scores: Array, offsets: Array) -> Array:
    """(T, classes). The (T, G) scores become densities, as shares of each frame's largest."""
    sums = np.empty((len(scores), len(offsets) - 1), np.float32)
    for t in range(len(scores)):
        row, top = scores[t], f32(-1e30)
        for g in range(len(row)):
            top = max(top, row[g])
        for g in range(len(row)):
            row[g] = fast_exp(max(row[g] - top, f32(-70)))
        place = np.uint64(0)
        for c in range(sums.shape[1]):
            total = f32(0)
            while place < offsets[c + 1]:
                total, place = total + row[place], place + np.uint64(1)
            sums[t, c] = total
    return sums


class Likelihoods(NamedTuple):
    """Of (T, D) features, up to a factor for each frame. densities: (T, G). sums: (T, classes)."""

    mean: Array
    variance: Array
    densities: Array
    sums: Array


def likelihoods(mixtures: ClassMixtures, mean: Array, variance: Array | None) -> Likelihoods:
    """Of (T, D) float32 features. A variance of None is plain decoding."""
    if variance is None:
        scores, variance = mixtures.gaussian_scores(mean), np.zeros_like(mean)
    else:
        scores = np.tile(mixtures.log_weights, (len(mean), 1))
        _uncertain_scores(mean, variance, mixtures.means.T.copy(), mixtures.variances.T.copy(), scores)
    return Likelihoods(mean, variance, scores, _class_sums(scores, mixtures.offsets))


@vector_kernel
def gradients(
    mixtures: ClassMixtures, found: Likelihoods, outer: Array, negligible: float = _NEGLIGIBLE
) -> tuple[Array, Array]:
    """(T, D) with respect to mean and variance, from the (T, classes) gradient with respect to log `found.sums`."""
    (offsets, _, means, variances), (mean, variance, densities, sums) = mixtures, found
    of_mean, of_variance = np.zeros_like(mean), np.zeros_like(mean)
    for t in range(len(mean)):
        for c in range(sums.shape[1]):
            if abs(outer[t, c]) <= negligible:
                continue
            for g in range(offsets[c], offsets[c + 1]):
                weight = outer[t, c] * (densities[t, g] / sums[t, c])
                if abs(weight) > negligible:
                    for d in range(mean.shape[1]):
                        precision = f32(1) / (variances[g, d] + variance[t, d])
                        pull = (means[g, d] - mean[t, d]) * precision
                        of_mean[t, d] += weight * pull
                        of_variance[t, d] += weight * f32(0.5) * (pull * pull - precision)
    return of_mean, of_variance
