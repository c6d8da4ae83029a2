"""Distributed recognition: quantised features, sent in packets of which some are lost."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from pyuncdec.acoustic.codebook import nearest, train_codebook
from pyuncdec.acoustic.training_sample import spread_sample
from pyuncdec.component import Features, Learner, Material, Parts, Posterior, Utterance
from pyuncdec.errors import require
from pyuncdec.posterior.dsr.index_chain import lost_index_posteriors, nearest_arrived
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["Dsr"]

TRACE_TABLE = "utt2loss"
_SIZES = (64, 64, 64, 64, 64, 64, 256)  # ES 201 108's, as is the pair of frames.
_FRAMES_A_PACKET = 2
_TRAINING_FRAMES = 500_000
# Each row of transition counts gains this many frames of the prior, so that no transition is impossible.
_PRIOR_FRAMES = 1.0


def _lost_frames(trace: str, frames: int) -> Array:
    """(frames,) from a 0 for each packet that arrived and a 1 for each that was lost."""
    trace, packets = "".join(trace.split()), -(-frames // _FRAMES_A_PACKET)
    require(set(trace) <= {"0", "1"}, f"{TRACE_TABLE}: a trace holds only 0 (arrived) and 1 (lost)")
    require(
        len(trace) >= packets, f"{TRACE_TABLE}: the trace has {len(trace)} packets, but {packets} are sent"
    )
    return np.repeat(np.frombuffer(trace.encode(), np.uint8) == ord("1"), _FRAMES_A_PACKET)[:frames]


class _Pair(NamedTuple):
    """The quantiser of two features, and the statistics of its K indices.

    scale: (2,) applied before distances are taken. codebook, spread: (K, 2) each cell's mean and variance.
    prior: (K,). transitions: (K, K) from the row's index to the column's.
    """

    scale: Array
    codebook: Array
    spread: Array
    prior: Array
    transitions: Array


def _train_pair(points: Array, continues: Array, size: int, scale: Array) -> _Pair:
    """points: (N, 2). continues: (N - 1,) whether the next point is the same utterance's next frame."""
    codebook = train_codebook(points * scale, size) / scale
    indices = nearest(points * scale, codebook * scale)
    counts = np.bincount(indices, minlength=size) + _PRIOR_FRAMES
    errors = (points - codebook[indices]) ** 2
    spread = np.column_stack([np.bincount(indices, each, size) for each in errors.T]) / counts[:, None]
    prior = counts / counts.sum()
    steps = np.bincount((indices[:-1] * size + indices[1:])[continues], minlength=size**2).reshape(size, size)
    transitions = (steps + _PRIOR_FRAMES * prior) / (steps.sum(axis=1, keepdims=True) + _PRIOR_FRAMES)
    return _Pair(*(np.asarray(each, np.float32) for each in (scale, codebook, spread, prior, transitions)))


@dataclass(frozen=True)
class Dsr(Posterior, Learner):
    """Split vector quantisation at the sizes of ES 201 108, and a channel (Häb-Umbach 2008, 4.1 and 5.1).

    The codebooks are trained here; they are not the standard's. utt2loss says which frame pairs are lost.
    concealment: a lost frame repeats the `nearest` that arrived, takes the `prior`, or takes its posterior under
    a `markov` chain of indices.
    cell_variance: whether a frame that arrived has the variance of its quantiser cell, or none.
    """

    concealment: Literal["nearest", "prior", "markov"] = "markov"
    cell_variance: bool = True

    def side_tables(self) -> Mapping[str, str]:
        return {TRACE_TABLE: "text"}

    def check(self, system: Parts) -> None:
        require(system["features"].is_dsr_vector, "it sends 14 features: es201108 or afe with energy: both")

    def learning_settings(self) -> dict[str, Any]:
        return {}

    def learn(self, material: Material) -> dict[str, Array]:
        sample = spread_sample(material.statics(), _TRAINING_FRAMES)
        frames = np.concatenate(sample)
        continues = np.concatenate([np.arange(len(each)) > 0 for each in sample])[1:]
        # c0 and lnE differ too much in range to share a plain distance.
        scales = np.append(np.ones(12), 1 / np.maximum(frames[:, 12:].std(axis=0), 1e-3)).reshape(-1, 2)
        learnt: dict[str, Array] = {}
        for number, (size, scale) in enumerate(zip(_SIZES, scales, strict=True)):
            pair = _train_pair(frames[:, 2 * number : 2 * number + 2], continues, size, scale)
            learnt |= {f"{name}{number}": array for name, array in pair._asdict().items()}
        return learnt

    @cached_property
    def _pairs(self) -> list[tuple[_Pair, Array]]:
        """Each pair, and its transitions transposed."""
        pairs = [_Pair(*(self.learnt[f"{name}{n}"] for name in _Pair._fields)) for n in range(len(_SIZES))]
        return [(pair, pair.transitions.T.copy()) for pair in pairs]

    def infer(
        self, observed: UncertainFeatures, features: Features, utterance: Utterance
    ) -> UncertainFeatures:
        lost = _lost_frames(utterance.side[TRACE_TABLE], len(observed))
        mean, variance = np.zeros((2, *observed.mean.shape), np.float32)
        for number, (pair, backward) in enumerate(self._pairs):
            columns = slice(2 * number, 2 * number + 2)
            indices = np.zeros(len(lost), np.int64)
            indices[~lost] = nearest(observed.mean[~lost, columns] * pair.scale, pair.codebook * pair.scale)
            mean[:, columns] = pair.codebook[indices]
            variance[:, columns] = pair.spread[indices] * self.cell_variance
            posteriors = pair.prior
            if self.concealment == "markov":
                posteriors = lost_index_posteriors(indices, lost, pair.prior, pair.transitions, backward)
            codebook = pair.codebook.astype(np.float64)
            mean[lost, columns] = expected = posteriors @ codebook
            variance[lost, columns] = np.maximum(posteriors @ (codebook**2 + pair.spread) - expected**2, 0)
        if self.concealment == "nearest":
            return UncertainFeatures(mean if lost.all() else mean[nearest_arrived(lost)])
        return UncertainFeatures(mean, variance)
