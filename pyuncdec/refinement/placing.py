"""Places a path's boundaries by the signal's evidence and the path's own, and says how sure each one is."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pyuncdec.refinement.chain import OFFSETS, REACH, boundary_posteriors, quantile, softmax
from pyuncdec.refinement.network import describe_steps, network_scores
from pyuncdec.refinement.reliability import boundary_spreads
from pyuncdec.refinement.sounds import Manner
from pyuncdec.refinement.spectra import STEP
from pyuncdec.uncertain import Array

# Kinds of boundary, each with a bias of its own.
INNER, START, END = range(3)
# In seconds. A model whose frames see 40 ms to each side finds a word about that much before it starts. These
# guesses, and how far to trust them, count only until a voice has a few boundaries of its own.
_USUAL_BIAS, _BIAS_SPREAD = np.array([-0.004, 0.03, -0.03]), np.array([0.005, 0.01, 0.01])
_BIASES_TRIED = np.linspace(-0.05, 0.05, 51)
_BIAS_SAMPLE = 300
# The path's error, after its bias, has Student's distribution. Its scale is in seconds, and grows with the error
# that the posterior over paths expects.
_SCATTER, _SCATTER_GROWTH, _DEGREES = np.array([0.015, 0.02, 0.025]), 1.0, 5
# Of a phone or pause of 0, 1, ... steps.
_DURATION_WEIGHTS = np.array([0, 0, 0.3, 0.6, 1])
# In seconds.
_SHORTEST = 0.005
# In steps: what is seen before the first word and after the last.
_CONTEXT = 80
_QUIET_PERCENT = 5
# As logarithms, against a window's best place.
_LEAST_SCORE, _OUT_OF_BOUNDS = -30.0, -200.0


class RoughBoundaries(NamedTuple):
    """K boundaries of a path, in seconds from the start of the spectra.

    errors: (K,) that the posterior over paths expects. sounds: (K + 1, 2) of the phones and pauses that they part.
    first, last: the boundaries must stay between these times.
    """

    times: Array
    errors: Array
    sounds: Array
    first: float
    last: float

    @property
    def kinds(self) -> Array:
        is_pause = self.sounds[:, 0] == Manner.PAUSE
        return np.select([is_pause[:-1], is_pause[1:]], [START, END], INNER)


class Evidence(NamedTuple):
    """centres: (K,) steps. scores: (K, W) the signal's log-likelihoods of the places around them."""

    rough: RoughBoundaries
    centres: Array
    scores: Array

    @property
    def distances(self) -> Array:
        """(K, W) seconds from the path's boundaries to the places."""
        return np.asarray((self.centres[:, None] + OFFSETS) * STEP - self.rough.times[:, None])

    @property
    def scales(self) -> Array:
        """(K, 1) of the path's errors."""
        return np.asarray(np.hypot(_SCATTER[self.rough.kinds], _SCATTER_GROWTH * self.rough.errors)[:, None])


class Placed(NamedTuple):
    """(K,) rising times and their spreads, in seconds."""

    times: Array
    spreads: Array


def _with_context(spectra: Array, first: int, stop: int) -> Array:
    """Those steps. Beyond the audio it is quiet, so that a word which is cut tight still has an edge."""
    steps = np.arange(first, stop)
    found = spectra.take(steps, axis=0, mode="clip").astype(np.float32)
    if (is_outside := (steps < 0) | (steps >= len(spectra))).any():
        found[is_outside] = np.percentile(found, _QUIET_PERCENT, axis=0)
    return found


def describe_places(weights: Mapping[str, Array], spectra: Array, centres: Array) -> Array:
    """(K, W, WIDTH) what the network sees at the places around (K,) `centres`."""
    first = max(centres.min() - _CONTEXT, -REACH)
    stop = max(min(centres.max() + _CONTEXT, len(spectra) + REACH), centres.max() + 1)
    steps = describe_steps(weights, _with_context(spectra, first, stop))
    return steps.take(centres[:, None] - first + OFFSETS, axis=0, mode="clip")


def gather_evidence(weights: Mapping[str, Array], spectra: Array, rough: RoughBoundaries) -> Evidence:
    expected = np.clip(rough.times + _USUAL_BIAS[rough.kinds], rough.first, rough.last)
    centres = np.rint(expected / STEP).astype(np.int64)
    scores = network_scores(weights, describe_places(weights, spectra, centres), rough.sounds)
    times = (centres[:, None] + OFFSETS) * STEP
    is_inside = (rough.first - STEP / 2 <= times) & (times <= rough.last + STEP / 2)
    relative = np.maximum(scores - scores.max(axis=1, keepdims=True), _LEAST_SCORE)
    return Evidence(rough, centres, np.where(is_inside, relative, _OUT_OF_BOUNDS))


def _log_student(deviations: Array) -> Array:
    return np.asarray(-(_DEGREES + 1) / 2 * np.log1p(deviations**2 / _DEGREES))


def estimate_bias(pieces: Sequence[Evidence]) -> Array:
    """(3,) seconds by which the signal's boundaries of each kind lie after the path's: the posterior's mean."""
    bias = _USUAL_BIAS.copy()
    if not pieces:
        return bias
    columns = zip(
        *((each.rough.kinds, each.scores, each.distances, each.scales) for each in pieces), strict=True
    )
    kinds, scores, distances, scales = map(np.concatenate, columns)
    for kind in np.unique(kinds):
        own = np.flatnonzero(kinds == kind)
        own, tried = own[:: len(own) // _BIAS_SAMPLE + 1], _USUAL_BIAS[kind] + _BIASES_TRIED
        weights = np.exp(_log_student((distances[own] - tried[:, None, None]) / scales[own]))
        likelihoods = np.einsum("bkw,kw->bk", weights, softmax(scores[own]))
        bias[kind] = tried @ softmax(
            np.log(likelihoods).sum(axis=1) - (_BIASES_TRIED / _BIAS_SPREAD[kind]) ** 2 / 2
        )
    return bias


def place_scores(evidence: Evidence, bias: Array) -> Array:
    """(K, W) log weights of the places, by the signal and the path together."""
    deviations = (evidence.distances - bias[evidence.rough.kinds, None]) / evidence.scales
    return np.asarray(evidence.scores + _log_student(deviations))


def _in_order(times: Array, first: float, last: float) -> Array:
    """Within the bounds, and with some time between any two."""
    least = min(_SHORTEST, (last - first) / len(times)) * np.arange(len(times))
    return np.asarray(np.maximum.accumulate(np.clip(times - least, first, last - least[-1])) + least)


def place(evidence: Evidence, scores: Array) -> Placed:
    """Each boundary at its median, which has the least expected error. scores: as from `place_scores`."""
    posteriors, rough = boundary_posteriors(evidence.centres, scores, _DURATION_WEIGHTS), evidence.rough
    medians = quantile(posteriors, 0.5)
    deviations = STEP * np.sqrt((posteriors * (OFFSETS - medians[:, None]) ** 2).sum(axis=1))
    spreads = boundary_spreads(deviations, rough.errors, rough.sounds[:, 0])
    return Placed(_in_order((evidence.centres + medians) * STEP, rough.first, rough.last), spreads)
