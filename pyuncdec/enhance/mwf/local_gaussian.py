"""The local Gaussian model of a two-channel mixture, its EM fit and its Wiener filter.

Source j has covariance v_j(t, b) R_j(b): an NMF spectrum times a full-rank spatial covariance (Tran 2014, 1-3).
Matrices are packed as in `hermitian`. The algebra is float64, since the channels are nearly equal at low
frequencies.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyuncdec.enhance.mwf.hermitian import entry, inverse, sandwich, trace_of_product
from pyuncdec.enhance.mwf.nmf import Nmf
from pyuncdec.kernels.compiled import vector_kernel
from pyuncdec.uncertain import Array


@dataclass
class SourceModel:
    """spatial: (4, B), float64. It sounds in the mixture's first frames, as many as `spectrum` has."""

    spectrum: Nmf
    spatial: Array
    free_bases: bool = True
    free_spatial: bool = True


@vector_kernel
def _add_covariance(power: Array, spatial: Array, total: Array) -> None:
    for t in range(len(power)):
        for part in range(4):
            for b in range(power.shape[1]):
                total[t, part, b] += power[t, b] * spatial[part, b]


@vector_kernel
def _invert(total: Array, precision: Array) -> None:
    for t in range(len(total)):
        s, p = total[t], precision[t]
        for b in range(total.shape[2]):
            p[0, b], p[1, b], p[2, b], p[3, b] = inverse(entry(s, b))


@vector_kernel
def _gradient(observed: Array, precision: Array, gradient: Array) -> None:
    """Of the log-likelihood with respect to the mixture's covariance S: G = S^-1 X S^-1 - S^-1."""
    row = np.empty(gradient.shape[1:])
    for t in range(len(observed)):
        x, p = observed[t], precision[t]
        for b in range(observed.shape[2]):
            row[0, b], row[1, b], row[2, b], row[3, b] = sandwich(entry(p, b), entry(x, b))
        for part in range(4):
            for b in range(observed.shape[2]):
                gradient[t, part, b] = row[part, b] - p[part, b]


@vector_kernel
def _traces(matrices: Array, spatial: Array) -> Array:
    traces = np.empty((len(matrices), matrices.shape[2]), np.float32)
    for t in range(len(matrices)):
        m = matrices[t]
        for b in range(matrices.shape[2]):
            traces[t, b] = trace_of_product(entry(spatial, b), entry(m, b))
    return traces


@vector_kernel
def _maximise(gradient: Array, power: Array, spatial: Array, free_spatial: bool) -> Array:
    """Updates R in place, and returns the (T, B) power that the source's posterior then implies.

    The posterior second moment of the source is C = v R + v^2 R G R. The best R is the mean of C / v, and the
    best free v would be tr(R^-1 C) / 2.
    """
    frames, bands = power.shape
    mean = np.zeros((4, bands))
    for t in range(frames if free_spatial else 0):
        for part in range(4):
            for b in range(bands):
                mean[part, b] += power[t, b] * gradient[t, part, b]
    offset, slope = np.empty(bands), np.empty((4, bands))
    for b in range(bands):
        old = entry(spatial, b)
        step = sandwich(old, entry(mean, b))
        for part in range(4):
            spatial[part, b] += step[part] / frames
        precision = inverse(entry(spatial, b))
        offset[b] = trace_of_product(precision, old)
        slope[0, b], slope[1, b], slope[2, b], slope[3, b] = sandwich(old, precision)
    target = np.empty_like(power)
    for t in range(frames):
        g = gradient[t]
        for b in range(bands):
            v = power[t, b]
            target[t, b] = v * max(offset[b] + v * trace_of_product(entry(slope, b), entry(g, b)), 1e-6) / 2
    return target


def _covariance(sources: Sequence[SourceModel], powers: Sequence[Array], total: Array) -> Array:
    total[:] = 0
    for source, power in zip(sources, powers, strict=True):
        _add_covariance(power[: len(total)], source.spatial, total)
    return total


def start(observed: Array, sources: Sequence[SourceModel], steps: int) -> None:
    """Brings the spectra near a maximum of the likelihood by multiplicative gradient steps, in place.

    EM moves a source in proportion to its share of a bin, so from a rough start it needs many iterations.
    """
    gradient, precision = np.empty(observed.shape), np.empty(observed.shape)
    for _ in range(steps):
        _invert(_covariance(sources, [source.spectrum.power for source in sources], gradient), precision)
        _gradient(observed, precision, gradient)
        for source in sources:
            frames = len(source.spectrum.activations)
            down = _traces(precision[:frames], source.spatial)
            up = np.maximum(down + _traces(gradient[:frames], source.spatial), 0)
            source.spectrum.step_activations(up, down)


def fit(observed: Array, sources: Sequence[SourceModel], iterations: int) -> None:
    """Generalised EM, in place. observed: (T, 4, B) local covariances of the mixture, positive definite."""
    gradient, precision = np.empty(observed.shape), np.empty(observed.shape)
    for _ in range(iterations):
        powers = [source.spectrum.power for source in sources]
        _invert(_covariance(sources, powers, gradient), precision)
        _gradient(observed, precision, gradient)
        for source, power in zip(sources, powers, strict=True):
            target = _maximise(gradient, power, source.spatial, source.free_spatial)
            source.spectrum.update(target, power, source.free_bases)


def wiener_downmix(speech: SourceModel, noises: Sequence[SourceModel]) -> tuple[Array, Array]:
    """The filter and the posterior variance of the mean of the speech's two channels (Tran 2014, 2-6).

    Returns g = W^H u, (2, T, B), such that the posterior mean is g^H x, and the variance (T, B).
    """
    power = speech.spectrum.power
    shape = len(power), 4, power.shape[1]
    own = _covariance([speech], [power], np.empty(shape))
    noise = _covariance(noises, [each.spectrum.power for each in noises], np.empty(shape))

    def times_downmix(packed: Array) -> tuple[Array, Array]:
        corner = packed[:, 2] + 1j * packed[:, 3]
        return (packed[:, 0] + corner) / 2, (corner.conj() + packed[:, 1]) / 2

    first, second, real, imaginary = (own + noise).swapaxes(0, 1)
    corner, (upper, lower) = real + 1j * imaginary, times_downmix(own)
    gains = np.array([second * upper - corner * lower, first * lower - corner.conj() * upper])
    gains *= 1 / (first * second - real**2 - imaginary**2)
    # (I - W) v R = N S^-1 v R, which spares a difference of near-equal terms.
    upper, lower = times_downmix(noise)
    return gains, np.maximum((upper.conj() * gains[0] + lower.conj() * gains[1]).real, 0)
