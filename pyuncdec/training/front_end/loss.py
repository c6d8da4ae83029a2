"""The loss: how well recognisers tell each frame's class from the network's output, passed on as in decoding."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from pyuncdec.enhance.neural.analysis import CEPSTRA, analysis_framing, gain_spreading, network_inputs
from pyuncdec.enhance.neural.network import LOG_GAIN_RANGE
from pyuncdec.training.front_end.batches import GROUP, Batch
from pyuncdec.training.front_end.criterion import STRIDE, Chain, cross_entropy
from pyuncdec.training.front_end.likelihood import gradients, likelihoods
from pyuncdec.training.front_end.network import Network
from pyuncdec.training.front_end.recognisers import REACH, LossRecogniser, cepstral_matrices
from pyuncdec.uncertain import Array

# Mean normalisation removes an offset that a speaker's utterances share. It counts this much, for models without.
_OFFSET_WEIGHT = 0.1
# Clean speech is to pass unchanged. Between these SNRs its errors come to count more, and its variance too.
_CLEAN_SNR_DB, _CLEAN_WEIGHT = (18, 38), 3.0
# The standard deviation of C0 in the training speech.
_ENERGY_SPREAD = 14.0


class Losses(NamedTuple):
    """Means over frames. point, uncertain: the cross-entropies of the two estimates, each under its own rule.

    distance: the absolute error of the recognisers' features, in units of their spread. energy: the same of C0.
    """

    point: Tensor
    uncertain: Tensor
    distance: Tensor
    energy: Tensor


class _CrossEntropy(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any,
        mean: Tensor,
        variance: Tensor | None,
        recogniser: LossRecogniser,
        chain: Chain,
        labels: Array,
    ) -> Tensor:
        """mean, variance: (T, B, DIM). labels: (T, B)."""
        own = None if variance is None else variance.detach().contiguous().numpy().reshape(labels.size, -1)
        found = likelihoods(
            recogniser.mixtures, mean.detach().contiguous().numpy().reshape(labels.size, -1), own
        )
        loss, outer = cross_entropy(chain, np.log(found.sums).reshape(*labels.shape, -1), labels)
        both = gradients(recogniser.mixtures, found, outer.reshape(labels.size, -1))
        of_mean, of_variance = (torch.from_numpy(each).view(mean.shape) / labels.size for each in both)
        ctx.gradients = (of_mean, None if variance is None else of_variance)
        return torch.tensor(loss / labels.size, dtype=torch.float32)

    @staticmethod
    def backward(ctx: Any, outer: Tensor) -> tuple[Tensor | None, ...]:
        return *(None if each is None else outer * each for each in ctx.gradients), None, None, None


def _filtered(values: Tensor, taps: Tensor, first: int) -> Tensor:
    """(B, T, CEPSTRA) through (DIM, CEPSTRA, K) centred taps, at every STRIDE-th frame: (frames, B, DIM)."""
    reach = taps.shape[2] // 2
    padded = functional.pad(values.transpose(1, 2), (reach, reach), mode="replicate")
    return functional.conv1d(padded[:, :, first:], taps, stride=STRIDE).permute(2, 0, 1)


def feature_variance(variance: Tensor, taps: Tensor, smoothing: Tensor, first: int) -> Tensor:
    """What `dynamics.affine.transform` gives for errors that are correlated in time, away from the edges."""
    wide = functional.conv1d(
        taps.reshape(-1, 1, 2 * REACH + 1), smoothing[None, None], padding=len(smoothing) - 1
    )
    return _filtered(variance, wide.view(*taps.shape[:2], -1).square(), first)


@cache
def _overlaps(rate: int) -> tuple[Tensor, ...]:
    """Gains and filter bank in one, by the P pairs of a gain and a band that share bins, which are fewer than the bins.

    (F, P) each pair's share of the bins, (GAINS, P) its gain, (P, bands) its band, and the DCT.
    """
    spreading, (bank, dct) = gain_spreading(rate, analysis_framing(rate)), cepstral_matrices(rate)
    gains, bands = np.nonzero(spreading @ bank)
    of_gain, to_band = np.eye(len(spreading))[:, gains], np.eye(bank.shape[1])[bands]
    matrices = (spreading[gains].T * bank[:, bands], of_gain, to_band, dct)
    return tuple(torch.from_numpy(np.ascontiguousarray(each, np.float32)) for each in matrices)


def losses(
    network: Network, batch: Batch, recognisers: Sequence[LossRecogniser], chain: Chain, phase: int
) -> Losses:
    """phase: the first frame that is judged. It must vary, or the network would neglect the other frames."""
    gains, variance = network(network_inputs(batch.power, batch.rate), batch.rate)
    shares, of_gain, to_band, dct = _overlaps(batch.rate)
    parts = (gains.clamp(*LOG_GAIN_RANGE).exp() @ of_gain) * (torch.from_numpy(batch.power) @ shares)
    errors = (parts @ to_band + 1e-3).log() @ dct - torch.from_numpy(batch.clean)
    grouped = errors.view(2, -1, GROUP * errors.shape[2], CEPSTRA)
    offsets = grouped.mean(dim=2, keepdim=True)
    errors = (grouped - offsets).view(errors.shape).flatten(0, 1)

    point = uncertain = torch.zeros(())
    distance = _OFFSET_WEIGHT * offsets.abs().mean() * len(recognisers)
    cleanness = torch.from_numpy(np.interp(batch.snrs, _CLEAN_SNR_DB, (0, 1)).astype(np.float32))[:, None]
    for number, recogniser in enumerate(recognisers):
        first, taps = (phase + number) % STRIDE, torch.from_numpy(recogniser.taps)
        labels = batch.labels[:, first::STRIDE].T.astype(np.int64)
        error = torch.stack(_filtered(errors, taps, first).chunk(2, dim=1))
        means = _filtered(torch.from_numpy(batch.normalised), taps, first) + error
        spread = feature_variance(variance, taps, network.smoothing(), first)
        point = point + _CrossEntropy.apply(means[0], None, recogniser, chain, labels)
        uncertain = uncertain + _CrossEntropy.apply(means[1], spread, recogniser, chain, labels)
        distance = distance + (error.abs() * (1 + _CLEAN_WEIGHT * cleanness) + spread * cleanness).mean()
    energy = errors[..., 0].abs().mean() / _ENERGY_SPREAD
    return Losses(point / len(recognisers), uncertain / len(recognisers), distance / len(recognisers), energy)
