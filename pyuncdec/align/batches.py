"""Aligns a corpus in batches, each of one voice, which jobs share and an interrupted run does not repeat."""

import json
import logging
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from pyuncdec.align.alignment import Aligned
from pyuncdec.align.corpus import Corpus, Turn, read_corpus
from pyuncdec.align.frames import Frames, read_frames
from pyuncdec.align.model import Choices, read_alignment_model
from pyuncdec.align.outputs import Outcome, write_outputs, write_unknown_words
from pyuncdec.align.passes import Passes
from pyuncdec.align.transcript import Transcripts
from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.audio.recording import open_recording
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.lexicon import Pronunciation
from pyuncdec.io.output_kinds import ALIGNMENT_DIR
from pyuncdec.io.overwrite import check_output
from pyuncdec.io.stamp import fingerprint
from pyuncdec.io.versions import code_version
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share
from pyuncdec.lexicon.dictionary import Dictionary, WordEntry

# About ten minutes of speech. More adds little to normalisation and adaptation, and would keep jobs idle.
_BATCH_WORDS = 1500
_WORK = ".unfinished"
_log = logging.getLogger(__name__)


class _Part(NamedTuple):
    """One voice's turns in one file. Their texts are the dictionary's words, with spaces between them."""

    name: str
    audio: str
    is_entry: bool
    turns: list[Turn]


def _batches(corpus: Corpus, dictionary: Dictionary) -> Iterator[list[_Part]]:
    voices: dict[str, dict[str, _Part]] = {}
    for name, audio, turns in corpus.files:
        said = [turn._replace(text=" ".join(dictionary.words(turn.text))) for turn in turns]
        said = [turn for turn in said if turn.text]
        if not said:
            corpus.unusable[name] = "its transcript has no words"
        for turn in said:
            part = _Part(name, str(audio), isinstance(audio, str), [])
            voices.setdefault(turn.voice, {}).setdefault(name, part).turns.append(turn)
    for parts in voices.values():
        sizes = [sum(len(turn.text.split()) for turn in part.turns) for part in parts.values()]
        total, before = sum(sizes), 0
        groups: dict[int, list[_Part]] = {}
        for part, size in zip(parts.values(), sizes, strict=True):
            groups.setdefault((before + size // 2) * -(-total // _BATCH_WORDS) // total, []).append(part)
            before += size
        yield from groups.values()


def _words(batch: Sequence[_Part]) -> Iterator[str]:
    return (word for part in batch for turn in part.turns for word in turn.text.split())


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


def _read_part(
    passes: Passes, part: _Part, channel: int | str | None, outcome: Outcome
) -> Iterator[tuple[Turn, Frames]]:
    try:
        with (
            _noting_warnings(outcome.notes),
            open_recording(part.audio if part.is_entry else Path(part.audio)) as recording,
        ):
            outcome.duration = recording.length / recording.rate
            if recording.rate < passes.model.rate:
                outcome.notes.append(
                    f"its {recording.rate} Hz lack the upper band of the model's {passes.model.rate}"
                )
            for turn in sorted(part.turns, key=lambda turn: turn.start):
                try:
                    yield turn, read_frames(passes.model, recording, turn, channel)
                except InputError as error:
                    where = "" if turn.end is None else f"from {turn.start:g} to {turn.end:g} s: "
                    outcome.problems.append(f"{where}{error}")
    except (InputError, OSError) as error:
        outcome.problems.append(str(error))


def _align_batch(passes: Passes, transcripts: Transcripts, channel: int | str | None, task: Path) -> None:
    """Writes the outcome for each file beside the task."""
    parts = [
        _Part._make([*head, list(map(Turn._make, turns))]) for *head, turns in json.loads(task.read_bytes())
    ]
    outcomes = {part.name: Outcome() for part in parts}
    read = [
        (part.name, *each)
        for part in parts
        for each in _read_part(passes, part, channel, outcomes[part.name])
    ]
    aligned = (
        passes.align([(frames, turn.text.split()) for _, turn, frames in read], transcripts) if read else []
    )
    for (name, turn, _), pieces in zip(read, aligned, strict=True):
        outcomes[name].pieces += [(turn.speaker, piece) for piece in pieces]
        outcomes[name].problems += [piece.problem for piece in pieces if piece.problem]
    write_text(task.with_suffix(".done"), json.dumps({name: vars(each) for name, each in outcomes.items()}))


def _align_batches(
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
    passes = Passes(read_alignment_model(choices))
    _align_batches(passes, lexicon, choices.channel, work, plan["waiting"][share.job - 1 :: share.jobs])


def _outcomes(corpus: Corpus, work: Path, keys: Mapping[str, list[str]]) -> Iterator[tuple[str, Outcome]]:
    """Joins the voices of each file, with only a few batches in memory. keys: each file's batches."""

    @lru_cache(8)
    def stored(key: str) -> dict[str, Any]:
        return dict(json.loads((work / f"{key}.done").read_bytes()))

    yield from ((name, Outcome(problems=[cause])) for name, cause in corpus.unusable.items())
    for file in (file for file in corpus.files if file.name in keys):
        outcome = Outcome()
        for part in (stored(key)[file.name] for key in keys[file.name]):
            outcome.duration = max(outcome.duration, part["duration"])
            outcome.problems += [each for each in part["problems"] if each not in outcome.problems]
            outcome.notes += [each for each in part["notes"] if each not in outcome.notes]
            outcome.pieces += [(speaker, Aligned.from_json(piece)) for speaker, piece in part["pieces"]]
        order = {speaker: n for n, speaker in enumerate(dict.fromkeys(turn.speaker for turn in file.turns))}
        outcome.pieces.sort(key=lambda each: order[each[0]])
        yield file.name, outcome


def _audio_state(batch: Sequence[_Part]) -> str:
    """Changes with the size and time of the audio files."""
    return DataDir({"wav.scp": {part.name: part.audio for part in batch}}, Path()).fingerprint()


def align_corpus(
    choices: Choices,
    passes: Passes,
    dictionary: Dictionary,
    root: Path,
    out: Path,
    runner: Runner,
    encoding: str | None,
) -> dict[str, str]:
    """Fills `out`, and returns the cause for each file that is not wholly aligned."""
    corpus, work = read_corpus(root, out, encoding), out / _WORK
    check_output(out, ALIGNMENT_DIR, corpus.inputs)
    batches = list(_batches(corpus, dictionary))
    counts = Counter(word for batch in batches for word in _words(batch))
    lexicon, made_with = dictionary.look_up(counts), [code_version(), passes.model.identity, choices.channel]
    keys: dict[str, list[str]] = {}
    unknown: Counter[str] = Counter()
    waiting = []
    work.mkdir(parents=True, exist_ok=True)
    passes.model.method.announce("aligning")
    for batch in sorted(batches, key=lambda batch: -sum(1 for _ in _words(batch))):
        key = fingerprint(
            made_with, batch, {word: lexicon[word] for word in _words(batch)}, _audio_state(batch)
        )
        for part in batch:
            keys.setdefault(part.name, []).append(key)
            unknown[part.name] += sum(lexicon[word].source != "dictionary" for word in _words([part]))
        if not (work / f"{key}.done").exists():
            write_text(work / f"{key}.task", json.dumps(batch))
            waiting.append(key)
    if len(waiting) < len(batches):
        _log.info("%d of %d batches are done already", len(batches) - len(waiting), len(batches))
    if runner.cmd == "local" and min(runner.nj, len(waiting)) <= 1:
        _align_batches(passes, lexicon, choices.channel, work, waiting)
    elif waiting:
        write_text(
            work / "plan.json",
            json.dumps({"choices": asdict(choices), "lexicon": lexicon, "waiting": waiting}),
        )
        _log.info("aligning %d files; the jobs tell their progress in %s", len(keys), out / "log")
        runner.run(align_share, len(waiting), out / "log/align", work)
    write_unknown_words(out, lexicon, counts)
    problems = write_outputs(out, _outcomes(corpus, work, keys), unknown)
    passes.model.method.record(out)
    shutil.rmtree(work)
    return problems
