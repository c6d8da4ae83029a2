"""The interaction in the log spectrum, where each band stands alone (Kristjansson 2002, 8.1)."""

from dataclasses import dataclass

import numpy as np

from pyuncdec.acoustic.gmm import Gmm
from pyuncdec.kernels.compiled import LOG_2PI, f32, fast_log, inline, vector_kernel
from pyuncdec.posterior.log_mel.interaction import FirstPass, Fit, Interaction, tangent
from pyuncdec.uncertain import Array

_PAIRS_AT_ONCE = 32


@vector_kernel
def tangents(snr: Array) -> tuple[Array, Array]:
    """`tangent` of each element of a contiguous float32 array."""
    flat = snr.ravel()
    slope, offset = np.empty_like(flat), np.empty_like(flat)
    for i in range(len(flat)):
        slope[i], offset[i] = tangent(flat[i])
    return slope.reshape(snr.shape), offset.reshape(snr.shape)


@inline
def _innovation(
    snr: float, excess: float, gap: float, speech: float, noise: float, fixed: float, varying: float
) -> tuple[float, float, float]:
    """The slope, and the residual and variance of y. excess: y less the noise mean. gap: the prior means' SNR."""
    a, offset = tangent(snr)
    b = f32(1) - a
    return a, excess - a * gap - offset, a * (a * speech + b * varying) + b * b * noise + fixed


@vector_kernel
def _fit(
    observed: Array,
    priors: Array,
    frames: Array,
    classes: Array,
    iterations: int,
    damping: float,
    fixed: float,
    varying: float,
) -> tuple[Array, Array, Array]:
    """A few pairs at a time are laid end to end, so that the loops are long enough to vectorise."""
    pairs, dim = len(frames), observed.shape[1]
    scores, out = np.empty(pairs, np.float32), np.empty((4, pairs * dim), np.float32)
    work = np.empty((5, _PAIRS_AT_ONCE * dim), np.float32)
    excess, gap, speech, noise, snr = work[0], work[1], work[2], work[3], work[4]
    step, c0, c1, width = f32(damping), f32(fixed), f32(varying), np.uint64(dim)
    for start in range(0, pairs, _PAIRS_AT_ONCE):
        count = min(_PAIRS_AT_ONCE, pairs - start)
        for p in range(count):
            t, c, base = frames[start + p], classes[start + p], np.uint64(p * dim)
            for d in range(width):
                excess[base + d] = observed[t, d] - priors[2, c, d]
                gap[base + d] = priors[0, c, d] - priors[2, c, d]
            for d in range(width):
                speech[base + d], noise[base + d] = priors[1, c, d], priors[3, c, d]
        for i in range(count * dim):
            snr[i] = gap[i]
        for _ in range(iterations - 1):
            for i in range(count * dim):
                a, residual, variance = _innovation(snr[i], excess[i], gap[i], speech[i], noise[i], c0, c1)
                mode = gap[i] + (a * speech[i] - (f32(1) - a) * noise[i]) * residual / variance
                snr[i] += step * (mode - snr[i])
        slope_u, slope_n = out[0, start * dim :], out[1, start * dim :]
        curve_u, curve_n = out[2, start * dim :], out[3, start * dim :]
        for i in range(count * dim):
            a, residual, variance = _innovation(snr[i], excess[i], gap[i], speech[i], noise[i], c0, c1)
            speech[i], noise[i], excess[i] = a, f32(1) / variance, residual
            snr[i] = residual * residual * noise[i] + fast_log(variance)
        for i in range(count * dim):
            a, b = speech[i], f32(1) - speech[i]
            slope_u[i], slope_n[i] = a * excess[i] * noise[i], b * excess[i] * noise[i]
            curve_u[i], curve_n[i] = a * a * noise[i], b * b * noise[i]
        for p in range(count):
            total, base = f32(dim * LOG_2PI), np.uint64(p * dim)
            for d in range(width):
                total += snr[base + d]
            scores[start + p] = f32(-0.5) * total
    shaped = out.reshape(4, pairs, dim)
    return scores, shaped[:2], shaped[2:]


@dataclass(frozen=True)
class BandInteraction(Interaction):
    def noisy_moments(self, priors: Array) -> tuple[Array, Array]:
        """(C, D) mean and variance of y by the first-order series at the prior means (7.15, 7.17)."""
        (speech_mean, speech, noise_mean, noise), (fixed, varying) = priors, self.error_terms
        a, offset = tangents(speech_mean - noise_mean)
        b = 1 - a
        return a * speech_mean + b * noise_mean + offset, a * (
            a * speech + b * varying
        ) + b * b * noise + fixed

    def first_pass(self, priors: Array) -> FirstPass:
        count = priors.shape[1]
        noisy = Gmm(np.full(count, 1 / count, np.float32), *self.noisy_moments(priors))
        return lambda observed: noisy.log_joint(observed) + f32(np.log(count))

    def fit(self, observed: Array, priors: Array, frames: Array, classes: Array, curvatures: bool) -> Fit:
        return Fit(
            *_fit(observed, priors, frames, classes, self.iterations, float(self.damping), *self.error_terms)
        )
