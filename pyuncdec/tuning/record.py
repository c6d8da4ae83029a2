"""tuning.yaml: what was open, what was tried, and what was chosen."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pyuncdec.io.settings import read_yaml, write_yaml

_FORMAT = 1
_log = logging.getLogger(__name__)


class Effort(NamedTuple):
    """settings: those that were open. trials: decodings of the development set, each with other settings."""

    settings: list[str]
    trials: int
    at_edge: list[str]


def write_tuning(
    directory: Path,
    settings: Sequence[str],
    trials: Sequence[dict[str, Any]],
    chosen: dict[str, Any],
    at_edge: Sequence[str],
) -> None:
    """Warns of each choice that stands at the edge of what was tried."""
    path = directory / "tuning.yaml"
    content = {"chosen": chosen, "open": settings, "at_edge": at_edge, "trials": trials}
    write_yaml(path, {"format": _FORMAT, **content})
    for key in at_edge:
        message = "%s: %s=%s is the last value tried in its direction; a further one may be better"
        _log.warning(message, path, key, chosen[key])


def read_effort(directory: Path) -> Effort | None:
    """None if the directory was not tuned, or by a version that kept no such record."""
    path = directory / "tuning.yaml"
    content = read_yaml(path) if path.is_file() else {}
    return Effort(content["open"], len(content["trials"]), content["at_edge"]) if "open" in content else None
