"""Builds a stand-in for Aurora-2, in the licensed corpus's layout and format."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyuncdec.corpora.aurora2 import layout
from pyuncdec.corpora.aurora2.layout import Condition
from pyuncdec.corpora.manifest import building, is_built
from pyuncdec.corpora.origins import ORIGINS, write_origins
from pyuncdec.corpora.sources.digits import DigitSource, DigitString
from pyuncdec.corpora.sources.noises import NoiseSource
from pyuncdec.corpora.sources.splits import SPLITS, Split, seeded
from pyuncdec.corpora.stand_in import check_replaceable, materials, name_strings
from pyuncdec.corpora.workers import map_tasks
from pyuncdec.errors import InputError
from pyuncdec.io.stamp import fingerprint
from pyuncdec.simulate.channels import TELEPHONE_RATE, g712, mirs
from pyuncdec.simulate.mixing import cut_noise, headroom_gain, mix_telephone

# Raising it has finished corpora built again. To change only new ones, raise the edition in the descriptions,
# which keeps their results apart.
_REVISION = 2
_AUDIO = "speechdata"
_NOISES = {
    "open": (("train", "babble", "rain", "coffee-shop"), ("dishes", "city", "waves", "exercise-bike")),
    "synthetic": (("rumble", "babble", "pink", "hum"), ("clatter", "swell", "siren", "throb")),
}
_DESCRIPTIONS = {
    "open": "open stand-in, edition 2 (FSDD and AN4 speech in recorded noise), not the licensed corpus",
    "synthetic": "synthetic stand-in, edition 2 (eSpeak NG voices in generated noise), not the licensed corpus",
}


@dataclass(frozen=True)
class _Task:
    string: DigitString
    name: str
    conditions: tuple[Condition, ...]


@dataclass(frozen=True)
class _Writer:
    directory: Path
    speech: DigitSource
    noises: dict[Condition, np.ndarray]

    def write(self, task: _Task) -> int:
        """Writes one string in all its conditions; returns how many had to be scaled down to fit."""
        speech = self.speech.render(task.string)
        scaled_down = 0
        for condition in task.conditions:
            channel = mirs if condition.set == "C" else g712
            if condition.snr is None:
                samples = channel(speech)
            else:
                rng = seeded("aurora2-noise", task.string.key, condition.directory.as_posix())
                noise = cut_noise(self.noises[condition], len(speech), rng)
                samples = mix_telephone(speech, noise, condition.snr, channel)
            gain = headroom_gain(samples)
            scaled_down += gain < 1
            path = self.directory / condition.directory / f"{task.name}.08"
            path.write_bytes(np.rint(gain * samples).astype(">i2").tobytes())
        return scaled_down


def _plan(speech: DigitSource, scales: Mapping[Split, float]) -> list[_Task]:
    [training] = speech.plan("train", 1, scales["train"])
    if len(training) < len(layout.MULTI_TRAINING):
        raise InputError(
            f"--scale {scales['train']:g} leaves {len(training)} training strings, too few for the "
            f"{len(layout.MULTI_TRAINING)} multi-condition directories"
        )
    places = seeded("aurora2-multi").permutation(len(training)) % len(layout.MULTI_TRAINING)
    placed: list[tuple[DigitString, tuple[Condition, ...]]] = [
        (string, (layout.CLEAN_TRAINING, layout.MULTI_TRAINING[place]))
        for string, place in zip(training, places, strict=True)
    ]
    parts: dict[Split, tuple[Condition, ...]] = {"dev": layout.DEVELOPMENT, "test": layout.TEST}
    for split, conditions in parts.items():
        for subset, strings in enumerate(speech.plan(split, layout.SUBSETS, scales[split]), 1):
            own = tuple(condition for condition in conditions if condition.subset == subset)
            placed += [(string, own) for string in strings]
    names = name_strings(string for string, _ in placed)
    return [_Task(string, name, conditions) for (string, conditions), name in zip(placed, names, strict=True)]


def _load_noises(source: NoiseSource, names: dict[str, Sequence[str]]) -> dict[Condition, np.ndarray]:
    parts: dict[Split, tuple[Condition, ...]]
    parts = {"train": layout.MULTI_TRAINING, "dev": layout.DEVELOPMENT, "test": layout.TEST}
    noises: dict[Condition, np.ndarray] = {}
    for split, conditions in parts.items():
        used = {condition: layout.noise_name(condition, names) for condition in conditions}
        samples = {
            name: source.noise(name, split, TELEPHONE_RATE, held_out=name not in names["A"])
            for name in dict.fromkeys(used.values())
        }
        noises |= {condition: samples[name] for condition, name in used.items()}
    return noises


def make_stand_in(
    directory: Path, kind: str, sources: Path, scale: float | Sequence[float] = 1.0, jobs: int = 1
) -> None:
    """Builds the `open` or `synthetic` stand-in, unless it is there. `jobs` does not change the result.

    scale: one factor, or one each for training, development and test.
    """
    scale = list(map(float, scale)) if isinstance(scale, Sequence) else float(scale)
    directory = directory.resolve()
    stamp = fingerprint("aurora2-stand-in", _REVISION, kind, scale)
    if is_built(directory, stamp, [_AUDIO], sources, _DESCRIPTIONS[kind]):
        return
    check_replaceable(directory, [_AUDIO, ORIGINS], sources if kind == "open" else None)
    seen, unseen = _NOISES[kind]
    speech, noise_source, credits = materials(kind, sources, seen + unseen)
    names: dict[str, Sequence[str]] = {"A": list(seen), "B": list(unseen), "C": [seen[0], unseen[1]]}
    tasks = _plan(speech, dict(zip(SPLITS, np.broadcast_to(scale, len(SPLITS)).tolist(), strict=True)))
    with building(directory, stamp, _DESCRIPTIONS[kind], sources) as (partial, details):
        writer = _Writer(partial / _AUDIO, speech, _load_noises(noise_source, names))
        for condition in (layout.CLEAN_TRAINING, *writer.noises):
            (writer.directory / condition.directory).mkdir(parents=True)
        scaled_down = sum(map_tasks(writer.write, tasks, jobs, "building"))
        write_origins(partial, ((task.name, task.string) for task in tasks))
        details |= {
            "stand_in": kind,
            "scale": scale,
            "strings": dict(Counter(task.string.split for task in tasks)),
            "files_scaled_down_to_fit": scaled_down,
            "sets": names,
            "noises": {name: noise_source.descriptions[name] for name in seen + unseen},
            "credits": credits,
            "speakers": speech.speakers,
        }
