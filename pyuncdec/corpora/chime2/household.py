"""A living room heard with two ears: a talker straight ahead, and noises from other directions."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyuncdec.corpora.chime2.talkers import RATE
from pyuncdec.corpora.sources import espeak
from pyuncdec.corpora.sources.an4 import read_an4
from pyuncdec.corpora.sources.catalogue import read_catalogue
from pyuncdec.corpora.sources.noises import NOISE_LEVEL_DB
from pyuncdec.corpora.sources.open_noises import OpenNoises
from pyuncdec.corpora.sources.recordings import find_audio, read_mono, trim
from pyuncdec.corpora.sources.splits import SPLITS, Split, seeded
from pyuncdec.corpora.sources.synthetic_noises import SyntheticNoises
from pyuncdec.errors import InputError
from pyuncdec.simulate.convolution import reverberate
from pyuncdec.simulate.level import amplitude, rms_level
from pyuncdec.simulate.mixing import cut_noise
from pyuncdec.simulate.rooms import Shoebox
from pyuncdec.waveform.resample import resample

OPEN_SOURCES = ("surrey", "esc10", "an4", "doing_the_dishes", "running_tap")

_CLIPS = {"dog": "001 - Dog bark", "baby": "004 - Baby cry", "clock": "005 - Clock tick"}
_CLIP_SPLITS: tuple[Split, ...] = ("test", "dev", "train", "test", "dev")
_GENERATED = ("rumble", "hum", "clatter", "siren", "throb")
_SENTENCES = (
    "the weather should be better after the morning market",
    "we found a little yellow paper under the kitchen table",
    "children always bring music from the village",
)
_OTHER_UTTERANCES = 60
_RANGE_DB = 35.0
_NEAREST_AZIMUTH = 15
_SOURCES_AT_ONCE = 2
_BALANCE_DB = 5.0
_SIMULATED = Shoebox((5.7, 4.6, 2.6), 0.35, 24, (2.7, 1.4), 2, 0.18)


@dataclass(frozen=True)
class Household:
    """responses: (L, 2) by azimuth in degrees, 0 being ahead. noises: dry (N,), by split and name."""

    responses: dict[int, np.ndarray]
    noises: dict[Split, dict[str, np.ndarray]]

    def talker(self, samples: np.ndarray) -> np.ndarray:
        """(N,) to (N, 2)."""
        return reverberate(samples, self.responses[0])

    def noise(self, split: Split, length: int, rng: np.random.Generator) -> np.ndarray:
        """(length, 2) two different noises from two different directions, already ringing at the start."""
        azimuths = [azimuth for azimuth in self.responses if abs(azimuth) >= _NEAREST_AZIMUTH]
        names = rng.choice(list(self.noises[split]), _SOURCES_AT_ONCE, replace=False)
        total = np.zeros((length, 2))
        for name, azimuth in zip(names, rng.choice(azimuths, _SOURCES_AT_ONCE, replace=False), strict=True):
            response = self.responses[azimuth].astype(np.float32)
            dry = cut_noise(self.noises[split][name], length + len(response), rng)
            total += amplitude(rng.uniform(-_BALANCE_DB, _BALANCE_DB)) * reverberate(dry, response)[-length:]
        return total


def _levelled(samples: np.ndarray) -> np.ndarray:
    return (samples * amplitude(NOISE_LEVEL_DB - rms_level(samples))).astype(np.float32)


def _joined(pieces: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([_levelled(trim(piece, RATE, _RANGE_DB)) for piece in pieces])


def _read_surrey(sources: Path) -> dict[int, np.ndarray]:
    import h5py

    source = read_catalogue()["surrey"]
    [path] = (sources / source.folder / name for name in source.files if name.endswith(".sofa"))
    try:
        with h5py.File(path) as sofa:
            responses, rate = sofa["Data.IR"][:], int(sofa["Data.SamplingRate"][0])
            azimuths = (np.rint(sofa["SourcePosition"][:, 0]).astype(int) + 180) % 360 - 180
    except (OSError, KeyError, ValueError) as error:
        raise InputError(f"{path}: not a SOFA file of room responses, or damaged ({error})") from None
    return {int(a): resample(each.T, rate, RATE) for a, each in zip(azimuths, responses, strict=True)}


def _clips(folder: Path) -> dict[Split, list[Path]]:
    """Clips that were cut from one recording stay in one split."""
    recordings = defaultdict(list)
    for stem, path in find_audio(folder).items():
        recordings[stem.rpartition("-")[0]].append(path)
    dealt: dict[Split, list[Path]] = {split: [] for split in SPLITS}
    for index, paths in enumerate(recordings.values()):
        dealt[_CLIP_SPLITS[index % len(_CLIP_SPLITS)]] += paths
    return dealt


def open_household(sources: Path) -> Household:
    """Surrey's room A, with dishes, a tap, dogs, babies, clocks and AN4's talkers."""
    recorded, an4 = OpenNoises(sources), read_an4(sources)
    noises: dict[Split, dict[str, np.ndarray]] = {}
    for split in SPLITS:
        others = [each.path for each in an4 if each.split == split]
        paths = {name: _clips(sources / "esc10" / folder)[split] for name, folder in _CLIPS.items()}
        paths["speech"] = [others[i] for i in seeded("household", split).permutation(len(others))][
            :_OTHER_UTTERANCES
        ]
        noises[split] = {name: _levelled(recorded.noise(name, split, RATE)) for name in ("dishes", "tap")}
        noises[split] |= {
            name: _joined([read_mono(path, RATE) for path in own]) for name, own in paths.items()
        }
    return Household(_read_surrey(sources), noises)


def synthetic_household() -> Household:
    """Two microphones a head's width apart in a simulated room, with generated noises and other voices."""
    azimuths = range(-90, 91, 15)
    responses = _SIMULATED.responses([(2.0, 90 + azimuth) for azimuth in azimuths], RATE)
    noises: dict[Split, dict[str, np.ndarray]] = {}
    for split in SPLITS:
        noises[split] = {name: _levelled(SyntheticNoises().noise(name, split, RATE)) for name in _GENERATED}
        voices = espeak.voices(split)[-4:]
        noises[split]["speech"] = _joined(
            [espeak.speak(text, v, RATE) for v in voices for text in _SENTENCES]
        )
    return Household(dict(zip(azimuths, responses, strict=True)), noises)
