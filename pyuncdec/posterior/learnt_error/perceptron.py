"""A regression with one hidden layer that predicts squared errors."""

from collections.abc import Mapping

import numpy as np

from pyuncdec.uncertain import Array

_BATCH = 256
_RATE, _DECAY = 3e-3, 1e-2
_LOG_RANGE = 8.0
_LAYERS = ("w1", "b1", "w2", "b2")


def _forward(weights: Mapping[str, Array], inputs: Array) -> tuple[Array, Array]:
    hidden = np.maximum(inputs @ weights["w1"] + weights["b1"], 0)
    return hidden, np.exp(np.clip(hidden @ weights["w2"] + weights["b2"], -_LOG_RANGE, _LOG_RANGE))


def gradients(weights: Mapping[str, Array], inputs: Array, squares: Array) -> dict[str, Array]:
    """Of the Gaussian negative log-likelihood (the Itakura-Saito divergence), averaged over the rows."""
    hidden, variance = _forward(weights, inputs)
    outer = 0.5 * (1 - squares / variance) / len(inputs)
    inner = (outer @ weights["w2"].T) * (hidden > 0)
    return {"w1": inputs.T @ inner, "b1": inner.sum(axis=0), "w2": hidden.T @ outer, "b2": outer.sum(axis=0)}


def train(inputs: Array, squares: Array, hidden: int, epochs: int) -> dict[str, Array]:
    """(N, I) inputs and (N, O) squared errors, by Adam with weight decay. Seeded."""
    rng = np.random.default_rng(0)
    scales = {
        "centre": inputs.mean(axis=0),
        "spread": inputs.std(axis=0) + 1e-3,
        "size": squares.mean(axis=0) + 1e-12,
    }
    inputs = ((inputs - scales["centre"]) / scales["spread"]).astype(np.float32)
    squares = (squares / scales["size"]).astype(np.float32)
    width, outputs = inputs.shape[1], squares.shape[1]
    start = (
        rng.normal(0, width**-0.5, (width, hidden)),
        np.zeros(hidden),
        np.zeros((hidden, outputs)),
        np.zeros(outputs),
    )
    weights = {name: array.astype(np.float32) for name, array in zip(_LAYERS, start, strict=True)}
    first, second = ({name: np.zeros_like(array) for name, array in weights.items()} for _ in range(2))
    steps = epochs * -(-len(inputs) // _BATCH)
    for step in range(1, steps + 1):
        rows = rng.integers(0, len(inputs), _BATCH)
        rate = _RATE * min(step / 100, 1 - (step - 1) / steps)
        for name, gradient in gradients(weights, inputs[rows], squares[rows]).items():
            first[name] += 0.1 * (gradient - first[name])
            second[name] += max(0.001, 1 / step) * (gradient**2 - second[name])
            weights[name] -= rate * (first[name] / (np.sqrt(second[name]) + 1e-8) + _DECAY * weights[name])
    return weights | scales


def predict(weights: Mapping[str, Array], inputs: Array) -> Array:
    """(N, O) variances."""
    return _forward(weights, (inputs - weights["centre"]) / weights["spread"])[1] * weights["size"]
