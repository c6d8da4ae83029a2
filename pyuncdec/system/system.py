"""A system: its components and settings, and the path through them from audio to the decoder's features."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from pyuncdec.component import Calibration, Component, Dynamics, Features, FrontEnd, Posterior, Utterance
from pyuncdec.enhance.none import NoFrontEnd
from pyuncdec.errors import InputError, UtteranceError, suggest
from pyuncdec.rules.rule import Rule
from pyuncdec.system.fields import from_mapping
from pyuncdec.system.registry import KINDS, component_class
from pyuncdec.system.settings import ModelSettings, SearchSettings
from pyuncdec.uncertain import Array, UncertainFeatures

__all__ = ["System"]

STATIC_SECTIONS = ("front_end", "features", "posterior")
SECTIONS = (*KINDS, "model", "search")
DEFAULT_TYPES = {
    "front_end": "none",
    "features": "mfcc",
    "dynamics": "deltas",
    "calibration": "fixed",
    "rule": "plain",
}

_ORACLE_TABLES = {"clean.scp", "text", "utt2cond"}


@dataclass(frozen=True)
class System:
    """types: the `type` of each component, by section."""

    name: str
    types: Mapping[str, str]
    front_end: FrontEnd
    features: Features
    posterior: Posterior | None
    dynamics: Dynamics
    calibration: Calibration
    rule: Rule
    model: ModelSettings
    search: SearchSettings

    @classmethod
    def from_sections(cls, name: str, sections: Mapping[str, Mapping[str, Any]], where: str = "") -> "System":
        """sections: as in a system file. `where` starts the message of an error."""
        where = where or f"system {name}"
        for section in sections:
            if section not in SECTIONS:
                raise InputError(f"{where}: unknown section '{section}'; {suggest(str(section), SECTIONS)}")
        types: dict[str, str] = {}
        parts: dict[str, Any] = {"posterior": None}
        for section in KINDS:
            settings = dict(sections.get(section, {}))
            kind = str(settings.pop("type", DEFAULT_TYPES.get(section, "none")))
            if (section, kind) == ("posterior", "none") and not settings:
                continue
            try:
                found = component_class(section, kind)
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
            types[section], parts[section] = kind, from_mapping(found, settings, f"{where}: {section}")
        model = from_mapping(ModelSettings, sections.get("model", {}), f"{where}: model")
        search = from_mapping(SearchSettings, sections.get("search", {}), f"{where}: search")
        system = cls(name, types, **parts, model=model, search=search)
        system._check(where)
        return system

    def _check(self, where: str) -> None:
        for section, component in self.components.items():
            try:
                component.check(self.components)
            except InputError as error:
                raise InputError(f"{where}: {section} {self.types[section]}: {error}") from None
            if (tables := _ORACLE_TABLES & set(component.side_tables())) and "oracle" not in self.name:
                raise InputError(f"{where}: {section} reads {min(tables)}, so the name must contain 'oracle'")

    @property
    def components(self) -> dict[str, Component]:
        return {section: getattr(self, section) for section in KINDS if getattr(self, section) is not None}

    def sections(self, *names: str) -> dict[str, dict[str, Any]]:
        """Every setting of the named sections, or of all, with defaults spelt out."""
        described = {
            section: {"type": self.types[section], **part.settings()}
            for section, part in self.components.items()
        }
        described |= {"model": asdict(self.model), "search": asdict(self.search)}
        return {section: settings for section, settings in described.items() if not names or section in names}

    def with_learnt(self, section: str, arrays: Mapping[str, Array]) -> "System":
        return replace(self, **{section: replace(getattr(self, section), learnt=arrays)})

    def unprocessed(self) -> "System":
        """The same features with no front end and no posterior."""
        return replace(
            self,
            types={**self.types, "front_end": "none"},
            front_end=NoFrontEnd(),
            features=self.features.without_uncertainty(),
            posterior=None,
        )

    def as_trained(self) -> "System":
        """The system whose means the acoustic model describes."""
        system = self if self.model.train_on == "processed" else self.unprocessed()
        if self.model.uncertainty_gain:
            return replace(self, dynamics=self.dynamics.without_uncertainty())
        if self.posterior is None and getattr(self.features, "mean", None) == "point":
            front_end, features = (
                system.front_end.without_uncertainty(),
                system.features.without_uncertainty(),
            )
            system = replace(system, front_end=front_end, features=features)
        return replace(system, dynamics=self.dynamics.without_uncertainty())

    def side_tables(self) -> dict[str, str]:
        """What `statics` needs in `Utterance.side`."""
        return {**self.front_end.side_tables(), **(self.posterior.side_tables() if self.posterior else {})}

    def statics(self, utterance: Utterance) -> UncertainFeatures:
        statics = self.front_end.statics(utterance, self.features)
        if self.posterior is not None:
            statics = self.posterior.infer(statics, self.features, utterance)
        if not all(part is None or np.isfinite(part).all() for part in (statics.mean, statics.covariance)):
            raise UtteranceError("its features are not finite")
        return statics

    def true_features(self, clean: Utterance) -> Array:
        """(T, D) what the acoustic model would see of the clean signal."""
        trained = self.as_trained()
        return trained.dynamics.apply(UncertainFeatures(trained.statics(clean).mean)).mean
