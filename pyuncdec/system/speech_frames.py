"""The frames that normalisation counts: speech and its surroundings, but no long pause.

Models are trained on utterances that are mostly speech. A mean that counted long pauses would be the background's.
"""

from dataclasses import replace

import numpy as np

from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.dynamics.normalise import Normalisation
from pyuncdec.system.system import System
from pyuncdec.uncertain import Array
from pyuncdec.waveform.silence import runs_of

# In frames: how much of a pause counts on each side of speech, and about a syllable.
_MARGIN, _SYLLABLE = 25, 15
_QUIET_PERCENT = 10
# In frames. Training utterances have pauses up to about this long, and any word has so many loud frames.
_LONGEST_PAUSE, _FEWEST_LOUD = 100, 30


def with_margins(is_speech: Array) -> Array:
    """(T,) booleans, which also hold beside those that do."""
    from scipy.ndimage import maximum_filter1d

    return np.asarray(maximum_filter1d(is_speech, 2 * _MARGIN + 1))


def loud_frames(levels: Array, fewest: int) -> Array:
    """(T,) whether a log energy is nearer to the loud ones than to the quiet ones, or is one of the `fewest` loudest.

    The latter keeps a bang from passing for all the speech.
    """
    from scipy.ndimage import uniform_filter1d

    smoothed = uniform_filter1d(levels.astype(np.float64), _SYLLABLE)
    falling, count = np.sort(smoothed)[::-1], min(max(fewest, 1), len(levels))
    halfway = (falling[count // 4] + np.percentile(smoothed, _QUIET_PERCENT)) / 2
    return np.asarray(smoothed >= min(halfway, falling[count - 1]))


def outside_long_pauses(levels: Array) -> Array:
    """(T,) flags from log energies, where no transcript says how much speech there is."""
    is_loud = loud_frames(levels, _FEWEST_LOUD)
    counted = with_margins(is_loud)
    for start, stop in runs_of(~is_loud):
        counted[start:stop] |= stop - start <= _LONGEST_PAUSE
    return counted


def without_normalisation(system: System) -> tuple[System, Normalisation]:
    """The system for statics that its caller normalises, and how. A plug-in's dynamics keep their own way."""
    if type(system.dynamics) is not Deltas or not system.dynamics.removes_mean:
        return system, "none"
    return replace(system, dynamics=replace(system.dynamics, normalise="none")), system.dynamics.normalise
