"""The front end, rule and variance scale of a decoding or an alignment, which each prints and records."""

import logging
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pyuncdec.calibration.fixed import FixedScale

if TYPE_CHECKING:
    from pyuncdec.system.system import System

METHOD_FILE = "method.yaml"
UNKNOWN = "unknown"
"""The system and the front end of features that pyuncdec did not make."""

_FORMAT = 1
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Method:
    """The types of a system's components. variance_scale: the factor on all variances, whatever the calibration."""

    rule: str
    variance_scale: float
    system: str = UNKNOWN
    front_end: str = UNKNOWN
    posterior: str | None = None
    calibration: str = "fixed"

    def __str__(self) -> str:
        parts = [f"system {self.system}", f"front end {self.front_end}"]
        parts = ["the features as given"] if self.system == UNKNOWN else parts
        parts += [f"posterior {self.posterior}"] * bool(self.posterior)
        parts += [f"rule {self.rule}", f"variance scale {self.variance_scale:g}"]
        parts += [f"calibration {self.calibration}"] * (self.calibration != "fixed")
        return ", ".join(parts)

    def announce(self, doing: str) -> None:
        _log.info("%s with %s", doing, self)

    def record(self, directory: Path) -> None:
        from pyuncdec.io.settings import write_yaml  # `pyuncdec decode` starts without YAML.

        write_yaml(directory / METHOD_FILE, {"format": _FORMAT, **asdict(self)})


def method_of(system: "System", scale: FixedScale | None = None) -> Method:
    """scale: follows the system's calibration."""
    types, gain = system.types, system.calibration.settings().get("gain", 1)
    return Method(
        types["rule"],
        float(gain * (scale.gain if scale else 1)),
        system.name,
        UNKNOWN if system.name == UNKNOWN else types["front_end"],
        types.get("posterior"),
        types["calibration"],
    )
