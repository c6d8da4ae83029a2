"""Builds a stand-in for AURORA-5, with the table of conditions by which a licensed copy is read too."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyuncdec.corpora.aurora5.table import SCENARIOS, SNRS, TABLE, ConditionTable, write_table
from pyuncdec.corpora.manifest import building, is_built
from pyuncdec.corpora.origins import ORIGINS, write_origins
from pyuncdec.corpora.sources.digits import DigitSource, DigitString
from pyuncdec.corpora.sources.rooms import read_air
from pyuncdec.corpora.sources.splits import SPLITS, Split, seeded
from pyuncdec.corpora.stand_in import check_replaceable, materials, name_strings
from pyuncdec.corpora.workers import map_tasks
from pyuncdec.io.stamp import fingerprint
from pyuncdec.simulate.channels import TELEPHONE_RATE as RATE
from pyuncdec.simulate.channels import g712
from pyuncdec.simulate.convolution import reverberate
from pyuncdec.simulate.gsm import through_gsm
from pyuncdec.simulate.level import active_level, set_active_level
from pyuncdec.simulate.mixing import cut_noise, headroom_gain, noise_gain
from pyuncdec.simulate.rooms import decaying_response

# Raising it has finished corpora built again. To change only new ones, raise the edition in the descriptions,
# which keeps their results apart.
_REVISION = 1
_DESCRIPTIONS = {
    "open": "open stand-in, edition 2 (FSDD and AN4 speech, Aachen rooms, recorded noise),"
    " not the licensed corpus",
    "synthetic": "synthetic stand-in, edition 2 (eSpeak NG voices, generated rooms and noise),"
    " not the licensed corpus",
}
_NOISES = {
    "open": {"interior": ("coffee-shop", "babble", "dishes"), "car": ("train", "city")},
    "synthetic": {"interior": ("babble", "clatter", "pink"), "car": ("rumble", "hum")},
}
_ROOMS = {
    "open": {"hfo": "meeting", "hfl": "office", "hfc": "booth", "hfc-gsm": "booth"},
    "synthetic": {"hfo": "room-0.35s", "hfl": "room-0.45s", "hfc": "cabin", "hfc-gsm": "cabin"},
}
_POSITIONS: dict[str, dict[Split, tuple[int, ...]]] = {
    "meeting": {"train": (1, 4), "dev": (3,), "test": (2, 5)},
    "office": {"train": (1,), "dev": (2,), "test": (3,)},
    "booth": {"train": (1,), "dev": (2,), "test": (3,)},
}
# name: T60 in seconds, and the direct sound's lead over the rest in dB
_GENERATED_ROOMS = {"room-0.35s": (0.35, 0.0), "room-0.45s": (0.45, -4.0), "cabin": (0.08, 3.0)}
_GENERATED_POSITIONS = 4
# Every test string is in all 30 conditions, so half as many as in Aurora-2's stand-in use each recording once.
_TEST_SHARE = {"open": 0.5, "synthetic": 1.0}
_MULTI = [(scenario, snr) for snr in SNRS[:4] for scenario in SCENARIOS]


@dataclass(frozen=True)
class _Task:
    """versions: the directory, scenario and SNR of each file."""

    string: DigitString
    name: str
    versions: list[tuple[str, str, str]]


@dataclass(frozen=True)
class _Writer:
    directory: Path
    speech: DigitSource
    noises: dict[tuple[str, Split], list[np.ndarray]]
    responses: dict[tuple[str, Split], list[np.ndarray]]

    def _at_microphone(self, dry: np.ndarray, string: DigitString, scenario: str) -> np.ndarray:
        speech = dry
        if responses := self.responses.get((scenario, string.split)):
            response = responses[seeded("aurora5-room", string.key).integers(len(responses))]
            speech = set_active_level(reverberate(dry, response), RATE, active_level(dry, RATE))
        return g712(speech) if SCENARIOS[scenario] == "car" else speech

    def _with_noise(self, speech: np.ndarray, string: DigitString, scenario: str, snr: str) -> np.ndarray:
        rng = seeded("aurora5-noise", string.key, scenario.removesuffix("-gsm"), snr)
        choices = self.noises[SCENARIOS[scenario], string.split]
        noise = cut_noise(choices[rng.integers(len(choices))], len(speech), rng)
        if SCENARIOS[scenario] == "car":
            noise = g712(noise)
            return speech + noise_gain(speech, noise, float(snr), RATE) * noise
        return speech + noise_gain(g712(speech), g712(noise), float(snr), RATE) * noise

    def write(self, task: _Task) -> int:
        """Writes one string in all its conditions; returns how many had to be scaled down to fit."""
        dry = self.speech.render(task.string)
        scenarios = {scenario for _, scenario, _ in task.versions}
        heard = {scenario: self._at_microphone(dry, task.string, scenario) for scenario in scenarios}
        scaled_down = 0
        for directory, scenario, snr in task.versions:
            samples = heard[scenario]
            if snr != "clean":
                samples = self._with_noise(samples, task.string, scenario, snr)
            gain = headroom_gain(samples)
            scaled_down += gain < 1
            samples = np.rint(gain * samples)
            if scenario == "hfc-gsm":
                samples = through_gsm(samples)
            (self.directory / directory).mkdir(parents=True, exist_ok=True)
            (self.directory / directory / f"{task.name}.raw").write_bytes(samples.astype("<i2").tobytes())
        return scaled_down


def _table(kind: str) -> ConditionTable:
    def directories(part: str) -> dict[str, dict[str, str]]:
        return {
            scenario: {snr: f"{part}/{scenario}/{snr}{'dB' * (snr != 'clean')}" for snr in SNRS}
            for scenario in SCENARIOS
        }

    names = {**_ROOMS[kind], "hfc-gsm": _ROOMS[kind]["hfc-gsm"] + "-gsm"}
    return ConditionTable(
        source=_DESCRIPTIONS[kind],
        train_clean=("train/clean",),
        train_multi=("train/multi",),
        test=directories("test"),
        dev=directories("dev"),
        twins=("train/clean", "dev/twins", "test/dry/clean"),
        names=names | {group: "+".join(noises) for group, noises in _NOISES[kind].items()},
    )


def _plan(speech: DigitSource, table: ConditionTable, kind: str, scale: float) -> list[_Task]:
    [training] = speech.plan("train", 1, scale)
    places = seeded("aurora5-multi").permutation(len(training)) % len(_MULTI)
    multi = [(f"train/multi/{scenario}_{snr}", scenario, snr) for scenario, snr in _MULTI]
    placed = [
        (string, [("train/clean", "dry", "clean"), multi[place]])
        for string, place in zip(training, places, strict=True)
    ]
    # Each scenario has its own development strings: as many files then hold six times as much speech.
    for scenario, strings in zip(SCENARIOS, speech.plan("dev", len(SCENARIOS), scale), strict=True):
        versions = [(directory, scenario, snr) for snr, directory in table.dev[scenario].items()]
        placed += [(string, [("dev/twins", "dry", "clean"), *versions]) for string in strings]
    [testing] = speech.plan("test", 1, scale * _TEST_SHARE[kind])
    versions = [(directory, scenario, snr) for scenario, snr, directory in table.conditions("test")]
    placed += [(string, versions) for string in testing]
    names = name_strings(string for string, _ in placed)
    return [_Task(string, name, versions) for (string, versions), name in zip(placed, names, strict=True)]


def _responses(room: str, split: Split, sources: Path) -> list[np.ndarray]:
    if room in _GENERATED_ROOMS:
        rng = seeded("aurora5-response", room, split)
        return [decaying_response(*_GENERATED_ROOMS[room], RATE, rng) for _ in range(_GENERATED_POSITIONS)]
    return [
        channel
        for position in _POSITIONS[room][split]
        for channel in read_air(sources, room, position, RATE).T
    ]


def make_stand_in(directory: Path, kind: str, sources: Path, scale: float = 1.0, jobs: int = 1) -> None:
    """Builds the `open` or `synthetic` stand-in, unless it is there. `jobs` does not change the result."""
    directory = directory.resolve()
    stamp = fingerprint("aurora5-stand-in", _REVISION, kind, float(scale))
    if is_built(directory, stamp, [*SPLITS, TABLE], sources, _DESCRIPTIONS[kind]):
        return
    check_replaceable(directory, [*SPLITS, TABLE, ORIGINS], sources if kind == "open" else None)
    noise_names = [name for names in _NOISES[kind].values() for name in names]
    speech, noise_source, credits = materials(kind, sources, noise_names, ["air"])
    noises = {
        (group, split): [noise_source.noise(name, split, RATE) for name in names]
        for group, names in _NOISES[kind].items()
        for split in SPLITS
    }
    responses = {
        (scenario, split): _responses(room, split, sources)
        for scenario, room in _ROOMS[kind].items()
        for split in SPLITS
    }
    table = _table(kind)
    tasks = _plan(speech, table, kind, scale)
    with building(directory, stamp, _DESCRIPTIONS[kind], sources) as (partial, details):
        scaled_down = sum(
            map_tasks(_Writer(partial, speech, noises, responses).write, tasks, jobs, "building")
        )
        write_origins(partial, ((task.name, task.string) for task in tasks))
        details |= {
            "stand_in": kind,
            "scale": float(scale),
            "strings": dict(Counter(task.string.split for task in tasks)),
            "files_scaled_down_to_fit": scaled_down,
            "noises": {name: noise_source.descriptions[name] for name in noise_names},
            "rooms": _ROOMS[kind],
            "credits": credits,
            "speakers": speech.speakers,
        }
        write_table(partial / TABLE, table)
