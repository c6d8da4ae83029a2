"""The files of an aligned corpus, in the formats that were asked for."""

import glob
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from pyuncdec.align import tables
from pyuncdec.align.alignment import as_ctm, as_textgrid
from pyuncdec.align.corpus import Corpus, File
from pyuncdec.align.cues import TimedCue, as_json, retimed
from pyuncdec.align.outcome import Outcome
from pyuncdec.align.readable_cues import readable_cues
from pyuncdec.errors import InputError, as_input_error, require, suggest
from pyuncdec.io.backups import keeping_users_files, written_files
from pyuncdec.io.datadir.naming import one_word_keys
from pyuncdec.io.kaldi_format.streams import open_output
from pyuncdec.io.output_kinds import ALIGNMENT_DIR, ANYTHING
from pyuncdec.io.overwrite import check_output
from pyuncdec.io.subtitles import Subtitles
from pyuncdec.io.textgrid import write_textgrid
from pyuncdec.io.transcripts import is_tag
from pyuncdec.lexicon.dictionary import WordEntry
from pyuncdec.scoring.table import Cell, csv_lines
from pyuncdec.system.method import METHOD_FILE

DEFAULT_FORMATS = ("textgrid", "ctm", "csv")

# A format has a file for each recording, or tables of the whole corpus.
_SUFFIXES = {"textgrid": ".TextGrid", "srt": ".srt", "vtt": ".vtt", "json": ".json"}
_TABLES = {"ctm": ("words.ctm", "phones.ctm"), "csv": (tables.WORDS_TABLE, tables.PHONES_TABLE)}
_HEADERS = {tables.WORDS_TABLE: tables.WORD_COLUMNS, tables.PHONES_TABLE: tables.PHONE_COLUMNS}
_LINES: dict[str, Callable[[str, Outcome], str]] = {
    "words.ctm": lambda name, found: as_ctm(name, (each for piece in found.pieces for each in piece.words)),
    "phones.ctm": lambda name, found: as_ctm(name, (each for piece in found.pieces for each in piece.phones)),
    tables.WORDS_TABLE: lambda name, found: csv_lines(tables.word_rows(name, found)),
    tables.PHONES_TABLE: lambda name, found: csv_lines(tables.phone_rows(name, found)),
}
_UNKNOWN_WORDS = "unknown_words.csv"
_TOLD = 5
_log = logging.getLogger(__name__)


def parse_formats(formats: str | Iterable[str]) -> list[str]:
    """formats: their names, or one string with commas between them."""
    names = [
        name.lower() for name in (formats.replace(",", " ").split() if isinstance(formats, str) else formats)
    ]
    known = [*_SUFFIXES, *_TABLES]
    require(names, f"no format is named; there are {', '.join(known)}")
    for name in names:
        require(name in known, f"unknown format '{name}'; {suggest(name, known)}")
    return list(dict.fromkeys(names))


def _write_text(path: Path, text: str) -> None:
    with open_output(path) as stream:
        stream.write(text.encode(errors="replace"))


def _cues(file: File, outcome: Outcome) -> tuple[Subtitles, list[TimedCue]]:
    """The subtitles to show, and all cues with their words."""
    if file.subtitles:
        cues = retimed(file.subtitles, outcome.turns[0])
        return replace(file.subtitles, cues=[each.cue for each in cues]), cues
    cues = readable_cues(outcome.turns)
    return Subtitles("text", [each.cue for each in cues if each.is_found]), cues


class AlignmentOutputs:
    """Refuses a directory in which an output would replace an input, or which is another program's."""

    def __init__(self, directory: Path, corpus: Corpus, formats: Sequence[str]) -> None:
        self.directory, self._corpus = directory, corpus
        self._keys = one_word_keys(file.name for file in corpus.files)
        self._suffixes = [_SUFFIXES[each] for each in formats if each in _SUFFIXES]
        self._tables = [name for each in formats for name in _TABLES.get(each, ())]
        names = [file.name + suffix for file in corpus.files for suffix in self._suffixes]
        names += [*self._tables, tables.SCORES_TABLE, _UNKNOWN_WORDS, METHOD_FILE]
        self._files = [directory / name for name in names]
        kind = replace(ALIGNMENT_DIR, contents=dict.fromkeys(map(glob.escape, names), ANYTHING))
        check_output(directory, kind, corpus.inputs)

    def keeping_users_files(self) -> AbstractContextManager[None]:
        return keeping_users_files(self.directory, self._files.copy)

    def write_unknown_words(self, lexicon: Mapping[str, WordEntry], counts: Mapping[str, int]) -> None:
        unknown = sorted(
            (word for word, entry in lexicon.items() if entry.source != "dictionary"),
            key=lambda word: -counts[word],
        )
        rows: list[list[Cell]] = [
            [word, counts[word], lexicon[word].source, " ".join(way.phones)]
            for word in unknown
            for way in lexicon[word].pronunciations
        ]
        path = self.directory / _UNKNOWN_WORDS
        _write_text(path, csv_lines([("word", "count", "source", "phones"), *rows]))
        if unknown:
            message = "%d words are in no dictionary, such as '%s'; %s says how each was pronounced"
            _log.warning(message, len(unknown), unknown[0], path)
        if unsaid := [word for word in unknown if lexicon[word].source == "noise" and not is_tag(word)]:
            message = (
                "%d have no pronunciation and count as noise, such as '%s'; see --language and --add-words"
            )
            _log.warning(message, len(unsaid), unsaid[0])

    def write(
        self, outcomes: Iterable[tuple[File, Outcome]], lexicon: Mapping[str, WordEntry]
    ) -> dict[str, str]:
        """Returns the cause for each file that failed, wholly or in part."""
        rows = [
            tables.score_row(name, Outcome(problems=[cause]), 0)
            for name, cause in self._corpus.unusable.items()
        ]
        with ExitStack() as stack:
            streams = {name: stack.enter_context(open_output(self.directory / name)) for name in self._tables}
            for name in streams.keys() & _HEADERS:
                streams[name].write(csv_lines([_HEADERS[name]]).encode())
            for file, outcome in outcomes:
                self._write_file(file, outcome, streams)
                words = (each.word for turn in outcome.turns for each in turn.written)
                unknown = sum(lexicon[word].source != "dictionary" for word in words)
                rows.append(tables.score_row(file.name, outcome, unknown))
        rows.sort(key=lambda row: row.rank)
        scores = self.directory / tables.SCORES_TABLE
        _write_text(scores, csv_lines([tables.SCORE_COLUMNS, *(row.cells for row in rows)]))
        self._warn_of_earlier_files()
        _report(rows, scores)
        return {row.name: row.problem for row in rows if row.problem}

    def _write_file(self, file: File, outcome: Outcome, streams: Mapping[str, BinaryIO]) -> None:
        for name, stream in streams.items():
            key = self._keys[file.name] if name in _TABLES["ctm"] else file.name
            stream.write(_LINES[name](key, outcome).encode(errors="replace"))
        is_found = any(piece.words for piece in outcome.pieces)
        if not (is_found or outcome.problems):
            outcome.problems.append("none of its words was found")
        for suffix in self._suffixes:
            path = self.directory / f"{file.name}{suffix}"
            try:
                with as_input_error(path):
                    if is_found:
                        self._write_as(suffix, path, file, outcome)
                    elif path.exists():
                        outcome.problems.append(f"its {suffix[1:]} is left from an earlier run")
            except (InputError, OSError) as error:
                outcome.problems.append(str(error))

    def _write_as(self, suffix: str, path: Path, file: File, outcome: Outcome) -> None:
        if suffix == ".TextGrid":
            spoken = [(turn.speaker, piece) for turn in outcome.turns for piece in turn.pieces]
            write_textgrid(
                path, self._corpus.with_own_tiers(file.name, as_textgrid(outcome.duration, spoken))
            )
            return
        subtitles, cues = _cues(file, outcome)
        if suffix == ".json":
            _write_text(path, as_json(subtitles, cues, outcome.turns))
        else:
            _write_text(path, subtitles.srt() if suffix == ".srt" else subtitles.vtt())

    def _warn_of_earlier_files(self) -> None:
        earlier = written_files(self.directory).difference(self._files)
        if left := sorted(path for path in earlier if path.suffix != ".html" and path.exists()):
            message = "%d files, such as %s, are left from an earlier run, and were not renewed"
            _log.warning(message, len(left), left[0])


def _report(rows: Sequence[tables.ScoreRow], scores: Path) -> None:
    """rows: the worst first."""
    failed, bad = (
        [row for row in rows if row.problem],
        [row for row in rows if row.stretch and not row.problem],
    )
    for row in failed[:_TOLD]:
        _log.error("%s: %s", row.name, row.problem[:500])
    if bad:
        message = "%d files have a stretch where transcript and audio disagree, such as %s: %s"
        _log.warning(message, len(bad), bad[0].name, bad[0].stretch)
    if missing := sum(row.missing for row in rows if not row.problem):
        _log.warning("%d words were not found, and have no times", missing)
    if noted := [row for row in rows if row.note]:
        _log.warning("%d files have notes, such as %s: %s", len(noted), noted[0].name, noted[0].note[:500])
    _log.info("aligned %d of %d files; %s lists the worst first", len(rows) - len(failed), len(rows), scores)
