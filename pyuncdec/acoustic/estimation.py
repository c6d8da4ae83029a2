"""Flat start, the maximum-likelihood update, and mixture splitting."""

from dataclasses import replace

import numpy as np

from pyuncdec.acoustic.model import AcousticModel, Mixtures, TransitionModel
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.uncertain import Array

_MIN_FRAMES = 3.0
_MIN_WEIGHT = 1e-5
_MIN_TRANSITION = 0.01
_SPLIT_DEVIATIONS = 0.2


def flat_start(transitions: TransitionModel, mean: Array, variance: Array) -> AcousticModel:
    """Every pdf is the one Gaussian of all the data."""
    count = int(transitions.pdf_of.max()) + 1
    means, variances = np.tile(mean, (count, 1)), np.tile(variance, (count, 1))
    return AcousticModel(transitions, Mixtures(np.arange(count + 1), np.ones(count), means, variances))


def _normalised(counts: Array, groups: Array, old: Array, floor: float) -> Array:
    """Counts as probabilities within their groups. A group that saw too little keeps the `old` ones."""
    totals = np.bincount(groups, counts)[groups]
    shares = np.where(totals >= _MIN_FRAMES, np.maximum(counts / np.maximum(totals, _MIN_FRAMES), floor), old)
    return shares / np.bincount(groups, shares)[groups]


def update(model: AcousticModel, statistics: Statistics, variance_floor: Array) -> AcousticModel:
    """variance_floor: (D,). A Gaussian that saw too few frames keeps its mean and variance."""
    old, counts = model.mixtures, statistics.counts[:, None]
    seen, divisor = counts >= _MIN_FRAMES, np.maximum(counts, _MIN_FRAMES)
    means = np.where(seen, statistics.sums / divisor, old.means)
    variances = np.where(
        seen, np.maximum(statistics.squares / divisor - means**2, variance_floor), old.variances
    )
    weights = _normalised(statistics.counts, old.owner, old.weights, _MIN_WEIGHT)
    mixtures = Mixtures(old.offsets, weights, means, variances, np.bincount(old.owner, statistics.counts))

    transitions = model.transitions
    fan_out = [
        len(transitions.topologies[phone][state].transitions) for phone, state, *_ in transitions.states
    ]
    leaves = np.repeat(np.arange(len(fan_out)), fan_out)
    before = np.exp(transitions.log_probs[1:])
    log_probs = np.log([1.0, *_normalised(statistics.transitions[1:], leaves, before, _MIN_TRANSITION)])
    return AcousticModel(replace(transitions, log_probs=log_probs), mixtures)


def split(mixtures: Mixtures, sizes: Array) -> Mixtures:
    """Splits the heaviest Gaussian of each pdf until the pdf has its size in the (P,) `sizes`."""
    grown: list[tuple[float, Array, Array]] = []
    offsets = [0]
    for pdf, size in enumerate(sizes):
        rows = slice(*mixtures.offsets[pdf : pdf + 2])
        parts = list(zip(mixtures.weights[rows], mixtures.means[rows], mixtures.variances[rows], strict=True))
        while len(parts) < size:
            weight, mean, variance = parts.pop(int(np.argmax([part[0] for part in parts])))
            step = _SPLIT_DEVIATIONS * np.sqrt(variance)
            parts += [(weight / 2, mean + step, variance), (weight / 2, mean - step, variance)]
        grown += parts
        offsets.append(len(grown))
    weights, means, variances = map(np.array, zip(*grown, strict=True))
    return Mixtures(np.array(offsets), weights, means, variances, mixtures.occupancy)
