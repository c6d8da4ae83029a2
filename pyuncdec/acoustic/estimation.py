"""Flat start, the maximum-likelihood update and mixture splitting, for Baum-Welch and for Viterbi training."""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from pyuncdec.acoustic.model import AcousticModel, Mixtures, TransitionModel
from pyuncdec.acoustic.statistics import Statistics
from pyuncdec.uncertain import Array

_MIN_WEIGHT = 1e-5
_MIN_TRANSITION = 0.01
_FRAMES_A_GAUSSIAN = 20.0
_HTK_SPLIT_DEVIATIONS, _KALDI_SPLIT_DEVIATIONS = 0.2, 0.01


@dataclass(frozen=True)
class UpdateLimits:
    """What an update does with little data. The defaults are those of Kaldi's gmm-est.

    gaussian_frames: a Gaussian with no more is removed, or without `remove_rare` keeps its mean and variance.
    pdf_frames: a pdf with no more keeps its weights. state_visits: a state with fewer keeps its transitions.
    floorings: how often transitions are normalised and then floored. renormalise: whether they then add up to 1.
    """

    variance_floor: Array | float = 1e-3
    gaussian_frames: float = 10.0
    remove_rare: bool = True
    pdf_frames: float = 0.0
    state_visits: float = 5.0
    floorings: int = 3
    renormalise: bool = False


def htk_limits(variance_floor: Array) -> UpdateLimits:
    """For the papers' protocol: three frames are enough, and no Gaussian is removed. variance_floor: (D,)."""
    below_three = float(np.nextafter(3.0, 0))
    return UpdateLimits(variance_floor, below_three, False, below_three, 3.0, floorings=1, renormalise=True)


def flat_start(transitions: TransitionModel, mean: Array, variance: Array) -> AcousticModel:
    """Every pdf is the one Gaussian of all the data."""
    count = int(transitions.pdf_of.max()) + 1
    means, variances = np.tile(mean, (count, 1)), np.tile(variance, (count, 1))
    return AcousticModel(transitions, Mixtures(np.arange(count + 1), np.ones(count), means, variances))


def gaussians_of(moments: Array, floor: Array | float) -> tuple[Array, Array]:
    """(N, D) means and floored variances from (N, 1 + 2 D) moments."""
    means, squares = np.hsplit(moments[:, 1:] / np.maximum(moments[:, :1], 1e-30), 2)
    return means, np.maximum(squares - means**2, floor)


def _normalised(counts: Array, groups: Array) -> Array:
    return counts / np.maximum(np.bincount(groups, counts), 1e-30)[groups]


def _updated_mixtures(old: Mixtures, moments: Array, limits: UpdateLimits) -> Mixtures:
    counts, owner = moments[:, 0], old.owner
    occupancy = np.bincount(owner, counts)
    weights = np.where(occupancy[owner] > limits.pdf_frames, _normalised(counts, owner), old.weights)
    seen = (counts > limits.gaussian_frames) & (weights > _MIN_WEIGHT)
    means, variances = gaussians_of(moments, limits.variance_floor)
    means[~seen], variances[~seen] = old.means[~seen], old.variances[~seen]
    kept = seen | (not limits.remove_rare)
    kept[np.lexsort((-weights, owner))[old.offsets[:-1]]] = True  # A pdf keeps its most used Gaussian.
    owner, weights = owner[kept], np.maximum(weights[kept], _MIN_WEIGHT)
    offsets = np.searchsorted(owner, np.arange(old.num_pdfs + 1))
    return Mixtures(offsets, _normalised(weights, owner), means[kept], variances[kept], occupancy)


def update_transitions(old: TransitionModel, counts: Array, limits: UpdateLimits) -> TransitionModel:
    """counts: by transition-id."""
    sizes = [len(old.topologies[phone][state].transitions) for phone, state in old.states[:, :2].tolist()]
    owner = np.repeat(np.arange(len(sizes)), sizes)
    seen, shares = np.bincount(owner, counts[1:])[owner] >= limits.state_visits, counts[1:]
    for _ in range(limits.floorings):
        shares = np.maximum(_normalised(shares, owner), _MIN_TRANSITION)
    shares = _normalised(shares, owner) if limits.renormalise else shares
    return replace(old, log_probs=np.append(0, np.where(seen, np.log(shares), old.log_probs[1:])))


def update(model: AcousticModel, statistics: Statistics, limits: UpdateLimits) -> AcousticModel:
    return AcousticModel(
        update_transitions(model.transitions, statistics.transitions, limits),
        _updated_mixtures(model.mixtures, statistics.moments, limits),
    )


def split(mixtures: Mixtures, sizes: Array, rng: np.random.Generator | None = None) -> Mixtures:
    """Splits the heaviest Gaussian of each pdf until the pdf has at least its size in the (P,) `sizes`.

    The halves move apart along the standard deviations, as in HTK, or with `rng` a little at random, as in Kaldi.
    """
    grown: list[tuple[float, Array, Array]] = []
    offsets = [0]
    for pdf, size in enumerate(sizes):
        rows = slice(*mixtures.offsets[pdf : pdf + 2])
        parts = list(zip(mixtures.weights[rows], mixtures.means[rows], mixtures.variances[rows], strict=True))
        while len(parts) < size:
            heaviest = int(np.argmax([part[0] for part in parts]))
            weight, mean, variance = parts.pop(heaviest)
            step = (_KALDI_SPLIT_DEVIATIONS if rng else _HTK_SPLIT_DEVIATIONS) * np.sqrt(variance)
            step = step * rng.standard_normal(len(mean)) if rng else step
            parts.append((weight / 2, mean + step, variance))
            parts.insert(heaviest if rng else len(parts), (weight / 2, mean - step, variance))
        grown += parts
        offsets.append(len(grown))
    weights, means, variances = map(np.array, zip(*grown, strict=True))
    return Mixtures(np.array(offsets), weights, means, variances, mixtures.occupancy)


def mix_up(mixtures: Mixtures, total: int, power: float, rng: np.random.Generator) -> Mixtures:
    """Kaldi's gmm-mixup: shares `total` Gaussians in proportion to occupancy ** power, as far as the frames allow."""
    assert mixtures.occupancy is not None
    frames, claims = mixtures.occupancy.tolist(), (mixtures.occupancy**power).tolist()
    waiting, sizes = sorted((-claim, pdf) for pdf, claim in enumerate(claims)), [1] * len(frames)
    spare = total - len(sizes)
    while spare > 0 and waiting:
        _, pdf = heapq.heappop(waiting)
        if (sizes[pdf] + 1) * _FRAMES_A_GAUSSIAN < frames[pdf]:
            sizes[pdf], spare = sizes[pdf] + 1, spare - 1
            heapq.heappush(waiting, (-claims[pdf] / sizes[pdf], pdf))
    return split(mixtures, np.array(sizes), rng)
