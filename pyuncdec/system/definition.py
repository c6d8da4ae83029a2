"""System files and grids of them: what they inherit, and the settings that they leave to tuning."""

import fnmatch
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyuncdec.errors import InputError, require, suggest
from pyuncdec.io.fields import convert
from pyuncdec.io.settings import YAML_SUFFIXES, read_yaml, yaml_files
from pyuncdec.system.system import DEFAULT_TYPES, SECTIONS, System

_KEYS = (*SECTIONS, "base", "description", "tune")
_GRID, _MOST_IN_A_GRID = ".grid", 10_000

_Layer = dict[str, Any]
_Source = tuple[str, Path]
"""A system's name, and the file that defines it."""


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

    def starting_choices(self) -> dict[str, Any]:
        """The system's own value of each open setting if that is a candidate, else the middle candidate."""
        own, choices = self.system().sections(), {}
        for key, candidates in self.tune.items():
            section, _, setting = key.partition(".")
            value = own[section][setting]
            choices[key] = candidates[
                candidates.index(value) if value in candidates else len(candidates) // 2
            ]
        return choices


def _span(layer: _Layer, where: str) -> list[tuple[str, list[_Layer]]]:
    """A name and its layers for each way to take one value from every axis. A value may have axes itself."""
    systems = [("", [{key: value for key, value in layer.items() if key != "axes"}])]
    for axis in convert(layer.get("axes", ()), tuple[dict[str, _Layer | None], ...], f"{where}: axes"):
        values = [
            (f"{label}_{rest}".strip("_"), layers)
            for label, value in axis.items()
            for rest, layers in _span(value or {}, f"{where}: {label}")
        ]
        size = len(systems) * len(values)
        require(
            0 < size <= _MOST_IN_A_GRID, f"{where}: a grid has 1 to {_MOST_IN_A_GRID} systems, not {size}"
        )
        systems = [(f"{a}_{b}".strip("_"), first + then) for a, first in systems for b, then in values]
    return systems


def _read_grid(path: Path) -> dict[str, list[_Layer]]:
    content = read_yaml(path)
    require("axes" in content, f"{path}: a grid needs axes")
    exceptions = convert(content.pop("exceptions", {}), dict[str, _Layer], f"{path}: exceptions")
    grid: dict[str, list[_Layer]] = {}
    for name, layers in _span(content, str(path)):
        require(re.fullmatch(r"\w[\w.+-]*", name), f"{path}: its axes give '{name}', which is not a name")
        require(grid.setdefault(name, layers) is layers, f"{path}: its axes give '{name}' twice")
    for pattern, layer in exceptions.items():
        require(names := fnmatch.filter(grid, pattern), f"{path}: exceptions: no system matches '{pattern}'")
        grid |= {name: [*grid[name], layer] for name in names}
    return grid


def _systems_in(directory: Path) -> Iterator[_Source]:
    """A file of its own comes before a grid."""
    for stem, path in sorted(yaml_files(directory).items(), key=lambda item: item[0].endswith(_GRID)):
        yield from ((name, path) for name in (_read_grid(path) if stem.endswith(_GRID) else [stem]))


def _find(name: str, directories: Sequence[Path], heir: _Source | None = None) -> _Source:
    """The first directory that has `name` wins. A path with no file stands for a system of a grid beside it."""
    path, known = Path(name), set()
    if name.endswith(YAML_SUFFIXES):
        others = () if path.exists() else _systems_in(path.parent)
        return next((each for each in others if each[0] == path.stem), (path.stem, path))
    for found, file in (each for directory in directories for each in _systems_in(directory / path.parent)):
        # A recipe's system may build on the shared one of the same name.
        if found == path.name and (found, file.resolve()) != heir:
            return found, file
        known.add(found)
    raise InputError(f"unknown system '{name}'; {suggest(name, known - {name})}")


def overlay(base: Mapping[str, Any], content: Mapping[str, Any], where: str) -> dict[str, Any]:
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
    source: _Source, directories: Sequence[Path], merged: _Layer, heirs: list[_Source]
) -> tuple[_Layer, str]:
    """The system's sections on top of its bases' and of `merged`, and its description."""
    name, path = source
    if (own := (name, path.resolve())) in heirs:
        raise InputError(f"{path}: it is its own base")
    grid = _read_grid(path) if path.stem.endswith(_GRID) else {name: [read_yaml(path)]}
    require(
        name in grid, f"{path}: a grid is not one system; name one, such as {path.with_name(min(grid))}.yaml"
    )
    if bases := [convert(layer["base"], str, f"{path}: base") for layer in grid[name] if "base" in layer]:
        base = str(path.parent / bases[-1]) if bases[-1].endswith(YAML_SUFFIXES) else bases[-1]
        try:
            found = _find(base, [path.parent, *directories], own)
        except InputError as error:
            raise InputError(f"{path}: base: {error}") from None
        merged, _ = _inherited(found, directories, merged, [*heirs, own])
    for layer in grid[name]:
        merged = overlay(merged, layer, str(path))
    return merged, ", ".join(str(layer["description"]) for layer in grid[name] if "description" in layer)


def read_definition(
    name: str, directories: Sequence[Path], defaults: Mapping[str, Any] | None = None
) -> Definition:
    """defaults: what a recipe puts beneath all its systems. Every candidate for tuning is checked."""
    source = _find(name, directories)
    sections, description = _inherited(source, directories, overlay({}, defaults or {}, "defaults"), [])
    tune = sections.pop("tune")
    definition = Definition(*source, description, sections, tune)
    definition.system()
    for key, values in tune.items():
        for value in values:
            definition.system({key: value})
    return definition
