"""Propagation by Monte Carlo (Astudillo 2011, 3.8.1)."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.features.definite import lower_roots
from pyuncdec.features.linear import symmetric
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

__all__ = ["draw_features", "draw_spectra", "monte_carlo", "sample_moments"]

_VALUES_AT_ONCE = 1 << 20


def draw_spectra(spectrum: UncertainSpectrum, count: int, seed: int = 0) -> Iterator[UncertainSpectrum]:
    """`count` spectra without uncertainty, drawn from the distribution."""
    rng, (frames, bins) = np.random.default_rng(seed), spectrum.mean.shape
    deviation = np.float32(0) if spectrum.variance is None else np.sqrt(spectrum.variance / 2)
    for _ in range(count):
        noise = rng.standard_normal((frames, 2 * bins), np.float32).view(np.complex64)
        yield replace(spectrum, mean=spectrum.mean + deviation * noise, variance=None)


def draw_features(features: UncertainFeatures, count: int, seed: int = 0) -> Iterator[Array]:
    """`count` arrays of shape (T, D), drawn from the Gaussians."""
    rng = np.random.default_rng(seed)
    roots = lower_roots(features.full_covariance) if features.is_full else np.sqrt(features.variance)
    for _ in range(count):
        noise = rng.standard_normal(features.mean.shape).astype(roots.dtype)
        yield features.mean + (np.einsum("tij,tj->ti", roots, noise) if features.is_full else roots * noise)


def sample_moments(draws: Iterable[Array], full: bool = False) -> UncertainFeatures:
    """Mean and unbiased covariance of (T, D) draws. Only a few are held at a time."""
    draws = iter(draws)
    # Differences from the first draw lose nothing to cancellation, however small the variance.
    first = next(draws, np.empty((0, 0)))
    total, count = np.zeros(first.shape), 1
    squares = np.zeros((*first.shape, first.shape[1]) if full else first.shape)
    step = range(max(_VALUES_AT_ONCE // max(first.size, 1), 1))
    while batch := [draw - first for _, draw in zip(step, draws, strict=False)]:
        stacked, count = np.stack(batch, axis=1, dtype=np.float64), count + len(batch)
        total += stacked.sum(axis=1)
        squares += stacked.mT @ stacked if full else np.einsum("tnd,tnd->td", stacked, stacked)
    if count < 2:
        raise InputError("a variance needs at least two samples")
    squares -= (total[:, :, None] * total[:, None, :] if full else total**2) / count
    covariance, dtype = symmetric(squares) if full else squares, np.result_type(first, np.float32)
    return UncertainFeatures((first + total / count).astype(dtype), (covariance / (count - 1)).astype(dtype))


def monte_carlo(
    features: UncertainFeatures,
    function: Callable[[Array], Array],
    count: int = 1000,
    full: bool | None = None,
    seed: int = 0,
) -> UncertainFeatures:
    """Moments of `function`, (T, D) to (T', E), over `count` draws. full: by default, the form of the input."""
    draws = map(function, draw_features(features, count, seed))
    return sample_moments(draws, features.is_full if full is None else full)
