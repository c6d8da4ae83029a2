"""Aligns batches of turns, each of one voice. They are stored, so that jobs share them and no run repeats them."""

import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pyuncdec.align.alignment import Aligned
from pyuncdec.align.channels import require_sound, with_channels
from pyuncdec.align.corpus import Turn
from pyuncdec.align.frames import Frames, read_frames
from pyuncdec.align.model import Choices, read_alignment_model
from pyuncdec.align.passes import Passes
from pyuncdec.align.transcript import Transcripts
from pyuncdec.errors import InputError, UtteranceError, as_input_error
from pyuncdec.io.atomic import write_text
from pyuncdec.io.audio.recording import open_recording
from pyuncdec.io.lexicon import Pronunciation
from pyuncdec.jobs.freshness import Target
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import Share
from pyuncdec.lexicon.dictionary import WordEntry


class Said(NamedTuple):
    """number: among its file's turns. turn: its text is the dictionary's words. hints: a rough time for each."""

    number: int
    turn: Turn
    hints: list[float] | None

    @property
    def words(self) -> list[str]:
        return self.turn.text.split()


class FilePart(NamedTuple):
    """One voice's turns in one file. is_entry: whether `audio` is an entry of wav.scp."""

    name: str
    audio: str
    is_entry: bool
    turns: list[Said]


@dataclass
class PartResult:
    """pieces: of each turn that was aligned, by its number. problems, notes: as in `Outcome`."""

    duration: float = 0.0
    pieces: dict[int, list[Aligned]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Read(NamedTuple):
    said: Said
    frames: Frames
    result: PartResult

    @property
    def hints(self) -> list[float] | None:
        """Subtitles on a broadcast's clock, which starts at one or ten hours, tell nothing."""
        hints = self.said.hints
        return hints if hints and hints[len(hints) // 2] < self.frames.end else None


def _read_batch(task: Path) -> list[FilePart]:
    return [
        FilePart(name, audio, is_entry, [Said(number, Turn(*turn), hints) for number, turn, hints in turns])
        for name, audio, is_entry, turns in json.loads(task.read_bytes())
    ]


def batch_target(work: Path, key: str) -> Target:
    return Target(work, key, [f"{key}.done"], records=key)


def read_results(done: Path) -> dict[str, PartResult]:
    """Those of a batch, by the names of its files."""
    results = {name: PartResult(**each) for name, each in json.loads(done.read_bytes()).items()}
    for result in results.values():
        result.pieces = {
            int(number): list(map(Aligned.from_json, own)) for number, own in result.pieces.items()
        }
    return results


@contextmanager
def _noting_warnings(notes: list[str]) -> Iterator[None]:
    """What a job's log would hide, such as audio that is cut short, goes into the table too."""

    class Noter(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            notes.append(record.getMessage())

    logger, handler = logging.getLogger("pyuncdec"), Noter(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def _read_part(passes: Passes, part: FilePart, channel: int | str | None, result: PartResult) -> list[_Read]:
    read = []
    try:
        with (
            as_input_error(part.audio),
            _noting_warnings(result.notes),
            open_recording(part.audio if part.is_entry else Path(part.audio)) as recording,
        ):
            result.duration = recording.length / recording.rate
            if recording.rate < passes.model.rate:
                result.notes.append(
                    f"its {recording.rate} Hz lack the upper band of the model's {passes.model.rate}"
                )
            in_order = sorted(part.turns, key=lambda said: said.turn.start)
            turns = with_channels(recording, [said.turn for said in in_order], channel)
            for said, turn in zip(in_order, turns, strict=True):
                try:
                    require_sound(recording, turn)
                    read.append(_Read(said, read_frames(passes.model, recording, turn), result))
                except InputError as error:
                    where = "" if turn.end is None else f"from {turn.start:g} to {turn.end:g} s: "
                    result.problems.append(f"{where}{error}")
    except (InputError, OSError) as error:
        result.problems.append(str(error))
    return read


def _align_together(passes: Passes, transcripts: Transcripts, parts: Sequence[list[_Read]]) -> None:
    """Fills their results. If that fails, the halves are tried apart, so that one bad file costs no other."""
    read = [each for part in parts for each in part]
    try:
        with as_input_error():
            turns = [(each.frames, each.said.words) for each in read]
            aligned = passes.align(turns, transcripts, [each.hints for each in read])
    except UtteranceError as error:
        if len(parts) == 1:
            read[0].result.problems.append(str(error))
        else:
            _align_together(passes, transcripts, parts[: len(parts) // 2])
            _align_together(passes, transcripts, parts[len(parts) // 2 :])
        return
    for (said, _, result), pieces in zip(read, aligned, strict=True):
        result.pieces[said.number] = pieces
        result.problems += [piece.problem for piece in pieces if piece.problem]
        result.notes += [piece.note for piece in pieces if piece.note]


def _align_batch(passes: Passes, transcripts: Transcripts, channel: int | str | None, task: Path) -> None:
    """Writes the result for each file beside the task."""
    parts = _read_batch(task)
    results = {part.name: PartResult() for part in parts}
    if read := [each for part in parts if (each := _read_part(passes, part, channel, results[part.name]))]:
        _align_together(passes, transcripts, read)
    write_text(task.with_suffix(".done"), json.dumps({name: vars(each) for name, each in results.items()}))
    batch_target(task.parent, task.stem).finish()


def align_batches(
    passes: Passes,
    lexicon: Mapping[str, WordEntry],
    channel: int | str | None,
    work: Path,
    keys: Sequence[str],
) -> None:
    transcripts = Transcripts(passes.model, lexicon)
    for key in progress(keys, "aligning"):
        _align_batch(passes, transcripts, channel, work / f"{key}.task")


def align_share(work: Path, share: Share) -> None:
    plan = json.loads((work / "plan.json").read_bytes())
    choices = Choices(**plan["choices"])
    lexicon = {
        word: WordEntry([Pronunciation(tuple(names), *numbers) for names, *numbers in ways], source)
        for word, (ways, source) in plan["lexicon"].items()
    }
    passes = Passes(read_alignment_model(choices), **plan["passes"])
    align_batches(passes, lexicon, choices.channel, work, plan["waiting"][share.job - 1 :: share.jobs])
