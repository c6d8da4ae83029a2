"""Finds the class behind `type: NAME` in a section of a system file."""

import importlib
import inspect
from functools import cache
from typing import NamedTuple

from pyuncdec.component import Calibration, Component, Dynamics, Features, FrontEnd, Posterior
from pyuncdec.errors import InputError, suggest
from pyuncdec.io.fields import from_mapping
from pyuncdec.rules.rule import Rule


class Kind(NamedTuple):
    """A kind of component. built_in: the class of each type, in the module of `package` that has the type's name."""

    package: str
    base: type[Component]
    built_in: dict[str, str]


KINDS = {
    "front_end": Kind(
        "enhance",
        FrontEnd,
        {
            "afe": "Afe",
            "dereverb": "Dereverb",
            "enhanced": "EnhancedAudio",
            "ica": "Ica",
            "mask": "Mask",
            "mwf": "MultichannelWiener",
            "neural": "Neural",
            "none": "NoFrontEnd",
            "specsub": "SpectralSubtraction",
            "stft_posterior": "StftPosterior",
            "wiener": "Wiener",
        },
    ),
    "features": Kind(
        "features",
        Features,
        {"afe": "AfeCepstrum", "es201108": "Es201108", "fbank": "Fbank", "mfcc": "Mfcc", "plp": "Plp"},
    ),
    "posterior": Kind(
        "posterior",
        Posterior,
        {"algonquin": "Algonquin", "dsr": "Dsr", "learnt_error": "LearntError", "sldm": "Sldm", "vts": "Vts"},
    ),
    "dynamics": Kind(
        "dynamics",
        Dynamics,
        {
            "afe": "AfeServer",
            "chosen_deltas": "ChosenDeltas",
            "deltas": "Deltas",
            "splice": "Splice",
            "truncated": "TruncatedDeltas",
        },
    ),
    "calibration": Kind(
        "calibration", Calibration, {"fixed": "FixedScale", "oracle": "Oracle", "scale": "LearntScale"}
    ),
    "rule": Kind(
        "rules",
        Rule,
        {
            "algonquin": "AlgonquinRule",
            "mi": "ModifiedImputation",
            "model_vts": "ModelVts",
            "plain": "Plain",
            "soft_cepstral": "SoftCepstral",
            "ud": "UncertaintyDecoding",
            "ud_prior": "PriorDivision",
        },
    ),
}


@cache
def component_class(section: str, name: str) -> type[Component]:
    """Other packages add types as entry points in the group `pyuncdec.<section>`."""
    package, base, built_in = KINDS[section]
    if name in built_in:
        return getattr(importlib.import_module(f"pyuncdec.{package}.{name}"), built_in[name])
    from importlib.metadata import entry_points

    plugins = entry_points(group=f"pyuncdec.{section}")
    if name not in plugins.names:
        raise InputError(f"unknown {section} '{name}'; {suggest(name, [*built_in, *plugins.names])}")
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
        import yaml

        setting, _, value = item.partition("=")
        try:
            settings[setting] = yaml.safe_load(value)
        except yaml.YAMLError:
            raise InputError(f"--rule {text}: cannot read the value '{value}'") from None
    rule = from_mapping(component_class("rule", name), settings, f"--rule {name}")
    assert isinstance(rule, Rule)
    return rule
