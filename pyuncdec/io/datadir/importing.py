"""A data directory from a folder of recordings, with their transcripts beside them or in a table."""

import logging
import os
import re
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from pyuncdec.errors import InputError, as_input_error
from pyuncdec.io.atomic import atomic_path
from pyuncdec.io.audio import kaldi_entry
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.audio import with_channel
from pyuncdec.io.datadir.naming import recording_ids, speakers_by_rule, utterance_ids
from pyuncdec.io.folders import FoundRecording, RecordingNames, find_recordings
from pyuncdec.io.nonspeech import spoken_texts
from pyuncdec.io.transcript_files import TranscriptReader, transcript_suffixes
from pyuncdec.io.transcript_table import TableEntry, TableOptions, read_transcript_table
from pyuncdec.io.transcripts import folded

LEFT_OUT = "left_out.txt"

_RESERVED = ("<s>", "</s>", "#0")
# TIMIT's .txt and HTK's .lab files put two times, in samples or in 100 ns, before the words.
_TIMED_LINE = re.compile(r"[0-9]+\s+[0-9]{4,}\s+(?=[^\s0-9])")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ImportOptions:
    """case: as `normalise` takes it, or None to keep the transcripts as they are.

    speakers: one of SPEAKER_RULES. channel: as `with_channel` takes it. tiers: as `TierChoice` takes them.
    """

    transcripts: Path | None = None
    table: TableOptions = field(default_factory=lambda: TableOptions({}))
    case: str | None = "lower"
    speakers: str | None = None
    channel: int | str | None = None
    tiers: Sequence[str] = ()


class _LeftOut:
    """Files and rows, with what is wrong with them. A table may have millions, so the list is kept in a file."""

    def __init__(self, lines: BinaryIO) -> None:
        self._lines, self._counts = lines, Counter[str]()
        self._first: dict[str, object] = {}

    def add(self, what: str, item: object) -> None:
        self._counts[what] += 1
        self._first.setdefault(what, item)
        self._lines.write(f"{what}\t{' '.join(str(item).splitlines())}\n".encode(errors="backslashreplace"))

    @property
    def faults(self) -> list[str]:
        return [f"{count} {what}, such as {self._first[what]}" for what, count in self._counts.items()]

    def write(self, path: Path) -> None:
        path.unlink(missing_ok=True)
        if self._counts:
            self._lines.seek(0)
            with atomic_path(path) as partial_path, partial_path.open("wb") as file:
                shutil.copyfileobj(self._lines, file)
        for fault in self.faults:
            _log.warning("left out: %s; see %s", fault, path)


def _without_times(text: str) -> str:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if not all(map(_TIMED_LINE.match, lines)):
        return text
    return " ".join(line.split(None, 2)[2] for line in lines)


def _from_transcript_files(recordings: Sequence[FoundRecording], options: ImportOptions) -> list[TableEntry]:
    reader = TranscriptReader(recordings, options.table.encoding, options.tiers)
    utterances = []
    for audio, path in ((audio, path) for audio, path in recordings if path):
        with as_input_error(path):
            found = reader.read(path, audio)
        if isinstance(found, str):
            utterances.append(TableEntry(audio, found, "", None))
        else:
            utterances += [
                TableEntry(audio, text, speaker.name, (start, end))
                for speaker in found
                for start, end, text in speaker.turns
            ]
    reader.report()
    return utterances


def _words(texts: Sequence[str], case: str | None) -> Iterable[str]:
    """The marks of a sentence's ends are reserved in Kaldi, and no table can hold a control character."""
    if case:
        plain, note = spoken_texts(texts, case)
    else:
        untimed = list(map(_without_times, texts))
        plain = [re.sub(r"[\0-\x1f\x7f-\x9f\u200b]", " ", text) for text in untimed]
        timed = sum(bool(own) and own != text for own, text in zip(untimed, texts, strict=True))
        note = f"left out: the times before the words ({timed})" if timed else ""
    if note:
        _log.warning("in the transcripts, %s", note)
    return (" ".join(word for word in text.split() if word not in _RESERVED) for text in plain)


def _usable(utterances: Sequence[TableEntry], needs_words: bool, left_out: _LeftOut) -> list[TableEntry]:
    kept = []
    for each in utterances:
        name = os.path.abspath(each.audio)
        if re.search("[\n\r\ud800-\udfff]", name):
            left_out.add(
                "recordings have a line break or bytes that are not UTF-8 in their path", ascii(name)
            )
        elif not each.audio.is_file() or not each.audio.stat().st_size:
            left_out.add("recordings are empty files or broken links", each.audio)
        elif needs_words and not each.text:
            left_out.add("transcripts have no words", each.audio)
        else:
            kept.append(each)
    return kept


def _tables(
    root: Path, utterances: Sequence[TableEntry], rule: str | None, are_tiers: bool
) -> dict[str, dict[str, str]]:
    files = [each.audio.relative_to(root) for each in utterances]
    # "Ann" and "ann" in a table are one person.
    spellings: dict[str, str] = {}
    speakers = [spellings.setdefault(folded(each.speaker), each.speaker) for each in utterances]
    if rule or not any(speakers):
        speakers = speakers_by_rule(files, rule)
    elif are_tiers:
        # `A` or `interviewer` in another folder is someone else.
        folders = speakers_by_rule(files, None)
        speakers = ["_".join(filter(None, names)) for names in zip(folders, speakers, strict=True)]
    recordings = recording_ids(files)
    names = [
        recordings[file] + "".join(f"-{round(1000 * time):08d}" for time in each.times or () if time >= 0)
        for file, each in zip(files, utterances, strict=True)
    ]
    absolute, has_segments = root.resolve(), any(each.times for each in utterances)
    tables: dict[str, dict[str, str]] = defaultdict(dict)
    for (key, speaker), file, each in zip(utterance_ids(names, speakers), files, utterances, strict=True):
        tables["utt2spk"][key] = speaker
        tables["wav.scp"][recordings[file] if has_segments else key] = kaldi_entry(absolute / file)
        if each.text:
            tables["text"][key] = each.text
        if has_segments:
            start, end = each.times or (0, -1)
            tables["segments"][key] = f"{recordings[file]} {round(start, 6)} {round(end, 6)}"
    return tables


def _utterances(root: Path, directory: Path, options: ImportOptions, left_out: _LeftOut) -> list[TableEntry]:
    recordings, strays = find_recordings(root, transcript_suffixes(options.tiers))
    if not recordings:
        raise InputError(f"{root}: it holds no audio files")
    if directory.resolve() == root.resolve():
        raise InputError(
            f"{directory}: this is the folder of recordings; give the data directory another name"
        )
    if options.transcripts:
        names = RecordingNames(root, (audio for audio, _ in recordings))
        skip = partial(left_out.add, "rows name no recording of the folder")
        utterances = read_transcript_table(options.transcripts, names, options.table, skip)
    else:
        utterances = _from_transcript_files(recordings, options)
        for path in strays:
            left_out.add("text files belong to no recording", path)
    if not (utterances or options.transcripts):
        _log.warning(
            "%s: no recording has a .txt, .lab or .TextGrid of its name, so there is no text to train or score with;"
            " if the transcripts are in a table, give --transcripts",
            root,
        )
        return _usable([TableEntry(audio, "", "", None) for audio, _ in recordings], False, left_out)
    transcribed = {each.audio for each in utterances}
    for audio in (audio for audio, _ in recordings if audio not in transcribed):
        left_out.add("recordings have no transcript", audio)
    texts = _words([each.text for each in utterances], options.case)
    return _usable(
        [each._replace(text=text) for each, text in zip(utterances, texts, strict=True)], True, left_out
    )


def import_data(root: Path, directory: Path, options: ImportOptions) -> DataDir:
    """Writes a data directory for the recordings under `root`, and in LEFT_OUT what it could not use, with why."""
    with TemporaryFile() as lines:
        left_out = _LeftOut(lines)
        utterances = _utterances(root, directory, options, left_out)
        if not utterances:
            raise InputError(f"{root}: nothing is left to import: {'; '.join(left_out.faults)}")
        utterances.sort(key=lambda each: (each.audio, each.times or ()))
        tables = _tables(root, utterances, options.speakers, not options.transcripts)
        data = with_channel(DataDir.from_tables(tables, directory), options.channel)
        data.write(directory, replace=True)
        left_out.write(directory / LEFT_OUT)
    _log.info("wrote %s: %d utterances of %d speakers", directory, len(data.utterances), len(data.spk2utt))
    return data
