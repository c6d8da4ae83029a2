"""The table that says which directory of an AURORA-5 copy holds which condition."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from pyuncdec.errors import InputError, suggest
from pyuncdec.io.atomic import write_text
from pyuncdec.io.fields import convert, from_mapping
from pyuncdec.io.settings import read_yaml

TABLE = "conditions.yaml"
SNRS = ("clean", "15", "10", "5", "0")
SCENARIOS = {
    "dry": "interior",
    "hfo": "interior",
    "hfl": "interior",
    "close": "car",
    "hfc": "car",
    "hfc-gsm": "car",
}
"""Each scenario's kind of noise."""

_VERSION = 1
_NAMES = {
    "dry": "dry",
    "hfo": "office",
    "hfl": "living-room",
    "close": "close-talk",
    "hfc": "car",
    "hfc-gsm": "car-gsm",
    "interior": "interior",
    "car": "car",
}
_HEADER = """\
# Where the conditions of AURORA-5 lie. Paths start at the corpus directory; each is searched to any depth.
#   test      scenario, then SNR, then directory. Replace each null, or delete its line.
#             interior noise: dry (no reverberation), hfo (hands-free, office), hfl (hands-free, living room)
#             car noise: close (close-talking), hfc (hands-free), hfc-gsm (hands-free, then GSM)
#   twins     directories with the same utterances undistorted, for oracles and learnt calibration
#   labels    HTK master label files, needed only if the file names do not spell the digits
"""


@dataclass(frozen=True)
class ConditionTable:
    """dev: like `test`; without it, speakers are held out of training. names: for scenarios and noises in results."""

    format_version: int = _VERSION
    source: str = "AURORA-5"
    train_clean: tuple[str, ...] = ()
    train_multi: tuple[str, ...] = ()
    test: dict[str, Any] = field(default_factory=dict)
    dev: dict[str, Any] = field(default_factory=dict)
    twins: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    names: dict[str, str] = field(default_factory=dict)

    def name(self, key: str) -> str:
        return self.names.get(key, _NAMES[key])

    def conditions(self, part: str) -> list[tuple[str, str, str]]:
        """The scenario, SNR and directory of each condition of `test` or `dev`."""
        return [
            (scenario, str(snr), directory)
            for scenario, directories in getattr(self, part).items()
            for snr, directory in directories.items()
        ]


def _check_conditions(table: ConditionTable, part: str, where: str) -> None:
    for scenario, directories in getattr(table, part).items():
        if scenario not in SCENARIOS:
            raise InputError(f"{where}: unknown scenario '{scenario}'; {suggest(scenario, SCENARIOS)}")
        snrs = [str(snr) for snr in convert(directories, dict, f"{where}.{scenario}")]
        if len(set(snrs)) < len(snrs):
            raise InputError(f"{where}.{scenario}: an SNR is there twice")
    for scenario, snr, directory in table.conditions(part):
        if snr not in SNRS:
            raise InputError(f"{where}.{scenario}: unknown SNR '{snr}'; choose from: {', '.join(SNRS)}")
        if directory is None:
            raise InputError(f"{where}.{scenario}.{snr}: name its directory, or delete the line")
        convert(directory, str, f"{where}.{scenario}.{snr}")


def read_table(path: Path) -> ConditionTable:
    content = read_yaml(path)
    if content.get("format_version") != _VERSION:
        raise InputError(f"{path}: expected format_version {_VERSION}")
    table = from_mapping(ConditionTable, content, str(path))
    for part in ("train_clean", "train_multi"):
        if not getattr(table, part):
            raise InputError(f"{path}: {part} needs at least one directory")
    for part in ("test", "dev"):
        _check_conditions(table, part, f"{path}: {part}")
    if lacking := set(SCENARIOS.values()) - {
        SCENARIOS[scenario] for scenario, _, _ in table.conditions("test")
    }:
        raise InputError(f"{path}: test has no condition with {min(lacking)} noise")
    for key, name in table.names.items():
        if key not in _NAMES:
            raise InputError(f"{path}: names: unknown key '{key}'; {suggest(key, _NAMES)}")
        if name.split() != [name]:
            raise InputError(f"{path}: names.{key} must be one word")
    if len({"dev", *map(table.name, SCENARIOS)}) <= len(SCENARIOS):
        raise InputError(
            f"{path}: names: the scenarios need names that differ from each other and from 'dev'"
        )
    return table


def write_table(path: Path, table: ConditionTable) -> None:
    content = {key: value for key, value in vars(table).items() if value or key not in ("dev", "names")}
    write_text(path, _HEADER + yaml.safe_dump(content, sort_keys=False, width=1000))
