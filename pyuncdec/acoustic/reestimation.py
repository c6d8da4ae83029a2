"""Viterbi training as Kaldi's gmm-acc-stats-ali, gmm-est and gmm-mixup, whose defaults the constants are."""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from pyuncdec.acoustic.model import AcousticModel, Mixtures, TransitionModel
from pyuncdec.acoustic.posteriors import Posteriors
from pyuncdec.acoustic.sums import Sums, add_moments
from pyuncdec.uncertain import Array

MIN_OCCUPANCY = 10.0
_MIN_WEIGHT = 1e-5
_MIN_VARIANCE = 1e-3
_MIN_TRANSITION, _MIN_STATE_COUNT, _FLOORINGS = 0.01, 5.0, 3
_FRAMES_A_GAUSSIAN = 20.0
_SPLIT_DEVIATIONS = 0.01


@dataclass
class ViterbiStatistics(Sums):
    """moments: (G, 1 + 2 D) counts, sums and sums of squares. transitions: counts by transition-id.

    log_likelihood: (1,) of all the frames under their pdfs.
    """

    moments: Array
    transitions: Array
    log_likelihood: Array

    @classmethod
    def empty(cls, model: AcousticModel) -> "ViterbiStatistics":
        count, dim = model.mixtures.means.shape
        return cls(np.zeros((count, 1 + 2 * dim)), np.zeros(len(model.transitions.log_probs)), np.zeros(1))

    def add_frames(self, frames: Array, alignment: Array, posteriors: Posteriors) -> None:
        """frames: (T, D). They need not be those that the posteriors are of, as for SAT's final.alimdl."""
        add_moments(self.moments, frames, *posteriors[:3])
        np.add.at(self.transitions, alignment, 1.0)
        self.log_likelihood += posteriors.log_likelihood


def gaussians_of(moments: Array, floor: float) -> tuple[Array, Array]:
    """(N, D) means and floored variances from (N, 1 + 2 D) moments."""
    means, squares = np.hsplit(moments[:, 1:] / np.maximum(moments[:, :1], 1e-30), 2)
    return means, np.maximum(squares - means**2, floor)


def update_mixtures(
    old: Mixtures, moments: Array, min_occupancy: float = MIN_OCCUPANCY, remove_rare: bool = True
) -> Mixtures:
    """A Gaussian with no more than `min_occupancy` frames is removed, or else keeps its mean and variance.

    A pdf always keeps its most used Gaussian.
    """
    counts, owner = moments[:, 0], old.owner
    occupancy = np.bincount(owner, counts)
    weights = np.where(occupancy[owner] > 0, counts / np.maximum(occupancy[owner], 1e-30), old.weights)
    seen = (counts > min_occupancy) & (weights > _MIN_WEIGHT)
    means, variances = gaussians_of(moments, _MIN_VARIANCE)
    means[~seen], variances[~seen] = old.means[~seen], old.variances[~seen]
    kept = seen | (not remove_rare)
    kept[np.lexsort((-weights, owner))[old.offsets[:-1]]] = True
    owner, weights = owner[kept], np.maximum(weights[kept], _MIN_WEIGHT)
    offsets = np.searchsorted(owner, np.arange(old.num_pdfs + 1))
    return Mixtures(
        offsets, weights / np.bincount(owner, weights)[owner], means[kept], variances[kept], occupancy
    )


def update_transitions(old: TransitionModel, counts: Array) -> TransitionModel:
    """counts: by transition-id. A state that was seldom visited keeps its probabilities."""
    sizes = [len(old.topologies[phone][state].transitions) for phone, state in old.states[:, :2].tolist()]
    owner = np.repeat(np.arange(len(sizes)), sizes)
    seen, shares = np.bincount(owner, counts[1:])[owner] >= _MIN_STATE_COUNT, counts[1:]
    for _ in range(_FLOORINGS):
        shares = np.maximum(shares / np.maximum(np.bincount(owner, shares), 1e-30)[owner], _MIN_TRANSITION)
    return replace(old, log_probs=np.append(0, np.where(seen, np.log(shares), old.log_probs[1:])))


def split_targets(occupancy: Array, total: int, power: float) -> Array:
    """(P,) sizes that add up to `total`, in proportion to occupancy ** power, as far as the frames allow."""
    frames, claims, sizes = occupancy.tolist(), (occupancy**power).tolist(), [1] * len(occupancy)
    waiting = sorted((-claim, pdf) for pdf, claim in enumerate(claims))
    spare = total - len(sizes)
    while spare > 0 and waiting:
        _, pdf = heapq.heappop(waiting)
        if (sizes[pdf] + 1) * _FRAMES_A_GAUSSIAN < frames[pdf]:
            sizes[pdf], spare = sizes[pdf] + 1, spare - 1
            heapq.heappush(waiting, (-claims[pdf] / sizes[pdf], pdf))
    return np.array(sizes)


def mix_up(mixtures: Mixtures, total: int, power: float, rng: np.random.Generator) -> Mixtures:
    """Splits the heaviest Gaussians of each pdf until it has its share of `total`. It needs the occupancies."""
    assert mixtures.occupancy is not None
    had = np.diff(mixtures.offsets)
    sizes = np.maximum(split_targets(mixtures.occupancy, total, power), had)
    offsets = np.append(0, np.cumsum(sizes))
    rows = np.arange(len(mixtures.weights)) + (offsets - mixtures.offsets)[mixtures.owner]
    weights, (means, variances) = np.zeros(offsets[-1]), np.empty((2, offsets[-1], mixtures.dim))
    weights[rows], means[rows], variances[rows] = mixtures.weights, mixtures.means, mixtures.variances
    for pdf in np.flatnonzero(sizes > had):
        for new in range(offsets[pdf] + had[pdf], offsets[pdf + 1]):
            parent = offsets[pdf] + weights[offsets[pdf] : new].argmax()
            step = _SPLIT_DEVIATIONS * np.sqrt(variances[parent]) * rng.standard_normal(mixtures.dim)
            weights[parent] = weights[new] = weights[parent] / 2
            means[new], variances[new] = means[parent] + step, variances[parent]
            means[parent] -= step
    return Mixtures(offsets, weights, means, variances, mixtures.occupancy)


def boost_silence(model: AcousticModel, phones: list[int], factor: float) -> Mixtures:
    """The mixtures with the likelihoods of these phones' pdfs multiplied by `factor`."""
    states, mixtures = model.transitions.states, model.mixtures
    if factor == 1:
        return mixtures
    is_silence = np.isin(mixtures.owner, states[np.isin(states[:, 0], phones), 2:])
    return replace(mixtures, weights=np.where(is_silence, factor, 1) * mixtures.weights)
