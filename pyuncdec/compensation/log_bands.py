"""Between MFCCs and the log powers in which speech and noise add."""

import numpy as np

from pyuncdec.component import Features
from pyuncdec.uncertain import Array

CHANCE_VARIANCE = 0.15
"""How much the log power of a steady noise fluctuates in a mel band."""

_LARGEST_LOG = 60


class LogBands:
    """The log power of each mel band and, if it takes the place of C0, the log energy as one band more.

    Without C0 the cepstra give only the spectrum's shape. Its level is that at which the bands add up to the energy.
    to_statics: (bands, C).
    """

    def __init__(self, features: Features, rate: int) -> None:
        dct, weights = features.from_log_powers, features.energy_weights(rate)
        assert dct is not None, "the features are not cepstra"
        to_statics, to_bands, self._energy_weights = dct, np.linalg.pinv(dct), None
        if weights is not None:
            to_statics, to_bands = np.pad(dct, ((0, 1), (0, 0))), np.pad(to_bands, ((0, 0), (0, 1)))
            to_statics[:, 0], to_bands[0] = np.arange(len(to_statics)) == len(dct), 1
            self._energy_weights = np.append(weights, 0).astype(np.float32)
        self.to_statics, self._to_bands = to_statics.astype(np.float32), to_bands.astype(np.float32)
        self.chance_variances = CHANCE_VARIANCE * np.square(self.to_statics).sum(axis=0)

    @staticmethod
    def _shape(bands: Array) -> Array:
        """The powers, relative to the last band."""
        return np.exp(np.clip(bands - bands[..., -1:], -_LARGEST_LOG, _LARGEST_LOG))

    def of(self, statics: Array) -> Array:
        """(..., C) to (..., bands)."""
        bands = statics.reshape(-1, len(self._to_bands)) @ self._to_bands
        if self._energy_weights is not None:
            bands[:, :-1] -= np.log(self._shape(bands) @ self._energy_weights)[:, None]
        return bands.reshape(*statics.shape[:-1], -1)

    def slopes(self, statics: Array) -> Array:
        """(C, bands) the derivative of `of` at (C,) statics."""
        slopes = self._to_bands.copy()
        if self._energy_weights is not None:
            shares = self._shape(statics @ slopes) * self._energy_weights
            slopes[1:, :-1] -= (slopes[1:] @ shares / shares.sum())[:, None]
        return slopes
