"""A corpus to align: recordings with transcripts as MFA's users have them, or a Kaldi data directory."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pyuncdec.errors import InputError, require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.datadir.segments import parse_segment
from pyuncdec.io.encodings import read_typed_text
from pyuncdec.io.folders import TEXT_SUFFIXES, find_recordings, name_key
from pyuncdec.io.textgrid import Interval, TextGrid, read_textgrid

MAX_TRANSCRIPT_BYTES = 1 << 22

# MFA prefers them in this order too.
_SUFFIXES = (*TEXT_SUFFIXES, ".TextGrid")
_ALIGNED_TIER = re.compile("(?:(.*) - )?(words|phones)")
# In seconds: the words of an earlier alignment are regrouped at such pauses, and get half of one on each side.
_PAUSE = 1.0
_log = logging.getLogger(__name__)


class Turn(NamedTuple):
    """What one speaker says between two times, in seconds. An end of None is that of the recording.

    voice: turns that share it share their normalisation and adaptation.
    channel: from 0. side: the channel to take if there are exactly two.
    """

    text: str
    speaker: str = ""
    voice: str = ""
    start: float = 0.0
    end: float | None = None
    channel: int | None = None
    side: int | None = None


class File(NamedTuple):
    """name: its output's path without the extension. audio: a file, or as a str an entry of wav.scp."""

    name: str
    audio: Path | str
    turns: list[Turn]


@dataclass
class Corpus:
    """unusable: why, by name, for the files that have no turns to align. inputs: the files that were read."""

    files: list[File] = field(default_factory=list)
    unusable: dict[str, str] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)


def _regrouped(words: Sequence[Interval]) -> Iterator[Interval]:
    breaks = [n for n in range(1, len(words)) if words[n].start - words[n - 1].end >= _PAUSE]
    for first, last in zip([0, *breaks], [*breaks, len(words)], strict=True):
        if run := words[first:last]:
            yield Interval(run[0].start - _PAUSE / 2, run[-1].end + _PAUSE / 2, " ".join(w.text for w in run))


def _speakers(grid: TextGrid) -> Iterator[tuple[str, Sequence[Interval]]]:
    """MFA leaves out a tier named notes. Of an aligner's output, the words are the transcript."""
    names = {name for name, _ in grid.tiers}
    for name, intervals in grid.tiers:
        found = _ALIGNED_TIER.fullmatch(name)
        if found and {name.removesuffix(found[2]) + kind for kind in ("words", "phones")} <= names:
            if found[2] == "words":
                yield found[1] or "", list(_regrouped(intervals))
        elif name.lower() != "notes":
            yield name, intervals


def _read_turns(path: Path, folder: str, encoding: str | None) -> list[Turn]:
    """Those of a transcript file. folder: the speaker, where no tier names one."""
    if path.suffix.lower() != ".textgrid":
        size = path.stat().st_size
        require(size <= MAX_TRANSCRIPT_BYTES, f"{path}: over the limit of {MAX_TRANSCRIPT_BYTES} bytes")
        return [Turn(read_typed_text(path, encoding), folder, folder)]
    tiers = list(_speakers(read_textgrid(path)))
    turns = [
        # As in MFA, the first half of the tiers speak on the left of a stereo recording.
        Turn(
            text,
            name or folder,
            f"{folder}/{name}",
            max(start, 0),
            end,
            side=int(2 * n >= len(tiers)) if tiers[1:] else None,
        )
        for n, (name, intervals) in enumerate(tiers)
        for start, end, text in intervals
    ]
    require(turns, f"{path}: it has no interval with text")
    return turns


def _read_folder(root: Path, out: Path, encoding: str | None) -> Corpus:
    corpus = Corpus()
    taken: dict[str, Path] = {}
    recordings, unused = find_recordings(root, _SUFFIXES, leave_out=out)
    for audio, transcript in recordings:
        relative = audio.relative_to(root)
        name = relative.with_suffix("").as_posix()
        corpus.inputs += filter(None, [audio, transcript])
        if name_key(name) in taken:
            corpus.unusable[relative.as_posix()] = (
                f"{taken[name_key(name)].name} would have the same TextGrid"
            )
            continue
        taken[name_key(name)] = audio
        try:
            require(transcript, "it has no .lab, .txt or .TextGrid of the same name")
            corpus.files.append(
                File(name, audio, _read_turns(transcript or audio, relative.parent.as_posix(), encoding))
            )
        except (InputError, OSError) as error:
            corpus.unusable[name] = str(error)
    if unused:
        _log.warning("%d text files have no audio of their name; the first is %s", len(unused), unused[0])
    require(recordings, f"{root}: it holds no audio files, and no wav.scp")
    return corpus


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


def read_corpus(root: Path, out: Path, encoding: str | None = None) -> Corpus:
    """out: the output directory, which is no part of the corpus even if it lies inside.

    encoding: of the text files that are not Unicode; None guesses it.
    """
    return _read_data_dir(root) if (root / "wav.scp").is_file() else _read_folder(root, out, encoding)
