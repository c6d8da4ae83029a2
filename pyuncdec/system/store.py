"""A system on disk: system.yaml with every setting, and learnt.npz."""

from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.fields import convert
from pyuncdec.io.settings import read_yaml, write_yaml
from pyuncdec.io.versions import check_format
from pyuncdec.system.system import System

_FORMAT = 1


def write_system(directory: Path, system: System, rate: int) -> None:
    """rate: of the audio that the system was trained on."""
    learnt = {
        f"{section}.{name}": array
        for section, part in system.components.items()
        for name, array in part.learnt.items()
    }
    write_arrays(directory / "learnt.npz", learnt)
    write_yaml(
        directory / "system.yaml", {"format": _FORMAT, "name": system.name, "rate": rate, **system.sections()}
    )


def read_system(directory: Path) -> tuple[System, int]:
    path = directory / "system.yaml"
    if not path.is_file():
        raise InputError(f"{directory}: not a trained system, as it has no system.yaml")
    content = read_yaml(path)
    check_format(content, _FORMAT, path)
    del content["format"]
    name = convert(content.pop("name", None), str, f"{path}: name")
    rate = convert(content.pop("rate", None), int, f"{path}: rate")
    system = System.from_sections(
        name, {k: convert(v, dict, f"{path}: {k}") for k, v in content.items()}, str(path)
    )
    learnt = read_arrays(directory / "learnt.npz")
    for section in system.components:
        prefix = f"{section}."
        own = {key.removeprefix(prefix): array for key, array in learnt.items() if key.startswith(prefix)}
        system = system.with_learnt(section, own)
    return system, rate
