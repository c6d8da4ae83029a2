"""Digit strings spoken by eSpeak NG."""

import numpy as np

from pyuncdec.corpora.sources import digits, espeak
from pyuncdec.corpora.sources.digits import DIGITS, SHORTEST_WORD, SPEECH_LEVEL_DB, DigitString
from pyuncdec.corpora.sources.recordings import trim
from pyuncdec.corpora.sources.splits import SPLITS, Split, seeded
from pyuncdec.simulate.channels import TELEPHONE_RATE as RATE
from pyuncdec.simulate.level import amplitude, set_active_level
from pyuncdec.simulate.shaped_noise import shaped_noise

_STRINGS = {"train": 500, "dev": 80, "test": 100}
_PAUSE_CHANCE = 0.08
_SPEECH_RANGE_DB = 40.0
_FLOOR_BELOW_SPEECH_DB = (38.0, 48.0)
_FLOOR_SPECTRUM = 1 / np.sqrt(np.arange(1, 18))


class SyntheticDigits:
    """A `DigitSource` whose splits share no voice."""

    def __init__(self) -> None:
        self._voices = {voice.variant: voice for split in SPLITS for voice in espeak.voices(split)}
        self.speakers = digits.assign_codes({name: voice.gender for name, voice in self._voices.items()})

    def plan(self, split: Split, subsets: int = 1, scale: float = 1.0) -> list[list[DigitString]]:
        variants = {voice.variant for voice in espeak.voices(split)}
        rng = seeded("synthetic-plan", split)
        speakers = rng.permutation(
            [code for code, name in self.speakers.items() if name in variants]
        ).tolist()
        size = max(1, round(scale * _STRINGS[split] / subsets))
        strings = []
        deck: list[str] = []
        for index in range(subsets * size):
            length = digits.draw_length(rng)
            if len(deck) < length:
                # Dealt, so that words are equally frequent; from four sets, so that they can repeat.
                deck += rng.permutation(DIGITS * 4).tolist()
            words, deck = tuple(deck[:length]), deck[length:]
            strings.append(DigitString(f"{split}-{index}", split, speakers[index % len(speakers)], words))
        return [strings[start : start + size] for start in range(0, len(strings), size)]

    def render(self, string: DigitString) -> np.ndarray:
        rng = seeded("synthetic-digits", string.key)
        voice = espeak.vary(self._voices[self.speakers[string.speaker]], rng)
        text = " ".join(word + ("," if rng.random() < _PAUSE_CHANCE else "") for word in string.words)
        speech = trim(espeak.speak(text.rstrip(",") + ".", voice, RATE), RATE, _SPEECH_RANGE_DB)
        padding = max(0, SHORTEST_WORD * len(string.words) - len(speech))
        speech = np.pad(speech, (digits.draw_edge(rng), digits.draw_edge(rng) + padding))
        level = SPEECH_LEVEL_DB - rng.uniform(*_FLOOR_BELOW_SPEECH_DB)
        floor = shaped_noise(_FLOOR_SPECTRUM, len(speech), level, rng)
        return amplitude(digits.draw_level_offset(rng)) * (
            set_active_level(speech, RATE, SPEECH_LEVEL_DB) + floor
        )
