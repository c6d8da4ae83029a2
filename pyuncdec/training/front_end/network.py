"""The network in PyTorch. `enhance.neural.network` describes it, and is its twin in NumPy."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from pyuncdec.enhance.neural.analysis import BANDS, CEPSTRA, WIDE, NetworkInputs
from pyuncdec.enhance.neural.network import (
    CHANNELS,
    DEEP_CHANNELS,
    DILATIONS,
    GAINS,
    MAX_VARIANCE,
    POOLED,
    WIDTH,
    triangles,
)


def _convolved(layer: nn.Conv2d, values: Tensor) -> Tensor:
    """Channels stay last, which is the fast layout on a CPU."""
    return layer(values.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)


class _Neighbours(torch.autograd.Function):
    """(B, T, C) to (B, T, 3 C): the frames `gap` before, at and after each. Faster than a convolution's gradient."""

    @staticmethod
    def forward(ctx: Any, values: Tensor, gap: int) -> Tensor:
        ctx.gap, padded = gap, functional.pad(values, (0, 0, gap, gap))
        return torch.cat([padded[:, : -2 * gap], values, padded[:, 2 * gap :]], dim=2)

    @staticmethod
    def backward(ctx: Any, outer: Tensor) -> tuple[Tensor, None]:
        before, at, after = outer.chunk(3, dim=2)
        total = at.clone()
        total[:, : -ctx.gap] += before[:, ctx.gap :]
        total[:, ctx.gap :] += after[:, : -ctx.gap]
        return total, None


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Conv2d(3, CHANNELS, 4, stride=2, padding=1)
        self.places = nn.Parameter(torch.zeros(GAINS, CHANNELS))
        self.second = nn.Conv2d(CHANNELS, DEEP_CHANNELS, 3, stride=(1, 2), padding=1)
        self.gather = nn.Linear(DEEP_CHANNELS * GAINS // 2, WIDTH)
        self.context = nn.Linear(3 * BANDS, WIDTH)
        self.temporal = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.pooled = nn.ModuleDict({str(number): nn.Linear(WIDTH, WIDTH) for number in POOLED})
        self.mixing = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in DILATIONS)
        self.spread = nn.Linear(WIDTH, GAINS * CHANNELS)
        self.last = nn.Conv2d(CHANNELS, CHANNELS, 3, padding=1)
        self.gains = nn.Linear(CHANNELS, 8)
        self.wide_variance = nn.Linear(WIDTH, 2 * CEPSTRA)
        self.narrow_variance = nn.Linear(WIDTH, 2 * CEPSTRA)
        self.triangles = nn.Parameter(torch.tensor([0.0, -0.5, -0.8, -1.3]))
        with torch.no_grad():
            self.context.weight.mul_(0.3)
            for layer in (self.wide_variance, self.narrow_variance):
                layer.weight.mul_(0.1)
                layer.bias.copy_((-2.5 - 1.3 * torch.arange(1.0, CEPSTRA + 1).log()).repeat(2))

    def smoothing(self) -> Tensor:
        """(odd taps,) the weights that make white noise as correlated in time as the errors are."""
        weights = self.triangles.exp() @ torch.from_numpy(triangles())
        return weights / weights.norm()

    def forward(self, inputs: NetworkInputs, rate: int) -> tuple[Tensor, Tensor]:
        """For an even T: (2, B, T, GAINS) point and uncertain log gains, and (B, T, CEPSTRA) variances."""
        maps, context, levels = map(torch.from_numpy, inputs)
        count, frames = maps.shape[:2]
        local = (_convolved(self.first, maps) + self.places).relu_()
        hidden = (
            self.gather(_convolved(self.second, local).relu().flatten(2)) + self.context(context)[:, None]
        )
        for number, (temporal, mixing) in enumerate(zip(self.temporal, self.mixing, strict=True)):
            values = functional.layer_norm(hidden, (WIDTH,))
            inner = temporal(_Neighbours.apply(values, DILATIONS[number]))
            if number in POOLED:
                inner = inner + self.pooled[str(number)](values.mean(dim=1, keepdim=True))
            hidden = hidden + mixing(inner.relu())
        hidden = functional.layer_norm(hidden, (WIDTH,))

        spread = (self.spread(hidden).view(local.shape) + local).relu_()
        bands = self.gains(_convolved(self.last, spread).relu()).view(count, -1, GAINS, 2, 2, 2)
        gates, guesses = bands.permute(5, 4, 0, 1, 3, 2).reshape(2, 2, count, frames, GAINS)
        doubt = (self.wide_variance if rate == WIDE else self.narrow_variance)(hidden)
        return gates.sigmoid() * (2 * guesses - levels), MAX_VARIANCE * doubt.view(
            count, frames, -1
        ).sigmoid()
