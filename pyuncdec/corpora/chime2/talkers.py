"""Dry GRID sentences at 16 kHz: recorded ones, or eSpeak NG's."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyuncdec.corpora.chime2.grid import SLOTS, words_of
from pyuncdec.corpora.sources import espeak
from pyuncdec.corpora.sources.recordings import find_audio, read_mono, trim
from pyuncdec.corpora.sources.splits import SPLITS, Split, seeded
from pyuncdec.errors import InputError

RATE = 16000

_RECORDED = {"train": 500, "dev": 200, "test": 300}
_SYNTHETIC = {"train": 200, "dev": 60, "test": 100}
_VOICES = ("f1", "f3", "m1", "m4")
_SPEECH_RANGE_DB = 40.0
_EDGE = round(0.15 * RATE)


@dataclass(frozen=True)
class Sentence:
    split: Split
    talker: int
    code: str
    source: Path | espeak.EspeakVoice

    def render(self) -> np.ndarray:
        """(N,) at any level."""
        if isinstance(self.source, Path):
            return read_mono(self.source, RATE)
        voice = espeak.vary(self.source, seeded("grid-voice", self.talker, self.code))
        words = words_of(self.code)
        assert words
        # Otherwise the letter would be read as the article.
        text = " ".join("eigh" if word == "a" else word for word in words)
        return np.pad(trim(espeak.speak(text + ".", voice, RATE), RATE, _SPEECH_RANGE_DB), _EDGE)


def _share(sizes: dict[str, int], split: Split, scale: float, talker: int, talkers: int) -> int:
    """Each talker has a whole training set; development and test are divided among them."""
    size = max(1, round(scale * sizes[split]))
    return size if split == "train" else len(range(talker, size, talkers))


def recorded_sentences(sources: Path, scale: float) -> list[Sentence]:
    """From grid/s<N>/<code>.wav. A talker's sentences are split 5:2:3 whatever the scale."""
    folders = [path for path in sorted(sources.glob("grid/s*")) if re.fullmatch(r"s[1-9]\d?", path.name)]
    found = {
        int(folder.name[1:]): {code: path for code, path in find_audio(folder).items() if words_of(code)}
        for folder in folders
    }
    talkers = {talker: paths for talker, paths in found.items() if paths}
    if not talkers:
        raise InputError(
            f"{sources / 'grid'}: no GRID talker; this set is not downloaded for you: unpack one or more"
            " from zenodo.org/record/3625687 as grid/s<N>/<code>.wav"
        )
    sentences = []
    for index, (talker, paths) in enumerate(talkers.items()):
        codes = seeded("grid", talker).permutation(list(paths))
        parts = np.split(codes, [round(0.5 * len(codes)), round(0.7 * len(codes))])
        for split, part in zip(SPLITS, parts, strict=True):
            if not len(part):
                raise InputError(f"{sources}/grid/s{talker}: {len(codes)} sentences are too few to split")
            chosen = part[: _share(_RECORDED, split, scale, index, len(talkers))].tolist()
            sentences += [Sentence(split, talker, code, paths[code]) for code in chosen]
    return sentences


def synthetic_sentences(scale: float) -> list[Sentence]:
    """Words are dealt in rounds, so that a small training set has them all."""
    voices = [voice for voice in espeak.voices("train") if voice.variant in _VOICES]
    sentences = []
    for index, voice in enumerate(voices):
        used: set[str] = set()
        for split in SPLITS:
            rng, size = (
                seeded("grid-plan", index, split),
                _share(_SYNTHETIC, split, scale, index, len(voices)),
            )
            decks = [
                [each for _ in range(size // len(slot) + 1) for each in rng.permutation(list(slot))]
                for slot in SLOTS
            ]
            codes = dict.fromkeys(list(map("".join, zip(*decks, strict=False)))[:size])
            sentences += [Sentence(split, index + 1, code, voice) for code in codes if code not in used]
            used.update(codes)
    return sentences
