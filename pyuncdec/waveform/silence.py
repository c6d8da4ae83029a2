"""Digital silence: runs of one sample value, which editors, codecs and noise gates leave.

No microphone gives them, and their logarithms would ruin every mean and noise estimate. So features are made
without them, and their time is filled with one frame of the background, repeated exactly. Real frames never
repeat, so `heard_frames` finds these again after any storage or normalisation.
"""

from collections.abc import Callable

import numpy as np

from pyuncdec.stft import Framing
from pyuncdec.uncertain import Array, UncertainFeatures

# Of the peak: 120 dB down, where decoders and resamplers leave their rounding errors.
_STILL = 1e-6
_BACKGROUND_SHARE = 0.1


def runs_of(flags: Array) -> Array:
    """(N,) booleans to the (K, 2) starts and ends of their true runs."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def silent_runs(samples: Array, shortest: int) -> Array:
    """The (K, 2) starts and ends of the runs of at least `shortest` in which no channel of (N, C) samples moves."""
    # Any such run holds three of these samples, so ordinary audio needs no closer look.
    sparse = samples[:: max(shortest // 3, 1)]
    limit = _STILL * np.abs(sparse).max(initial=0)
    still = (np.abs(np.diff(sparse, axis=0)) <= shortest * limit).all(axis=1)
    if not (still[1:] & still[:-1]).any():
        return np.zeros((0, 2), np.intp)
    runs = runs_of((np.abs(np.diff(samples, axis=0)) <= limit).all(axis=1)) + [0, 1]
    return runs[runs[:, 1] - runs[:, 0] >= shortest]


def heard_frames(frames: Array) -> Array | slice:
    """An index to those of the (T, D) static features that do not stand for digital silence; to all, if all do."""
    if not (frames[1:, 0] == frames[:-1, 0]).any():
        return slice(None)
    repeats = (frames[1:] == frames[:-1]).all(axis=1)
    heard = ~(np.r_[repeats, False] | np.r_[False, repeats])
    return heard if heard.any() and not heard.all() else slice(None)


def _filled(statics: UncertainFeatures, powers: Array, places: Array) -> UncertainFeatures:
    """With the mean of the frames of lowest (T,) `powers` put in before each frame of `places`."""
    quiet = np.argsort(powers[: len(statics)], kind="stable")[
        : max(round(_BACKGROUND_SHARE * len(statics)), 1)
    ]
    places = np.clip(places, 0, len(statics))

    def fill(part: Array) -> Array:
        return np.insert(part, places, part[quiet].mean(axis=0), axis=0)

    covariance, estimate = (
        None if part is None else fill(part) for part in (statics.covariance, statics.estimate)
    )
    return UncertainFeatures(fill(statics.mean), covariance, estimate=estimate)


def _frame_powers(samples: Array, framing: Framing) -> Array:
    return sum(framing.frames(channel).var(axis=1) for channel in samples.T)  # type: ignore[return-value]


def bridging_silence(
    samples: Array, framing: Framing, statics_of: Callable[[Array], UncertainFeatures], may_cut: bool
) -> UncertainFeatures:
    """`statics_of` the (N, C) samples, with as many frames, but undisturbed by digital silence.

    may_cut: false where other data goes with the samples' times. Then only the silent frames are replaced.
    """
    runs = silent_runs(samples, max(framing.length, 2 * framing.shift))
    counts = (runs[:, 1] - runs[:, 0]) // framing.shift
    if not len(runs) or len(samples) - np.sum(runs[:, 1] - runs[:, 0]) < 2 * framing.length:
        return statics_of(samples)
    overhang = (framing.length - framing.shift) / 2 * framing.snip_edges
    firsts = np.rint((runs[:, 0] - overhang) / framing.shift).astype(np.intp)
    places = np.repeat(firsts - (np.cumsum(counts) - counts), counts)
    if may_cut:
        kept = np.ones(len(samples), bool)
        for start, count in zip(runs[:, 0], counts, strict=True):
            kept[start : start + count * framing.shift] = False
        return _filled(statics_of(samples[kept]), _frame_powers(samples[kept], framing), places)
    statics, powers = statics_of(samples), _frame_powers(samples, framing)
    silent = np.zeros(len(statics), bool)
    for start, end in runs:
        # With the frames that only reach into the run.
        first = max(int(start - framing.length) // framing.shift + 1, 0)
        silent[first : -(-end // framing.shift) + 1 - framing.snip_edges] = True
    if silent.all():
        return statics
    places = np.flatnonzero(silent) - np.arange(silent.sum())
    return _filled(statics[~silent], powers[: len(statics)][~silent], places)
