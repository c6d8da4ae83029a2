"""Digit strings in TIDIGITS' layout: <train|test>/.../<speaker>/<digits><take>.wav."""

import logging
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from pyuncdec.corpora.aurora2.files import some_of
from pyuncdec.corpora.origins import read_origins
from pyuncdec.corpora.preparation import held_out_speakers
from pyuncdec.corpora.sources.digits import DIGITS
from pyuncdec.corpora.sources.recordings import AUDIO_SUFFIXES
from pyuncdec.corpora.sources.splits import SPLITS, Split
from pyuncdec.errors import InputError

_log = logging.getLogger(__name__)

_CHARACTERS = "z123456789o"
_NAME = re.compile(rf"([{_CHARACTERS}]+)[a-np-y]+")
_CHILDREN = {"boy", "girl", "children"}
_FEWEST_HELD_OUT = 3


@dataclass(frozen=True)
class Spoken:
    path: Path
    words: tuple[str, ...]
    recordings: tuple[str, ...] = ()  # that it is made of, where a stand-in lists them

    @property
    def speaker(self) -> str:
        return self.path.parent.name.lower()


Speakers = dict[str, list[Spoken]]


def read_tidigits(corpus: Path) -> dict[Split, Speakers]:
    """The adults' strings. Without a `dev` directory, some training speakers are held out for development."""
    found: dict[Split, Speakers] = {split: defaultdict(list) for split in SPLITS}
    strangers, children, origins = [], 0, read_origins(corpus)
    for path in sorted(corpus.rglob("[!.]*")):
        if path.suffix.lower() not in AUDIO_SUFFIXES:
            continue
        folders = [part.lower() for part in path.relative_to(corpus).parts[:-1]]
        split = next((split for split in SPLITS if split in folders[:-1]), None)
        match = _NAME.fullmatch(path.stem.lower())
        if not (split and match and folders[-1].isalnum()):
            strangers.append(path)
        elif _CHILDREN.intersection(folders):
            children += 1
        else:
            words = tuple(DIGITS[_CHARACTERS.index(each)] for each in match[1])
            recordings = origins.get(f"{folders[-1]}-{match[0]}", "").split()
            found[split][folders[-1]].append(Spoken(path, words, tuple(recordings)))
    for needed in ("train", "test"):
        if not found[needed]:
            raise InputError(f"{corpus}: no audio named as in TIDIGITS, such as {needed}/man/ae/12za.wav")
    if strangers:
        _log.warning("not named as TIDIGITS strings, and left out: %s", some_of(strangers, 3))
    if children:
        _log.info("%d strings of children are left out", children)
    if not found["dev"]:
        held_out = held_out_speakers(corpus, found["train"], _FEWEST_HELD_OUT)
        found["dev"] = {speaker: found["train"].pop(speaker) for speaker in held_out}
    return found
