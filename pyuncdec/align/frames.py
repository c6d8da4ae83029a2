"""The frames of a turn: static features from audio of any length, and the model's features of any stretch."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pyuncdec.align.corpus import Turn
from pyuncdec.component import Utterance
from pyuncdec.errors import require
from pyuncdec.io.audio.recording import Recording
from pyuncdec.system.cmvn import cmvn_statistics
from pyuncdec.system.model import Model
from pyuncdec.uncertain import Array, UncertainFeatures
from pyuncdec.waveform.downmix import channel_products, mixing_harm
from pyuncdec.waveform.resample import resample

# In frames. A front end sees a block with a margin on each side, which is its context and is then dropped.
_BLOCK, _MARGIN = 3000, 150
# More frames than deltas, splicing and the correlation of errors reach.
_CONTEXT = 32
_MIN_RATE = 1000
# In seconds, as Kaldi's extract-segments allows.
_MAX_OVERSHOOT = 0.5
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Frames:
    """statics: (T, D) of the audio from `start` to `end`. origin: where frame 0 begins. All in seconds."""

    statics: UncertainFeatures
    start: float
    end: float
    origin: float
    shift: float

    def __len__(self) -> int:
        return len(self.statics)

    def time(self, frame: int) -> float:
        """Of the boundary before a frame, to the millisecond. The first and last are those of the audio."""
        if 0 < frame < len(self):
            return round(self.origin + frame * self.shift + 1e-7, 3)
        return self.end if frame else self.start


def _one_channel(recording: Recording, turn: Turn, chosen: int | str | None) -> Recording:
    """A mono file in a corpus of stereo ones is taken as it is."""
    usual = turn.side if recording.channels == 2 else None
    given = [turn.channel, *([chosen, usual] if recording.channels > 1 else [])]
    return next((recording.channel(each) for each in given if each is not None), recording)


def read_frames(model: Model, recording: Recording, turn: Turn, channel: int | str | None = None) -> Frames:
    """Runs the front end a block at a time. channel: from 0, or `mix`; None leaves it to the turn."""
    require(recording.rate >= _MIN_RATE, f"a rate of {recording.rate} Hz is too low")
    duration = recording.length / recording.rate
    require(duration, "it has no samples")
    end = duration if turn.end is None else turn.end
    require(turn.start < duration and end <= duration + _MAX_OVERSHOOT, f"the audio ends at {duration:g} s")
    end, framing = min(end, duration), model.system.features.framing(model.rate)
    recording = _one_channel(recording, turn, channel)
    shift, blocks = framing.shift / model.rate, []
    count = max(round((end - turn.start) / shift / _BLOCK), 1)
    for block in range(count):
        is_last, margin = block == count - 1, _MARGIN if block else 0
        first = turn.start + (block * _BLOCK - margin) * shift
        last = end if is_last else turn.start + ((block + 1) * _BLOCK + _MARGIN) * shift
        samples = recording.read(round(first * recording.rate), round(last * recording.rate))
        if not block and samples.shape[1] > 1 and (harm := mixing_harm(channel_products(samples))):
            _log.warning("%s: its channels are mixed down; %s; see --channel", recording.name, harm)
        statics = model.system.statics(Utterance(resample(samples, recording.rate, model.rate), model.rate))
        blocks.append(statics[margin : None if is_last else margin + _BLOCK])
    mean = np.concatenate([block.mean for block in blocks])
    if model.energy_floor > 0:
        mean[:, 0] = np.maximum(mean[:, 0], math.log(model.energy_floor))
    uncertain = [block.covariance for block in blocks if block.covariance is not None]
    # A frame stands for the shift around its centre.
    origin = turn.start + (framing.length - framing.shift) / 2 / model.rate * framing.snip_edges
    return Frames(
        UncertainFeatures(mean, np.concatenate(uncertain) if uncertain else None),
        turn.start,
        end,
        origin,
        shift,
    )


@dataclass(frozen=True, eq=False)
class Voice:
    """What a speaker's turns share: (2, D + 1) CMVN statistics, and any fMLLR transform."""

    model: Model
    statistics: Array
    transform: Array | None = None

    def features(self, frames: Frames, start: int, stop: int) -> UncertainFeatures:
        """Those frames as the rule sees them."""
        first = max(start - _CONTEXT, 0)
        features = self.model.features(
            frames.statics[first : stop + _CONTEXT], self.statistics, self.transform
        )
        return features[start - first : stop - first]


def voice_of(model: Model, turns: Iterable[Frames]) -> Voice:
    """Before any adaptation."""
    return Voice(model, np.asarray(sum(cmvn_statistics(frames.statics.mean) for frames in turns)))
