"""System files: what they inherit, and the settings that they leave to tuning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyuncdec.errors import InputError, suggest
from pyuncdec.io.settings import read_yaml
from pyuncdec.system.fields import convert
from pyuncdec.system.system import DEFAULT_TYPES, SECTIONS, System

_KEYS = (*SECTIONS, "base", "description", "tune")


@dataclass(frozen=True)
class Definition:
    """tune: the candidates for each `section.setting`."""

    name: str
    path: Path
    description: str
    sections: dict[str, dict[str, Any]]
    tune: dict[str, tuple[Any, ...]]

    def system(self, choices: Mapping[str, Any] | None = None) -> System:
        """The system with some settings, named `section.setting`, replaced."""
        sections = {name: dict(settings) for name, settings in self.sections.items()}
        for key, value in (choices or {}).items():
            section, _, setting = key.partition(".")
            sections.setdefault(section, {})[setting] = value
        return System.from_sections(self.name, sections, str(self.path))


def find_system(name: str, directories: Sequence[Path]) -> Path:
    """`name` is a path if it ends in .yaml. Otherwise the first directory that has it wins."""
    if name.endswith(".yaml"):
        return Path(name)
    for directory in directories:
        if (directory / f"{name}.yaml").is_file():
            return directory / f"{name}.yaml"
    known = {path.stem for directory in directories for path in directory.glob("*.yaml")}
    raise InputError(f"unknown system '{name}'; {suggest(name, known)}")


def _overlay(base: Mapping[str, Any], content: Mapping[str, Any], where: str) -> dict[str, Any]:
    """Settings replace the base's one by one, but a section whose type changes starts afresh.

    A setting that is given is no longer tuned, unless this file lists it under `tune` as well.
    """
    merged = {key: dict(value) for key, value in base.items()}
    for key, value in content.items():
        if key not in _KEYS:
            raise InputError(f"{where}: unknown key '{key}'; {suggest(str(key), _KEYS)}")
        if key not in SECTIONS:
            continue
        settings = {"type": value} if isinstance(value, str) else convert(value, dict, f"{where}: {key}")
        old = merged.get(key, {})
        old_type = old.get("type", DEFAULT_TYPES.get(key))
        afresh = settings.get("type", old_type) != old_type
        merged[key] = settings if afresh else {**old, **settings}
        fixed = tuple(f"{key}.{name}" for name in settings)
        merged["tune"] = {
            name: values
            for name, values in merged.get("tune", {}).items()
            if name not in fixed and not (afresh and name.startswith(f"{key}."))
        }
    tune = convert(content.get("tune", {}), dict[str, tuple[Any, ...] | None], f"{where}: tune")
    merged["tune"] = {name: values for name, values in {**merged.get("tune", {}), **tune}.items() if values}
    return merged


def _inherited(
    path: Path, directories: Sequence[Path], defaults: Mapping[str, Any], heirs: list[Path]
) -> dict[str, Any]:
    if path.resolve() in heirs:
        raise InputError(f"{path}: it is its own base")
    content = read_yaml(path)
    if "base" not in content:
        return _overlay(defaults, content, str(path))
    name = convert(content["base"], str, f"{path}: base")
    # A recipe's system may build on the shared one of the same name.
    others = [
        each for each in (path.parent, *directories) if (each / f"{name}.yaml").resolve() != path.resolve()
    ]
    try:
        base = path.parent / name if name.endswith(".yaml") else find_system(name, others)
    except InputError as error:
        raise InputError(f"{path}: base: {error}") from None
    return _overlay(_inherited(base, directories, defaults, [*heirs, path.resolve()]), content, str(path))


def read_definition(
    name: str, directories: Sequence[Path], defaults: Mapping[str, Any] | None = None
) -> Definition:
    """defaults: what a recipe puts beneath all its systems. Every candidate for tuning is checked."""
    path = find_system(name, directories)
    sections = _inherited(path, directories, _overlay({}, defaults or {}, "defaults"), [])
    tune = sections.pop("tune")
    definition = Definition(path.stem, path, str(read_yaml(path).get("description", "")), sections, tune)
    definition.system()
    for key, values in tune.items():
        for value in values:
            definition.system({key: value})
    return definition
