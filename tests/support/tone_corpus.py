"""A corpus of three sung "words", which trains in a moment and whose word times are known exactly."""

import numpy as np
from support.seeds import generator

from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir

# Each word's two tones, in Hz; its pronunciation is their names.
TONES = {"do": (400, 900), "ré": (1500, 900), "mi": (2300, 3000)}


def sing(words, rate, rng, pause=0.2):
    """The samples, and the start and end of each word in seconds."""
    parts, times = [np.zeros(round(0.2 * rate))], []
    for word in words:
        start = sum(map(len, parts)) / rate
        for hertz in TONES[word]:
            time = np.arange(round(rng.uniform(0.1, 0.14) * rate)) / rate
            parts.append(rng.uniform(2000, 4000) * np.sin(2 * np.pi * hertz * rng.uniform(0.97, 1.03) * time))
        times.append((start, sum(map(len, parts)) / rate))
        parts.append(np.zeros(round(pause * rng.uniform(0.6, 1) * rate)))
    samples = np.concatenate([*parts, parts[0]])
    return samples + 100 * rng.normal(size=len(samples)), times


def write_corpus(directory, count, rate=8000, seed=0):
    rng, tables = generator(seed), {"wav.scp": {}, "text": {}, "utt2spk": {}}
    for index in range(count):
        key, words = f"s{index % 6}-{index}", rng.permutation(list(TONES) * 2)[:3].tolist()
        write_wav(directory / "wav" / f"{key}.wav", sing(words, rate, rng, 0.2 * (index % 5 == 4))[0], rate)
        entries = directory / "wav" / f"{key}.wav", " ".join(words), key[:2]
        for table, entry in zip(tables.values(), entries, strict=True):
            table[key] = str(entry)
    DataDir.from_tables(tables).write(directory)
    return directory
