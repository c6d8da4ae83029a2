"""Synthetic speech from eSpeak NG, with voices of their own for each split."""

import ctypes
import os
from dataclasses import dataclass

import espeakng_loader
import numpy as np

from pyuncdec.corpora.sources.splits import Split, seeded
from pyuncdec.errors import InputError
from pyuncdec.lexicon.espeak import UTF8, fresh_library
from pyuncdec.waveform.resample import resample

# From speak_lib.h.
_RATE, _VOLUME, _PITCH, _PITCH_RANGE = 1, 2, 3, 4
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p)

# Women, then men. Variants that are edits of one another stay in one split; robots and whispers are left out,
# and so is shelby, of whose clean words the Aurora-2 baseline gets nearly half wrong. The held-out voices are dealt
# so that the baselines make as many errors on those of development as on those of test, on strings of neither.
_VARIANTS = {
    "train": (
        "f1 f3 f5 Alicia Annie aunty grandma steph steph2 steph3",
        "m1 m2 m4 m5 m7 Alex Andy Denis Gene Gene2 Hugo Lee Mario Michael antonio boris ed grandpa gustave "
        "iven iven2 iven3 iven4 klatt klatt2 klatt3 michel miguel norbert pablo pedro quincy robert sandro",
    ),
    "dev": ("f2 f4 anika", "m6 Henrique Jacky Nguyen paul rob travis"),
    "test": ("Andrea belinda linda", "m3 m8 Diogo Mike marcelo max victor"),
}
_ACCENTS = ("en-us", "en-us", "en-us-nyc", "en", "en-gb-x-rp")


@dataclass(frozen=True)
class EspeakVoice:
    variant: str
    gender: str  # m or f
    accent: str = "en-us"
    words_per_minute: int = 150
    pitch: int = 50  # 0 to 99
    pitch_range: int = 50  # 0 to 99


def voices(split: Split) -> list[EspeakVoice]:
    """Voices that no other split has, each with an accent, a rate and a pitch of its own."""
    found = []
    for gender, variants in zip("fm", _VARIANTS[split], strict=True):
        for variant in variants.split():
            rng = seeded("voice", variant)
            settings = map(int, rng.integers((130, 35, 35), (175, 66, 76)))
            found.append(EspeakVoice(variant, gender, str(rng.choice(_ACCENTS)), *settings))
    return found


def vary(voice: EspeakVoice, rng: np.random.Generator) -> EspeakVoice:
    """`voice` as it might sound in another utterance."""
    rate = round(voice.words_per_minute * rng.uniform(0.88, 1.12))
    pitch, pitch_range = np.clip(rng.integers(-10, 11, 2) + (voice.pitch, voice.pitch_range), 0, 99).tolist()
    return EspeakVoice(voice.variant, voice.gender, voice.accent, rate, pitch, pitch_range)


def speak(text: str, voice: EspeakVoice, rate: int) -> np.ndarray:
    """Samples (N,) at `rate` on the 16-bit scale, the same at each call.

    Pauses are digital zero. The library's state is global, so call this from one thread only.
    """
    blocks = []

    def collect(samples: "ctypes._Pointer[ctypes.c_short]", count: int, _events: int) -> int:
        if count > 0:
            blocks.append(ctypes.string_at(samples, 2 * count))
        return 0

    callback = _CALLBACK(collect)
    name = f"{voice.accent}+{voice.variant}"
    # The library would fall back on its default variant in silence.
    known = os.path.isfile(os.path.join(espeakng_loader.get_data_path(), "voices", "!v", voice.variant))
    with fresh_library() as (library, native_rate):
        library.espeak_SetSynthCallback(callback)
        library.espeak_ng_SetRandSeed(ctypes.c_long(1))
        if not known or library.espeak_SetVoiceByName(name.encode()):
            raise InputError(f"eSpeak NG has no voice '{name}'")
        # Low volume, because some variants clip at the default.
        settings = {
            _RATE: voice.words_per_minute,
            _VOLUME: 25,
            _PITCH: voice.pitch,
            _PITCH_RANGE: voice.pitch_range,
        }
        for parameter, value in settings.items():
            library.espeak_SetParameter(parameter, value, 0)
        encoded = text.encode()
        status = library.espeak_Synth(encoded, ctypes.c_size_t(len(encoded) + 1), 0, 1, 0, UTF8, None, None)
    samples = np.frombuffer(b"".join(blocks), np.int16)
    if status or not samples.any():
        raise InputError(f"eSpeak NG made no sound of '{text}'")
    return np.asarray(resample(samples.astype(np.float32), native_rate, rate), np.float64)
