"""A system's propagation, and its alternatives, against Monte Carlo (Astudillo 2011, 3.8.1)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pyuncdec.component import Dynamics, Features
from pyuncdec.errors import InputError
from pyuncdec.features.sampling import sample_moments
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

CONFIGURED = "as configured"

# Below this share of its size, a feature's spread is float32's rounding.
_LEAST_SPREAD = 1e-5


def variants(features: Features) -> dict[str, Features]:
    """The features as they are, and with the propagated mean under each method and form of covariance."""
    found, settings = {CONFIGURED: features}, features.settings()
    methods = features.propagation_methods or [""]
    for covariance in ("diagonal", "full") if "covariance" in settings else ():
        for method in methods:
            changes: dict[str, Any] = {"mean": "propagated", "covariance": covariance}
            changes |= {"method": method} if method else {}
            own = {name: value for name, value in changes.items() if name in settings}
            found[f"{method} {covariance}".strip()] = replace(features, **own)
    return found


class Moments(NamedTuple):
    """decoded: after normalisation and context."""

    statics: UncertainFeatures
    decoded: UncertainFeatures


def propagated(
    features: Features, dynamics: Dynamics, spectrum: UncertainSpectrum, framing: Framing
) -> Moments:
    statics = features.compute(spectrum, framing)
    return Moments(statics, dynamics.apply(statics).diagonal())


def sampled(draws: Iterable[Array], dynamics: Dynamics) -> tuple[Moments, Array]:
    """The moments of (T, D) draws of static features, and the draws as (N, T, D)."""
    stacked = np.stack(list(draws))
    decoded = sample_moments(dynamics.apply(UncertainFeatures(draw)).mean for draw in stacked)
    return Moments(sample_moments(stacked, full=True), decoded), stacked


def is_uncertain(reference: UncertainFeatures) -> Array:
    """(T, D) where an error can be measured against the sampled spread."""
    return np.sqrt(reference.variance) > _LEAST_SPREAD * np.maximum(np.abs(reference.mean), 1)


@dataclass(frozen=True)
class Errors:
    """Over all frames and features, in per cent. Each is a median, except `variance_90`, the 90th percentile.

    mean: of the static features, relative to the sampled deviation. variance: relative to the sampled one.
    covariance: of a frame's whole matrix in the Frobenius norm, with each feature scaled to unit sampled variance.
    decoded_variance: of the features after normalisation and context.
    """

    mean: float
    variance: float
    variance_90: float
    covariance: float
    decoded_variance: float


def _variance_errors(found: UncertainFeatures, reference: UncertainFeatures) -> Array:
    used = is_uncertain(reference)
    return np.abs(found.variance[used] / reference.variance[used] - 1)


def _errors(found: Moments, reference: Moments) -> Iterator[Array]:
    ours, true, used = found.statics, reference.statics, is_uncertain(reference.statics)
    yield np.abs(ours.mean - true.mean)[used] / np.sqrt(true.variance[used])
    yield _variance_errors(ours, true)
    precision = np.divide(1, true.variance, out=np.zeros_like(true.variance), where=used)
    first, second = (each.scaled(precision).full_covariance[used.any(axis=1)] for each in (ours, true))
    yield np.linalg.norm(first - second, axis=(1, 2)) / np.linalg.norm(second, axis=(1, 2))
    yield _variance_errors(found.decoded, reference.decoded)


def measure(found: Sequence[Moments], references: Sequence[Moments]) -> Errors:
    """One pair of moments for each utterance."""
    pairs = (_errors(*pair) for pair in zip(found, references, strict=True))
    mean, variance, covariance, decoded = (100 * np.concatenate(parts) for parts in zip(*pairs, strict=True))
    if not (len(variance) and len(decoded)):
        raise InputError("the features of this audio have no measurable uncertainty")
    figures = np.median(mean), *np.percentile(variance, [50, 90]), np.median(covariance), np.median(decoded)
    return Errors(*map(float, figures))
