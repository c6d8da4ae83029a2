"""Finds the class behind `type: NAME` in a section of a system file."""

import importlib
import inspect
from functools import cache
from pathlib import Path

import yaml

from pyuncdec.component import Calibration, Component, Dynamics, Features, FrontEnd, Posterior
from pyuncdec.errors import InputError, suggest
from pyuncdec.rules.rule import Rule
from pyuncdec.system.fields import from_mapping

KINDS: dict[str, tuple[str, type[Component]]] = {
    "front_end": ("enhance", FrontEnd),
    "features": ("features", Features),
    "posterior": ("posterior", Posterior),
    "dynamics": ("dynamics", Dynamics),
    "calibration": ("calibration", Calibration),
    "rule": ("rules", Rule),
}
"""Each section's package and base class."""


@cache
def built_in_types(section: str) -> list[str]:
    modules = sorted((Path(__file__).parent.parent / KINDS[section][0]).glob("*.py"))
    return [path.stem for path in modules if "\nCOMPONENT = " in path.read_text(encoding="utf-8")]


@cache
def component_class(section: str, name: str) -> type[Component]:
    """Other packages add types as entry points in the group `pyuncdec.<section>`."""
    package, base = KINDS[section]
    if name in built_in_types(section):
        return importlib.import_module(f"pyuncdec.{package}.{name}").COMPONENT
    from importlib.metadata import entry_points

    plugins = entry_points(group=f"pyuncdec.{section}")
    if name not in plugins.names:
        raise InputError(
            f"unknown {section} '{name}'; {suggest(name, [*built_in_types(section), *plugins.names])}"
        )
    if len(targets := {plugin.value for plugin in plugins.select(name=name)}) > 1:
        raise InputError(f"two packages define the {section} '{name}': {' and '.join(sorted(targets))}")
    try:
        found = plugins[name].load()
    except Exception as error:
        raise InputError(
            f"the {section} '{name}' ({plugins[name].value}) failed to load: {error!r}"
        ) from error
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(
            f"the {section} '{name}' ({plugins[name].value}) is not a subclass of {base.__name__}"
        )
    if inspect.isabstract(found):
        lacking = ", ".join(sorted(getattr(found, "__abstractmethods__", ())))
        raise InputError(f"the {section} '{name}' ({plugins[name].value}) does not define {lacking}")
    if inspect.get_annotations(found) and "__dataclass_fields__" not in vars(found):
        raise InputError(f"the {section} '{name}' ({plugins[name].value}) needs @dataclass(frozen=True)")
    return found


def named_rule(text: str) -> Rule:
    """From a command line's `NAME` or `NAME:setting=value,...`."""
    name, _, listed = text.partition(":")
    settings = {}
    for item in listed.split(",") if listed else ():
        setting, _, value = item.partition("=")
        try:
            settings[setting] = yaml.safe_load(value)
        except yaml.YAMLError:
            raise InputError(f"--rule {text}: cannot read the value '{value}'") from None
    rule = from_mapping(component_class("rule", name), settings, f"--rule {name}")
    assert isinstance(rule, Rule)
    return rule
