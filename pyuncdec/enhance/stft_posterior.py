"""The mean and variance of the clean STFT from any other tool."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pyuncdec.component import FrontEnd, Utterance
from pyuncdec.enhance.matching import frames_misfit, restoring_gain
from pyuncdec.enhance.outside import Grid, report_misfit
from pyuncdec.errors import InputError, require
from pyuncdec.stft import Framing
from pyuncdec.uncertain import UncertainSpectrum

__all__ = ["StftPosterior"]


@dataclass(frozen=True)
class StftPosterior(FrontEnd, Grid):
    """Another tool's posterior. mean_table, variance_table: (frames, bins) matrices of |E S| and E|S - E S|^2.

    preemphasised: whether that STFT has the features' pre-emphasis already.
    gain: its scale against the system's own STFT; found for each utterance if null.
    """

    mean_table: str = "stft_mean.scp"
    variance_table: str = "stft_var.scp"
    preemphasised: bool = False
    gain: float | None = None

    def __post_init__(self) -> None:
        self.check_grid()
        require(all(table.endswith(".scp") for table in self.side_tables()), "the tables must end in .scp")
        require(self.gain is None or self.gain > 0, "gain must be above 0")

    def side_tables(self) -> Mapping[str, str]:
        return {self.mean_table: "matrix", self.variance_table: "matrix"}

    def enhance(self, utterance: Utterance, framing: Framing) -> UncertainSpectrum:
        shapes = [np.shape(utterance.side[table]) for table in (self.mean_table, self.variance_table)]
        if shapes[0] != shapes[1]:
            raise InputError(
                f"{self.mean_table} has shape {shapes[0]}, but {self.variance_table} {shapes[1]}"
            )
        noisy = framing.analyse(utterance.mono)
        emphasis = 1.0 if self.preemphasised else framing.parseval_weights / framing.energy_weights
        power = emphasis * self.on_own_grid(utterance, self.mean_table, framing, len(noisy.mean), power=2)
        variance = emphasis * self.on_own_grid(utterance, self.variance_table, framing, len(noisy.mean))
        factor = restoring_gain(noisy.power, power) if self.gain is None else 1 / self.gain
        mean, variance = factor * np.sqrt(power), factor**2 * variance
        misfit = frames_misfit(np.sqrt(noisy.power), mean, framing.shift / framing.rate, is_mask=False)
        report_misfit(utterance, self.mean_table, misfit)
        return UncertainSpectrum(mean.astype(np.float32), variance.astype(np.float32), noisy.energy_scale)
