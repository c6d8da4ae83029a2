"""Muon (Jordan and others, 2024) for the inner matrices, and Adam for the rest.

PyTorch's own Muon works in bfloat16, which most CPUs only emulate.
"""

from collections.abc import Mapping

import torch
from torch import Tensor

# The quintic iteration of Muon's authors, which takes all singular values to about one.
_NEWTON_SCHULZ, _ITERATIONS = (3.4445, -4.7750, 2.0315), 4
_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.99
# Gives an orthogonal update the size of a typical one of Adam's (Liu and others, 2025).
_UPDATE_SIZE = 0.2
_WEIGHT_DECAY = 0.05
_INNER = ("second", "gather", "temporal", "mixing", "spread", "last")


def orthogonalised(matrix: Tensor) -> Tensor:
    """About U V' for the matrix U S V'."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    a, b, c = _NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(_ITERATIONS):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=b, alpha=c), matrix, beta=a)
    return matrix


def new_state(parameters: Mapping[str, Tensor]) -> dict[str, Tensor]:
    """Running means of each gradient and of its square."""
    kinds = ("mean", "square")
    return {
        f"{kind}.{name}": torch.zeros(value.shape) for name, value in parameters.items() for kind in kinds
    }


@torch.no_grad()
def update(parameters: Mapping[str, Tensor], state: Mapping[str, Tensor], step: int, rate: float) -> None:
    """Uses up the gradients. step: from 0. rate: the learning rate."""
    for name, value in parameters.items():
        if (gradient := value.grad) is None:
            continue
        mean = state[f"mean.{name}"].lerp_(gradient, 1 - _MOMENTUM)
        if value.ndim > 1 and name.startswith(_INNER):
            matrix = gradient.lerp(mean, _MOMENTUM).reshape(len(value), -1)
            change = orthogonalised(matrix).reshape(value.shape) * (_UPDATE_SIZE * max(matrix.shape) ** 0.5)
        else:
            square = state[f"square.{name}"].lerp_(gradient.square(), 1 - _SQUARE_MOMENTUM)
            change = mean / ((square / (1 - _SQUARE_MOMENTUM ** (step + 1))).sqrt() + 1e-8)
        if value.ndim > 1:
            value.mul_(1 - rate * _WEIGHT_DECAY)
        value.sub_(change, alpha=rate)
        value.grad = None
