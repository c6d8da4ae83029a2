"""The boundary network, in NumPy. `training.boundary_network.twin` is the same in PyTorch, and names the weights.

Dilated convolutions over pairs of steps describe each step by the 200 ms to each side. The phones around a boundary
make two queries of those descriptions: whether this boundary lies at the step, and whether the step comes before it.
"""

from collections.abc import Mapping

import numpy as np

from pyuncdec.refinement.sounds import ARPABET, Manner
from pyuncdec.refinement.spectra import BANDS, relative_energies
from pyuncdec.uncertain import Array

CHANNELS, WIDTH, EMBEDDING, QUERY_WIDTH = 64, 96, 24, 128
DILATIONS = (1, 2, 4, 8, 2, 1)
NEIGHBOURS = 4
"""A query is made of two phones on each side of its boundary."""
SIDE_SCALE = 0.1
"""Of the second query, whose answers are summed over a window."""

# The network sees 55 dB under the mean energy, so digital silence is like any other.
_RANGE = 3e-6
_QUIET_SHARE = 1 / 8
# About the spread of log energies, so that the inputs are of order one.
_SPREAD = 3.0


def weight_shapes() -> dict[str, tuple[int, ...]]:
    layers = {
        "first": (CHANNELS, 3 * 2 * BANDS),
        **{f"blocks.{number}": (2 * CHANNELS, 6 * CHANNELS) for number in range(len(DILATIONS))},
        "last": (WIDTH, 3 * CHANNELS),
        "context": (QUERY_WIDTH, NEIGHBOURS * EMBEDDING),
        "queries": (2 * WIDTH, QUERY_WIDTH),
    }
    return {
        **{f"{name}.weight": shape for name, shape in layers.items()},
        **{f"{name}.bias": shape[:1] for name, shape in layers.items()},
        "manners.weight": (len(Manner), EMBEDDING),
        "identities.weight": (len(ARPABET) + 1, EMBEDDING),
    }


def step_inputs(energies: Array) -> Array:
    """(..., T, 2 BANDS) log energies against the mean of all, and against each band's quiet steps."""
    mean = energies.mean(axis=(-2, -1), keepdims=True)
    logs = np.log(energies / mean + np.float32(_RANGE)) / np.float32(_SPREAD)
    sample = logs[..., ::2, :]
    rank = int(_QUIET_SHARE * sample.shape[-2])
    quiet = np.partition(sample, rank, axis=-2)[..., rank : rank + 1, :]
    return np.concatenate([logs + 1, 2 * np.tanh((logs - quiet) / 2) - 1], axis=-1)


def neighbourhoods(sounds: Array) -> Array:
    """(K, NEIGHBOURS, 2) from the (K + 1, 2) sounds that K boundaries part. Beyond the ends they are unknown."""
    padded = np.pad(sounds, ((1, 1), (0, 0)))
    return np.asarray(padded[np.arange(len(sounds) - 1)[:, None] + np.arange(NEIGHBOURS)])


def _dense(weights: Mapping[str, Array], name: str, values: Array) -> Array:
    return np.asarray(values @ weights[f"{name}.weight"].T + weights[f"{name}.bias"])


def _taps(values: Array, gap: int) -> Array:
    taps = np.zeros((len(values), 3, values.shape[1]), np.float32)
    taps[gap:, 0], taps[:, 1], taps[:-gap, 2] = values[:-gap], values, values[gap:]
    return taps.reshape(len(values), -1)


def describe_steps(weights: Mapping[str, Array], spectra: Array) -> Array:
    """(T, WIDTH) of (T, BANDS) `fine_spectra`."""
    hidden = _dense(weights, "first", _taps(step_inputs(relative_energies(spectra)), 1))
    hidden = np.pad(hidden, ((0, len(hidden) % 2), (0, 0)), "edge").reshape(-1, 2 * CHANNELS)
    for number, gap in enumerate(DILATIONS):
        hidden += _dense(weights, f"blocks.{number}", _taps(np.maximum(hidden, 0), gap))
    hidden = np.maximum(hidden, 0).reshape(-1, CHANNELS)[: len(spectra)]
    return np.maximum(_dense(weights, "last", _taps(hidden, 1)), 0)


def network_scores(weights: Mapping[str, Array], seen: Array, sounds: Array) -> Array:
    """(K, W) log-likelihoods of W successive places for each boundary.

    seen: (K, W, WIDTH) their descriptions. sounds: (K + 1, 2) the manner and identity of the phones and pauses.
    """
    around = neighbourhoods(sounds)
    embedded = weights["manners.weight"][around[..., 0]] + weights["identities.weight"][around[..., 1]]
    context = np.maximum(_dense(weights, "context", embedded.reshape(len(around), -1)), 0)
    queries = _dense(weights, "queries", context).reshape(len(around), 2, WIDTH)
    answers = queries @ seen.transpose(0, 2, 1)
    return np.asarray(answers[:, 0] + SIDE_SCALE * answers[:, 1].cumsum(axis=1))
