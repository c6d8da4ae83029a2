"""A language of four words of two vowels each, in which every sample's word, noise and clean twin are known."""

from typing import NamedTuple

import numpy as np
from support.seeds import generator

from pyuncdec.component import Utterance

RATE = 8000
FORMANTS = {"a": (750, 1250, 2600), "e": (480, 1850, 2550), "i": (300, 2250, 3050), "o": (480, 850, 2450)}
WORDS = ("ai", "ao", "eo", "ie")
_FLOOR = 12.0


class Spoken(NamedTuple):
    """labels: for each sample, the word's place in WORDS, or -1 in a pause."""

    words: list[str]
    clean: np.ndarray
    noise: np.ndarray
    labels: np.ndarray

    def heard(self, **side):
        return utterance(self.clean + self.noise, **side)

    def frame_labels(self, frames):
        return self.labels[100::80][:frames]


def utterance(samples, **side):
    return Utterance(np.float32(samples).reshape(len(samples), -1), RATE, side=side)


def filtered(samples, response):
    """response: the gain at each frequency in Hz."""
    hertz = np.fft.rfftfreq(len(samples), 1 / RATE)
    return np.fft.irfft(np.fft.rfft(samples) * response(hertz), len(samples))


def _vowel(rng, name, length):
    centres = np.array(FORMANTS[name])[:, None] * rng.uniform(0.96, 1.04, (3, 1))
    samples = filtered(
        rng.normal(size=length), lambda f: 0.02 + [1, 0.4, 0.15] @ (1 / (1 + ((f - centres) / 90) ** 2))
    )
    return samples / samples.std()


def _word(rng, word):
    length = 80 * rng.integers(22, 30)
    time = np.linspace(0, 1, length)
    first, second = (_vowel(rng, name, length) for name in word)
    blend = np.clip(5 * time - 2, 0, 1)
    swell = np.minimum(np.exp(30 * (np.minimum(time, 1 - time) - 0.13)), 1)
    return rng.uniform(1200, 1800) * swell * (np.sqrt(1 - blend) * first + np.sqrt(blend) * second)


def hum(rng, length, level):
    """A steady noise that falls with frequency."""
    samples = filtered(rng.normal(size=length), lambda f: (1 + (f / 700) ** 2) ** -0.5)
    return level * samples / samples.std()


def speak(seed, noise=0.0):
    """Each word once, between pauses. Speech has a deviation of about 1,300; `noise` is that of the noise."""
    rng = generator(seed)
    order = rng.permutation(len(WORDS))
    parts, labels = [np.zeros(2000)], [-1]
    for index, pause in zip(order, [*80 * rng.integers(0, 10, len(WORDS) - 1), 2000], strict=True):
        parts += [_word(rng, WORDS[index]), np.zeros(pause)]
        labels += [index, -1]
    clean = np.concatenate(parts)
    clean = np.round(clean + hum(rng, len(clean), _FLOOR))
    return Spoken(
        [WORDS[index] for index in order],
        clean,
        np.round(hum(rng, len(clean), noise)),
        np.repeat(labels, [len(part) for part in parts]),
    )
