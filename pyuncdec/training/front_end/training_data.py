"""What training draws on, made once and stored: labelled clean speech, recognisers, and a bank of noise."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from pyuncdec.corpora.sources.recordings import find_audio, read_mono
from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.enhance.neural.analysis import NARROW, WIDE, analysis_framing
from pyuncdec.errors import InputError
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.atomic import atomic_path
from pyuncdec.io.text import read_lines
from pyuncdec.kernels.frames import squared_magnitude
from pyuncdec.lexicon.english import EnglishWords
from pyuncdec.lexicon.ipa import ARPABET
from pyuncdec.simulate.level import amplitude, rms_level
from pyuncdec.simulate.scenes import FAMILIES, crowd, log_uniform, unit
from pyuncdec.training.front_end.alignment import SILENCE, STATES, Transcribed, align, context_classes
from pyuncdec.training.front_end.mixtures import ClassMixtures
from pyuncdec.training.front_end.recognisers import (
    LossRecogniser,
    cepstra,
    delta_taps,
    spliced,
    train_recogniser,
)
from pyuncdec.uncertain import Array

SHIFT = WIDE // 100
RATES = (WIDE, NARROW)
LEVEL_DB = -27.0
CLIP = 6 * WIDE
"""The samples in each clip of the noise bank."""

# Some recordings are gated to digital silence, which no recogniser's training data is. On the 16-bit scale.
_DITHER = 2.0
# Read books have fewer pauses than commands and digits. Pauses of some length grow by up to this many frames.
_LEAST_PAUSE, _PAUSE_GROWTH = 16, 80
# For each rate: deltas, or the frames on each side for LDA.
_CONTEXTS = (None, 3, None, 4, None, 3)
# For each letter, a word that starts with its usual sound.
_EXAMPLES = "ABOUT BE CAT DO END FOR GO HE IT JOY KEY LOW ME NO ON PUT QUICK RED SO TO UP VERY WE X YES ZOO"
_SOUNDS_AS = {word[0]: word for word in _EXAMPLES.split()}
# Of the noise bank. The rest is shared equally by the generated families.
_RECORDED_SHARE, _CROWD_SHARE = 0.25, 0.27


class Speech(NamedTuple):
    """Recordings at 16 kHz, end to end, a speaker's together. Frame t starts at sample SHIFT t.

    samples: (SHIFT T,) int16. labels: (T,) classes. starts: (speakers + 1,) frames.
    means: (speakers, rates, CEPSTRA) of each speaker's cepstra.
    """

    samples: Array
    labels: Array
    starts: Array
    means: Array


def levelled(samples: Array, rng: np.random.Generator) -> Array:
    """(N,) samples at 16 kHz as int16 at the common level, in whole frames."""
    scaled = samples.astype(np.float32) * np.float32(amplitude(LEVEL_DB - rms_level(samples)))
    scaled += _DITHER * rng.standard_normal(len(scaled), np.float32)
    return np.clip(np.rint(scaled), -32767, 32767).astype(np.int16)[: len(samples) // SHIFT * SHIFT]


def statics_of(samples: Array) -> Array:
    """(T, rates, CEPSTRA) of (SHIFT T,) samples."""
    framing = analysis_framing(WIDE)
    blocks = framing.analyse_blocks(np.pad(samples, (0, framing.length - SHIFT), mode="reflect"))
    powers = (squared_magnitude(block.mean) for block in blocks)
    return np.concatenate([np.stack([cepstra(power, rate) for rate in RATES], axis=1) for power in powers])


def _with_longer_pauses(samples: Array, labels: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The middle half of a pause is played back and forth."""
    edges = np.flatnonzero(np.diff(np.r_[False, labels < STATES, False])).reshape(-1, 2)
    for start, stop in edges[edges[:, 1] - edges[:, 0] >= _LEAST_PAUSE][::-1]:
        first, last = start + (stop - start) // 4, stop - (stop - start) // 4
        more = int(rng.integers(_PAUSE_GROWTH))
        longer = np.pad(samples[first * SHIFT : last * SHIFT], (0, more * SHIFT), mode="reflect")
        samples = np.concatenate([samples[: first * SHIFT], longer, samples[last * SHIFT :]])
        labels = np.insert(
            labels, last, np.pad(labels[first:last], (0, more), mode="reflect")[last - first :]
        )
    return samples, labels


def joined_speech(speakers: Iterable[Sequence[tuple[Array, Array]]], means: Sequence[Array]) -> Speech:
    """From each speaker's pairs of samples and labels."""
    groups = list(speakers)
    starts = np.cumsum([0, *(sum(len(labels) for _, labels in group) for group in groups)])
    samples, labels = (np.concatenate([pair[part] for group in groups for pair in group]) for part in (0, 1))
    return Speech(samples, labels, starts, np.array(means))


def _pronunciations() -> dict[str, list[int]]:
    """Each word's first, with phones numbered from 1."""
    numbers = {phone: n for n, phone in enumerate(sorted(ARPABET), 1)}
    return {
        word.upper(): [numbers[phone] for phone in ways[0].phones] for word, ways in EnglishWords().items()
    }


def _guessed(word: str, lexicon: Mapping[str, list[int]]) -> list[int]:
    """The phones of the longest known words that `word` is made of, and rough ones for the letters between."""
    phones = []
    while word:
        size = next((size for size in range(len(word), 2, -1) if word[:size] in lexicon), 1)
        phones += lexicon[word[:size]] if size > 1 else lexicon.get(_SOUNDS_AS.get(word[0], ""), [])[:1]
        word = word[size:]
    return phones


def _read_librispeech(folder: Path, lexicon: Mapping[str, list[int]]) -> dict[str, list[tuple[Path, Array]]]:
    """By chapter, which is one sitting of one reader: the audio files and their phones."""
    audio, chapters = find_audio(folder), dict[str, list[tuple[Path, Array]]]()
    for transcript in sorted(folder.glob("**/*.trans.txt")):
        for number, line in read_lines(transcript):
            key, *words = line.split()
            if key not in audio:
                raise InputError(f"{transcript}, line {number}: there is no audio for {key}")
            spoken = [phones for word in words if (phones := lexicon.get(word) or _guessed(word, lexicon))]
            if not spoken:
                raise InputError(f"{transcript}, line {number}: {key} has no English words in capitals")
            phones = [SILENCE, *(phone for word in spoken for phone in (*word, SILENCE))]
            chapters.setdefault(transcript.name, []).append((audio[key], np.array(phones)))
    if not chapters:
        raise InputError(f"{folder}: found no transcribed speech in LibriSpeech's layout")
    return chapters


def prepare_speech(folder: Path, seed: int) -> tuple[Speech, list[LossRecogniser]]:
    """Aligns a folder of LibriSpeech, and trains recognisers on it: those for 16 kHz, then those for 8 kHz."""
    rng, chapters = seeded("front-end-speech", seed), _read_librispeech(folder, _pronunciations())
    recordings, statics, means, utterances = [], [], [], []
    for chapter in tqdm(chapters.values(), desc="reading speech", leave=False, disable=None):
        recordings.append([levelled(read_mono(path, WIDE), rng) for path, _ in chapter])
        own = list(map(statics_of, recordings[-1]))
        means.append(np.concatenate(own).mean(axis=0))
        for frames, (_, phones) in zip(own, chapter, strict=True):
            statics.append(frames - means[-1])
            features = spliced(statics[-1][:, 0], np.arange(len(frames))) @ delta_taps().T
            utterances.append(Transcribed(features, phones))
    labels = context_classes([each.phones for each in utterances], align(utterances, rng))
    all_statics, all_labels = np.concatenate(statics), np.concatenate(labels)
    kinds = [(rate, context) for rate in range(len(RATES)) for context in _CONTEXTS]
    recognisers = [
        train_recogniser(all_statics[:, rate], all_labels, context, rng)
        for rate, context in tqdm(kinds, desc="recognisers", leave=False, disable=None)
    ]
    remaining = iter(labels)
    grown = ([_with_longer_pauses(samples, next(remaining), rng) for samples in own] for own in recordings)
    return joined_speech(grown, means), recognisers


def stretch(samples: Array, length: int, speed: float, rng: np.random.Generator) -> Array:
    """(length,) from anywhere in (N,) samples, which are looped, played at `speed`."""
    places = rng.integers(len(samples)) + np.arange(int(length * speed) + 2)
    return np.interp(np.arange(length) * speed, places - places[0], samples.take(places, mode="wrap"))


def recorded_clip(recordings: Sequence[Array], rng: np.random.Generator) -> Array:
    """(CLIP,) of one of the recordings, the longer the likelier, at another speed and perhaps backwards."""
    lengths = np.array([len(each) for each in recordings])
    clip = stretch(
        recordings[rng.choice(len(lengths), p=lengths / lengths.sum())], CLIP, log_uniform(0.7, 1.4, rng), rng
    )
    return clip[::-1] if rng.random() < 0.3 else clip


def read_noises(paths: Iterable[Path], seconds: int) -> list[Array]:
    """The first `seconds` of each file at 16 kHz."""
    recordings = []
    for path in paths:
        recordings.append(read_mono(path, WIDE)[: seconds * WIDE].astype(np.float32))
        if not recordings[-1].any():
            raise InputError(f"{path}: it is silent, so it is of no use as noise")
    return recordings


def as_clip(samples: Array) -> Array:
    return unit(samples).astype(np.float16)


def noise_bank(recordings: Sequence[Array], speech: Array, clips: int, seed: int) -> Array:
    """(clips, CLIP) float16 noises of unit power: recorded, crowds of the (N,) `speech`, and generated."""
    bank, families = np.empty((clips, CLIP), np.float16), list(FAMILIES.values())
    for number in tqdm(range(clips), desc="noises", leave=False, disable=None):
        rng = seeded("front-end-noise", seed, number)
        if (kind := rng.random()) < _RECORDED_SHARE:
            clip = recorded_clip(recordings, rng)
        elif kind < _RECORDED_SHARE + _CROWD_SHARE:
            speeds = rng.uniform(0.85, 1.2, round(log_uniform(4, 24, rng)))
            clip = crowd([stretch(speech, CLIP, speed, rng) for speed in speeds], WIDE, rng)
        else:
            clip = families[rng.integers(len(families))](CLIP, WIDE, rng)
        bank[number] = as_clip(clip)
    return bank


def write_large(path: Path, array: Array) -> None:
    with atomic_path(path) as partial, partial.open("wb") as stream:
        np.save(stream, array, allow_pickle=False)


def read_large(path: Path) -> Array:
    """Mapped into memory, so that only what is drawn is read."""
    try:
        return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
    except (ValueError, EOFError) as error:
        raise InputError(f"{path}: damaged ({error}); delete its directory and run again") from None


def write_speech(directory: Path, speech: Speech) -> None:
    write_large(directory / "speech.npy", speech.samples)
    write_arrays(directory / "labels.npz", {name: getattr(speech, name) for name in Speech._fields[1:]})


def read_speech(directory: Path) -> Speech:
    return Speech(read_large(directory / "speech.npy"), **read_arrays(directory / "labels.npz"))


def write_recognisers(directory: Path, recognisers: Sequence[LossRecogniser]) -> None:
    rows = [
        {"taps": each.taps, "log_priors": each.log_priors, **each.mixtures._asdict()} for each in recognisers
    ]
    write_arrays(
        directory / "recognisers.npz", {name: np.array([row[name] for row in rows]) for name in rows[0]}
    )


def read_recognisers(directory: Path) -> dict[int, list[LossRecogniser]]:
    """By rate. Those with deltas and those with LDA take turns."""
    arrays = read_arrays(directory / "recognisers.npz")
    rows = zip(*(arrays[name] for name in ("taps", "log_priors", *ClassMixtures._fields)), strict=True)
    found = [LossRecogniser(taps, log_priors, ClassMixtures(*rest)) for taps, log_priors, *rest in rows]
    return {WIDE: found[: len(found) // 2], NARROW: found[len(found) // 2 :]}
