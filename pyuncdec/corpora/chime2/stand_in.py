"""Builds a stand-in for CHiME-2 Track 1, in the licensed corpus's layout and format."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

from pyuncdec.corpora.chime2.household import OPEN_SOURCES, Household, open_household, synthetic_household
from pyuncdec.corpora.chime2.layout import PARTS, SNRS, utterance_id
from pyuncdec.corpora.chime2.talkers import RATE, Sentence, recorded_sentences, synthetic_sentences
from pyuncdec.corpora.manifest import building, is_built
from pyuncdec.corpora.sources.catalogue import credit_line
from pyuncdec.corpora.sources.folder import ensure_sources
from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.corpora.stand_in import check_replaceable
from pyuncdec.corpora.workers import map_tasks
from pyuncdec.errors import InputError
from pyuncdec.io.audio import write_wav
from pyuncdec.io.stamp import fingerprint
from pyuncdec.io.text import write_map
from pyuncdec.simulate.level import amplitude, rms_level
from pyuncdec.simulate.mixing import headroom_gain

# Raising it has finished corpora built again. To change only new ones, raise the edition in the descriptions,
# which keeps their results apart.
_REVISION = 1
_CONTEXT = RATE
_SPEECH_LEVEL_DB = -36.0
_FLOOR_DEVIATION = 2.0
_HIGH_PASS = butter(2, 80, "highpass", fs=RATE, output="sos")
_DESCRIPTIONS = {
    "open": "open stand-in (GRID speech and recorded household noise in a measured room), not the licensed corpus",
    "synthetic": "synthetic stand-in, edition 2 (eSpeak NG voices and generated noise in a simulated room),"
    " not the licensed corpus",
}
_GRID_CREDIT = "grid: the GRID corpus, by Cooke, Barker, Cunningham and Shao; CC BY 4.0"


def binaural_level(samples: np.ndarray) -> float:
    """The level of (N, 2) above 80 Hz, over both channels. An SNR is a difference of two of these."""
    return rms_level(sosfilt(_HIGH_PASS, samples, axis=0))


@dataclass(frozen=True)
class _Writer:
    directory: Path
    household: Household

    def _write(self, name: str, samples: np.ndarray) -> None:
        write_wav(self.directory / name, samples * headroom_gain(samples), RATE)

    def _embedded(self, sentence: Sentence, speech: np.ndarray, condition: str) -> np.ndarray:
        rng = seeded("chime2-noise", sentence.talker, sentence.code, condition)
        noise = self.household.noise(sentence.split, len(speech) + 2 * _CONTEXT, rng)
        during = slice(_CONTEXT, -_CONTEXT)
        noise *= amplitude(binaural_level(speech) - SNRS[condition] - binaural_level(noise[during]))
        noise[during] += speech
        return noise

    def write(self, sentence: Sentence) -> dict[str, str]:
        """Writes every form of a sentence, and returns its lines of `segments`."""
        talker, code, part = sentence.talker, sentence.code, PARTS[sentence.split]
        rng, dry = seeded("chime2", talker, code), sentence.render()
        if not dry.any():
            raise InputError(f"{sentence.source}: it is silent")
        speech = self.household.talker(dry)
        speech *= amplitude(_SPEECH_LEVEL_DB - binaural_level(speech))
        speech += rng.normal(0, _FLOOR_DEVIATION, speech.shape)
        if sentence.split == "train":
            name, noisy = f"id{talker}/{code}.wav", self._embedded(sentence, speech, rng.choice(list(SNRS)))
            dry = dry * amplitude(_SPEECH_LEVEL_DB - rms_level(dry)) + rng.normal(
                0, _FLOOR_DEVIATION, len(dry)
            )
            forms = {"clean": dry, "reverberated": speech, "isolated": noisy[_CONTEXT:-_CONTEXT]}
            for form, samples in forms.items():
                self._write(f"train/{form}/{name}", samples)
            return {}
        self._write(f"{part}/reverberated/{talker}_{code}.wav", speech)
        segments = {}
        for condition in SNRS:
            key, noisy = utterance_id(talker, code, condition), self._embedded(sentence, speech, condition)
            self._write(f"{part}/isolated/{condition}/s{talker}_{code}.wav", noisy[_CONTEXT:-_CONTEXT])
            self._write(f"{part}/embedded/{key}.wav", noisy)
            segments[key] = f"{key} {_CONTEXT / RATE} {(_CONTEXT + len(speech)) / RATE}"
        return segments


def make_stand_in(directory: Path, kind: str, sources: Path, scale: float = 1.0, jobs: int = 1) -> None:
    """Builds the `open` or `synthetic` stand-in, unless it is there. `jobs` does not change the result."""
    directory, is_open = directory.resolve(), kind == "open"
    sentences = recorded_sentences(sources, scale) if is_open else synthetic_sentences(scale)
    stamp = fingerprint("chime2-stand-in", _REVISION, kind, [(s.split, s.talker, s.code) for s in sentences])
    if is_built(directory, stamp, PARTS.values(), sources, _DESCRIPTIONS[kind]):
        return
    check_replaceable(directory, [*PARTS.values(), "segments"], sources if is_open else None)
    if is_open:
        ensure_sources(sources, OPEN_SOURCES)
    household = open_household(sources) if is_open else synthetic_household()
    with building(directory, stamp, _DESCRIPTIONS[kind], sources, "sentences") as (partial, details):
        written = map_tasks(_Writer(partial, household).write, sentences, jobs, "building")
        write_map(partial / "segments", {key: line for lines in written for key, line in lines.items()})
        details |= {
            "stand_in": kind,
            "sentences": dict(Counter(sentence.split for sentence in sentences)),
            "talkers": sorted({sentence.talker for sentence in sentences}),
            "noises": list(household.noises["test"]),
            "credits": [_GRID_CREDIT, *map(credit_line, OPEN_SOURCES)] if is_open else ["speech: eSpeak NG"],
        }
