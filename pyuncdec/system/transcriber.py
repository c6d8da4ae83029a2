"""From a recording of any length and rate to words, with their times and confidences."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from tqdm import tqdm

from pyuncdec.component import Utterance
from pyuncdec.dynamics.normalise import normalise
from pyuncdec.errors import InputError, UtteranceError, require
from pyuncdec.io.audio import check_rate
from pyuncdec.io.audio.recording import Recording, open_recording
from pyuncdec.io.ctm import ctm_line
from pyuncdec.scorer import MatrixScorer
from pyuncdec.search.options import BestPath
from pyuncdec.search.viterbi import Decoder
from pyuncdec.search.word_posteriors import WordPosteriors
from pyuncdec.system.confidence import read_confidence
from pyuncdec.system.pieces import STEPS_A_SECOND, find_pieces, step_powers
from pyuncdec.system.recogniser import Recogniser
from pyuncdec.system.speech_frames import outside_long_pauses, without_normalisation
from pyuncdec.uncertain import Array, UncertainFeatures
from pyuncdec.waveform.downmix import channel_products, mixing_notice, pick_channel
from pyuncdec.waveform.resample import resample, resampling_notice
from pyuncdec.waveform.tight_clips import PAUSE_SECONDS, is_tight, with_pauses

__all__ = ["Transcriber", "Transcript", "Word"]

_STEPS_AT_ONCE = 2000
_LONGEST_PIECE = 600
# No speech on the 16-bit scale is this faint, so such floats have their full scale at 1.
_UNIT_SCALE_PEAK = 4
_LENGTH_SLACK_SECONDS = 0.75
# Silence was 21 to 24 % of the training frames of the Aurora-2 stand-ins, and 7 % of those of FSDD's clips.
_LEAST_SILENCE_SHARE = 0.14
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Word:
    """A recognised word. start, end: in seconds. confidence: the probability that it is right, if asked for."""

    text: str
    start: float
    end: float
    confidence: float | None = None


@dataclass(frozen=True)
class Transcript:
    """The words of one recording. channel: which of several channels they come from, counted from 0."""

    words: tuple[Word, ...]
    channel: int | None = None

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    def ctm(self, key: str) -> str:
        """NIST's lines of recording, channel from 1, start, duration, word and any confidence."""
        channel = (self.channel or 0) + 1
        return "".join(ctm_line(key, channel, w.start, w.end, w.text, w.confidence) for w in self.words)


def _within(word: Word, start: float, end: float) -> Word:
    first, last = (round(min(max(time, start), end), 4) for time in (word.start, word.end))
    return replace(word, start=first, end=last)


def recording_of(name: str, samples: Array, rate: int) -> Recording:
    """A caller's samples, of any usual type and scale."""
    samples = np.asarray(samples)
    samples = samples[:, None] if samples.ndim == 1 else samples
    if samples.ndim != 2 or not samples.shape[1] or 0 < len(samples) < samples.shape[1]:
        raise InputError(f"{name} must have shape (N,) or (N, channels), not {samples.shape}")
    if samples.dtype.kind not in "if":
        raise InputError(f"{name} must be floats or signed integers, not {samples.dtype}")
    peak = max(-float(samples.min(initial=0)), float(samples.max(initial=0)))
    if not np.isfinite(peak):
        raise InputError(f"{name} hold NaN or infinity")
    if samples.dtype.kind == "f":
        scale = 2.0**15 if peak <= _UNIT_SCALE_PEAK else 1
    else:
        scale = 2**-16 if samples.dtype == np.int32 and peak > 2**15 else 1
    return Recording(
        name, int(rate), len(samples), lambda start, stop: samples[start:stop].astype(np.float32) * scale,
        samples.shape[1],
    )  # fmt: skip


@contextmanager
def _opened(path: Path | str, enhanced: Path | str | None) -> Iterator[tuple[Recording, Recording | None]]:
    def opened(name: Path | str) -> AbstractContextManager[Recording]:
        return open_recording(name if name == "-" else Path(name))

    with opened(path) as recording, nullcontext() if enhanced is None else opened(enhanced) as other:
        yield recording, other


class Transcriber:
    """A recogniser of whole recordings.

    directory: a tuned system, as a recipe leaves it in exp/<training>/<system>.
    confidences: whether words get them. max_seconds: a longer recording is decoded in pieces, cut at pauses.
    speaker: chooses the model in a system that has one for each speaker.
    """

    def __init__(
        self,
        directory: Path | str,
        *,
        confidences: bool = True,
        max_seconds: float = 10.0,
        speaker: str | None = None,
    ) -> None:
        require(1 <= max_seconds <= _LONGEST_PIECE, f"max_seconds must be from 1 to {_LONGEST_PIECE}")
        recogniser = Recogniser.load(directory)
        if speaker is not None and speaker not in recogniser.speaker_models:
            raise InputError(f"{directory}: it has no model for the speaker '{speaker}'")
        system, self._normalisation = without_normalisation(recogniser.system)
        self._recogniser = replace(recogniser, system=system).for_speaker(speaker or "")
        self._speaker = speaker or "speaker"
        self._system, self._transitions = recogniser.system, recogniser.model.transitions
        self._tables = self._system.side_tables() | dict(self._system.calibration.side_tables())
        if "clean.scp" in self._tables or list(self._tables.values()) not in ([], ["audio"]):
            raise InputError(
                f"{directory}: the system reads {', '.join(self._tables)}, so it needs a data directory"
            )
        # A system that was trained on tight clips has never met a pause, and wants its clips as they come.
        self._expects_pauses = recogniser.silence_share >= _LEAST_SILENCE_SHARE
        self._longest = round(max_seconds * STEPS_A_SECOND)
        self._options = self._system.search.options()[0]
        self._decoder = Decoder(recogniser.graph, self._transitions.pdf_of, self._options, align=True)
        self._confidence = read_confidence(Path(directory)) if confidences else None

    @property
    def rate(self) -> int:
        """The system's sampling rate, in Hz."""
        return self._recogniser.rate

    def transcribe(
        self,
        samples: Array,
        rate: int,
        enhanced: Array | None = None,
        channel: int | str | None = None,
        name: str = "the samples",
    ) -> Transcript:
        """The words of (N,) or (N, channels) samples: integers, or floats with full scale at 1 or at 32768.

        enhanced: the same from an outside enhancer, for a system that reads that.
        channel: a number from 0, or `mix`. Without it the system gets all, and mixes them if it takes one.
        name: for messages.
        """
        other = None if enhanced is None else recording_of("the enhanced samples", enhanced, rate)
        recording = recording_of(name, samples, rate)
        self._check(recording, other)
        return self._transcribe(recording, other, channel)

    def transcribe_file(
        self, path: Path | str, enhanced: Path | str | None = None, channel: int | str | None = None
    ) -> Transcript:
        """The words of an audio file; `-` is standard input. No name is ever run as a command."""
        with _opened(path, enhanced) as (recording, other):
            self._check(recording, other)
            return self._transcribe(recording, other, channel)

    def transcribe_channels(self, path: Path | str, enhanced: Path | str | None = None) -> list[Transcript]:
        """The words of each channel of an audio file, such as the two sides of a call."""
        with _opened(path, enhanced) as (recording, other):
            self._check(recording, other)
            return [self._transcribe(recording, other, channel) for channel in range(recording.channels)]

    def _transcribe(
        self, recording: Recording, enhanced: Recording | None, channel: int | str | None
    ) -> Transcript:
        chosen = None if channel is None or channel == "mix" or recording.channels == 1 else channel
        is_mixed = channel == "mix" or not self._system.front_end.multichannel
        if channel is not None and channel != "mix":
            recording = recording.channel(channel)
            enhanced = enhanced.channel(channel) if enhanced and enhanced.channels > 1 else enhanced
        pieces, products = self._survey(recording)
        if is_mixed and (notice := mixing_notice(products, channel == "mix")):
            _log.warning("%s: %s", recording.name, notice)
        if not pieces:
            _log.warning("%s: no speech: it is empty, silent or steady noise", recording.name)

        def piece(start: float, end: float) -> tuple[Utterance, float]:
            """With the seconds of pause that were put before it."""
            side = {table: self._samples(enhanced, start, end) for table in self._tables if enhanced}
            samples = self._samples(recording, start, end)
            lead = PAUSE_SECONDS if self._expects_pauses and is_tight(samples, self.rate) else 0
            if lead:
                samples = with_pauses(samples, self.rate)
                side = {table: with_pauses(each, self.rate) for table, each in side.items()}
            name = recording.name if len(pieces) == 1 else f"{recording.name}, {start:.2f} to {end:.2f} s"
            samples = pick_channel(samples, "mix") if channel == "mix" else samples
            return Utterance(samples, self.rate, name, self._speaker, side), lead

        def statics() -> Iterator[tuple[UncertainFeatures, None]]:
            for utterance, _ in (piece(*each) for each in pieces):
                with suppress(InputError):  # The piece is decoded next, and then it is reported.
                    yield self._statics(utterance), None

        transform = self._recogniser.speaker_transform(statics())
        words: list[Word] = []
        for start, end in tqdm(pieces, recording.name, delay=2, leave=False, disable=None):
            utterance, lead = piece(start, end)
            try:
                scores, path = self._decode(utterance, transform)
            except UtteranceError as error:
                _log.warning("%s: no words from %.2f to %.2f s: %s", recording.name, start, end, error)
                continue
            except InputError as error:
                raise InputError(f"{recording.name}: {error}") from None
            if not path.is_final:
                _log.warning("%s: from %.2f to %.2f s no whole sentence fits", recording.name, start, end)
            found = self._words(scores, path, start - lead)
            words += [_within(word, start, end) for word in found] if lead else found
        return Transcript(tuple(words), None if chosen is None else int(chosen))

    def _check(self, recording: Recording, enhanced: Recording | None) -> None:
        if bool(self._tables) != (enhanced is not None):
            need = "needs the enhanced audio too" if self._tables else "takes no enhanced audio"
            raise InputError(f"{recording.name}: the system {self._system.name} {need}")
        for each in filter(None, [recording, enhanced]):
            check_rate(each.rate, each.name)
            seconds = each.length / each.rate, recording.length / recording.rate
            if abs(seconds[0] - seconds[1]) > _LENGTH_SLACK_SECONDS:
                raise InputError(
                    f"{each.name} lasts {seconds[0]:.2f} s, but {recording.name} {seconds[1]:.2f} s"
                )
            if each.rate != self.rate:
                _log.warning("%s: %s", each.name, resampling_notice(each.rate, self.rate))

    def _survey(self, recording: Recording) -> tuple[list[tuple[float, float]], Array]:
        """The pieces, in seconds, and the `channel_products`.

        Both are judged in the system's band, so that hiss above it hides no speech.
        """
        duration, step = recording.length / recording.rate, self.rate // STEPS_A_SECOND
        seconds = step / self.rate
        block = _STEPS_AT_ONCE * seconds
        blocks, products = [np.zeros(0)], np.zeros((recording.channels, recording.channels))
        for start in np.arange(0, duration, block):
            samples = self._samples(recording, start, start + block)
            blocks.append(step_powers(samples, step))
            products += channel_products(samples)
        powers = np.concatenate(blocks)
        pieces = [
            (first * seconds, duration if end == len(powers) else end * seconds)
            for first, end in find_pieces(powers, self._longest)
        ]
        return pieces, products

    def _samples(self, recording: Recording, start: float, end: float) -> Array:
        samples = recording.read(round(start * recording.rate), round(end * recording.rate))
        return resample(samples, recording.rate, self.rate)

    def _statics(self, utterance: Utterance) -> UncertainFeatures:
        """With the system's normalisation, in which long pauses have no part."""
        statics = self._system.statics(utterance)
        if self._normalisation == "none":
            return statics
        powers = step_powers(utterance.samples, self._system.features.framing(self.rate).shift)
        levels = np.log1p(powers).take(np.arange(len(statics)), mode="clip")
        return normalise(statics, self._normalisation, outside_long_pauses(levels))

    def _decode(self, utterance: Utterance, transform: Array | None) -> tuple[Array, BestPath]:
        """(T, P) scores, if confidences need them, and the best path."""
        scorer = self._recogniser.scorer(self._statics(utterance), None, transform)
        if self._confidence is None:
            return np.zeros((0, 0)), self._decoder.decode(scorer)
        scores = scorer.matrix()
        return scores, self._decoder.decode(MatrixScorer(scores))

    @cached_property
    def _posteriors(self) -> WordPosteriors:
        assert self._confidence is not None
        graph, pdf_of = self._recogniser.graph, self._transitions.pdf_of
        return WordPosteriors(graph, pdf_of, self._options, self._confidence.sharpness)

    def _words(self, scores: Array, path: BestPath, offset: float) -> Iterator[Word]:
        confidences = [None] * len(path.words)
        if self._confidence is not None:
            confidences = self._confidence.apply(
                self._posteriors.of(scores, path.words, path.word_frames)
            ).tolist()
        framing = self._system.features.framing(self.rate)
        shift = framing.shift / self.rate
        # A frame stands for the shift around its centre.
        offset += (framing.length - framing.shift) / 2 / self.rate * framing.snip_edges
        texts, spans = self._recogniser.words(path), self._recogniser.word_spans(path)
        for text, (first, end), confidence in zip(texts, spans, confidences, strict=True):
            yield Word(text, round(offset + first * shift, 4), round(offset + end * shift, 4), confidence)
