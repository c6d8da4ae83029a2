"""A small trained network that estimates the clean speech, and the variance of the estimate."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Literal

import numpy as np

from pyuncdec.component import Features, FrontEnd, Utterance
from pyuncdec.enhance.neural.analysis import mel
from pyuncdec.enhance.neural.estimates import all_orders, enhanced_blocks, error_shapes
from pyuncdec.enhance.neural.network import Weights
from pyuncdec.enhance.neural.weights import SHIPPED, checksum, read_weights
from pyuncdec.errors import require
from pyuncdec.features.blocks import joined
from pyuncdec.features.linear import linear
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures, UncertainSpectrum

__all__ = ["Neural"]

# The variance of the log power of a bin of mean zero, that is, of an exponential variable.
_LOG_EXPONENTIAL_VARIANCE = np.pi**2 / 6


def _feature_shapes(rate: int, low: float, high: float, response: Array) -> Array:
    """(orders, D) what a unit error of each of the network's cepstra adds to features of that `mel_response`."""
    centres = np.linspace(mel(low), mel(high), len(response) + 2)[1:-1]
    return error_shapes(rate, tuple(centres)) @ response


@dataclass(frozen=True)
class Neural(FrontEnd):
    """Gains on mel bands from a convolutional network, for audio at any rate. Channels are averaged.

    estimate: `uncertain` is a mean and a variance, trained together for the rule `ud`. `point` has no variance, and
    was trained for plain decoding.
    weights: a file that egs/front_end made; by default the shipped one.
    checksum: of that file. It is filled in, so that nothing made with other weights of the same name is reused.
    strength: the share of the gains, in decibels, that is applied. Below 1 the features of the whole gains come
    along as their `estimate`. The variances stay as they are.
    """

    is_calibrated: ClassVar[bool] = True

    estimate: Literal["point", "uncertain"] = "uncertain"
    weights: str | None = None
    checksum: str | None = None
    strength: float = 1.0

    def __post_init__(self) -> None:
        self.require_within(strength=(0, 1))
        if self.weights is not None:
            require(Path(self.weights).is_file(), f"weights: there is no file {self.weights}")
            found = checksum(self._weights)
            require(
                self.checksum in (None, found),
                f"{self.weights} has changed since this system was made; restore it, or make the system again",
            )
            object.__setattr__(self, "weights", str(Path(self.weights).absolute()))
            object.__setattr__(self, "checksum", found)

    @property
    def _weights(self) -> Weights:
        return read_weights(SHIPPED if self.weights is None else Path(self.weights))

    def statics(self, utterance: Utterance, features: Features) -> UncertainFeatures:
        """MFCCs and filter banks get their variances straight from the network's, not through the spectrum."""
        if (response := features.mel_response(utterance.rate)) is None:
            return super().statics(utterance, features)
        framing, uncertain = features.framing(utterance.rate), self.estimate == "uncertain"
        shapes = _feature_shapes(utterance.rate, *response)
        full = features.settings().get("covariance", "diagonal") != "diagonal"

        def of_block(spectra: list[UncertainSpectrum], variance: Array) -> UncertainFeatures:
            mean, *whole = (features.compute(spectrum, framing).mean for spectrum in spectra)
            estimate, variance = whole[0] if whole else None, all_orders(variance)
            if not uncertain:
                return UncertainFeatures(mean, estimate=estimate)
            errors = UncertainFeatures(np.zeros_like(variance), variance)
            return UncertainFeatures(mean, linear(errors, shapes, full=full).covariance, estimate=estimate)

        blocks = enhanced_blocks(self._weights, utterance, framing, uncertain, *sorted({self.strength, 1.0}))
        return joined(of_block(*block) for block in blocks)

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        """The variance moves power from the mean, more where the network's log power has a larger variance.

        Bins are independent here, so this keeps the pattern of the uncertainty, but not its size in the features.
        """
        uncertain = self.estimate == "uncertain"
        blocks, variances = zip(
            *enhanced_blocks(self._weights, utterance, framing, uncertain, self.strength), strict=True
        )
        mean = np.concatenate([each.mean for [each] in blocks])
        scale = np.concatenate([each.energy_scale for [each] in blocks])
        if not uncertain:
            return UncertainSpectrum(mean, None, scale)
        shapes = error_shapes(utterance.rate, tuple(mel(framing.frequencies)))
        log_variance = all_orders(np.concatenate(variances)) @ shapes**2
        share = log_variance / (log_variance + np.float32(_LOG_EXPONENTIAL_VARIANCE))
        return UncertainSpectrum(mean * np.sqrt(1 - share), share * np.abs(mean) ** 2, scale)
