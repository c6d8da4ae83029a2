"""Algonquin's posterior over classes, clean speech, noise and channel (Kristjansson 2002, 8.19)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyuncdec.kernels.compiled import f32, fast_exp, vector_kernel
from pyuncdec.posterior.log_mel.interaction import Fit, Interaction
from pyuncdec.posterior.log_mel.noise_models import Scene
from pyuncdec.uncertain import Array, UncertainFeatures

_PAIRS_AT_ONCE = 4096
_BISECTIONS = 10
_MIN_LOG_SHARE = -30.0


@vector_kernel
def _shortlist(scores: Array, most: int, beam: float) -> tuple[Array, Array]:
    """The frames and classes of the best of (T, C) scores: up to `most` a frame, within `beam` of its best."""
    frames, classes = np.empty(len(scores) * most + 1, np.uint32), np.empty(len(scores) * most + 1, np.uint32)
    size = 0
    for t in range(len(scores)):
        row = scores[t]
        top = row[0]
        for c in range(len(row)):
            top = max(top, row[c])
        # Bisection finds a threshold by counting, which vectorises as sorting does not.
        strict, loose, trial = top, top - f32(beam), top - f32(beam)
        for step in range(_BISECTIONS):
            count = np.int32(0)
            for c in range(len(row)):
                count = np.int32(count + np.int32(row[c] >= trial))
            if count > most:
                loose = trial
            else:
                strict = trial
                if step == 0 or count == most:
                    break
            trial = f32(0.5) * (strict + loose)
        first = size
        for c in range(len(row)):
            classes[size] = c
            size += (row[c] >= strict) & (size < first + most)
        if size == first:  # Only scores that are not numbers get here.
            classes[size] = 0
            size += 1
        frames[first:size] = t
    return frames[:size], classes[:size]


@vector_kernel
def _shares(scores: Array, frames: Array) -> Array:
    """(P,) log scores, normalised within each of the sorted frames (8.18)."""
    top, total = np.full(frames[-1] + 1, f32(-3e38)), np.zeros(frames[-1] + 1, np.float32)
    shares = np.empty_like(scores)
    for p in range(len(scores)):
        top[frames[p]] = max(top[frames[p]], scores[p])
    for p in range(len(scores)):
        shares[p] = max(scores[p] - top[frames[p]], f32(_MIN_LOG_SHARE))
    for p in range(len(scores)):
        shares[p] = fast_exp(shares[p])
    for p in range(len(scores)):
        total[frames[p]] += shares[p]
    for p in range(len(scores)):
        shares[p] /= total[frames[p]]
    return shares


@vector_kernel
def weighted_sums(values: Array, weights: Array, groups: Array, count: int) -> Array:
    """(count, D) the sum in each of (P,) groups of (P, D) values times (P,) weights."""
    out = np.zeros((count, values.shape[1]), np.float32)
    for p in range(len(values)):
        group, weight = groups[p], weights[p]
        for d in range(values.shape[1]):
            out[group, d] += weight * values[p, d]
    return out


class Block(NamedTuple):
    """Some frames of an utterance, and P pairs of one of them and a class.

    first_scores: (frames, C) log p(y | class) by the first pass, if there was one. shares: (P,) q(class | y).
    """

    length: int
    first_scores: Array | None
    frames: Array
    classes: Array
    shares: Array
    fit: Fit


@dataclass(frozen=True)
class Inference:
    """Of each frame's classes, the first pass keeps `shortlist` at most, within `beam` of the best.

    With no shortlist, every class is iterated.
    """

    interaction: Interaction
    shortlist: int | None
    beam: float

    def blocks(self, observed: Array, scene: Scene, curvatures: bool = False) -> Iterator[Block]:
        """Goes through (T, D) frames in blocks of bounded size."""
        observed, count = np.ascontiguousarray(observed, np.float32), len(scene.log_weights)
        most = min(self.shortlist or count, count)
        first_pass = self.interaction.first_pass(scene.priors) if self.shortlist else None
        step = max(_PAIRS_AT_ONCE // max(most, 16), 1)
        for start in range(0, len(observed), step):
            part = observed[start : start + step]
            if first_pass is None:
                first = None
                frames, classes = np.indices((len(part), count), np.uint32).reshape(2, -1)
            else:
                first = first_pass(part)
                frames, classes = _shortlist(first + scene.log_weights, most, float(self.beam))
            fit = self.interaction.fit(part, scene.priors, frames, classes, curvatures)
            yield Block(
                len(part),
                first,
                frames,
                classes,
                _shares(fit.scores + scene.log_weights[classes], frames),
                fit,
            )

    def clean(self, observed: Array, scene: Scene, transform: Array, variance: bool) -> UncertainFeatures:
        """The posterior mean (8.34) of x @ transform, (D, N), and on request its variance."""
        speech = np.array([scene.speech.means, scene.speech.variances], np.float32)
        transform, others = transform.astype(np.float32), len(scene.noise) * len(scene.channel)
        means, variances = [], []
        for length, _, frames, classes, shares, fit in self.blocks(observed, scene, variance):
            prior_mean, prior = speech.take(classes // others, axis=1)
            modes = prior_mean + prior * fit.slopes[0]
            means.append(weighted_sums(modes, shares, frames, length) @ transform)
            if variance:
                within = weighted_sums(prior * (1 - prior * fit.curvatures[0]), shares, frames, length)
                # The classes differ in many bands at once, so their spread is taken after the transform.
                spread = (modes @ transform - means[-1].take(frames, axis=0)) ** 2
                variances.append(
                    np.maximum(within, 0) @ transform**2 + weighted_sums(spread, shares, frames, length)
                )
        return UncertainFeatures(np.concatenate(means), np.concatenate(variances) if variance else None)
