"""Aurora-2's conditions, directories and file names, shared by its writer and its reader."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pyuncdec.corpora.sources.digits import DIGITS

MANIFEST = "stand_in.yaml"
MANIFEST_VERSION = 1

_CHARACTERS = "Z123456789O"
# The licensed corpus has takes A and B and up to seven digits; a stand-in may have more of both.
_TAKE_LETTERS = "ABCDEFGHIJKLMNPQRSTUVWXY"
_NAME = re.compile(rf"([MF][A-Z]{{2}})_([{_CHARACTERS}]+)[{_TAKE_LETTERS}]+")


@dataclass(frozen=True)
class Condition:
    """One directory of audio."""

    set: str  # A, B, C, dev or train
    subset: int  # from 1; 0 is the clean training set
    snr: int | None  # None is clean

    @property
    def directory(self) -> Path:
        if not self.subset:
            return Path("train/clean")
        parent = {"train": "train/multi", "dev": "dev"}.get(self.set, f"test{self.set.lower()}")
        return Path(parent, f"clean{self.subset}" if self.snr is None else f"N{self.subset}_SNR{self.snr}")

    @property
    def clean_twin(self) -> "Condition":
        """Where the same names lie without noise, through the same channel."""
        return CLEAN_TRAINING if self.set == "train" else Condition(self.set, self.subset, None)


def _conditions(set_name: str, subsets: int, snrs: Sequence[int]) -> tuple[Condition, ...]:
    return tuple(
        Condition(set_name, subset, snr) for subset in range(1, subsets + 1) for snr in (None, *snrs)
    )


_SNRS = (20, 15, 10, 5, 0, -5)
SUBSETS = 4
CLEAN_TRAINING = Condition("train", 0, None)
MULTI_TRAINING = _conditions("train", SUBSETS, _SNRS[:4])
DEVELOPMENT = _conditions("dev", SUBSETS, _SNRS[:5])
TEST = _conditions("A", SUBSETS, _SNRS) + _conditions("B", SUBSETS, _SNRS) + _conditions("C", 2, _SNRS)


def noise_name(condition: Condition, noises: dict[str, Sequence[str]]) -> str:
    """The noise of a condition's column, given those of sets A, B and C. Training and development use A's."""
    return noises.get(condition.set, noises["A"])[condition.subset - 1]


def format_name(speaker: str, words: Sequence[str], take: int) -> str:
    """A file's stem, such as FAK_1ZA. Takes count from 0: A, B, ..., Y, AA, AB, ..."""
    letters = ""
    while take >= 0:
        letters = _TAKE_LETTERS[take % len(_TAKE_LETTERS)] + letters
        take = take // len(_TAKE_LETTERS) - 1
    return f"{speaker}_{''.join(_CHARACTERS[DIGITS.index(word)] for word in words)}{letters}"


def parse_name(stem: str) -> tuple[str, tuple[str, ...]] | None:
    """The speaker and the words of an upper-case stem, or None if it is not an Aurora name."""
    match = _NAME.fullmatch(stem)
    return (match[1], tuple(DIGITS[_CHARACTERS.index(each)] for each in match[2])) if match else None
