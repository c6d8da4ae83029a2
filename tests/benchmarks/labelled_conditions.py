"""Speech that people labelled, as it is, in noise and in a room. The references hold for every condition."""

import shutil
from pathlib import Path

import numpy as np

from pyuncdec.corpora.sources.recordings import read_mono
from pyuncdec.corpora.sources.rooms import read_air
from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.io.audio import write_wav
from pyuncdec.simulate.convolution import reverberate
from pyuncdec.simulate.mixing import cut_noise, headroom_gain, noise_gain

RATE = 16000
NOISES = ("coffee-shop.ogg", "rain.ogg", "city.ogg", "doing_the_dishes.wav", "train.ogg")
SNRS = {"5dB": 5, "0dB": 0}
CONDITIONS = ("clean", *SNRS, "room")


def corrupted(corpus: Path, condition: str, sources: Path, out: Path) -> Path:
    """A copy of the corpus, made once. A speaker's files take the noises in turn, and share a place in the room."""
    if condition == "clean":
        return corpus
    if out.exists():
        return out
    partial = out.with_name(f"{out.name}.partial")
    noises = [read_mono(sources / "noise" / name, RATE) for name in NOISES if condition in SNRS]
    for place, folder in enumerate(sorted(corpus.iterdir())):
        (partial / folder.name).mkdir(parents=True, exist_ok=True)
        for number, path in enumerate(sorted(folder.glob("*.flac"))):
            speech, copy = read_mono(path, RATE), partial / folder.name / path.name
            if condition in SNRS:
                noise = cut_noise(noises[number % len(noises)], len(speech), seeded(folder.name, path.stem))
                speech = speech + noise_gain(speech, noise, SNRS[condition], RATE) * noise
            else:
                wet = reverberate(speech, read_air(sources, "meeting", place % 5 + 1, RATE)[:, 0])
                speech = wet * speech.std() / np.std(wet)
            write_wav(copy.with_suffix(".wav"), speech * headroom_gain(speech), RATE)
            shutil.copyfile(path.with_suffix(".lab"), copy.with_suffix(".lab"))
    return partial.rename(out)


def in_background(corpus: Path, snr: float, seconds: int, sources: Path, out: Path) -> Path:
    """A sentence of each speaker in noise, which goes on for up to 60 seconds on each side. Under the sentence
    it is the same, however long that is."""
    noises = [read_mono(sources / "noise" / name, RATE) for name in NOISES]
    for place, folder in enumerate(sorted(corpus.iterdir())):
        path, copy = min(folder.glob("sx*.flac")), out / folder.name / "a.wav"
        speech, minute = read_mono(path, RATE), 60 * RATE
        noise = cut_noise(noises[place % len(noises)], len(speech) + 2 * minute, seeded(folder.name))
        mixed = noise * noise_gain(speech, noise[minute:-minute], snr, RATE)
        mixed[minute:-minute] += speech
        cut = minute - seconds * RATE
        write_wav(copy, (mixed * headroom_gain(mixed))[cut : len(mixed) - cut], RATE)
        shutil.copyfile(path.with_suffix(".lab"), copy.with_suffix(".lab"))
    return out
