"""Gaussians of noisy cepstra from those of clean ones, by first-order VTS (Kristjansson 2002, chapter 7).

In the log mel domain y = x + h + softplus(e (n - x - h)) / e, for speech x, channel h, noise n and an exponent e.
Powers add where e is 1 for power features, or 2 for magnitudes; a smaller e allows for the phase between them.
"""

from typing import Any, NamedTuple

import numpy as np

from pyuncdec.compensation.noisy_gaussians import NoisyGaussians
from pyuncdec.kernels.compiled import f32, fast_exp, fast_log, inline, vector_kernel
from pyuncdec.kernels.lockstep import add_symmetric_product, invert
from pyuncdec.uncertain import Array

# In nats. The limit keeps products clear of slow denormal numbers.
_LARGEST_GAP = 15
_ROUNDING = 1e-6


@inline
def _softplus(value: Any) -> Any:
    return max(value, f32(0)) + fast_log(f32(1) + fast_exp(-min(abs(value), f32(_LARGEST_GAP))))


@vector_kernel
def _mix(gap: Array, lift: Array, share: Array) -> None:
    """Fills the softplus and the logistic function of `gap`. All are (N,)."""
    for n in range(len(gap)):
        lift[n] = _softplus(gap[n])
        share[n] = f32(1) / (f32(1) + fast_exp(-min(max(gap[n], f32(-_LARGEST_GAP)), f32(_LARGEST_GAP))))


@vector_kernel
def _follow(gap: Array, lift: Array, slope: Array, bend: Array, near: float, far: float) -> None:
    """Turns the (N,) clean derivatives into the noisy ones, by differences `near` and `far` frames each way."""
    for n in range(len(gap)):
        inner, outer = f32(0.5) * near * near * bend[n] - gap[n], f32(0.5) * far * far * bend[n] - gap[n]
        rise = _softplus(inner + near * slope[n]) - _softplus(inner - near * slope[n])
        ends = _softplus(outer + far * slope[n]) + _softplus(outer - far * slope[n])
        slope[n], bend[n] = (
            rise * (f32(0.5) / near),
            (ends - f32(2) * (lift[n] - gap[n])) * (f32(1) / (far * far)),
        )


def softplus_and_slope(gap: Array) -> tuple[Array, Array]:
    """log(1 + exp(gap)) and its derivative, in float32."""
    lift, share = np.empty((2, *gap.shape), np.float32)
    _mix(np.ascontiguousarray(gap, np.float32).ravel(), lift.ravel(), share.ravel())
    return lift, share


class Environment(NamedTuple):
    """noise, channel: (C,) cepstra, whose derivatives have mean 0. noise_covariance: (B, C, C)."""

    noise: Array
    noise_covariance: Array
    channel: Array


class Mismatch:
    """dct: (bands, C), from log mel to cepstra.

    interaction: (B,) the variance, in a band where speech and noise are equally strong, that the equation
    leaves unexplained. It falls to 0 as either dominates (Kristjansson 2002, 5.31-5.34).
    filters: (3, taps) of statics, deltas and accelerations. With them, the means of the derivatives are taken
    along each Gaussian's own parabola through time, not from the slope at its centre: an onset may lie under
    the noise at one end of the window and above it at the other.
    """

    def __init__(self, dct: Array, exponent: float, interaction: Array, filters: Array | None = None) -> None:
        self._reaches = None
        if filters is not None:
            # Differences over these spans match the filters on polynomials up to the fourth degree.
            lags = np.arange(filters.shape[1]) - filters.shape[1] // 2
            self._reaches = [
                float(np.sqrt(filters[b] @ lags ** (b + 2) / (filters[b] @ lags**b))) for b in (1, 2)
            ]
        self._exponent, self._interaction = np.float32(exponent), interaction.astype(np.float32)
        self._to_cepstra, inverse = dct.T.astype(np.float32), np.linalg.pinv(dct).astype(np.float32)
        self._to_bands = inverse.T.copy()
        # Times a column of values by band, these give D diag(values) pinv(D) and D diag(values) D'.
        self._similar = (self._to_cepstra[:, None] * inverse).reshape(-1, len(dct))
        self._congruent = (self._to_cepstra[:, None] * self._to_cepstra).reshape(-1, len(dct))

    def _derivatives(self, gap: Array, lift: Array, clean: Array, near: float, far: float) -> Array:
        """(2, C, G), from the (bands, G) excess of noise over speech, its softplus, and the clean derivatives."""
        motion = self._exponent * self._to_bands @ clean
        _follow(gap.ravel(), lift.ravel(), *motion.reshape(2, -1), f32(near), f32(far))
        return self._to_cepstra / self._exponent @ motion

    def _variances(self, clean: Array, covariance: Array, by_noise: Array, balance: Array) -> Array:
        """(B, C, G). With J for `by_noise`, the diagonals of (I - J) clean (I - J)' + J covariance J' and the rest."""
        noise = covariance.diagonal(axis1=1, axis2=2)
        spread = np.einsum("ijg,bjg->big", np.square(by_noise), clean + noise[:, :, None])
        spread += (1 - 2 * by_noise.diagonal().T) * clean
        spread += self._interaction[:, None, None] * (self._to_cepstra**2 @ balance)
        if np.count_nonzero(covariance) > np.count_nonzero(noise):
            for b, block in enumerate(covariance):
                spread[b] += np.einsum("ijg,ijg->ig", (block - np.diag(noise[b])) @ by_noise, by_noise)
        # Where the noise drowns a very broad Gaussian, the terms in `clean` cancel, and leave their rounding.
        return np.maximum(spread, _ROUNDING * clean, out=spread)

    def apply(self, means: Array, variances: Array, environment: Environment, full: bool) -> NoisyGaussians:
        """means, variances: (B, C, G) float32, of clean speech. full: keep the covariances within each block."""
        blocks, size, count = means.shape
        noise, covariance, channel = (part.astype(np.float32) for part in environment)
        gap = self._exponent * (self._to_bands @ ((noise - channel)[:, None] - means[0]))
        lift, share = softplus_and_slope(gap)
        balance = 4 * share * (1 - share)
        by_noise = (self._similar @ share).reshape(size, size, count)
        noisy = np.empty_like(means)
        noisy[0] = means[0] + channel[:, None] + self._to_cepstra @ lift / self._exponent
        if self._reaches:
            noisy[1:] = self._derivatives(gap, lift, means[1:], *self._reaches)
        else:
            noisy[1:] = means[1:] - np.einsum("ijg,bjg->big", by_noise, means[1:])
        if not full:
            spread = self._variances(variances, covariance, by_noise, balance)
            return NoisyGaussians(noisy, 1 / spread, np.log(spread).sum(axis=(0, 1)), by_noise)
        by_speech = np.eye(size, dtype=np.float32)[:, :, None] - by_noise
        matrices = self._interaction[:, None, None, None] * (self._congruent @ balance).reshape(
            size, size, count
        )
        log_determinants = np.zeros(count, np.float32)
        for b in range(blocks):
            add_symmetric_product(by_speech * variances[b], by_speech, matrices[b])
            add_symmetric_product(covariance[b] @ by_noise, by_noise, matrices[b])
            log_determinants += invert(matrices[b])
        return NoisyGaussians(noisy, matrices, log_determinants, by_noise)
