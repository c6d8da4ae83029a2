"""Finds the speech and the other sound that lie between a turn's words."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from pyuncdec.align.frames import Frames
from pyuncdec.search.chain import FILLER, STEP
from pyuncdec.uncertain import Array
from pyuncdec.waveform.silence import runs_of

# In steps. Quiet ends a stretch once it lasts a second. Anything shorter than a syllable is a click.
_QUIET, _SYLLABLE, _SHORTEST_SOUND = 33, 5, 66
# Speech fills this share of its stretch, and its spectrum changes at least so much as that of the words.
_SPEECH_SHARE, _SPEECH_CHANGE = 0.45, 0.65
# In frames: the changes that count are slower than the first and faster than the second, as syllables are.
_FAST, _SLOW, _CEPSTRA = 5, 40, 4
# In dB: a sound stands so far above the background of the words, and at most so far below the words.
_ABOVE_BACKGROUND, _BELOW_WORDS = 6.0, 15.0
_BACKGROUND_PERCENTILE, _FAINT_PERCENTILE = 15, 25
_NOTHING, _SPEECH, _SOUND = range(3)


class Unwritten(NamedTuple):
    """Steps start:stop of a turn. label: `speech` or `sound`."""

    start: int
    stop: int
    label: str


def _joined_runs(flags: Array) -> Array:
    """(K, 2) the runs of true flags, with short breaks closed."""
    runs = runs_of(flags)
    if not len(runs):
        return runs
    is_break = runs[1:, 0] - runs[:-1, 1] >= _QUIET
    return np.column_stack([runs[np.r_[True, is_break], 0], runs[np.r_[is_break, True], 1]])


def _spectral_change(frames: Frames) -> Array:
    """For each step."""
    cepstra = frames.statics.mean[:, :_CEPSTRA]
    change = uniform_filter1d(cepstra, _FAST, axis=0) - uniform_filter1d(cepstra, _SLOW, axis=0)
    return np.asarray(np.linalg.norm(change[::STEP], axis=1))


def lively_frames(frames: Frames, count: int) -> Array:
    """(T,) flags of about so many frames whose spectrum changes most at the pace of syllables, as music's does not."""
    change = np.repeat(uniform_filter1d(_spectral_change(frames), _SHORTEST_SOUND), STEP)[: len(frames)]
    return np.asarray(change >= np.quantile(change, max(1 - count / len(frames), 0)))


def input_powers(frames: Frames) -> Array:
    """For each step, of the audio itself, since a front end turns music into a pause."""
    spectra = frames.spectra_at(np.arange(0, len(frames), STEP))
    return np.asarray(np.exp(spectra, dtype=np.float32).sum(axis=1, dtype=np.float64))


def background(powers: Array) -> float:
    """The power of the quiet moments of speech."""
    return float(np.percentile(powers, _BACKGROUND_PERCENTILE))


def _is_loud(frames: Frames, is_speech: Array) -> Array:
    """For each step."""
    powers = input_powers(frames)
    least = max(
        background(powers[is_speech]) * 10 ** (_ABOVE_BACKGROUND / 10),
        powers[is_speech].mean() / 10 ** (_BELOW_WORDS / 10),
    )
    return np.asarray(uniform_filter1d((powers > least).astype(np.float64), _QUIET) > 0.5)


def _stretches(labels: Array) -> list[Unwritten]:
    """A short stretch that touches a longer one of the other kind is part of that. Short sounds are left out."""
    found = []
    for start, stop in runs_of(labels != _NOTHING).tolist():
        is_speech = labels[start:stop] == _SPEECH
        is_speech = uniform_filter1d(is_speech.astype(np.float64), 2 * _SHORTEST_SOUND + 1) > 0.5
        for label, flags in ("speech", is_speech), ("sound", ~is_speech):
            found += [Unwritten(start + a, start + b, label) for a, b in runs_of(flags).tolist()]
    return sorted(
        each for each in found if each.label == "speech" or each.stop - each.start >= _SHORTEST_SOUND
    )


def unwritten_stretches(frames: Frames, path: Array, is_active: Array) -> Iterator[Unwritten]:
    """In order. path: the word at each step, or a negative mark. is_active: the steps that fit no pause well."""
    is_word, is_filled = path >= 0, (path == FILLER) & is_active
    gaps = [(a, b) for a, b in runs_of(~is_word).tolist() if b - a >= _SHORTEST_SOUND or is_filled[a:b].any()]
    if not gaps:
        return
    change, energy = _spectral_change(frames), frames.statics.mean[::STEP, 0]
    is_speech = is_word if is_word.any() else is_filled
    if not is_speech.any():
        return
    is_loud, least_change = _is_loud(frames, is_speech), _SPEECH_CHANGE * change[is_speech].mean()
    least_energy = np.percentile(energy[is_speech], _FAINT_PERCENTILE)
    for start, stop in gaps:
        labels = np.full(stop - start, _NOTHING)
        for a, b in _joined_runs(is_loud[start:stop]):
            labels[a:b] = _SOUND
        for a, b in _joined_runs(is_filled[start:stop]):
            own = slice(start + a, start + b)
            if b - a < _SHORTEST_SOUND:
                # It may be one held vowel, such as "um", but it is not faint, as clatter is after a front end.
                is_like_speech = (is_filled[own] & (energy[own] > least_energy)).sum() >= _SYLLABLE
            else:
                is_like_speech = change[own].mean() >= least_change
            labels[a:b] = _SPEECH if is_like_speech and is_filled[own].mean() >= _SPEECH_SHARE else _SOUND
        yield from (
            each._replace(start=start + each.start, stop=start + each.stop) for each in _stretches(labels)
        )
