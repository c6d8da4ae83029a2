"""Words that eSpeak NG speaks one at a time, trimmed and joined, so that their times are exact."""

from functools import cache

import numpy as np

from pyuncdec.corpora.sources.espeak import EspeakVoice, speak

RATE = 16000
SENTENCES = (
    "she sees seven fishes swim away",
    "many yellow lemons fall in june",
    "why is my voice so low",
    "nine men will arrive this evening",
)


@cache
def _trimmed(word, variant, rate):
    samples = speak(word.replace("1984", "19 84"), EspeakVoice(variant, variant[0]), rate)
    loud = np.flatnonzero(abs(samples) > 0.02 * abs(samples).max())
    return samples[loud[0] : loud[-1]]


def spoken(words, rate=RATE, variant="m3"):
    """Every other word comes after a pause of digital silence: the samples, and (N, 2) seconds."""
    parts = []
    for n, word in enumerate(words):
        parts += [np.zeros(rate // 3 * (n % 2 == 0)), _trimmed(word, variant, rate)]
    return np.concatenate([*parts, parts[0]]), np.cumsum([len(part) for part in parts]).reshape(-1, 2) / rate


def with_noise(samples, snr, seed=0, seconds=0):
    """In white noise, which goes on for some seconds on each side. Under the speech it does not depend on those."""
    rng, level = np.random.default_rng(seed), samples.std() * 10 ** (-snr / 20)
    noisy = samples + rng.normal(0, level, len(samples))
    before, after = rng.normal(0, level, (2, seconds * RATE))
    return np.r_[before, noisy, after]


def word_times(alignment):
    return np.array([word[:2] for word in alignment.words])
