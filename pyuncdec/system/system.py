"""A system: its components and settings, and the path through them from audio to the decoder's features."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pyuncdec.component import Calibration, Component, Dynamics, Features, FrontEnd, Posterior, Utterance
from pyuncdec.dynamics.deltas import Deltas
from pyuncdec.enhance.none import NoFrontEnd
from pyuncdec.errors import InputError, UtteranceError, suggest
from pyuncdec.io.fields import from_mapping
from pyuncdec.io.versions import package_hash
from pyuncdec.rules.rule import Rule
from pyuncdec.system.registry import KINDS, component_class
from pyuncdec.system.settings import ModelSettings, SearchSettings
from pyuncdec.uncertain import Array, UncertainFeatures
from pyuncdec.waveform.silence import bridging_silence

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
    """A system's components and settings. types: the `type` of each component, by section."""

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
        if self.model.has_lda:
            self._check_with_lda(f"{where}: model kind {self.model.kind}")

    def _check_with_lda(self, where: str) -> None:
        if not isinstance(self.dynamics, Deltas) or self.dynamics.uncertain != "all":
            raise InputError(
                f"{where}: LDA takes the place of deltas, so the dynamics must have them, with uncertain: all"
            )
        transformed = self.with_learnt("dynamics", {"lda": np.eye(1)}).components
        for section, component in transformed.items():
            try:
                component.check(transformed)
            except InputError:
                raise InputError(
                    f"{where}: {section} {self.types[section]} must know what each of the model's features is,"
                    " and LDA mixes them; use kind: triphones"
                ) from None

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

    def code(self, *names: str) -> list[str]:
        """Hashes of what the named sections, or all, take from outside pyuncdec: plug-ins, and files in settings."""
        parts = [part for section, part in self.components.items() if not names or section in names]
        packages = {type(part).__module__.partition(".")[0] for part in parts} - {"pyuncdec"}
        values = (value for part in parts for value in part.settings().values())
        files = [Path(value) for value in values if isinstance(value, str) and os.path.isfile(value)]
        return [
            *map(package_hash, sorted(packages)),
            *(hashlib.sha256(path.read_bytes()).hexdigest() for path in files),
        ]

    def identity(self, *names: str) -> object:
        """All that the named sections, or all, bring to a result: settings, what was learnt, and `code`."""
        learnt = [
            part.learnt_hash for section, part in self.components.items() if not names or section in names
        ]
        return self.sections(*names), learnt, self.code(*names)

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

    def of_clean_speech(self) -> "System":
        """The system that makes the static features which a posterior takes for those of clean speech."""
        system = self.unprocessed()
        if self.model.train_on != "enhanced":
            return system
        return replace(system, types=self.types, front_end=self.front_end.without_uncertainty())

    def as_trained(self) -> "System":
        """The system that makes the acoustic model's training features.

        Settings that cannot change those are reset, so that systems which differ only there share a model.
        """
        system = replace(self, dynamics=self.dynamics.without_uncertainty())
        if self.model.train_on != "processed":
            return system.of_clean_speech()
        if (
            self.model.uncertainty_gain
            or self.posterior is not None
            or not self.features.mean_ignores_variance
        ):
            return system  # The front end's variances reach the model.
        return replace(
            system,
            front_end=self.front_end.without_uncertainty(),
            features=self.features.without_uncertainty(),
        )

    @cached_property
    def trained(self) -> "System":
        """`as_trained`, made once, for use with each utterance."""
        return self.as_trained()

    def side_tables(self) -> dict[str, str]:
        """What `statics` needs in `Utterance.side`."""
        return {**self.front_end.side_tables(), **(self.posterior.side_tables() if self.posterior else {})}

    def _statics(self, utterance: Utterance) -> UncertainFeatures:
        statics = self.front_end.statics(utterance, self.features)
        if self.posterior is not None:
            statics = self.posterior.infer(statics, self.features, utterance)
        return statics

    def statics(self, utterance: Utterance) -> UncertainFeatures:
        """(T, D) static features after the front end and any posterior, which digital silence does not reach."""
        statics = bridging_silence(
            utterance.samples,
            self.features.framing(utterance.rate),
            lambda samples: self._statics(replace(utterance, samples=samples)),
            may_cut=not self.side_tables(),
        )
        if not all(part is None or np.isfinite(part).all() for part in (statics.mean, statics.covariance)):
            raise UtteranceError("its features are not finite")
        return statics

    def true_features(self, clean: Utterance) -> Array:
        """(T, D) what the acoustic model would see of the clean signal."""
        return self.trained.dynamics.apply(UncertainFeatures(self.trained.statics(clean).mean)).mean
