"""Connected digit strings at 8 kHz: what the open and the synthetic source have in common."""

from dataclasses import dataclass
from string import ascii_uppercase
from typing import Protocol

import numpy as np

from pyuncdec.corpora.sources.splits import Split
from pyuncdec.simulate.channels import TELEPHONE_RATE

DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "oh")
# Sixteen states without skips need 16 frames, which span 0.175 s.
SHORTEST_WORD = round(0.2 * TELEPHONE_RATE)
# Leaves room for peaky noise at -5 dB.
SPEECH_LEVEL_DB = -30.0

# The number of Aurora-2's test strings of each length.
_LENGTH_COUNTS = {1: 1144, 2: 559, 3: 606, 4: 566, 5: 544, 7: 585}
# A log-normal with these has a 5th percentile of 0.12 s, like the silence that leads Aurora-2's strings.
_EDGE_MEDIAN_SECONDS = 0.2
_EDGE_LOG_SPREAD = 0.31
_LEVEL_SPREAD_DB = 2.5


@dataclass(frozen=True)
class DigitString:
    """The plan of one utterance; `DigitSource.render` gives its samples."""

    key: str  # unique in its source, and the seed of everything random in it
    split: Split
    speaker: str  # as in Aurora-2: M or F, and two capitals
    words: tuple[str, ...]
    recordings: tuple[str, ...] = ()  # the stems that it is made of, if it is not synthetic


class DigitSource(Protocol):
    speakers: dict[str, str]  # code: the name that the speaker has in the source

    def plan(self, split: Split, subsets: int = 1, scale: float = 1.0) -> list[list[DigitString]]:
        """The strings of `split`, shared among `subsets` lists. `scale` multiplies their number."""

    def render(self, string: DigitString) -> np.ndarray:
        """Unfiltered clean samples (N,) at 8 kHz on the 16-bit scale; the same at each call."""


def draw_length(rng: np.random.Generator, at_most: int = max(_LENGTH_COUNTS)) -> int:
    lengths = [length for length in _LENGTH_COUNTS if length <= at_most]
    counts = np.array([_LENGTH_COUNTS[length] for length in lengths])
    return int(rng.choice(lengths, p=counts / counts.sum()))


def draw_edge(rng: np.random.Generator) -> int:
    """The samples of silence before or after a string."""
    return round(TELEPHONE_RATE * _EDGE_MEDIAN_SECONDS * rng.lognormal(0, _EDGE_LOG_SPREAD))


def draw_level_offset(rng: np.random.Generator) -> float:
    """How many dB a string lies above SPEECH_LEVEL_DB."""
    return _LEVEL_SPREAD_DB * float(np.clip(rng.standard_normal(), -2, 2))


def assign_codes(genders: dict[str, str]) -> dict[str, str]:
    """Aurora speaker codes, code: name, for names whose gender is `m` or `f`."""
    codes: dict[str, str] = {}
    for name, gender in genders.items():
        first, second = divmod(sum(code[0] == gender.upper() for code in codes), len(ascii_uppercase))
        codes[gender.upper() + ascii_uppercase[first] + ascii_uppercase[second]] = name
    return codes
