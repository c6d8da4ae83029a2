"""The frames of a turn: static features from audio of any length, and the model's features of any stretch."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyuncdec.align.corpus import Turn
from pyuncdec.component import Utterance
from pyuncdec.dynamics.normalise import Normalisation, apply_cmvn
from pyuncdec.errors import require
from pyuncdec.features.blocks import joined
from pyuncdec.io.audio.recording import Recording
from pyuncdec.refinement.spectra import RATE, STEP, fine_spectra
from pyuncdec.system.cmvn import cmvn_statistics
from pyuncdec.system.model import Model
from pyuncdec.system.speech_frames import loud_frames, with_margins, without_normalisation
from pyuncdec.uncertain import Array, UncertainFeatures
from pyuncdec.waveform.downmix import channel_products, mixing_harm
from pyuncdec.waveform.resample import resample

# In frames. A front end sees a block with a margin on each side, which is its context and is then dropped.
_BLOCK, _MARGIN = 3000, 150
# More frames than deltas, splicing and the correlation of errors reach.
_CONTEXT = 32
# In steps of the fine spectra: those at a block's edge lack part of their windows.
_OVERLAP = 2
# On average a word has at least so many loud frames, and takes about so many.
_LOUD_FRAMES, _WORD_FRAMES = 15, 40
_OTHER_GUESSES = 3
# In standard deviations: a mean that is off by less hardly moves a word.
_MEAN_TOLERANCE = 0.2
_MIN_RATE = 1000
# In seconds, as Kaldi's extract-segments allows.
_MAX_OVERSHOOT = 0.5
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Frames:
    """statics: (T, D) of the audio from `start` to `end`. origin: where frame 0 begins. All in seconds.

    spectra: the `fine_spectra` from `start` on, which refine the boundaries.
    """

    statics: UncertainFeatures
    start: float
    end: float
    origin: float
    shift: float
    spectra: Array

    def __len__(self) -> int:
        return len(self.statics)

    def time(self, frame: int) -> float:
        """Of the boundary before a frame, to the millisecond. The first and last are those of the audio."""
        if 0 < frame < len(self):
            return round(self.origin + frame * self.shift + 1e-7, 3)
        return self.end if frame else self.start

    def spectra_at(self, frames: Array) -> Array:
        """(N, BANDS) those in the middle of some frames."""
        steps = (self.origin - self.start + (frames + 0.5) * self.shift) / STEP
        return self.spectra.take(steps.astype(np.int64), axis=0, mode="clip")


def _spectra_after(samples: Array, seconds: float) -> Array:
    """Of (N, channels) samples at the fine spectra's rate, from that time on."""
    first = round(seconds * RATE)
    lead = _OVERLAP if seconds > _OVERLAP * STEP else 0
    return fine_spectra(samples[first - round(lead * STEP * RATE) :].mean(axis=1, dtype=np.float32))[lead:]


def read_frames(model: Model, recording: Recording, turn: Turn) -> Frames:
    """Runs the front end a block at a time."""
    require(recording.rate >= _MIN_RATE, f"a rate of {recording.rate} Hz is too low")
    duration = recording.length / recording.rate
    require(duration, "it has no samples")
    end = duration if turn.end is None else turn.end
    require(turn.start < duration and end <= duration + _MAX_OVERSHOOT, f"the audio ends at {duration:g} s")
    end, framing = min(end, duration), model.system.features.framing(model.rate)
    recording = recording if turn.channel is None else recording.channel(turn.channel)
    shift, blocks, spectra = framing.shift / model.rate, [], list[Array]()
    count = max(round((end - turn.start) / shift / _BLOCK), 1)
    for block in range(count):
        is_last, margin = block == count - 1, _MARGIN if block else 0
        first = turn.start + (block * _BLOCK - margin) * shift
        last = end if is_last else turn.start + ((block + 1) * _BLOCK + _MARGIN) * shift
        samples = recording.read(round(first * recording.rate), round(last * recording.rate))
        if not block and samples.shape[1] > 1 and (harm := mixing_harm(channel_products(samples))):
            _log.warning("%s: its channels are mixed down; %s; see --channel", recording.name, harm)
        at_rate = {rate: resample(samples, recording.rate, rate) for rate in {model.rate, RATE}}
        statics = model.system.statics(Utterance(at_rate[model.rate], model.rate))
        blocks.append(statics[margin : None if is_last else margin + _BLOCK])
        known = turn.start + sum(map(len, spectra)) * STEP
        spectra.append(_spectra_after(at_rate[RATE], known - first)[: None if is_last else -_OVERLAP])
    statics = joined(blocks)
    if not (model.pipeline and model.pipeline.takes_estimates):
        statics = replace(statics, estimate=None)
    for part in (statics.mean, statics.enhanced.mean) if model.energy_floor > 0 else ():
        part[:, 0] = np.maximum(part[:, 0], math.log(model.energy_floor))
    # A frame stands for the shift around its centre.
    origin = turn.start + (framing.length - framing.shift) / 2 / model.rate * framing.snip_edges
    return Frames(
        statics,
        turn.start,
        end,
        origin,
        shift,
        np.concatenate(spectra),
    )


@dataclass(frozen=True, eq=False)
class Voice:
    """What a speaker's turns share: their normalisation, and any fMLLR transform.

    of_turns: the (2, D + 1) CMVN statistics of each turn's speech.
    """

    model: Model
    of_turns: Mapping[Frames, Array]
    transform: Array | None = None

    @cached_property
    def statistics(self) -> Array:
        return np.asarray(sum(self.of_turns.values()))

    @cached_property
    def _plain(self) -> tuple[Model, Normalisation]:
        """A trained system would normalise each stretch by itself, pauses and all."""
        if self.model.pipeline:
            return self.model, "none"
        system, kind = without_normalisation(self.model.system)
        return replace(self.model, system=system), kind

    def features(self, frames: Frames, start: int, stop: int) -> UncertainFeatures:
        """Those frames as the rule sees them."""
        first, (model, kind) = max(start - _CONTEXT, 0), self._plain
        statics = frames.statics[first : stop + _CONTEXT]
        if kind != "none":
            statics = apply_cmvn(statics, self.of_turns[frames], kind == "variance")
        return model.features(statics, self.statistics, self.transform)[start - first : stop - first]

    def normalised_by(self, speech: Mapping[Frames, Array]) -> "Voice | None":
        """The voice by some turns' (T,) flags of speech; None if that changes too little to align again."""
        if not (self.model.pipeline.norm_means if self.model.pipeline else self._plain[1] != "none"):
            return None
        better = {frames: _speech_statistics(frames, flags) for frames, flags in speech.items()}
        voice = Voice(self.model, {**self.of_turns, **better})
        (old, _), (new, squares) = (
            each.statistics[:, :-1] / each.statistics[0, -1] for each in (self, voice)
        )
        return voice if ((new - old) ** 2 > _MEAN_TOLERANCE**2 * (squares - new**2)).any() else None


def _speech_statistics(frames: Frames, is_speech: Array) -> Array:
    return cmvn_statistics(frames.statics.enhanced.mean[with_margins(is_speech)])


def _levels(model: Model, frames: Frames) -> Array:
    """(T,) log energies. Kaldi's first feature is one, after the front end; a trained system's may be anything."""
    if model.pipeline:
        return frames.statics.enhanced.mean[:, 0]
    return np.asarray(frames.spectra_at(np.arange(len(frames))).mean(axis=1))


def voice_of(model: Model, turns: Iterable[tuple[Frames, Sequence[str]]]) -> Voice:
    """Before any alignment, from the loud frames of turns, each with its words."""
    loud = {frames: loud_frames(_levels(model, frames), _LOUD_FRAMES * len(words)) for frames, words in turns}
    return Voice(model, {frames: _speech_statistics(frames, flags) for frames, flags in loud.items()})


def other_voices(model: Model, frames: Frames, words: Sequence[str]) -> Iterator[Voice]:
    """Of a voice with one turn, from each of the loudest stretches that are as long as its words may take."""
    length = _WORD_FRAMES * len(words)
    if len(frames) < 2 * length:
        return
    sums = np.convolve(_levels(model, frames), np.ones(length), "valid")
    for _ in range(_OTHER_GUESSES):
        if np.isfinite(sums[start := int(sums.argmax())]):
            yield Voice(model, {frames: cmvn_statistics(frames.statics.mean[start : start + length])})
            sums[max(start - length, 0) : start + length] = -np.inf
