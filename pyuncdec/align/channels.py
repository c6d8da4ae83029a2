"""Which channel holds a speaker, and whether any does, judged by the sound during that speaker's turns."""

import logging
import math
from collections.abc import Iterator, Sequence

import numpy as np

from pyuncdec.align.corpus import Turn
from pyuncdec.errors import UtteranceError
from pyuncdec.io.audio.recording import Recording
from pyuncdec.uncertain import Array

_FRAME_SECONDS, _FRAMES_AT_ONCE, _MOST_FRAMES = 0.05, 600, 6000
# In Hz: above hum and rumble, and below most hiss.
_BAND = 200, 4000
_FEWEST_FRAMES = 5
# In dB. Steady noise swings by about 2 between its quiet and its loud frames, and speech in noise at 0 dB by over 5.
_STEADY, _WEAKER, _FAINT = 3.5, 3.0, 30.0
# Of the swing of speech in the same noise.
_NOISE_SWING = 0.6
# Levels that rise and fall together so closely are those of one voice.
_CROSSTALK_CORRELATION = 0.8
# On the 16-bit scale: what dither leaves of silence.
_SILENT_RANGE = 4
_log = logging.getLogger(__name__)


def _blocks(recording: Recording, turns: Sequence[Turn], left: float) -> Iterator[Array]:
    """(frames, samples, C) of the turns, until `left` frames were given."""
    size = max(round(_FRAME_SECONDS * recording.rate), 1)
    for turn in sorted(turns, key=lambda turn: turn.start):
        start = round(min(turn.start * recording.rate, recording.length))
        stop = (
            recording.length if turn.end is None else round(min(turn.end * recording.rate, recording.length))
        )
        while (count := int(min((stop - start) // size, _FRAMES_AT_ONCE, left))) > 0:
            yield recording.read(start, start + count * size).reshape(count, size, -1)
            start, left = start + count * size, left - count


def _levels(recording: Recording, turns: Sequence[Turn]) -> Array:
    """(frames, C) in dB, in the band of speech. Digital silence has the level of rounding to 16 bits."""
    levels = [np.zeros((0, recording.channels))]
    for frames in _blocks(recording, turns, _MOST_FRAMES):
        size = frames.shape[1]
        spectra = np.fft.rfft(frames * np.hanning(size)[:, None], axis=1)
        band = spectra[:, round(_BAND[0] * _FRAME_SECONDS) : round(_BAND[1] * _FRAME_SECONDS)]
        levels.append(10 * np.log10(np.square(np.abs(band)).sum(axis=1) / size**2 + 0.01))
    return np.concatenate(levels)


def _rise_together(first: Array, second: Array) -> bool:
    first, second = first - first.mean(), second - second.mean()
    return bool(first @ second > _CROSSTALK_CORRELATION * np.linalg.norm(first) * np.linalg.norm(second))


def _better_channel(recording: Recording, turns: Sequence[Turn], usual: int) -> tuple[int, str] | None:
    """Another channel that has the speech of these turns, and what `usual` has in its place."""
    alone = [turn for turn in turns if turn.is_alone]
    levels = _levels(recording, alone or turns)
    if len(levels) < _FEWEST_FRAMES:
        return None
    quiet, loud = np.percentile(levels, [10, 90], axis=0)
    swing = loud - quiet
    for other in (int(each) for each in np.argsort(-loud) if each != usual and swing[each] > _STEADY):
        if (swing[usual] < _STEADY and swing[other] > 1.5 * swing[usual]) or loud[other] > loud[
            usual
        ] + _FAINT:
            return other, "is silent"
        # While another speaker talks too, a louder channel may well be that speaker's.
        if alone and loud[other] > loud[usual] + _WEAKER:
            if _rise_together(levels[:, usual], levels[:, other]):
                return other, "has only a faint copy of the speech"
            if swing[usual] < _NOISE_SWING * swing[other]:
                return other, "has only faint noise"
    return None


def with_channels(recording: Recording, turns: Sequence[Turn], chosen: int | str | None) -> list[Turn]:
    """One speaker's turns, each with its channel; None leaves the channels to be mixed.

    chosen: by the user, from 0, or `mix`. It stands, as does a turn's own, but with a warning if it is silent.
    """
    if recording.channels == 1:
        return list(turns)
    side = turns[0].side if recording.channels == 2 else None
    given = [chosen if turn.channel is None else turn.channel for turn in turns]
    whose = f"the turns of {turns[0].speaker}" if turns[0].end is not None else "the speech"
    for channel in dict.fromkeys(given):
        usual = side if channel is None else channel
        own = [turn for turn, each in zip(turns, given, strict=True) if each == channel]
        is_number = isinstance(usual, int) and 0 <= usual < recording.channels
        if is_number and (better := _better_channel(recording, own, int(usual or 0))):
            side = better[0] if channel is None else side
            remedy = "so channel %d is taken" if channel is None else "and channel %d has speech"
            message = f"%s: channel %d %s during %s, {remedy}"
            _log.warning(message, recording.name, usual, better[1], whose, better[0])
    return [
        turn._replace(channel=side if each is None else each) for turn, each in zip(turns, given, strict=True)
    ]


def require_sound(recording: Recording, turn: Turn) -> None:
    """Raises UtteranceError for digital silence, in which any words would find a place."""
    if isinstance(turn.channel, int) and recording.channels > 1:
        recording = recording.channel(turn.channel)
    has_samples = False
    for frames in _blocks(recording, [turn], math.inf):
        if np.ptp(frames, axis=(0, 1)).max() > _SILENT_RANGE:
            return
        has_samples = True
    if has_samples:
        raise UtteranceError(
            "the audio is silent" + f" on channel {turn.channel}" * isinstance(turn.channel, int)
        )
