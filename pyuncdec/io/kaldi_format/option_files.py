"""Files of options for Kaldi's programs, such as conf/mfcc.conf and exp/tri2/splice_opts."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyuncdec.errors import InputError, suggest
from pyuncdec.io.text import read_lines

_TRUTH = {"true": True, "t": True, "1": True, "": True, "false": False, "f": False, "0": False}


def _typed(text: str, default: Any) -> Any:
    if isinstance(default, bool):
        return _TRUTH[text.lower()]
    value = type(default)(text)
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError
    return value


def read_options(path: Path, defaults: Mapping[str, Any]) -> dict[str, Any]:
    """`defaults`, by name without the dashes, with the file's `--name=value` in their place."""
    options = dict(defaults)
    for number, line in read_lines(path):
        for word in line.partition("#")[0].split():
            name, _, text = word.removeprefix("--").partition("=")
            name, where = name.lower().replace("_", "-"), f"{path}, line {number}"
            if not word.startswith("--"):
                raise InputError(f"{where}: expected --name=value, not '{word}'")
            if name not in defaults:
                raise InputError(f"{where}: unknown option --{name}; {suggest(name, defaults)}")
            try:
                options[name] = _typed(text, defaults[name])
            except (KeyError, ValueError):
                raise InputError(
                    f"{where}: --{name} takes a value like {defaults[name]}, not '{text}'"
                ) from None
    return options
