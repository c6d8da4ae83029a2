"""The training loop, with its checkpoints."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.errors import InputError
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.training.front_end.batches import Batch
from pyuncdec.training.front_end.criterion import STRIDE, Chain
from pyuncdec.training.front_end.loss import losses
from pyuncdec.training.front_end.network import Network
from pyuncdec.training.front_end.optimiser import new_state, update
from pyuncdec.training.front_end.recognisers import LossRecogniser
from pyuncdec.uncertain import Array

_log = logging.getLogger(__name__)

_CHECKPOINT_STEPS = 100
_WARM_UP_STEPS = 40
_DECAYING_SHARE = 0.45
# The distance to the clean features teaches fastest at first. Later it only keeps the estimates from suiting
# these recognisers alone.
_FIRST_DISTANCE_WEIGHT, _LAST_DISTANCE_WEIGHT, _DISTANCE_STEPS = 8.0, 2.0, 1000
# Left to the recognisers, C0 keeps about half its spread, which costs other models words. The later steps restore it.
_ENERGY_WEIGHT, _ENERGY_FROM_STEP = 0.6, 2900
_GRADIENT_LIMIT = 3.0


@dataclass(frozen=True)
class Schedule:
    """The learning rate is constant until the last steps, so until then a run can be given more or fewer."""

    steps: int
    seed: int
    learning_rate: float
    from_scratch: bool

    def rate(self, step: int) -> float:
        left = (self.steps - step) / (_DECAYING_SHARE * self.steps)
        return self.learning_rate * min((step + 1) / _WARM_UP_STEPS, 1, left)

    def distance_weight(self, step: int) -> float:
        weights = (_FIRST_DISTANCE_WEIGHT, _LAST_DISTANCE_WEIGHT)
        return float(np.interp(step, (0, _DISTANCE_STEPS), weights)) if self.from_scratch else weights[1]

    def energy_weight(self, step: int) -> float:
        return 0.0 if self.from_scratch and step < _ENERGY_FROM_STEP else _ENERGY_WEIGHT


def new_network(seed: int, weights: Mapping[str, Array] | None = None) -> Network:
    torch.manual_seed(seed)
    network = Network().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    if weights is not None:
        network.load_state_dict({name: torch.tensor(weights[name]) for name in network.state_dict()})
    return network


def stored_weights(network: Network) -> dict[str, Array]:
    """In half precision, which is far finer than what training settles."""
    return {name: value.numpy().astype(np.float16, order="C") for name, value in network.state_dict().items()}


@contextmanager
def _flushing_denormals() -> Iterator[None]:
    """They are slow to compute with. The mode is the processor's, so it must not outlast the training."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


@_flushing_denormals()
def train(
    network: Network,
    draw: Callable[[np.random.Generator], Batch],
    recognisers: Mapping[int, Sequence[LossRecogniser]],
    chain: Chain,
    schedule: Schedule,
    checkpoint: Path,
) -> None:
    """Goes on from `checkpoint` if it exists. Each step has its own seed, so a break changes nothing."""
    parameters, first = dict(network.named_parameters()), 0
    state = new_state(parameters)
    tensors = {name: value.detach() for name, value in parameters.items()} | state
    if checkpoint.exists():
        stored = read_arrays(checkpoint)
        first = int(stored.get("step", 0))
        if any(name not in stored or stored[name].shape != tensor.shape for name, tensor in tensors.items()):
            raise InputError(f"{checkpoint}: not a checkpoint of this network; remove it to start again")
        if first > schedule.steps:
            raise InputError(
                f"{checkpoint}: it has had {first} steps, more than the {schedule.steps} asked for"
            )
        for name, tensor in tensors.items():
            tensor.copy_(torch.from_numpy(stored[name]))
    history, started = [], time.monotonic()
    for step in range(first, schedule.steps):
        rng = seeded("front-end-step", schedule.seed, step)
        batch = draw(rng)
        pair = 2 * int(rng.integers(len(recognisers[batch.rate]) // 2))
        found = losses(
            network, batch, recognisers[batch.rate][pair : pair + 2], chain, int(rng.integers(STRIDE))
        )
        errors = schedule.distance_weight(step) * found.distance + schedule.energy_weight(step) * found.energy
        (found.point + found.uncertain + errors).backward()
        torch.nn.utils.clip_grad_norm_(parameters.values(), _GRADIENT_LIMIT, error_if_nonfinite=True)
        update(parameters, state, step, schedule.rate(step))
        history.append([each.item() for each in found])
        if (done := step + 1) % _CHECKPOINT_STEPS == 0 or done == schedule.steps:
            write_arrays(checkpoint, {"step": np.array(done)} | {k: v.numpy() for k, v in tensors.items()})
            minutes = (time.monotonic() - started) / (done - first) * (schedule.steps - done) / 60
            _log.info(
                "step %d of %d: cross-entropy %.3f plain, %.3f uncertain; error %.3f, of C0 %.3f; %.0f minutes left",
                done, schedule.steps, *np.mean(history, axis=0), minutes,
            )  # fmt: skip
            history.clear()
