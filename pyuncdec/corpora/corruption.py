"""A noisy or reverberant copy of any data directory, with the clean twin of each utterance."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from tqdm import tqdm

from pyuncdec.corpora.sources.noises import NOISE_LEVEL_DB, babble
from pyuncdec.corpora.sources.recordings import read_mono
from pyuncdec.corpora.sources.splits import seeded
from pyuncdec.errors import InputError, UtteranceError, suggest
from pyuncdec.io.atomic import atomic_directory
from pyuncdec.io.audio import AUDIO_SUFFIXES, Audio, read_audio, write_wav
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.stamp import fingerprint, mark_done
from pyuncdec.io.text import read_map
from pyuncdec.simulate.convolution import reverberate
from pyuncdec.simulate.level import SILENCE_DB, rms_level
from pyuncdec.simulate.mixing import cut_noise, headroom_gain, noise_gain
from pyuncdec.simulate.rooms import decaying_response
from pyuncdec.simulate.shaped_noise import shaped_noise
from pyuncdec.uncertain import Array
from pyuncdec.waveform.downmix import channel_products, mix_down, mixing_notice
from pyuncdec.waveform.resample import resample

GENERATED_NOISES = ("babble", "pink", "white")
MAX_RT60 = 10.0

_GENERATED_SECONDS = 60
_PINK_CORNER_HZ = 100
_DRAWS = 20
_log = logging.getLogger(__name__)


def label(name: str) -> str:
    """A file's name as one word that is safe in an utterance id, a table and a path."""
    return re.sub(r"[^\w.+-]", "_", name).lstrip(".-") or "unnamed"


def audio_files(path: Path) -> list[Path]:
    """`path` if it is a file, or the audio files in and under it."""
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise InputError(f"{path}: no such file or directory")
    found = (each for each in path.rglob("[!.]*") if each.suffix.lower() in AUDIO_SUFFIXES and each.is_file())
    if not (files := sorted(found)):
        raise InputError(f"{path}: it holds no audio file")
    return files


@dataclass(frozen=True)
class Corruption:
    """noises: GENERATED_NOISES, audio files, or directories that each count as one noise.
    snrs: in dB, with None for no noise. rirs: files or directories. rt60s: of generated rooms, in seconds.
    copies: of each utterance, each in another condition; None for one in every condition.
    """

    noises: tuple[str, ...] = ()
    snrs: tuple[float | None, ...] = (None,)
    rirs: tuple[Path, ...] = ()
    rt60s: tuple[float, ...] = ()
    copies: int | None = 1
    seed: int = 0

    def noise_files(self) -> dict[str, list[Path]]:
        """By label; none for a generated noise."""
        found: dict[str, list[Path]] = {}
        for noise in self.noises:
            if noise not in GENERATED_NOISES and not Path(noise).exists():
                raise InputError(
                    f"noise {noise}: no such file or generated noise; {suggest(noise, GENERATED_NOISES)}"
                )
            path = Path(noise).absolute()
            if (name := label(path.name if path.is_dir() else path.stem)) in found:
                raise InputError(f"two noises are both named {name}; rename one")
            found[name] = [] if noise in GENERATED_NOISES else audio_files(path)
        return found

    def rooms(self) -> list[Path | float]:
        if not all(0 < rt60 <= MAX_RT60 for rt60 in self.rt60s):
            raise InputError(f"a reverberation time must be above 0 and at most {MAX_RT60:g} s")
        return [*(file for path in self.rirs for file in audio_files(path)), *self.rt60s]

    def conditions(self) -> list[tuple[str, float | None]]:
        """Pairs of a noise's label and an SNR."""
        noisy = [snr for snr in dict.fromkeys(self.snrs) if snr is not None]
        if bool(noisy) != bool(self.noises):
            raise InputError("noise needs both a noise and an SNR")
        pairs: list[tuple[str, float | None]] = [("none", None)] * (None in self.snrs)
        return pairs + [(name, snr) for name in self.noise_files() for snr in noisy]

    def key(self) -> str:
        files = [file for files in self.noise_files().values() for file in files]
        files += [room for room in self.rooms() if isinstance(room, Path)]
        listing = [(file, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
        return fingerprint(asdict(self), listing)


class _Corrupter:
    def __init__(self, data: DataDir, corruption: Corruption) -> None:
        self._data, self._seed = data, corruption.seed
        self._said: set[str] = set()
        self._files, self.rooms = corruption.noise_files(), corruption.rooms()
        self._recording, self._generated = lru_cache(16)(read_mono), cache(self._generate)

    def _generate(self, name: str, rate: int) -> Array:
        rng, length = seeded("corrupt", name, self._seed), _GENERATED_SECONDS * rate
        if name != "babble":
            pink = np.maximum(np.linspace(0, rate / 2, 513), _PINK_CORNER_HZ) ** -0.5
            return shaped_noise(pink if name == "pink" else np.ones(2), length, NOISE_LEVEL_DB, rng)

        def utter(_talker: int) -> Array:
            audio = self._data.audio(self._data.utterances[rng.integers(len(self._data.utterances))])
            speech = resample(mix_down(audio.samples), audio.rate, rate)
            # An empty utterance must still move the talker on.
            return speech - speech.mean() if len(speech) else np.zeros(rate)

        return babble(utter, length, rate, rng)

    def _noise(self, name: str, length: int, rate: int, rng: np.random.Generator) -> Array:
        files = self._files[name]
        for _ in range(_DRAWS):
            whole = (
                self._recording(files[rng.integers(len(files))], rate)
                if files
                else self._generated(name, rate)
            )
            if len(whole) and rms_level(stretch := cut_noise(whole, length, rng)) > SILENCE_DB:
                return stretch
        raise InputError(f"the noise {name} is silent in all of {_DRAWS} stretches that were drawn")

    def _in_room(self, audio: Audio, rng: np.random.Generator) -> Array:
        room = self.rooms[rng.integers(len(self.rooms))]
        if isinstance(room, Path):
            stored = read_audio(room)
            response = resample(stored.samples, stored.rate, audio.rate)
            if not response.any():
                raise InputError(f"{room}: the room response is silent")
        else:
            response = decaying_response(room, 0.0, audio.rate, rng)[:, None]
        dry = mix_down(audio.samples.astype(np.float64))
        if (notice := mixing_notice(channel_products(audio.samples), False)) and notice not in self._said:
            self._said.add(notice)
            _log.warning("%s: before the room, %s", self._data.origin, notice)
        wet = reverberate(dry, response)
        return wet * np.sqrt(np.mean(dry**2) / max(np.mean(wet**2), 1e-30))

    def corrupt(self, key: str, audio: Audio, noise: str, snr: float | None) -> Array:
        """(N, channels). Each channel gets its own stretch of the noise."""
        if not len(audio.samples):
            raise UtteranceError("it has no samples")
        # The room does not depend on the noise, so that an utterance's copies differ in the noise alone.
        speech = self._in_room(audio, seeded("room", key, self._seed)) if self.rooms else audio.samples
        if snr is None:
            return speech
        rng = seeded("noise", key, noise, snr, self._seed)
        added = np.stack([self._noise(noise, len(speech), audio.rate, rng) for _ in speech.T], axis=1)
        loudest = speech[:, speech.var(axis=0).argmax()]
        return speech + noise_gain(loudest - loudest.mean(), added.ravel(), snr, audio.rate) * added


def _deal(
    keys: Iterable[str], corruption: Corruption
) -> Iterator[tuple[str, list[tuple[str, float | None]]]]:
    """Gives the conditions out in turn, so that they are equally frequent."""
    conditions = corruption.conditions()
    copies = min(corruption.copies or len(conditions), len(conditions))
    conditions = [conditions[index] for index in seeded("deal", corruption.seed).permutation(len(conditions))]
    for index, key in enumerate(keys):
        yield key, [conditions[(index * copies + copy) % len(conditions)] for copy in range(copies)]


def corruption_key(data: DataDir, corruption: Corruption) -> str:
    return fingerprint(data.fingerprint(), corruption.key())


def has_own_audio(out: Path) -> bool:
    """False for a corrupted copy that has lost files, or that was moved or copied and names the old ones."""
    if not all((out / name).is_file() for name in ("wav.scp", "clean.scp")):
        return False
    paths = (Path(entry) for name in ("wav.scp", "clean.scp") for entry in read_map(out / name).values())
    return all(path.is_file() and path.parent.resolve() == (out / "wav").resolve() for path in paths)


def corrupt_data(data: DataDir, corruption: Corruption, out: Path) -> None:
    """Replaces `out`, which must be ours to delete. Only the tables that stay true of the copies are kept."""
    if not data.utterances:
        raise InputError(f"{data.path}: it has no utterances")
    corrupter, out = _Corrupter(data, corruption), out.absolute()
    tables: dict[str, dict[str, str]] = {}
    stems: set[str] = set()
    with atomic_directory(out) as partial:

        def store(name: str, samples: Array, rate: int) -> str:
            write_wav(partial / "wav" / f"{name}.wav", samples, rate)
            return str(out / "wav" / f"{name}.wav")

        dealt = tqdm(
            _deal(data.utterances, corruption),
            "corrupting",
            len(data.utterances),
            delay=2,
            leave=False,
            disable=None,
        )
        for number, (key, conditions) in enumerate(dealt):
            audio = data.audio(key)
            twin = data.audio(key, "clean.scp").samples if "clean.scp" in data.tables else audio.samples
            twins: dict[float, str] = {}
            for copy, (noise, snr) in enumerate(conditions):
                try:
                    samples = corrupter.corrupt(key, audio, noise, snr)
                except UtteranceError as error:
                    _log.warning("%s: utterance %s is copied unchanged: %s", data.path, key, error)
                    samples, noise, snr = audio.samples, "none", None
                if corrupter.rooms:
                    noise = "room" if snr is None else f"room+{noise}"
                level = "clean" if snr is None else f"{snr:g}"
                new_key = f"{key}-{noise}-{level}"
                # An id may hold a slash, or differ from another only in case.
                is_plain = (
                    re.fullmatch(r"\w[\w.+-]{0,200}", new_key, re.ASCII) and new_key.lower() not in stems
                )
                stem = new_key if is_plain else f"{number}.{copy}"
                stems.add(stem.lower())
                if (gain := headroom_gain(samples)) not in twins:
                    twins[gain] = store(f"{stem}.clean", gain * twin, audio.rate)
                entries = {
                    "wav.scp": store(stem, gain * samples, audio.rate),
                    "clean.scp": twins[gain],
                    "utt2spk": data.utt2spk[key],
                    "utt2cond": f"{label(out.name)} {noise} {level}",
                    "utt2uniq": data.tables.get("utt2uniq", {}).get(key, key),
                } | {name: data.entry(name, key) for name in ("text", "utt2source") if name in data.tables}
                for table, entry in entries.items():
                    tables.setdefault(table, {})[new_key] = entry
        if "spk2gender" in data.tables:
            tables["spk2gender"] = data.tables["spk2gender"]
        DataDir.from_tables(tables).write(partial)
        mark_done(partial, corruption_key(data, corruption))
