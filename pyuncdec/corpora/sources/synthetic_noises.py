"""Generated noises. Each split has its own draw of the same process."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.interpolate import PchipInterpolator

from pyuncdec.corpora.sources import espeak
from pyuncdec.corpora.sources.noises import BABBLE_TALKERS, NOISE_LEVEL_DB, babble, check_noise_name
from pyuncdec.corpora.sources.recordings import trim
from pyuncdec.corpora.sources.splits import Split, seeded
from pyuncdec.simulate.level import amplitude, rms_level
from pyuncdec.simulate.shaped_noise import shaped_noise

_SECONDS = 30
_BABBLE_RANGE_DB = 30.0
_BABBLE_SENTENCE_WORDS = 20
_BABBLE_WORDS = (
    "the a we they after about morning window garden people yellow market river travel paper station never "
    "always bring carry found little large under coffee table weather should would think music children "
    "village answer letter summer quickly behind kitchen pleasure journey is was and with from"
)

_Generate = Callable[[int, int, np.random.Generator], np.ndarray]


def _coloured(corner: float, slope: float, length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Unit power; flat up to `corner` Hz, then falling by `slope` dB an octave."""
    hertz = np.linspace(0, rate / 2, 513)
    noise = shaped_noise((1 + (hertz / corner) ** 2) ** (-slope / 12), length, NOISE_LEVEL_DB, rng)
    return noise / noise.std()


def _drift(seconds: float, length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """A smooth curve (length,) within -1 and 1 that takes a new value every `seconds`."""
    knots = np.arange(0, length + 2 * seconds * rate, seconds * rate)
    return PchipInterpolator(knots, rng.uniform(-1, 1, len(knots)))(np.arange(length))


def _phase(hertz: np.ndarray, rate: int) -> np.ndarray:
    return 2 * np.pi * np.cumsum(hertz) / rate


def _hum(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    phase = _phase(110 * (1 + 0.1 * _drift(2, length, rate, rng)), rate)
    tone = np.zeros(length)
    for harmonic in range(1, min(25, rate // 250)):
        tone += np.sin(harmonic * phase + rng.uniform(0, 2 * np.pi)) / harmonic**0.7
    return tone + 0.5 * _coloured(500, 5, length, rate, rng)


def _clatter(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    noise = _coloured(400, 3, length, rate, rng)
    time = np.arange(rate // 4) / rate
    for start in rng.integers(length - len(time), size=5 * length // rate):
        partials = np.sin(2 * np.pi * rng.uniform(500, min(6000, 0.45 * rate), (4, 1)) * time).sum(axis=0)
        noise[start : start + len(time)] += (
            rng.uniform(0.5, 3) * partials * np.exp(-time / rng.uniform(0.01, 0.05))
        )
    return noise


def _swell(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    low, high = (10 ** (8 * _drift(1.2, length, rate, rng) / 20) for _ in range(2))
    return low * _coloured(400, 9, length, rate, rng) + 0.6 * high * _coloured(1500, 4, length, rate, rng)


def _siren(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    sweep = np.sin(_phase(0.4 + 0.15 * _drift(3, length, rate, rng), rate))
    phase = _phase(900 + 300 * sweep, rate)
    tone = np.sin(phase) + 0.3 * np.sin(2 * phase) + 0.2 * np.sin(3 * phase)
    return tone + 0.7 * _coloured(300, 4, length, rate, rng)


def _throb(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    beat = np.sin(_phase(6 + 2 * _drift(3, length, rate, rng), rate))
    return (1 + 0.6 * beat) * _coloured(700, 6, length, rate, rng)


_GENERATED: dict[str, tuple[_Generate, str]] = {
    "rumble": (
        partial(_coloured, 300, 9),
        "stationary Gaussian noise, falling by 9 dB an octave above 300 Hz",
    ),
    "pink": (partial(_coloured, 50, 3), "stationary Gaussian noise, falling by 3 dB an octave"),
    "hum": (_hum, "harmonics of a pitch that drifts around 110 Hz, over steady noise"),
    "clatter": (_clatter, "five ringing strikes a second at random times, over steady noise"),
    "swell": (_swell, "a low and a high band of noise whose levels drift by up to 8 dB either way"),
    "siren": (_siren, "a tone that sweeps between 600 and 1200 Hz, over steady noise"),
    "throb": (_throb, "noise whose level beats 4 to 8 times a second"),
}


def _babble(split: Split, length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    voices = espeak.voices(split)
    order = rng.permutation(len(voices))

    def utter(talker: int) -> np.ndarray:
        text = " ".join(rng.choice(_BABBLE_WORDS.split(), _BABBLE_SENTENCE_WORDS))
        voice = espeak.vary(voices[order[talker % len(order)]], rng)
        return trim(espeak.speak(text, voice, rate), rate, _BABBLE_RANGE_DB)

    return babble(utter, length, rate, rng)


class SyntheticNoises:
    """A `NoiseSource` that needs no files."""

    descriptions = {name: description for name, (_, description) in _GENERATED.items()} | {
        "babble": f"{BABBLE_TALKERS} eSpeak NG voices at once, saying words that are not digits"
    }

    def noise(self, name: str, split: Split, rate: int, held_out: bool = False) -> np.ndarray:
        check_noise_name(name, self)
        rng = seeded("synthetic-noise", name, split)
        length = _SECONDS * rate
        noise = (
            _babble(split, length, rate, rng) if name == "babble" else _GENERATED[name][0](length, rate, rng)
        )
        return noise * amplitude(NOISE_LEVEL_DB - rms_level(noise))
