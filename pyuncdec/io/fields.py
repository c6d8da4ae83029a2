"""Dataclasses of settings from the mappings of a YAML file, checked against their annotations."""

import dataclasses
import math
import types
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from pyuncdec.errors import InputError, suggest

_Settings = TypeVar("_Settings")

_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text", dict: "a mapping"}


@cache
def _hints(cls: Any) -> dict[str, Any]:
    hints = get_type_hints(cls)
    return {item.name: hints[item.name] for item in dataclasses.fields(cls) if item.name != "learnt"}


def convert(value: Any, hint: Any, where: str) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is Any:
        return value
    if origin in (Union, types.UnionType):
        if value is None and type(None) in arguments:
            return None
        return convert(value, arguments[0], where)
    if origin is Literal:
        if value not in arguments:
            raise InputError(f"{where}: unknown value '{value}'; {suggest(str(value), map(str, arguments))}")
        return value
    if origin is tuple:
        if not isinstance(value, list | tuple):
            raise InputError(f"{where}: expected a list, not '{value}'")
        hints = [arguments[0]] * len(value) if arguments[-1] is ... else arguments
        if len(hints) != len(value):
            raise InputError(f"{where}: expected {len(hints)} values, not {list(value)}")
        return tuple(convert(item, each, where) for item, each in zip(value, hints, strict=True))
    if origin is dict:
        items = convert(value, dict, where).items()
        return {convert(k, arguments[0], where): convert(v, arguments[1], f"{where}.{k}") for k, v in items}
    if hint is float and type(value) is int:
        return float(value)
    if type(value) is not hint or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{where}: expected {_NAMES.get(hint, hint)}, not '{value}'")
    return value


def from_mapping(cls: type[_Settings], mapping: Mapping[str, Any], where: str) -> _Settings:
    hints = _hints(cls)  # type: ignore[arg-type]
    for key in mapping:
        if key not in hints:
            raise InputError(f"{where}: unknown setting '{key}'; {suggest(str(key), hints)}")
    for item in dataclasses.fields(cls):  # type: ignore[arg-type]
        if item.name not in mapping and item.default is item.default_factory is dataclasses.MISSING:
            raise InputError(f"{where}: the setting '{item.name}' is missing")
    values = {key: convert(value, hints[key], f"{where}.{key}") for key, value in mapping.items()}
    try:
        return cls(**values)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
