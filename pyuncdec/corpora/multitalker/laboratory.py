"""Talkers at a line of four microphones, in a simulation of the room of Kolossa et al. (2010, 7.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from pyuncdec.corpora.multitalker.layout import Speakers, Spoken
from pyuncdec.corpora.sources.digits import SPEECH_LEVEL_DB
from pyuncdec.corpora.sources.recordings import read_mono
from pyuncdec.simulate.channels import TELEPHONE_RATE as RATE
from pyuncdec.simulate.convolution import reverberate
from pyuncdec.simulate.level import FULL_SCALE, amplitude, set_active_level
from pyuncdec.simulate.rooms import Shoebox

Place = tuple[float, float]

ROOM = Shoebox((6.4, 5.3, 2.8), 0.63, 20, (3.4, 1.6), 4, 0.03)
"""The absorption gives a T60 of 160 ms, as measured on the responses."""

GEOMETRIES: dict[str, tuple[Place, ...]] = {
    "mix1": ((2.0, 75), (2.0, 165)),
    "mix2": ((0.9, 30), (0.9, 80), (0.9, 135)),
    "mix3": ((1.0, 50), (3.0, 100)),
    "mix4": ((0.9, 50), (0.9, 115)),
    "mix5": ((0.9, 40), (0.9, 60), (0.9, 105)),
}
"""Metres and degrees, from tables 1 and 2. The third angle of mix2 is our own choice."""

TRAINING_PLACES: tuple[Place, ...] = ((1.2, 20), (2.5, 65), (0.8, 90), (1.6, 125), (2.2, 150))

_TALK_SECONDS = 6.0
_SENSOR_NOISE_DB = SPEECH_LEVEL_DB - 35


@dataclass(frozen=True)
class Mixture:
    """talks: for each place, the strings that its talker says one after another."""

    name: str
    places: tuple[Place, ...]
    talks: tuple[tuple[Spoken, ...], ...]


@cache
def _responses(places: tuple[Place, ...]) -> list[np.ndarray]:
    """Scaled together, so that a nearer talker is louder and the mean power gain is 1."""
    responses = ROOM.responses(places, RATE)
    gain = np.sqrt(np.mean([np.sum(response**2, axis=0) for response in responses]))
    return [response / gain for response in responses]


def read_string(spoken: Spoken) -> np.ndarray:
    return read_mono(spoken.path, RATE)


def deal_talks(
    speakers: Speakers, talkers: Sequence[int], rng: np.random.Generator
) -> list[tuple[tuple[Spoken, ...], ...]]:
    """The talks of mixtures with these numbers of different `talkers`.

    A speaker is drawn as often as they have strings, and repeats none before all have been used.
    """
    names, sizes = list(speakers), np.array([len(strings) for strings in speakers.values()])
    decks: dict[str, list[int]] = {name: [] for name in names}

    def talk(name: str) -> tuple[Spoken, ...]:
        said: list[Spoken] = []
        length = 0
        while length < _TALK_SECONDS * RATE and len(said) < len(speakers[name]):
            decks[name] = decks[name] or rng.permutation(len(speakers[name])).tolist()
            said.append(speakers[name][decks[name].pop()])
            length += len(read_string(said[-1]))
        return tuple(said)

    return [
        tuple(map(talk, rng.choice(names, count, False, sizes / sizes.sum()).tolist())) for count in talkers
    ]


def _cut_into_talks(strings: Sequence[Spoken], rng: np.random.Generator) -> list[tuple[Spoken, ...]]:
    """Talks that share no recording. What is too short for a talk joins the one before, if there is one."""
    distinct = list({frozenset(spoken.recordings): spoken for spoken in strings}.values())
    talks: list[tuple[Spoken, ...]] = [()]
    length = 0
    for index in rng.permutation(len(distinct)):
        if length >= _TALK_SECONDS * RATE:
            talks.append(())
            length = 0
        talks[-1] += (distinct[index],)
        length += len(read_string(distinct[index]))
    if len(talks) > 1 and length < _TALK_SECONDS * RATE / 2:
        talks[-2:] = [talks[-2] + talks[-1]]
    return talks


def deal_casts(
    speakers: Speakers, talkers: Sequence[int], rng: np.random.Generator
) -> list[tuple[tuple[Spoken, ...], ...]]:
    """As `deal_talks`, for so few strings that each must be in several mixtures.

    A talk always meets the same other talks, its cast. Mixtures of different casts share no recording, and so
    are independent units for an interval.
    """
    size, names = max(talkers), rng.permutation(list(speakers)).tolist()
    by_speaker = [_cut_into_talks(speakers[name], rng) for name in names]
    count = sum(map(len, by_speaker)) // size
    while sum(min(len(own), count) for own in by_speaker) < size * count:
        count -= 1
    # A speaker's talks lie in a row of at most `count`, so no cast has two of them.
    talks = [talk for own in by_speaker for talk in own[:count]]
    casts = [talks[first : size * count : count] for first in rng.permutation(count)]
    return [
        tuple(casts[number % count][member] for member in rng.permutation(size)[:wanted])
        for number, wanted in enumerate(talkers)
    ]


def record(mixture: Mixture, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The microphones (N, 4), and each talker alone at the first of them (N, talkers).

    Each lone talker has sensor noise of its own, as a recording of it would.
    """
    dry = [
        set_active_level(np.concatenate([read_string(spoken) for spoken in talk]), RATE, SPEECH_LEVEL_DB)
        for talk in mixture.talks
    ]
    length, images = max(map(len, dry)), []
    for samples, response in zip(dry, _responses(mixture.places), strict=True):
        before = int(rng.integers(length - len(samples) + 1))
        images.append(reverberate(np.pad(samples, (before, length - len(samples) - before)), response))
    deviation = FULL_SCALE * amplitude(_SENSOR_NOISE_DB)
    microphones, alone = np.sum(images, axis=0), np.stack([image[:, 0] for image in images], axis=1)
    return rng.normal(microphones, deviation), rng.normal(alone, deviation)
