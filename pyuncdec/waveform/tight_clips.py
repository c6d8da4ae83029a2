"""Clips that are cut tight to their words, as in collections of single words.

A system that was trained with pauses takes its mean and its noise from them, and without any it takes them
from the speech. So such a clip gets a pause of faint noise on each side.
"""

import numpy as np

from pyuncdec.uncertain import Array
from pyuncdec.waveform.silence import silent_runs

PAUSE_SECONDS = 0.2
"""The median pause at the edge of an Aurora-2 stand-in's string."""

# The rest were chosen on FSDD's takes 10 to 12, against the open Aurora-2 stand-in's development set.
_STEP_SECONDS = 0.025
_SHORTEST_WITH_PAUSES = 0.45
_LEAST_QUIET_SECONDS = 0.15
_LEAST_QUIET_RANGE_DB = 10.0
_PAUSE_BELOW_PEAK_DB = 45.0
_PAUSE_BELOW_QUIETEST_DB = 3.0


def _levels(samples: Array, rate: int) -> Array:
    """The level in dB of each step outside digital silence."""
    step = round(_STEP_SECONDS * rate)
    edges = np.r_[0, silent_runs(samples, step).ravel(), len(samples)].reshape(-1, 2)
    stretches = [samples[start : end - (end - start) % step] for start, end in edges if end - start >= step]
    steps = np.concatenate([samples[:0], *stretches]).reshape(-1, step, samples.shape[1])
    return 10 * np.log10(steps.var(axis=1).mean(axis=1) + 1e-10)


def is_tight(samples: Array, rate: int) -> bool:
    """Whether (N, C) samples have sound, but too little time at their lowest level to show the background."""
    levels = _levels(samples, rate)
    if len(levels) < 2:
        return False
    quiet = levels < levels.min() + max(_LEAST_QUIET_RANGE_DB, float(np.ptp(levels)) / 2)
    seconds, quiet_seconds = len(levels) * _STEP_SECONDS, int(quiet.sum()) * _STEP_SECONDS
    return seconds < _SHORTEST_WITH_PAUSES or quiet_seconds < _LEAST_QUIET_SECONDS


def with_pauses(samples: Array, rate: int) -> Array:
    """(N, C) samples with PAUSE_SECONDS of seeded white noise before and after them."""
    levels = _levels(samples, rate)
    if not len(levels):
        return samples
    level = max(levels.max() - _PAUSE_BELOW_PEAK_DB, levels.min() - _PAUSE_BELOW_QUIETEST_DB)
    noise = np.random.default_rng(0).normal(0, 10 ** (level / 20), (2, round(PAUSE_SECONDS * rate), 1))
    before, after = (noise + samples.mean(axis=0)).astype(samples.dtype)
    return np.concatenate([before, samples, after])
