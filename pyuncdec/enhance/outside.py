"""What the front ends that read an outside enhancer's output share."""

import logging
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyuncdec.component import Component, FrontEnd, Utterance
from pyuncdec.errors import InputError, require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainSpectrum

_LENGTH_SLACK_SECONDS = 0.15
_MAX_VALUE = 1e18
_log = logging.getLogger(__name__)


def report_misfit(utterance: Utterance, table: str, cause: str | None) -> None:
    """Only a warning, since an enhancer that keeps very little of the audio can look the same."""
    if cause:
        _log.warning(
            "%s: the enhancer's output (%s) does not match the recording: %s", utterance.key, table, cause
        )


@dataclass(frozen=True)
class PointEstimate(FrontEnd):
    """An enhancer that gives no variance.

    uncertainty: for its gain G on the noisy spectrum Y, `removed` is (1 - G)^2 |Y|^2, the square of what it took
    away, and `wiener` is G (1 - G) |Y|^2, a Wiener filter's if G were one.
    floor: the least G of the mean, which fills the holes that a clean-trained model has never seen.
    """

    uncertainty: Literal["wiener", "removed"] = "wiener"
    floor: float = 0.0

    def __post_init__(self) -> None:
        require(0 <= self.floor <= 1, "floor must be from 0 to 1")

    def with_uncertainty(self, noisy: UncertainSpectrum, magnitude: Array) -> UncertainSpectrum:
        """magnitude: (T, F) of the enhanced spectrum."""
        before = np.sqrt(noisy.power)
        after = np.maximum(magnitude, np.float32(self.floor) * before)
        removed = np.abs(before - after)
        variance = removed * (removed if self.uncertainty == "removed" else after)
        return UncertainSpectrum(after, variance, noisy.energy_scale)


@dataclass(frozen=True)
class Grid(Component):
    """The enhancer's own STFT. Its bins run evenly from 0 Hz to half the audio's rate.

    shift_ms: between its frames. first_ms: the centre of its first frame, which is 0 for a padded STFT.
    Each is that of the system's features if null.
    """

    shift_ms: float | None = None
    first_ms: float | None = None

    def check_grid(self) -> None:
        require(self.shift_ms is None or self.shift_ms > 0, "shift_ms must be above 0")

    def _rows(self, framing: Framing, frames: int) -> tuple[Array, float]:
        """The (T,) positions of the system's frames among the enhancer's, and its shift in seconds."""
        own_first = (framing.length if framing.snip_edges else framing.shift) / 2
        shift = framing.shift if self.shift_ms is None else self.shift_ms * framing.rate / 1000
        first = own_first if self.first_ms is None else self.first_ms * framing.rate / 1000
        return (own_first - first + framing.shift * np.arange(frames)) / shift, shift / framing.rate

    def on_own_grid(
        self, utterance: Utterance, table: str, framing: Framing, frames: int, power: int = 1
    ) -> Array:
        """A side table's matrix, raised to `power`, interpolated to (frames, F)."""
        values = np.asarray(utterance.side[table], np.float64)
        if values.ndim != 2 or not len(values) or values.shape[1] < 2:
            raise InputError(f"{table}: expected a matrix of frames by bins, not one of shape {values.shape}")
        if not 0 <= values.min() <= values.max() < _MAX_VALUE:
            raise InputError(
                f"{table}: it holds a negative, huge or NaN value; magnitudes are expected, not logs"
            )
        rows, shift = self._rows(framing, frames)
        if abs(len(values) - 1 - rows[-1]) * shift > _LENGTH_SLACK_SECONDS + shift:
            raise InputError(
                f"{table}: {len(values)} frames of {1000 * shift:g} ms do not fit"
                f" {len(utterance.samples) / utterance.rate:.2f} s of audio; set shift_ms, and put frames in rows"
            )
        columns = np.linspace(0, values.shape[1] - 1, framing.num_bins)
        return _interpolate(_interpolate(values**power, rows).T, columns).T


def _interpolate(values: Array, positions: Array) -> Array:
    """Rows of `values` at fractional `positions`, held constant beyond the ends."""
    positions = np.clip(positions, 0, len(values) - 1)
    below = positions.astype(np.intp)
    share = (positions - below)[:, None]
    return (1 - share) * values[below] + share * values[np.minimum(below + 1, len(values) - 1)]
