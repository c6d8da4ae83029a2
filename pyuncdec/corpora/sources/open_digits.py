"""Digit strings of real speech: joined from FSDD's single digits, and spoken whole in AN4."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

from pyuncdec.corpora.sources import digits
from pyuncdec.corpora.sources.an4 import read_an4
from pyuncdec.corpora.sources.digits import DIGITS, SHORTEST_WORD, SPEECH_LEVEL_DB, DigitString
from pyuncdec.corpora.sources.recordings import find_audio, frames, read_mono, speech_span, trim
from pyuncdec.corpora.sources.splits import Split, seeded
from pyuncdec.simulate.channels import TELEPHONE_RATE as RATE
from pyuncdec.simulate.level import amplitude, rms_level, set_active_level
from pyuncdec.simulate.shaped_noise import shaped_noise

_FSDD_SPEAKERS = ("george", "jackson", "lucas", "nicolas", "theo", "yweweler")
# Interleaved, because a speaker's voice and microphone drift from the first take to the last.
_FSDD_TAKES = {
    "test": list(range(2, 50, 5)),
    "dev": list(range(4, 50, 10)),
    "train": [take for take in range(50) if take % 10 not in (2, 4, 7)],
}
_FLOOR_TAKES = 5
_USES_OF_A_TAKE = 2
_WORD_SPREAD_DB = 1.5
_PAUSE_CHANCE = 0.25
_PAUSE_SECONDS = (0.02, 0.12)
_FADE = round(0.004 * RATE)
# Wide enough to keep the fricatives of "six".
_TAKE_RANGE_DB = 40.0
_AN4_RANGE_DB = 28.0
# Most takes are cut so tightly that their quietest frame is still speech; the quietest fifth reach the floor.
_FLOOR_SHARE = 0.2
_FLOOR_RANGE_DB = (SPEECH_LEVEL_DB - 50, SPEECH_LEVEL_DB - 30)
_STRINGS_WITH_OH = 3


class OpenDigits:
    """A `DigitSource`. FSDD is split by take, so its speakers are in every split; AN4 is split by speaker."""

    SOURCES = ("fsdd", "an4")

    def __init__(self, sources: Path) -> None:
        self._takes = find_audio(sources / "fsdd")
        self._natural = {each.path.stem: each for each in read_an4(sources) if each.is_digit_string}
        genders = dict.fromkeys(_FSDD_SPEAKERS, "m")
        genders |= {name: name[0] for name in sorted({each.speaker for each in self._natural.values()})}
        self.speakers = digits.assign_codes(genders)
        self._codes = {name: code for code, name in self.speakers.items()}
        self._floors: dict[tuple[str, Split], tuple[np.ndarray, float]] = {}

    def plan(self, split: Split, subsets: int = 1, scale: float = 1.0) -> list[list[DigitString]]:
        planned: list[list[DigitString]] = [[] for _ in range(subsets)]
        for speaker in _FSDD_SPEAKERS:
            for index, (subset, stems) in enumerate(self._deal_takes(speaker, split, subsets, scale)):
                words = tuple(DIGITS[int(stem[0])] for stem in stems)
                key = f"{split}-{speaker}-{index}"
                planned[subset].append(DigitString(key, split, self._codes[speaker], words, stems))
        for string in self._natural_strings(split, scale):
            min(planned, key=lambda strings: sum(len(each.words) for each in strings)).append(string)
        return planned

    def render(self, string: DigitString) -> np.ndarray:
        rng = seeded("open-digits", string.key)
        gain = amplitude(digits.draw_level_offset(rng))
        if string.key in self._natural:
            return gain * self._cut_natural(string, rng)
        return gain * self._join(string, rng)

    def _deal_takes(
        self, speaker: str, split: Split, subsets: int, scale: float
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        """A subset and the takes of a string. No take comes again before all have been used.

        Outside training, takes come again in the same company and a new order. Dealt afresh they would tie
        all of a speaker's strings together, and leave no independent units for an interval.
        """
        rng = seeded("fsdd", speaker, split)
        takes = _FSDD_TAKES[split]
        share = max(1, round(scale * _USES_OF_A_TAKE * 10 * len(takes) / subsets))
        deck: list[str] = []
        dealt: list[list[str]] = []
        again, wanted = cycle(dealt), 0
        for subset in range(subsets):
            wanted = max(1, wanted + share)
            while wanted > 0:
                if dealt and not deck and split != "train":
                    stems = tuple(rng.permutation(next(again)).tolist())
                    wanted -= len(stems)
                    yield subset, stems
                    continue
                # In rounds of the ten digits, so that any hand holds them evenly.
                deck = deck or [
                    f"{digit}_{speaker}_{take}"
                    for take in rng.permutation(takes)
                    for digit in rng.permutation(10)
                ]
                hand, deck = deck[:wanted], deck[wanted:]
                wanted -= len(hand)
                rng.shuffle(hand)
                while hand:
                    length = digits.draw_length(rng, len(hand))
                    dealt.append(hand[:length])
                    yield subset, tuple(hand[:length])
                    hand = hand[length:]

    def _natural_strings(self, split: Split, scale: float) -> list[DigitString]:
        strings = [
            DigitString(stem, split, self._codes[each.speaker], each.words, (stem,))
            for stem, each in self._natural.items()
            if each.split == split
        ]
        strings = [strings[index] for index in seeded("an4", split).permutation(len(strings))]
        wanted = round(scale * len(strings))
        if split == "train":
            # FSDD has no "oh", and even the smallest corpus must be able to train it.
            first = [string for string in strings if "oh" in string.words][:_STRINGS_WITH_OH]
            strings = first + [string for string in strings if string not in first]
            wanted = max(wanted, len(first))
        return strings[:wanted]

    def _cut_natural(self, string: DigitString, rng: np.random.Generator) -> np.ndarray:
        samples = read_mono(self._natural[string.key].path, RATE)
        start, end = speech_span(samples, RATE, _AN4_RANGE_DB)
        start, end = start - digits.draw_edge(rng), end + digits.draw_edge(rng)
        spare = max(0, SHORTEST_WORD * (len(string.words) + 1) - (end - start)) // 2
        return set_active_level(samples[max(0, start - spare) : end + spare], RATE, SPEECH_LEVEL_DB)

    def _levelled_take(self, stem: str) -> np.ndarray:
        return set_active_level(read_mono(self._takes[stem], RATE), RATE, SPEECH_LEVEL_DB)

    def _join(self, string: DigitString, rng: np.random.Generator) -> np.ndarray:
        placed = []
        end = digits.draw_edge(rng)
        for index, stem in enumerate(string.recordings):
            word = trim(self._levelled_take(stem), RATE, _TAKE_RANGE_DB)
            if index and rng.random() < _PAUSE_CHANCE:
                end += round(RATE * rng.uniform(*_PAUSE_SECONDS))
            padding = max(0, SHORTEST_WORD - len(word))
            placed.append((end + padding // 2, word * amplitude(rng.normal(0, _WORD_SPREAD_DB))))
            end += len(word) + padding
        spectrum, level = self._floor(self.speakers[string.speaker], string.split)
        samples = shaped_noise(spectrum, end + digits.draw_edge(rng), level, rng)
        for start, word in placed:
            # A take brings its own floor, so ours gives way to it.
            distance = np.minimum(np.arange(len(word)), np.arange(len(word))[::-1])
            angle = np.pi / 2 * np.minimum(distance / _FADE, 1)
            stretch = samples[start : start + len(word)]
            stretch[:] = np.cos(angle) * stretch + np.sin(angle) * word
        # Some takes hold runs of one value, which the channel would turn into digital zero.
        return samples + shaped_noise(np.ones(2), len(samples), _FLOOR_RANGE_DB[0] - 3, rng)

    def _floor(self, speaker: str, split: Split) -> tuple[np.ndarray, float]:
        """The magnitude spectrum (F,) and the level of the background in a speaker's levelled takes."""
        if (speaker, split) not in self._floors:
            quietest = []
            takes = _FSDD_TAKES[split][:: len(_FSDD_TAKES[split]) // _FLOOR_TAKES]
            for stem in (f"{digit}_{speaker}_{take}" for digit in range(10) for take in takes):
                framed = frames(self._levelled_take(stem), RATE)
                framed = framed[np.ptp(framed, axis=1) > 0]
                frame = framed[framed.var(axis=1).argmin()]
                quietest.append(frame - frame.mean())
            floor = np.array(sorted(quietest, key=np.var)[: round(_FLOOR_SHARE * len(quietest))])
            power = np.mean(np.abs(np.fft.rfft(floor * np.hanning(floor.shape[1]))) ** 2, axis=0)
            level = float(np.clip(rms_level(floor.ravel()), *_FLOOR_RANGE_DB))
            self._floors[speaker, split] = np.sqrt(power), level
        return self._floors[speaker, split]
