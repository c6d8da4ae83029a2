"""Recorded noises, each cut into a training, a development and a test stretch."""

from itertools import cycle
from pathlib import Path

import numpy as np

from pyuncdec.corpora.sources.an4 import read_an4
from pyuncdec.corpora.sources.noises import BABBLE_TALKERS, babble, check_noise_name
from pyuncdec.corpora.sources.recordings import find_audio, read_mono, trim
from pyuncdec.corpora.sources.splits import Split, seeded
from pyuncdec.simulate.equalising import equalised

# name: the stem of the recording, which is also its name in the catalogue, and what it is
_RECORDINGS = {
    "train": (
        "train",
        "a field recording of a train, steadied in level and given the long-term spectrum of speech",
    ),
    "rain": ("rain", "a field recording of rain"),
    "coffee-shop": ("coffee-shop", "a field recording of a coffee shop"),
    "dishes": ("doing_the_dishes", "a recording of someone doing the dishes"),
    "city": ("city", "a field recording of a city"),
    "waves": ("waves", "a field recording of waves"),
    "exercise-bike": ("exercise_bike", "a recording of an exercise bike"),
    "tap": ("running_tap", "a recording of a running tap"),
}
# The rest of train.ogg is copies of its beginning, which would put the same noise into every split.
_ORIGINAL_SECONDS = {"train": 32}
# Nine tenths of this recording's power lie under 700 Hz, much of it in bursts, so at a given SNR it would leave
# most of the speech clear: its mean level over the bands of speech is 5 to 14 dB under that of the other noises.
_EQUALISED = ("train",)
# The gaps keep one sound from lying in two splits.
_STRETCHES = {"train": (0.0, 0.39), "dev": (0.4, 0.59), "test": (0.6, 1.0)}
_BABBLE_SECONDS = 60
_BABBLE_RANGE_DB = 30.0


class OpenNoises:
    """A `NoiseSource` over a filled sources directory."""

    descriptions = {name: description for name, (_, description) in _RECORDINGS.items()} | {
        "babble": f"{BABBLE_TALKERS} talkers at once, from the AN4 utterances that are not digit strings"
    }

    def __init__(self, sources: Path) -> None:
        self._sources = sources
        self._recordings: dict[tuple[str, int], np.ndarray] = {}

    @staticmethod
    def source_of(name: str) -> str:
        """What `ensure_sources` must provide for the noise `name`."""
        return "an4" if name == "babble" else _RECORDINGS[name][0]

    def noise(self, name: str, split: Split, rate: int, held_out: bool = False) -> np.ndarray:
        check_noise_name(name, self)
        if name == "babble":
            return self._babble(split, rate)
        if (name, rate) not in self._recordings:
            path = find_audio(self._sources / "noise")[self.source_of(name)]
            end = _ORIGINAL_SECONDS[name] * rate if name in _ORIGINAL_SECONDS else None
            self._recordings[name, rate] = read_mono(path, rate)[:end]
        samples = self._recordings[name, rate]
        first, last = (0.0, 1.0) if held_out else _STRETCHES[split]
        stretch = samples[round(first * len(samples)) : round(last * len(samples))]
        return equalised(stretch, rate) if name in _EQUALISED else stretch

    def _babble(self, split: Split, rate: int) -> np.ndarray:
        rng = seeded("open-babble", split)
        paths = [
            each.path for each in read_an4(self._sources) if each.split == split and not each.is_digit_string
        ]
        order = cycle(rng.permutation(len(paths)))

        def utter(_talker: int) -> np.ndarray:
            return trim(read_mono(paths[next(order)], rate), rate, _BABBLE_RANGE_DB)

        return babble(utter, _BABBLE_SECONDS * rate, rate, rng)
