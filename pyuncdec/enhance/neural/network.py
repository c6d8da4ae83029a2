"""The network, in NumPy. `training.front_end.network` is its twin in PyTorch, which names the weights.

Two convolutions over time and frequency halve the frame rate. Dilated convolutions over time then see all bands at
once. Their result is spread over the bands again and meets the first convolution's, for two estimates of the gains.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyuncdec.enhance.neural.analysis import BANDS, CEPSTRA, WIDE, NetworkInputs
from pyuncdec.uncertain import Array

CHANNELS, DEEP_CHANNELS, WIDTH = 16, 24, 144
DILATIONS = (1, 2, 4, 8, 2, 1)
POOLED = (1, 3)
"""The blocks that are also told the mean of the whole stretch."""
GAINS = BANDS // 2
MAX_VARIANCE = 40.0
LOG_GAIN_RANGE = (-25.0, 10.0)
TRIANGLES = (0, 1, 3, 6)
"""The errors are white noise through a learnt sum of triangles that reach this many frames to each side."""

Weights = Mapping[str, Array]


class Outputs(NamedTuple):
    """For T frames. The gains are natural logarithms of power ratios.

    point: (T, GAINS) for decoding without uncertainty. uncertain: (T, GAINS) for decoding with `variance`.
    variance: (T, CEPSTRA) of the cepstra without a lifter.
    """

    point: Array
    uncertain: Array
    variance: Array


def weight_shapes() -> dict[str, tuple[int, ...]]:
    layers: dict[str, tuple[int, ...]] = {
        "first": (CHANNELS, 3, 4, 4),
        "second": (DEEP_CHANNELS, CHANNELS, 3, 3),
        "gather": (WIDTH, DEEP_CHANNELS * GAINS // 2),
        "context": (WIDTH, 3 * BANDS),
        **{f"temporal.{number}": (WIDTH, 3 * WIDTH) for number in range(len(DILATIONS))},
        **{f"pooled.{number}": (WIDTH, WIDTH) for number in POOLED},
        **{f"mixing.{number}": (WIDTH, WIDTH) for number in range(len(DILATIONS))},
        "spread": (GAINS * CHANNELS, WIDTH),
        "last": (CHANNELS, CHANNELS, 3, 3),
        "gains": (8, CHANNELS),
        "wide_variance": (2 * CEPSTRA, WIDTH),
        "narrow_variance": (2 * CEPSTRA, WIDTH),
    }
    shapes = {f"{name}.weight": shape for name, shape in layers.items()}
    shapes |= {f"{name}.bias": shape[:1] for name, shape in layers.items()}
    return shapes | {"places": (GAINS, CHANNELS), "triangles": (len(TRIANGLES),)}


def frame_correlation(weights: Weights) -> Array:
    """(12,) the correlation that training found best for the errors of frames 1, 2, ... apart."""
    smoothing = np.exp(weights["triangles"]) @ triangles()
    return np.correlate(smoothing, smoothing, "full")[len(smoothing) :] / (smoothing @ smoothing)


def triangles() -> Array:
    """(len(TRIANGLES), odd taps) centred, each one high."""
    lags = np.abs(np.arange(-TRIANGLES[-1], TRIANGLES[-1] + 1))
    return np.array([np.maximum(1 - lags / (reach + 1), 0) for reach in TRIANGLES], np.float32)


def _linear(weights: Weights, name: str, values: Array) -> Array:
    matrix = weights[f"{name}.weight"]
    flat = values.reshape(-1, values.shape[-1]) @ matrix.T + weights[f"{name}.bias"]
    return flat.reshape(*values.shape[:-1], len(matrix))


def _convolved(weights: Weights, name: str, values: Array, stride: tuple[int, int]) -> Array:
    """(T, bands, channels), padded by one zero all round."""
    kernel = weights[f"{name}.weight"]
    padded = np.zeros((len(values) + 2, values.shape[1] + 2, values.shape[2]), values.dtype)
    padded[1:-1, 1:-1] = values
    patches = sliding_window_view(padded, (*kernel.shape[2:], values.shape[2]))[:: stride[0], :: stride[1], 0]
    matrix = kernel.transpose(2, 3, 1, 0).reshape(-1, len(kernel))
    return (patches.reshape(-1, len(matrix)) @ matrix + weights[f"{name}.bias"]).reshape(
        *patches.shape[:2], -1
    )


def _standardised(values: Array) -> Array:
    centred = values - values.mean(axis=1, keepdims=True)
    return centred / np.sqrt(np.einsum("ij,ij->i", centred, centred)[:, None] / WIDTH + 1e-5)


def _sigmoid(values: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def _block(weights: Weights, number: int, hidden: Array) -> Array:
    gap, values = DILATIONS[number], _standardised(hidden)
    taps = np.zeros((len(values), 3, WIDTH), values.dtype)
    taps[gap:, 0], taps[:, 1], taps[:-gap, 2] = values[:-gap], values, values[gap:]
    inner = _linear(weights, f"temporal.{number}", taps.reshape(len(values), -1))
    if number in POOLED:
        inner += _linear(weights, f"pooled.{number}", values.mean(axis=0))
    return hidden + _linear(weights, f"mixing.{number}", np.maximum(inner, 0))


def run_network(weights: Weights, inputs: NetworkInputs, rate: int) -> Outputs:
    """For the one stretch of `inputs`."""
    (maps,), (context,), (levels,) = inputs
    frames = len(maps)
    maps = np.concatenate([maps, maps[-1:]]) if frames % 2 else maps
    local = np.maximum(_convolved(weights, "first", maps, (2, 2)) + weights["places"], 0)
    deep = np.maximum(_convolved(weights, "second", local, (1, 2)), 0).reshape(len(local), -1)
    hidden = _linear(weights, "gather", deep) + _linear(weights, "context", context)
    for number in range(len(DILATIONS)):
        hidden = _block(weights, number, hidden)
    hidden = _standardised(hidden)

    spread = np.maximum(_linear(weights, "spread", hidden).reshape(local.shape) + local, 0)
    bands = _linear(weights, "gains", np.maximum(_convolved(weights, "last", spread, (1, 1)), 0))
    # (frame, estimate, gate or guess, band)
    bands = (
        bands.reshape(len(hidden), GAINS, 2, 2, 2).transpose(0, 2, 3, 4, 1).reshape(-1, 2, 2, GAINS)[:frames]
    )
    gains = _sigmoid(bands[:, :, 0]) * (2 * bands[:, :, 1] - levels[:, None])
    doubt = _linear(weights, "wide_variance" if rate == WIDE else "narrow_variance", hidden)
    return Outputs(gains[:, 0], gains[:, 1], MAX_VARIANCE * _sigmoid(doubt.reshape(-1, CEPSTRA)[:frames]))
