"""Named noises: what the open and the synthetic source have in common."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from pyuncdec.corpora.sources.splits import Split
from pyuncdec.errors import InputError, suggest
from pyuncdec.simulate.level import set_active_level

BABBLE_TALKERS = 8
NOISE_LEVEL_DB = -30.0


class NoiseSource(Protocol):
    descriptions: dict[str, str]  # one-word name: what the noise really is

    def noise(self, name: str, split: Split, rate: int, held_out: bool = False) -> np.ndarray:
        """Samples (N,) on the 16-bit scale that no other split has.

        `held_out` promises that no other split uses this noise at all, so a recording is given whole.
        """


def check_noise_name(name: str, source: NoiseSource) -> None:
    if name not in source.descriptions:
        raise InputError(f"unknown noise '{name}'; {suggest(name, source.descriptions)}")


def babble(
    utter: Callable[[int], np.ndarray], length: int, rate: int, rng: np.random.Generator
) -> np.ndarray:
    """Equally loud talkers (length,) who never stop. `utter(talker)` gives one's next samples (N,)."""
    total = np.zeros(length)
    for talker in range(BABBLE_TALKERS):
        position = -int(rng.integers(rate))
        while position < length:
            speech = set_active_level(utter(talker), rate, NOISE_LEVEL_DB)
            start, end = np.clip([position, position + len(speech)], 0, length)
            total[start:end] += speech[start - position : end - position]
            position += len(speech)
    return total / np.sqrt(BABBLE_TALKERS)
