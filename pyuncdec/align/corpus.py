"""A corpus to align: recordings with transcripts as MFA's users have them, or a Kaldi data directory."""

import logging
import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError, as_input_error, require
from pyuncdec.io.datadir import CHANNELS, DataDir
from pyuncdec.io.datadir.segments import parse_segment
from pyuncdec.io.encodings import read_typed_text
from pyuncdec.io.folders import FoundRecording, find_recordings, name_key
from pyuncdec.io.subtitles import MAX_SUBTITLE_BYTES, SUBTITLE_SUFFIXES, Subtitles, parse_subtitles
from pyuncdec.io.textgrid import TextGrid, read_whole_textgrid
from pyuncdec.io.tiers import Speaker, with_own_tiers
from pyuncdec.io.transcript_files import (
    MAX_TRANSCRIPT_BYTES,
    TranscriptReader,
    is_textgrid,
    transcript_suffixes,
)

_log = logging.getLogger(__name__)


class Turn(NamedTuple):
    """What one speaker says between two times, in seconds. An end of None is that of the recording.

    voice: turns that share it share their normalisation and adaptation.
    channel: from 0, or `mix`. side: the likelier channel, if there are exactly two.
    is_alone: whether no other speaker's turn overlaps it.
    """

    text: str
    speaker: str = ""
    voice: str = ""
    start: float = 0.0
    end: float | None = None
    channel: int | str | None = None
    side: int | None = None
    is_alone: bool = True


class File(NamedTuple):
    """name: its output's path without the extension. audio: a file, or as a str an entry of wav.scp.

    subtitles: its transcript, if that has cues. Their speech is then its one turn.
    labels: the speakers' labels that recur in the corpus's transcripts.
    """

    name: str
    audio: Path | str
    turns: list[Turn]
    subtitles: Subtitles | None = None
    labels: Collection[str] = ()


@dataclass
class Corpus:
    """unusable: why, by name, for the files that have no turns to align. inputs: the files that were read.

    transcripts: each file's, by name. encoding: of those that are not Unicode.
    """

    files: list[File] = field(default_factory=list)
    unusable: dict[str, str] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)
    transcripts: dict[str, Path] = field(default_factory=dict)
    encoding: str | None = None

    def with_own_tiers(self, name: str, aligned: TextGrid) -> TextGrid:
        """`aligned`, and after its tiers those of the file's transcript, if that is a TextGrid."""
        if (path := self.transcripts.get(name)) is None or not is_textgrid(path):
            return aligned
        return with_own_tiers(aligned, read_whole_textgrid(path, self.encoding)[0])


def _turns_of(speakers: Sequence[Speaker], folder: str) -> list[Turn]:
    turns = []
    for speaker in speakers:
        others = [other.turns for other in speakers if other is not speaker]
        voice = f"{folder}/{speaker.name}"
        for start, end, text in speaker.turns:
            # Turns may touch, or overlap a little.
            first, last = 0.9 * start + 0.1 * end, 0.1 * start + 0.9 * end
            before = (each[n - 1] for each in others if (n := bisect_right(each, (last,))))
            is_alone = all(each.end <= first for each in before)
            turns.append(Turn(text, speaker.name or folder, voice, start, end, None, speaker.side, is_alone))
    return turns


def _read_transcript(
    audio: Path, path: Path, folder: str, reader: TranscriptReader
) -> tuple[list[Turn], Subtitles | None]:
    """folder: the speaker, where no tier names one."""
    if path.suffix.lower() not in SUBTITLE_SUFFIXES:
        found = reader.read(path, audio)
        return [Turn(found, folder, folder)] if isinstance(found, str) else _turns_of(found, folder), None
    subtitles = parse_subtitles(read_typed_text(path, reader.encoding, MAX_SUBTITLE_BYTES), path)
    speech = subtitles.speech
    require(
        len(speech) <= MAX_TRANSCRIPT_BYTES,
        f"{path}: over the limit of {MAX_TRANSCRIPT_BYTES} characters of text",
    )
    return [Turn(speech, folder, folder)], subtitles if subtitles.cues else None


def _read_files(
    root: Path, recordings: Sequence[FoundRecording], encoding: str | None, tiers: Sequence[str]
) -> Corpus:
    reader = TranscriptReader(recordings, encoding, tiers)
    corpus = Corpus(encoding=reader.encoding)
    taken: dict[str, Path] = {}
    for audio, transcript in recordings:
        relative = audio.relative_to(root)
        name, folder = relative.with_suffix("").as_posix(), relative.parent.as_posix()
        corpus.inputs += filter(None, [audio, transcript])
        if (other := taken.setdefault(name_key(name), audio)) != audio:
            corpus.unusable[relative.as_posix()] = f"{other.name} would have the same TextGrid"
        elif transcript is None:
            corpus.unusable[name] = "it has no .lab, .txt, .TextGrid or subtitles of the same name"
        else:
            try:
                with as_input_error(transcript):
                    read = _read_transcript(audio, transcript, folder, reader)
                corpus.files.append(File(name, audio, *read))
                corpus.transcripts[name] = transcript
            except (InputError, OSError) as error:
                corpus.unusable[name] = str(error)
    reader.report()
    return corpus


def _read_folder(root: Path, out: Path, encoding: str | None, tiers: Sequence[str]) -> Corpus:
    suffixes = [*transcript_suffixes(tiers), *SUBTITLE_SUFFIXES]
    if out.resolve() == root.resolve() and not tiers:
        # Where the output goes, a TextGrid is likely ours.
        suffixes.sort(key=lambda suffix: suffix == ".TextGrid")
    recordings, unused = find_recordings(root, suffixes, out)
    require(recordings, f"{root}: it holds no audio files, and no wav.scp")
    if unused := [path for path in unused if path.suffix.lower() != ".json"]:
        _log.warning("%d text files have no audio of their name; the first is %s", len(unused), unused[0])
    if not any(transcript for _, transcript in recordings):
        _log.warning("%s: transcripts in a table need 'pyuncdec import-data --transcripts TABLE' first", root)
    return _read_files(root, recordings, encoding, tiers)


def _read_data_dir(root: Path) -> Corpus:
    data, corpus = DataDir.read(root), Corpus()
    require("text" in data.tables, f"{root / 'text'}: missing; there is nothing to align")
    files: dict[str, File] = {}
    taken: dict[str, str] = {}
    for key in data.utterances:
        try:
            recording, speaker = data.recording(key), data.utt2spk[key]
            turn = Turn(data.entry("text", key), speaker, speaker)
            if "segments" in data.tables:
                _, start, end, channel = parse_segment(
                    data.entry("segments", key), f"{root / 'segments'}: {key}"
                )
                turn = turn._replace(start=start, end=None if end == -1 else end, channel=channel)
            # That of `segments` comes first, and leaves one channel to choose from.
            if turn.channel is None and (chosen := data.tables.get(CHANNELS, {}).get(key)):
                turn = turn._replace(channel=int(chosen) if chosen.isdecimal() else chosen)
            # A key is only a name, and must not lead out of the output directory.
            name = re.sub(r"^\.|[/\\]", "_", recording)
            other = taken.setdefault(name_key(name), recording)
            require(other == recording, f"the recording {other} would have the same TextGrid")
            entry = data.entry("wav.scp", recording)
            require(entry not in ("", "-"), f"{root / 'wav.scp'}: the entry of {recording} names no audio")
            files.setdefault(recording, File(name, entry, [])).turns.append(turn)
        except InputError as error:
            corpus.unusable[key] = str(error)
    corpus.files, corpus.inputs = list(files.values()), list(root.iterdir())
    require(data.utterances, f"{root}: it has no utterances")
    return corpus


def read_corpus(
    root: Path,
    out: Path,
    encoding: str | None = None,
    tiers: Sequence[str] = (),
    transcript: Path | None = None,
) -> Corpus:
    """root: a folder, a data directory, or the one recording of `transcript`. out: the output directory.

    encoding: of the transcripts that are not Unicode; None guesses one for all. tiers: as `TierChoice` takes them.
    """
    if transcript is not None:
        require(
            not root.is_dir(), f"{root}: a folder takes no TRANSCRIPT; a dictionary goes after --dictionary"
        )
        return _read_files(root.parent, [FoundRecording(root, transcript)], encoding, tiers)
    require(not root.is_file(), f"{root}: this is not a folder; one recording needs its TRANSCRIPT after it")
    if not (root / "wav.scp").is_file():
        return _read_folder(root, out, encoding, tiers)
    require(not tiers, f"{root}: --tiers is for TextGrids, and this is a data directory")
    return _read_data_dir(root)
