"""`refinement.network` in PyTorch, and its training."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import pad, relu

from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.jobs.progress import progress
from pyuncdec.refinement.chain import OFFSETS
from pyuncdec.refinement.network import CHANNELS, DILATIONS, EMBEDDING, SIDE_SCALE, WIDTH, weight_shapes
from pyuncdec.training.boundary_network.examples import ExampleBatch, Examples, draw_batch
from pyuncdec.uncertain import Array

_CROPS = 12
_LEARNING_RATE, _WEIGHT_DECAY, _WARM_UP_SHARE = 3e-3, 0.05, 0.05
# In steps: the labels are not exact, so each is a Gaussian.
_LABEL_SPREAD = 0.7
_REPORTS = 20
_log = logging.getLogger(__name__)


class _Taps(torch.autograd.Function):
    """(B, T, D) to (B, T, 3 D): each step between those `gap` before and after. Autograd would copy far more."""

    @staticmethod
    def forward(context: Any, values: Tensor, gap: int) -> Tensor:
        context.gap = gap
        padded = pad(values, (0, 0, gap, gap))
        return torch.cat([padded[:, : -2 * gap], values, padded[:, 2 * gap :]], dim=2)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None]:
        gap, (before, own, after) = context.gap, gradients[0].chunk(3, dim=2)
        total = own.contiguous()
        total[:, :-gap] += before[:, gap:]
        total[:, gap:] += after[:, :-gap]
        return total, None


_taps: Callable[[Tensor, int], Tensor] = _Taps.apply


class BoundaryNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        shapes = weight_shapes()

        def dense(name: str) -> nn.Linear:
            outputs, inputs = shapes[f"{name}.weight"]
            return nn.Linear(inputs, outputs)

        self.first, self.last, self.context, self.queries = map(
            dense, ("first", "last", "context", "queries")
        )
        self.blocks = nn.ModuleList(dense(f"blocks.{number}") for number in range(len(DILATIONS)))
        self.manners = nn.Embedding(shapes["manners.weight"][0], EMBEDDING)
        self.identities = nn.Embedding(shapes["identities.weight"][0], EMBEDDING)
        nn.init.normal_(self.identities.weight, std=0.3)

    def forward(self, inputs: Tensor, centres: Tensor, around: Tensor) -> Tensor:
        """(K, W) scores. inputs: (B, even T, 2 BANDS). centres: (K,) steps, with the B stretches end to end."""
        hidden = self.first(_taps(inputs, 1)).reshape(len(inputs), -1, 2 * CHANNELS)
        for block, gap in zip(self.blocks, DILATIONS, strict=True):
            hidden = hidden + block(_taps(relu(hidden), gap))
        steps = relu(self.last(_taps(relu(hidden).reshape(len(inputs), -1, CHANNELS), 1))).reshape(-1, WIDTH)
        embedded = self.manners(around[..., 0]) + self.identities(around[..., 1])
        queries = self.queries(relu(self.context(embedded.flatten(1)))).reshape(-1, 2, WIDTH)
        windows = steps.index_select(0, (centres[:, None] + torch.from_numpy(OFFSETS)).flatten())
        answers = (queries @ windows.reshape(len(centres), len(OFFSETS), WIDTH).transpose(1, 2)).float()
        return answers[:, 0] + SIDE_SCALE * answers[:, 1].cumsum(dim=1)


def _loss(network: BoundaryNetwork, batch: ExampleBatch) -> Tensor:
    """Convolutions cannot tell where a window's centre is, so each window may be centred on its label."""
    centres = np.rint(batch.places).astype(np.int64)
    distances = torch.from_numpy((OFFSETS - (batch.places - centres)[:, None]) / _LABEL_SPREAD).float()
    scores = network(*map(torch.from_numpy, (batch.inputs, centres, batch.around)))
    return nn.functional.cross_entropy(scores, (-(distances**2) / 2).softmax(dim=1))


def train_network(examples: Examples, steps: int, seed: int, bfloat16: bool) -> dict[str, Array]:
    """The weights, as float16."""
    torch.manual_seed(seed)
    network, rng, losses = BoundaryNetwork(), seeded("boundary-batches", seed), []
    optimiser = torch.optim.AdamW(
        network.parameters(), betas=(0.9, 0.98), weight_decay=_WEIGHT_DECAY, fused=True
    )
    for step in progress(range(steps), "training"):
        batch, done = draw_batch(examples, _CROPS, rng), (step + 0.5) / steps
        if not len(batch.places):
            continue
        optimiser.param_groups[0]["lr"] = _LEARNING_RATE * min(done / _WARM_UP_SHARE, 1 - done)
        with torch.autocast("cpu", torch.bfloat16, bfloat16):
            loss = _loss(network, batch)
        optimiser.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        losses.append(loss.item())
        if len(losses) * _REPORTS >= steps:
            _log.info("step %d: cross-entropy %.3f", step + 1, np.mean(losses))
            losses.clear()
    return {name: value.numpy().astype(np.float16) for name, value in network.state_dict().items()}
