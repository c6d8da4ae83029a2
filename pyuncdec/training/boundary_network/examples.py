"""What the boundary network learns from: boundaries found in clean speech, which is then corrupted."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyuncdec.corpora.sources.recordings import find_audio, read_mono
from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.errors import require
from pyuncdec.io.textgrid import read_textgrid
from pyuncdec.jobs.progress import progress
from pyuncdec.refinement.chain import REACH
from pyuncdec.refinement.cues import refined_by_cues
from pyuncdec.refinement.network import neighbourhoods, step_inputs
from pyuncdec.refinement.sounds import ARPABET, PAUSE, UNKNOWN, Manner, as_row
from pyuncdec.refinement.spectra import BANDS, RATE, STEP, fine_spectra, relative_energies
from pyuncdec.simulate.convolution import reverberate
from pyuncdec.simulate.rooms import decaying_response
from pyuncdec.simulate.scenes import log_uniform
from pyuncdec.training.front_end.training_data import levelled, noise_bank, read_noises
from pyuncdec.uncertain import Array
from pyuncdec.waveform.resample import resample

CROP = 400
"""The steps of one example."""

# Each recording is used once in each of these ways, at a speed of its own.
_HAS_ROOM = (False, False, True, True)
_SPEEDS = (0.875, 0.9375, 1.0, 1.0625, 1.125, 1.25)
_NOISE_CLIPS, _NOISE_SECONDS, _CROWD_RECORDINGS = 500, 60, 200
_QUIET_SHARE, _NARROW_SHARE = 0.35, 0.12
# In dB, of the energies after pre-emphasis.
_LOUD_SNRS, _QUIET_SNRS = (-8, 20), (20, 55)
# Other languages' phones have a manner but no identity, and other alphabets have neither.
_NO_IDENTITY_SHARE, _NO_MANNER_SHARE = 0.3, 0.08
_DECIBEL = np.log(10) / 10


class Examples(NamedTuple):
    """Recordings end to end.

    spectra: (T, BANDS). places: (K,) rising, the boundaries in steps. around: (K, NEIGHBOURS, 2) their sounds.
    noises: (clips, steps, BANDS).
    """

    spectra: Array
    places: Array
    around: Array
    noises: Array


class ExampleBatch(NamedTuple):
    """inputs: (B, CROP, 2 BANDS). places: (K,) in steps, with the crops end to end. around: as in `Examples`."""

    inputs: Array
    places: Array
    around: Array


def _room(rng: np.random.Generator) -> Array:
    """A diffuse tail, and a few early reflections."""
    response = decaying_response(log_uniform(0.15, 0.9, rng), rng.uniform(-6, 14), RATE, rng)
    response[rng.integers(RATE // 500, RATE // 40, 4)] += rng.uniform(-0.4, 0.4, 4)
    return response


def _labelled(samples: Array, textgrid: Path) -> tuple[Array, Array]:
    """The (K,) boundaries in seconds, and their `neighbourhoods`."""
    phones = dict(read_textgrid(textgrid).tiers).get("phones", ())
    require(phones, f"{textgrid}: it has no tier of phones")
    times, members = as_row([phone[:2] for phone in phones])
    sounds = np.array([PAUSE if n < 0 else ARPABET.get(phones[n].text, UNKNOWN) for n in members])
    return refined_by_cues(fine_spectra(samples), times, sounds[:, 0]), neighbourhoods(sounds)


def make_examples(corpus: Path, aligned: Path, noise_files: Sequence[Path], seed: int) -> Examples:
    """aligned: what `align --refine=false` made of the corpus, with the English model."""
    audio, textgrids = find_audio(corpus), sorted(aligned.glob("[!.]*/*.TextGrid"))
    require(textgrids, f"{aligned}: it has no TextGrids in speakers' folders")
    rng, spectra, places, around, talkers, done = seeded("boundaries", seed), [], [], [], [], 0
    for number, textgrid in enumerate(progress(textgrids, "labelling")):
        require(textgrid.stem in audio, f"{textgrid}: {corpus} has no audio of that name")
        samples = read_mono(audio[textgrid.stem], RATE)
        times, sounds = _labelled(samples, textgrid)
        if not number % -(-len(textgrids) // _CROWD_RECORDINGS):
            talkers.append(levelled(samples, rng))
        for has_room in _HAS_ROOM:
            speed = rng.choice(_SPEEDS)
            copy = resample(samples.astype(np.float32), round(speed * RATE), RATE)
            spectra.append(
                fine_spectra(reverberate(copy, _room(rng).astype(np.float32)) if has_room else copy)
            )
            places.append(done + np.clip(np.sort(times) / speed / STEP, 0, len(spectra[-1])))
            around.append(sounds)
            done += len(spectra[-1])
    require(done > CROP, f"{corpus}: it has too little speech")
    bank = noise_bank(read_noises(noise_files, _NOISE_SECONDS), np.concatenate(talkers), _NOISE_CLIPS, seed)
    noises = np.array([fine_spectra(1000 * clip.astype(np.float32)) for clip in bank])
    return Examples(np.concatenate(spectra), np.concatenate(places), np.concatenate(around), noises)


def _colours(count: int, decibels: float, rng: np.random.Generator) -> Array:
    """(count, 1, BANDS) smooth gains, as of microphones."""
    orders = np.arange(1, 6)[:, None]
    shapes = np.cos(np.pi * orders * np.linspace(0, 1, BANDS)) / orders
    return np.exp(
        _DECIBEL * decibels * rng.standard_normal((count, 1, len(shapes))) @ shapes, dtype=np.float32
    )


def _corrupted(speech: Array, noises: Array, rng: np.random.Generator) -> Array:
    """(B, CROP, BANDS) energies. Mixing them, and not samples, makes new noise for each example cheap."""
    count = len(speech)
    steps = rng.integers(noises.shape[1] - CROP, size=(count, 1)) + np.arange(CROP)
    noise = relative_energies(noises[rng.integers(len(noises), size=(count, 1)), steps])
    is_quiet = rng.random(count) < _QUIET_SHARE
    snrs = np.where(is_quiet, rng.uniform(*_QUIET_SNRS, count), rng.uniform(*_LOUD_SNRS, count))
    noise *= _colours(count, 4, rng) * np.exp(-_DECIBEL * snrs, dtype=np.float32)[:, None, None]
    # The cosine of the phase between speech and noise averages out in the wider bands.
    cosines = (2 * rng.random(speech.shape, np.float32) - 1) * np.linspace(0.9, 0.4, BANDS, dtype=np.float32)
    mixed = (speech + noise + 2 * cosines * np.sqrt(speech * noise)) * _colours(count, 5, rng)
    limits = np.where(rng.random(count) < _NARROW_SHARE, rng.uniform(0.65, 0.95, count) * BANDS, BANDS)
    beyond = np.clip(np.arange(BANDS) - limits[:, None, None], 0, 3)
    return np.asarray(mixed * np.exp(-_DECIBEL * 25 * beyond, dtype=np.float32))


def draw_batch(examples: Examples, count: int, rng: np.random.Generator) -> ExampleBatch:
    starts = rng.integers(len(examples.spectra) - CROP, size=count)
    speech = relative_energies(examples.spectra[starts[:, None] + np.arange(CROP)])
    places, around = [], []
    for number, start in enumerate(starts):
        inside = slice(*np.searchsorted(examples.places, [start + REACH + 1, start + CROP - REACH - 1]))
        sounds, draw = examples.around[inside].copy(), rng.random()
        sounds[..., 1] *= draw > _NO_IDENTITY_SHARE
        sounds[..., 0] *= (draw > _NO_MANNER_SHARE) | (sounds[..., 0] == Manner.PAUSE)
        places.append(examples.places[inside] - start + number * CROP)
        around.append(sounds)
    inputs = step_inputs(_corrupted(speech, examples.noises, rng))
    return ExampleBatch(inputs, np.concatenate(places), np.concatenate(around))
