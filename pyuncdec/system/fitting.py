"""What `--system` means for a model that the system did not train: its file, with that model's features."""

import logging
from dataclasses import replace
from pathlib import Path

from pyuncdec.calibration.fixed import FixedScale
from pyuncdec.component import learner_of
from pyuncdec.errors import require
from pyuncdec.io.kaldi_format.mfcc_config import read_mfcc_config
from pyuncdec.io.shipped import shipped_root
from pyuncdec.system.definition import Definition, read_definition
from pyuncdec.system.system import System

_log = logging.getLogger(__name__)


def named_system(name: str) -> Definition:
    """A file, a system of the current recipe, or a shipped one."""
    return read_definition(name, [Path("conf/systems"), shipped_root() / "conf/systems"])


def kaldi_system(definition: Definition, config: Path) -> tuple[System, int]:
    """The system with the MFCCs of an mfcc.conf, and their sampling rate. No component is left out."""
    (features, rate), own = read_mfcc_config(config), definition.system()
    require(own.types["features"] == "mfcc", f"{definition.path}: its features are not MFCCs")
    propagation = {name: getattr(own.features, name) for name in own.features.uncertainty_settings}
    sections = own.sections("front_end", "posterior", "dynamics", "calibration", "rule")
    sections["features"] = {**features, **propagation}
    return System.from_sections(definition.name, sections, f"{definition.path} with {config}"), rate


def uncalibrated(system: System) -> System:
    return replace(system, types={**system.types, "calibration": "fixed"}, calibration=FixedScale())


def ready_to_score(system: System, remedy: str) -> System:
    """Without a calibration that has yet to learn, which is said. remedy: how the user can have it learn."""
    if system.calibration.learnt or not learner_of(system.calibration):
        return system
    message = "the calibration of %s must learn from data, so its variances are taken as they come; %s"
    _log.warning(message, system.name, remedy)
    return uncalibrated(system)


def check_for_pipeline(system: System) -> None:
    """Refuses what the transforms of a Kaldi or MFA model would leave out."""
    tables = system.calibration.side_tables()
    require(
        not tables, f"the calibration of {system.name} reads {', '.join(tables)}, so it runs only in a recipe"
    )
    kept = system.dynamics.settings().get("uncertain", "all")
    require(
        kept == "all" or system.types["rule"] == "plain",
        f"the system {system.name} keeps only the {kept} features uncertain, which needs a model of its own",
    )
