"""Where the spectrum says that a boundary lies, by rules of acoustic phonetics. They need clean speech.

These rules label the speech that the boundary network learns from.
"""

import numpy as np

from pyuncdec.refinement.chain import OFFSETS, boundary_posteriors, quantile
from pyuncdec.refinement.sounds import SONORANTS, Manner
from pyuncdec.refinement.spectra import STEP, relative_energies
from pyuncdec.uncertain import Array

# In steps: the spans before and after a boundary whose means are compared, and the length that a pause is given.
_SPAN, _VOICING_SPAN, _PAUSE = 3, 4, 20
# Of the mean energy. Changes below these do not count, between phones and beside a pause.
_FLOOR, _PAUSE_FLOOR = 1e-3, 1e-4
# Voicing is the energy up to about 600 Hz, down to 45 dB under its peak.
_VOICING_BANDS, _VOICING_RANGE = 7, 3e-5
_CHANGE_WEIGHT, _PAUSE_CHANGE_WEIGHT, _LIKENESS_WEIGHT = 1.5, 2.0, 0.5
# The share of the change that counts in any direction.
_UNDIRECTED = 0.1
# In seconds, for the English model: how far its boundaries lie from the signal's, and their scatter.
_START_SHIFT, _END_SHIFT, _INNER_SHIFT = 0.037, -0.036, -0.005
_SCATTER, _FADING_SCATTER = 0.018, 0.035
_DURATION_WEIGHTS = np.array([0, 0, 0, 0, 0.3, 1])


def _change(values: Array, span: int) -> Array:
    """(T + 1, D) at each boundary of (T, D) values, the mean of `span` after it less that of `span` before."""
    sums = np.cumsum(np.pad(values, ((span + 1, span), (0, 0)), "edge"), axis=0, dtype=np.float64)
    return np.asarray((sums[2 * span :] - 2 * sums[span:-span] + sums[: -2 * span]) / span)


def _middles(logs: Array, centres: Array) -> Array:
    """(K + 1, BANDS) the mean of the middle half of each phone."""
    edges = np.clip(np.r_[centres[0] - _PAUSE, centres, centres[-1] + _PAUSE], 0, len(logs) - 1)
    quarters = np.maximum(np.diff(edges), 0) // 4
    firsts = edges[:-1] + quarters
    stops = np.maximum(edges[1:] - quarters, firsts + 1)
    return np.array([logs[first:stop].mean(axis=0) for first, stop in zip(firsts, stops, strict=True)])


def _between_phones(energies: Array, centres: Array, places: Array) -> Array:
    """The spectrum moves fast from the one phone's towards the other's, and is nearer to its own on each side."""
    logs = np.log(energies + _FLOOR)
    middles, change = _middles(logs, centres), _change(logs, _SPAN)[places]
    ways = np.diff(middles, axis=0)
    lengths = np.square(ways).sum(axis=1, keepdims=True) + 1e-6
    along = np.maximum(np.einsum("kwb,kb->kw", change, ways), 0) ** 2 / lengths / logs.shape[1]
    speed = (1 - _UNDIRECTED) * along + _UNDIRECTED * np.square(change).mean(axis=2)
    from_halfway = logs.take(places, axis=0, mode="clip") - (middles[:-1] + ways / 2)[:, None]
    likeness = np.clip(2 * np.einsum("kwb,kb->kw", from_halfway, ways) / lengths, -1, 1)
    return _CHANGE_WEIGHT * np.log(speed + 0.01) - _LIKENESS_WEIGHT * (likeness.cumsum(axis=1) - likeness)


def cue_scores(spectra: Array, centres: Array, manners: Array) -> Array:
    """(K, W) log weights of the places around (K,) `centres`. manners: (K + 1,) of the phones that they part."""
    energies, places = relative_energies(spectra), np.clip(centres[:, None] + OFFSETS, 0, len(spectra))
    scores = _between_phones(energies, centres, places)
    change = _change(np.log(energies + _PAUSE_FLOOR), _SPAN)
    voicing = energies[:, :_VOICING_BANDS].sum(axis=1, keepdims=True)
    voicing_change = _change(np.log(voicing + _VOICING_RANGE * voicing.max()), _VOICING_SPAN)
    is_end, is_sonorant = manners[1:] == Manner.PAUSE, np.isin(manners[:-1], SONORANTS)
    for chosen, rise, least in (
        (manners[:-1] == Manner.PAUSE, change, 0.01),
        (is_end & ~is_sonorant, -change, 0.01),
        # Breath and echo go on after a vowel or a nasal, which ends with its voicing.
        (is_end & is_sonorant, -voicing_change, 0.001),
    ):
        strength = np.square(np.maximum(rise[places[chosen]], 0)).mean(axis=2)
        scores[chosen] = _PAUSE_CHANGE_WEIGHT * np.log(strength + least)
    return scores


def refined_by_cues(spectra: Array, times: Array, manners: Array) -> Array:
    """(K,) seconds, from the (K,) `times` of the English model's path."""
    is_start, is_end = manners[:-1] == Manner.PAUSE, manners[1:] == Manner.PAUSE
    expected = times + np.select([is_start, is_end], [_START_SHIFT, _END_SHIFT], _INNER_SHIFT)
    scatter = np.where(is_end & np.isin(manners[:-1], SONORANTS), _FADING_SCATTER, _SCATTER)
    centres = np.rint(expected / STEP).astype(np.int64)
    distances = ((centres[:, None] + OFFSETS) * STEP - expected[:, None]) / scatter[:, None]
    scores = cue_scores(spectra, centres, manners) - distances**2 / 2
    return (centres + quantile(boundary_posteriors(centres, scores, _DURATION_WEIGHTS), 0.5)) * STEP
