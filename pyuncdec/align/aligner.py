"""The aligner as Python programs use it."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

from pyuncdec.align.alignment import Alignment, mean_score
from pyuncdec.align.channels import require_sound, with_channels
from pyuncdec.align.corpus import Turn, read_corpus
from pyuncdec.align.corrections import learn_corrections
from pyuncdec.align.frames import read_frames
from pyuncdec.align.model import Choices, read_alignment_model, read_dictionary
from pyuncdec.align.outcome import bad_stretches
from pyuncdec.align.outputs import DEFAULT_FORMATS, AlignmentOutputs, parse_formats
from pyuncdec.align.passes import Passes
from pyuncdec.align.run import align_corpus
from pyuncdec.align.transcript import Transcripts
from pyuncdec.errors import InputError, UtteranceError, require
from pyuncdec.io.audio.recording import Recording, open_recording
from pyuncdec.io.nonspeech import nonspeech_note
from pyuncdec.io.textgrid import Interval
from pyuncdec.jobs.runner import Runner
from pyuncdec.system.transcriber import recording_of
from pyuncdec.uncertain import Array

_Name = Path | str | None
_log = logging.getLogger(__name__)


class Aligner:
    """A forced aligner. The arguments are the options of `pyuncdec align`, and with none it aligns English.

    model: an MFA archive, a Kaldi experiment or a trained system. dictionary: a file of pronunciations.
    system: the front end and rule, by name or as a YAML file. lang, mfcc_config: those of a Kaldi experiment.
    language: a code such as de or pt-br; eSpeak NG pronounces the words, or those that a given dictionary lacks.
    add_words: a file of pronunciations to add. channel: the one to take, from 0, or `mix`.
    refine: if false, times stay on the frames of the model's path, and have no spreads.
    exact: if true, every word that has room gets times, however badly it fits.
    """

    def __init__(
        self,
        model: _Name = None,
        *,
        dictionary: _Name = None,
        system: _Name = None,
        lang: _Name = None,
        mfcc_config: _Name = None,
        language: str | None = None,
        channel: int | str | None = None,
        add_words: _Name = None,
        refine: bool = True,
        exact: bool = False,
    ) -> None:
        paths = {"model": model, "dictionary": dictionary, "lang": lang, "mfcc_config": mfcc_config}
        paths |= {"system": system, "add_words": add_words}
        given = {name: str(path) for name, path in paths.items() if path is not None}
        self._choices = Choices(**given, channel=channel)
        self._model = read_alignment_model(self._choices)
        self._dictionary = read_dictionary(self._model, self._choices, language)
        self._passes = Passes(self._model, refine, exact)

    def align(self, samples: Array, rate: int, text: str) -> Alignment:
        """samples: (N,) or (N, channels); integers, or floats with full scale at 1 or at 32768.

        Raises UtteranceError if none of the words is found, or if they do not fit into the audio.
        """
        return self._align(recording_of("the samples", samples, rate), text)

    def align_file(self, path: Path | str, text: str) -> Alignment:
        """`align` for an audio file of any format and length."""
        with open_recording(Path(path)) as recording:
            return self._align(recording, text)

    def align_corpus(
        self,
        corpus: Path | str,
        out: Path | str,
        *,
        nj: int = 1,
        cmd: str = "local",
        encoding: str | None = None,
        formats: str | Iterable[str] = DEFAULT_FORMATS,
        tiers: str | Sequence[str] = (),
        transcript: _Name = None,
        corrections: _Name = None,
    ) -> dict[str, str]:
        """Does what `pyuncdec align` does. Returns the cause for each file that failed, wholly or in part.

        transcript: a file of text or subtitles, or a TextGrid; `corpus` is then its one recording.
        corrections: a folder of corrected TextGrids, whose conventions this run follows.
        """
        formats, tiers = parse_formats(formats), [tiers] if isinstance(tiers, str) else tiers
        found = read_corpus(
            Path(corpus), Path(out), encoding, tiers, Path(transcript) if transcript else None
        )
        outputs = AlignmentOutputs(Path(out), found, formats)
        passes, channel = self._passes, self._choices.channel
        if corrections and (
            learnt := learn_corrections(Path(corrections), found, passes, self._dictionary, channel)
        ):
            passes = Passes(self._model, passes.settings["refine"], passes.settings["exact"], learnt)
        return align_corpus(self._choices, passes, self._dictionary, found, outputs, Runner(cmd, nj))

    def _align(self, recording: Recording, text: str) -> Alignment:
        words = self._dictionary.words(text)
        if note := nonspeech_note([text]):
            _log.warning("%s: %s", recording.name, note)
        require(words, f"{recording.name}: its transcript has no words")
        lexicon = self._dictionary.look_up(words)
        if all(entry.source == "noise" for entry in lexicon.values()):
            _log.warning(
                "%s: no word of its transcript has a pronunciation, so the times mean nothing", recording.name
            )
        try:
            (turn,) = with_channels(recording, [Turn(text)], self._choices.channel)
            require_sound(recording, turn)
            frames = read_frames(self._model, recording, turn)
        except InputError as error:
            raise type(error)(f"{recording.name}: {error}") from None
        (pieces,) = self._passes.align([(frames, words)], Transcripts(self._model, lexicon))
        if problems := [piece.problem for piece in pieces if piece.problem]:
            raise UtteranceError(f"{recording.name}: {problems[0]}")
        if pieces[-1].note:
            _log.warning("%s: %s", recording.name, pieces[-1].note)
        is_found = [
            found for piece in pieces for found in [True] * len(piece.words) + [False] * len(piece.missing)
        ]
        if not any(is_found):
            raise UtteranceError(f"{recording.name}: none of its words was found")
        return Alignment(
            tuple(word for piece in pieces for word in piece.words),
            tuple(phone for piece in pieces for phone in piece.phones),
            frames.end,
            mean_score(pieces),
            tuple(word for word, entry in lexicon.items() if entry.source != "dictionary"),
            word_spreads=tuple(each for piece in pieces for each in piece.word_spreads),
            phone_spreads=tuple(each for piece in pieces for each in piece.phone_spreads),
            confidences=tuple(each for piece in pieces for each in piece.confidences),
            missing=tuple((number, words[number]) for number, found in enumerate(is_found) if not found),
            unwritten=tuple(
                Interval(piece.start, piece.end, piece.unwritten) for piece in pieces if piece.unwritten
            ),
            bad_stretches=tuple(Interval(each.start, each.end, each.cause) for each in bad_stretches(pieces)),
        )
