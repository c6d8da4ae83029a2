"""The run over a corpus: groups its turns into batches, has those aligned that are not yet, and joins the results."""

import json
import logging
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

from pyuncdec.align.alignment import Aligned
from pyuncdec.align.batches import (
    FilePart,
    PartResult,
    Said,
    align_batches,
    align_share,
    batch_target,
    read_results,
)
from pyuncdec.align.corpus import Corpus, File, Turn
from pyuncdec.align.cues import hints_from
from pyuncdec.align.model import Choices
from pyuncdec.align.outcome import AlignedTurn, Outcome
from pyuncdec.align.outputs import AlignmentOutputs
from pyuncdec.align.passes import Passes
from pyuncdec.io.atomic import write_text
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.nonspeech import nonspeech_note, recurring_labels
from pyuncdec.io.stamp import fingerprint
from pyuncdec.io.transcripts import WrittenWord, is_tag
from pyuncdec.jobs.runner import Runner
from pyuncdec.lexicon.dictionary import Dictionary, WordEntry

# About ten minutes of speech. More adds little to normalisation and adaptation, and would keep jobs idle.
_BATCH_WORDS = 1500
_WORK = ".unfinished"
_log = logging.getLogger(__name__)


def _written(dictionary: Dictionary, file: File, turn: Turn) -> list[WrittenWord]:
    """In subtitles a comment is a sound cue, which describes more than it transcribes."""
    written = dictionary.written(turn.text, file.labels)
    return [each for each in written if not (file.subtitles and is_tag(each.word))]


def _batches(corpus: Corpus, dictionary: Dictionary) -> Iterator[list[FilePart]]:
    voices: dict[str, dict[str, FilePart]] = {}
    for file in corpus.files:
        has_words = False
        for number, turn in enumerate(file.turns):
            if written := _written(dictionary, file, turn):
                hints, has_words = hints_from(file.subtitles, written) if file.subtitles else None, True
                part = FilePart(file.name, str(file.audio), isinstance(file.audio, str), [])
                said = Said(number, turn._replace(text=" ".join(each.word for each in written)), hints)
                voices.setdefault(turn.voice, {}).setdefault(file.name, part).turns.append(said)
        if not has_words:
            corpus.unusable[file.name] = "its transcript has no words"
    for parts in voices.values():
        sizes = [sum(len(said.words) for said in part.turns) for part in parts.values()]
        total, before = sum(sizes), 0
        groups: dict[int, list[FilePart]] = {}
        for part, size in zip(parts.values(), sizes, strict=True):
            groups.setdefault((before + size // 2) * -(-total // _BATCH_WORDS) // total, []).append(part)
            before += size
        yield from groups.values()


def _words(batch: Sequence[FilePart]) -> Iterator[str]:
    return (word for part in batch for said in part.turns for word in said.words)


def _audio_state(batch: Sequence[FilePart]) -> str:
    """Changes with the size and time of the audio files."""
    return DataDir({"wav.scp": {part.name: part.audio for part in batch}}, Path()).fingerprint()


def _outcome(file: File, results: Sequence[PartResult], dictionary: Dictionary) -> Outcome:
    """Joins a file's voices. The words of a turn whose audio could not be read are missing."""
    pieces = {number: own for result in results for number, own in result.pieces.items()}
    order = {speaker: n for n, speaker in enumerate(dict.fromkeys(turn.speaker for turn in file.turns))}
    duration, turns = max(result.duration for result in results), []
    for number, turn in sorted(
        enumerate(file.turns), key=lambda each: (order[each[1].speaker], each[1].start)
    ):
        if written := _written(dictionary, file, turn):
            unread = Aligned(turn.start, turn.end or duration, missing=[each.word for each in written])
            turns.append(AlignedTurn(turn.speaker, turn.text, written, pieces.get(number, [unread])))
    notes = [
        *(note for result in results for note in result.notes),
        nonspeech_note(
            (turn.text for turn in file.turns), keeps_comments=not file.subtitles, labels=file.labels
        ),
    ]
    return Outcome(
        duration,
        turns,
        list(dict.fromkeys(problem for result in results for problem in result.problems)),
        list(dict.fromkeys(filter(None, notes))),
    )


def _outcomes(
    corpus: Corpus,
    dictionary: Dictionary,
    lexicon: Mapping[str, WordEntry],
    work: Path,
    keys: Mapping[str, list[str]],
) -> Iterator[tuple[File, Outcome]]:
    """With only a few batches in memory. keys: each file's batches."""
    stored = lru_cache(8)(read_results)
    for file in (file for file in corpus.files if file.name in keys):
        outcome = _outcome(
            file, [stored(work / f"{key}.done")[file.name] for key in keys[file.name]], dictionary
        )
        if all(lexicon[each.word].source == "noise" for turn in outcome.turns for each in turn.written):
            outcome.problems.append(
                "no word of its transcript has a pronunciation, so any times are those of noise;"
                " see --language and --dictionary"
            )
        yield file, outcome


def align_corpus(
    choices: Choices,
    passes: Passes,
    dictionary: Dictionary,
    corpus: Corpus,
    outputs: AlignmentOutputs,
    runner: Runner,
) -> dict[str, str]:
    """Writes the outputs, and returns the cause for each file that failed, wholly or in part."""
    out, work = outputs.directory, outputs.directory / _WORK
    labels = recurring_labels([turn.text for file in corpus.files for turn in file.turns])
    corpus.files = [file._replace(labels=labels) for file in corpus.files]
    batches = list(_batches(corpus, dictionary))
    counts = Counter(word for batch in batches for word in _words(batch))
    lexicon, made_with = dictionary.look_up(counts), [passes.model.identity, choices.channel, passes.settings]
    keys: dict[str, list[str]] = {}
    waiting = []
    work.mkdir(parents=True, exist_ok=True)
    passes.model.method.announce("aligning")
    for batch in sorted(batches, key=lambda batch: -sum(1 for _ in _words(batch))):
        key = fingerprint(
            made_with, batch, {word: lexicon[word] for word in _words(batch)}, _audio_state(batch)
        )
        for part in batch:
            keys.setdefault(part.name, []).append(key)
        if not batch_target(work, key).is_current(redoable=False):
            write_text(work / f"{key}.task", json.dumps(batch))
            waiting.append(key)
    if len(waiting) < len(batches):
        _log.info("%d of %d batches are done already", len(batches) - len(waiting), len(batches))
    if runner.cmd == "local" and min(runner.nj, len(waiting)) <= 1:
        align_batches(passes, lexicon, choices.channel, work, waiting)
    elif waiting:
        write_text(
            work / "plan.json",
            json.dumps(
                {
                    "choices": asdict(choices),
                    "passes": passes.settings,
                    "lexicon": lexicon,
                    "waiting": waiting,
                }
            ),
        )
        _log.info("aligning %d files; the jobs tell their progress in %s", len(keys), out / "log")
        runner.run(align_share, len(waiting), out / "log/align", work)
    with outputs.keeping_users_files():
        passes.model.method.record(out)
        outputs.write_unknown_words(lexicon, counts)
        problems = outputs.write(_outcomes(corpus, dictionary, lexicon, work, keys), lexicon)
    shutil.rmtree(work)
    return problems
