"""The two values that join the parts: an uncertain spectrum and uncertain features."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyuncdec.errors import InputError

__all__ = ["UncertainFeatures", "UncertainSpectrum"]

Array = NDArray[Any]


@dataclass(frozen=True)
class UncertainSpectrum:
    """Independent circular complex Gaussians, one for each time-frequency bin.

    mean: (T, F), complex. Features use only its magnitude, so a real array will do.
    variance: (T, F), E|S - mean|^2, or None for no uncertainty.
    energy_scale: (T,), the factor from the energy of this windowed spectrum to that of the raw frame.
    """

    mean: Array
    variance: Array | None = None
    energy_scale: Array | None = None

    def __post_init__(self) -> None:
        if self.mean.ndim != 2:
            raise InputError(f"a spectrum has shape (frames, bins), not {self.mean.shape}")
        if self.variance is not None and self.variance.shape != self.mean.shape:
            raise InputError(f"variance of shape {self.variance.shape} for a mean of shape {self.mean.shape}")

    @property
    def power(self) -> Array:
        """(T, F) squared magnitude of the mean."""
        return self.mean.real**2 + self.mean.imag**2


@dataclass(frozen=True)
class UncertainFeatures:
    """One Gaussian for each frame.

    mean: (T, D).
    covariance: None for no uncertainty, (T, D) for diagonal, or (T, D, D) for full.
    estimate: (T, D), only where `mean` keeps some of the noise on purpose: the front end's estimate of the clean
    static features, whose error the covariance then describes.
    """

    mean: Array
    covariance: Array | None = None
    estimate: Array | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        shape = self.mean.shape
        if len(shape) != 2:
            raise InputError(f"features have shape (frames, dimensions), not {shape}")
        if self.covariance is not None and self.covariance.shape not in (shape, (*shape, shape[1])):
            raise InputError(f"covariance of shape {self.covariance.shape} for means of shape {shape}")
        if self.estimate is not None and self.estimate.shape != shape:
            raise InputError(f"an estimate of shape {self.estimate.shape} for means of shape {shape}")

    def __len__(self) -> int:
        return len(self.mean)

    def __getitem__(self, frames: slice | Array) -> "UncertainFeatures":
        covariance, estimate = (
            None if part is None else part[frames] for part in (self.covariance, self.estimate)
        )
        return UncertainFeatures(self.mean[frames], covariance, estimate=estimate)

    @property
    def enhanced(self) -> "UncertainFeatures":
        """With the `estimate`, if there is one, for the mean."""
        return self if self.estimate is None else UncertainFeatures(self.estimate, self.covariance)

    @property
    def dim(self) -> int:
        return int(self.mean.shape[1])

    @property
    def is_full(self) -> bool:
        return self.covariance is not None and self.covariance.ndim == 3

    @property
    def variance(self) -> Array:
        """(T, D) diagonal of the covariance, whatever its form."""
        if self.covariance is None:
            return np.zeros_like(self.mean)
        return np.einsum("tii->ti", self.covariance) if self.is_full else self.covariance

    @property
    def full_covariance(self) -> Array:
        """(T, D, D) covariance, whatever its form."""
        if self.covariance is not None and self.is_full:
            return self.covariance
        return self.variance[:, :, None] * np.eye(self.dim, dtype=self.mean.dtype)

    def columns(self, kept: slice | Array) -> "UncertainFeatures":
        """Some of the features, with the covariances among them."""
        covariance = None if self.covariance is None else self.covariance[:, kept]
        if covariance is not None and self.is_full:
            covariance = covariance[:, :, kept]
        return UncertainFeatures(self.mean[:, kept], covariance)

    def diagonal(self) -> "UncertainFeatures":
        """The same features without their correlations."""
        return UncertainFeatures(self.mean, self.variance.copy()) if self.is_full else self

    def scaled(self, factors: Array | float) -> "UncertainFeatures":
        """Variances times `factors`, a number, (D,) or (T, D), with correlations kept (Tran 2014, 27-28)."""
        if self.covariance is None:
            return self
        if not self.is_full:
            return replace(self, covariance=self.covariance * factors)
        root = np.broadcast_to(np.sqrt(factors), self.mean.shape).astype(self.covariance.dtype)
        return replace(self, covariance=self.covariance * root[:, :, None] * root[:, None, :])
