"""A data directory from a folder of recordings, with their transcripts beside them or in a table."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError
from pyuncdec.io.atomic import write_text
from pyuncdec.io.audio import kaldi_entry
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.audio import with_channel
from pyuncdec.io.datadir.naming import recording_ids, speakers_by_rule, utterance_ids
from pyuncdec.io.encodings import corpus_encoding, read_typed_text
from pyuncdec.io.folders import FoundRecording, RecordingNames, find_recordings
from pyuncdec.io.transcript_table import TableOptions, read_transcript_table
from pyuncdec.io.transcripts import folded, normalise

LEFT_OUT = "left_out.txt"

_SENTENCE_MARKS = ("<s>", "</s>")
# TIMIT's .txt and HTK's .lab files put two times, in samples or in 100 ns, before the words.
_TIMED_LINE = re.compile(r"[0-9]+\s+[0-9]{4,}\s+(?=[^\s0-9])")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ImportOptions:
    """case: as `normalise` takes it, or None to keep the transcripts as they are.

    speakers: one of SPEAKER_RULES. channel: as `with_channel` takes it.
    """

    transcripts: Path | None = None
    table: TableOptions = field(default_factory=lambda: TableOptions({}))
    case: str | None = "lower"
    speakers: str | None = None
    channel: int | str | None = None


class _Utterance(NamedTuple):
    audio: Path
    text: str
    speaker: str = ""
    times: tuple[float, float] | None = None


_LeftOut = defaultdict[str, list[str]]
"""Files and rows, by what is wrong with them."""


def _without_times(text: str) -> str:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if not all(map(_TIMED_LINE.match, lines)):
        return text
    return " ".join(line.split(None, 2)[2] for line in lines)


def _from_text_files(recordings: Sequence[FoundRecording], encoding: str | None) -> list[_Utterance]:
    paired = [(audio, path) for audio, path in recordings if path]
    encoding = corpus_encoding((path for _, path in paired), encoding)
    texts = [read_typed_text(path, encoding) for _, path in paired]
    plain = list(map(_without_times, texts))
    if timed := [
        path for (_, path), text, own in zip(paired, texts, plain, strict=True) if own != text and own
    ]:
        _log.warning(
            "left out the times before the words of %d transcripts, such as %s", len(timed), timed[0]
        )
    return [_Utterance(audio, text) for (audio, _), text in zip(paired, plain, strict=True)]


def _from_table(
    table: Path, names: RecordingNames, options: TableOptions, left_out: _LeftOut
) -> list[_Utterance]:
    utterances: dict[tuple[Path, tuple[float, float] | None], tuple[str, _Utterance]] = {}
    for row in read_transcript_table(table, names.__contains__, options):
        found = names.find(row.file)
        if len(found) > 1:
            raise InputError(
                f"{row.where}: '{row.file}' fits {found[0]} and {found[1]}; give more of its path"
            )
        if not found:
            left_out["rows name no recording of the folder"].append(f"{row.where}: {row.file[:200]}")
            continue
        utterance = _Utterance(found[0], row.text, row.speaker, row.times)
        where, first = utterances.setdefault((found[0], row.times), (row.where, utterance))
        if first != utterance:
            raise InputError(
                f"{row.where}: '{row.file}' is also in {where}, with another transcript or speaker;"
                " parts of one recording need columns 'start' and 'end'"
            )
    return [utterance for _, utterance in utterances.values()]


def _words(text: str, case: str | None) -> str:
    """The marks of a sentence's ends are reserved in Kaldi, and no table can hold a control character."""
    words = (normalise(text, case) if case else re.sub(r"[\0-\x1f\x7f-\x9f\u200b]", " ", text)).split()
    return " ".join(word for word in words if word not in (*_SENTENCE_MARKS, "#0"))


def _usable(utterances: Sequence[_Utterance], needs_words: bool, left_out: _LeftOut) -> list[_Utterance]:
    kept = []
    for each in utterances:
        name = os.path.abspath(each.audio)
        if re.search("[\n\r\ud800-\udfff]", name):
            left_out["recordings have a line break or bytes that are not UTF-8 in their path"].append(
                ascii(name)
            )
        elif not each.audio.is_file() or not each.audio.stat().st_size:
            left_out["recordings are empty files or broken links"].append(str(each.audio))
        elif needs_words and not each.text:
            left_out["transcripts have no words"].append(str(each.audio))
        else:
            kept.append(each)
    return kept


def _tables(root: Path, utterances: Sequence[_Utterance], rule: str | None) -> dict[str, dict[str, str]]:
    files = [each.audio.relative_to(root) for each in utterances]
    # "Ann" and "ann" in a table are one person.
    spellings: dict[str, str] = {}
    speakers = [spellings.setdefault(folded(each.speaker), each.speaker) for each in utterances]
    if rule or not any(speakers):
        speakers = speakers_by_rule(files, rule)
    recordings = recording_ids(files)
    names = [
        recordings[file] + "".join(f"-{round(1000 * time):08d}" for time in each.times or ())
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


def import_data(root: Path, directory: Path, options: ImportOptions) -> DataDir:
    """Writes a data directory for the recordings under `root`, and in LEFT_OUT what it could not use, with why."""
    recordings, strays = find_recordings(root)
    if not recordings:
        raise InputError(f"{root}: it holds no audio files")
    if directory.resolve() == root.resolve():
        raise InputError(
            f"{directory}: this is the folder of recordings; give the data directory another name"
        )
    left_out: _LeftOut = defaultdict(list)
    if options.transcripts:
        names = RecordingNames(root, (audio for audio, _ in recordings))
        utterances = _from_table(options.transcripts, names, options.table, left_out)
    else:
        utterances = _from_text_files(recordings, options.table.encoding)
        left_out["text files belong to no recording"] = list(map(str, strays))
    has_text = bool(utterances or options.transcripts)
    if has_text:
        transcribed = {each.audio for each in utterances}
        left_out["recordings have no transcript"] = [
            str(audio) for audio, _ in recordings if audio not in transcribed
        ]
        utterances = [each._replace(text=_words(each.text, options.case)) for each in utterances]
    else:
        utterances = [_Utterance(audio, "") for audio, _ in recordings]
        _log.warning(
            "%s: no recording has a .txt or .lab file of its name, so there is no text to train or score with;"
            " if the transcripts are in a table, give --transcripts",
            root,
        )
    utterances = sorted(
        _usable(utterances, has_text, left_out), key=lambda each: (each.audio, each.times or ())
    )
    faults = [f"{len(items)} {what}, such as {items[0]}" for what, items in left_out.items() if items]
    if not utterances:
        raise InputError(f"{root}: nothing is left to import: {'; '.join(faults)}")
    data = DataDir.from_tables(_tables(root, utterances, options.speakers), directory)
    data = with_channel(data, options.channel)
    data.write(directory, replace=True)
    (directory / LEFT_OUT).unlink(missing_ok=True)
    if faults:
        lines = "".join(f"{what}\t{item}\n" for what, items in left_out.items() for item in items)
        write_text(directory / LEFT_OUT, lines.encode(errors="backslashreplace").decode())
    for fault in faults:
        _log.warning("left out: %s; see %s", fault, directory / LEFT_OUT)
    _log.info("wrote %s: %d utterances of %d speakers", directory, len(data.utterances), len(data.spk2utt))
    return data
