"""Carnegie Mellon's AN4: its utterances, and a split of its speakers."""

from dataclasses import dataclass
from pathlib import Path

from pyuncdec.corpora.sources.digits import DIGITS
from pyuncdec.corpora.sources.recordings import find_audio
from pyuncdec.corpora.sources.splits import Split
from pyuncdec.errors import InputError

# Dealt round the speakers in alphabetical order, which puts women first and so shares them evenly.
_SPLIT_CYCLE: tuple[Split, ...] = (
    "train", "train", "test", "train", "train", "train", "dev",
    "train", "train", "test", "train", "train", "train", "train",
)  # fmt: skip


@dataclass(frozen=True)
class An4Utterance:
    path: Path
    speaker: str  # starts with its gender, m or f
    split: Split
    words: tuple[str, ...]

    @property
    def is_digit_string(self) -> bool:
        return set(self.words) <= set(DIGITS)


def read_an4(sources: Path) -> list[An4Utterance]:
    audio = find_audio(sources / "an4" / "wav" / "an4_clstk")
    transcription = sources / "an4" / "etc" / "an4_train.transcription"
    words = {}
    for number, line in enumerate(transcription.read_text("utf-8", "replace").lower().splitlines(), 1):
        if fields := [field for field in line.split() if field not in ("<s>", "</s>")]:
            stem = fields[-1].strip("()")
            if stem not in audio or stem.count("-") != 2 or len(fields) < 2:
                raise InputError(f"{transcription}, line {number}: expected words, then a recording's name")
            words[stem] = tuple(fields[:-1])
    speaker_of = {stem: stem.split("-")[1] for stem in sorted(words)}
    speakers = sorted(set(speaker_of.values()))
    split_of = {speaker: _SPLIT_CYCLE[index % len(_SPLIT_CYCLE)] for index, speaker in enumerate(speakers)}
    return [An4Utterance(audio[stem], name, split_of[name], words[stem]) for stem, name in speaker_of.items()]
