"""The interaction of speech and noise, linearised again and again at the posterior's mode.

With u = x + h, the tangent of y = log(exp(u) + exp(n)) at (u0, n0) is a u + (1 - a) n + H(a), where a is the
logistic function of u0 - n0 and H the binary entropy. So the expansion point matters only through its local SNR
u0 - n0, and the updates of Kristjansson (2002, 8.15-8.22) become those of a Kalman filter with one observation.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyuncdec.kernels.compiled import f32, fast_exp, inline
from pyuncdec.uncertain import Array

MIN_ERROR_VARIANCE = 1e-4

FirstPass = Callable[[Array], Array]


@inline
def tangent(snr: Any) -> tuple[Any, Any]:
    """The slope a and the offset H(a) at a float32 local SNR."""
    size = min(abs(snr), f32(18))  # Beyond this, squares of the slopes would become denormal and slow.
    ratio = fast_exp(-size)
    shared = f32(1) / ((f32(1) + ratio) * (f32(2) + ratio))
    lesser, z = ratio * (f32(2) + ratio) * shared, ratio * (f32(1) + ratio) * shared
    w = z * z
    log1p = z * (f32(2) + w * (f32(2 / 3) + w * (f32(2 / 5) + w * (f32(2 / 7) + w * f32(0.245)))))
    return (f32(1) - lesser if snr > 0 else lesser), log1p + size * lesser


class Fit(NamedTuple):
    """The linearised model of P pairs of a frame and a class, in float32.

    scores: (P,) log p(y | class), 8.17.
    slopes: (2, P, D) its derivatives by the prior mean of x + h, and of n. A posterior mean is the prior mean
    plus the prior variance times the slope.
    curvatures: (2, P, D) minus the second derivatives. A posterior variance is v - v^2 curvature, for a prior
    variance v. Defined only if asked for.
    """

    scores: Array
    slopes: Array
    curvatures: Array


@dataclass(frozen=True)
class Interaction(ABC):
    """iterations: linearisations, the first at the prior means. damping: the share of each step that is taken.
    error_variance: of the interaction equation; fixed (5.25), or its peak if `magnitude_dependent` (5.34).
    """

    iterations: int
    damping: float
    error_variance: float
    magnitude_dependent: bool

    @property
    def error_terms(self) -> tuple[float, float]:
        """The error variance is the first plus the second times a (1 - a), which is 1 / (2 cosh(snr / 2))^2."""
        if self.magnitude_dependent:
            return MIN_ERROR_VARIANCE, 4.0 * self.error_variance
        return max(float(self.error_variance), MIN_ERROR_VARIANCE), 0.0

    @abstractmethod
    def first_pass(self, priors: Array) -> FirstPass:
        """A function from (T, D) frames to (T, C) scores, linearised at the means of `Scene.priors`."""

    @abstractmethod
    def fit(self, observed: Array, priors: Array, frames: Array, classes: Array, curvatures: bool) -> Fit:
        """observed: (T, D) float32. frames, classes: (P,) the pairs."""
