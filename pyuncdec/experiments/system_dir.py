"""A system's directory, exp/<training>/<system>: what it shows of the cache, and whether it is up to date."""

import logging
import shutil
from dataclasses import fields, replace
from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.experiments.artefacts import data_sets
from pyuncdec.experiments.task import SystemEntry
from pyuncdec.experiments.workspace import Stage, Workspace
from pyuncdec.io.atomic import atomic_directory
from pyuncdec.io.settings import read_yaml
from pyuncdec.io.stamp import fingerprint, mark_unfinished, read_stamp
from pyuncdec.io.versions import code_version, made_by
from pyuncdec.system.features import link_features

_log = logging.getLogger(__name__)


def tuning_key(work: Workspace, entry: SystemEntry) -> str:
    """All that a tuned system depends on, but for pyuncdec's own code, whose version is kept beside it."""
    margin = [entry.standard_errors] if entry.standard_errors else []  # Earlier keys have none.
    return fingerprint(_key_without_layout(work, entry), entry.layout, *margin)


def _key_without_layout(work: Workspace, entry: SystemEntry) -> str:
    """The whole key of versions that tuned on pooled errors."""
    definition, data = (
        entry.definition,
        {source: work.data_key(name) for source, name in data_sets(entry).items()},
    )
    candidates = [
        definition.system({key: value}) for key, values in definition.tune.items() for value in values
    ]
    outside = [system.code() for system in (definition.system(), *candidates)]
    return fingerprint(
        definition.sections, list(definition.tune.items()), outside, data, work.lang_key, entry.counting
    )


def _first_release_key(work: Workspace, entry: SystemEntry, directory: Path) -> str:
    """As version 0.1.0 made it, from every setting that existed then. A newer one spoils it unless at its default."""
    stored, system = read_yaml(directory / "system.yaml"), entry.definition.system()
    known = {}
    for name, settings in system.sections().items():
        defaults = {item.name: item.default for item in fields(getattr(system, name))}
        known[name] = {k: v for k, v in settings.items() if k in stored.get(name, ()) or v != defaults.get(k)}
    data = work.data_key(entry.train), work.data_key(entry.dev), read_stamp(work.lang_dir), entry.counting
    return fingerprint(known, list(entry.definition.tune.items()), data)


def _earlier_keys(work: Workspace, entry: SystemEntry, directory: Path) -> set[str]:
    """The stamps that earlier versions gave the system. Some of the shipped ones had fewer settings open then."""
    path, tune = directory / "tuning.yaml", entry.definition.tune
    record = read_yaml(path) if path.is_file() else {}
    then = replace(
        entry.definition, tune={key: tune[key] for key in record.get("chosen", tune) if key in tune}
    )
    earlier = replace(entry, definition=then) if "open" not in record else entry
    without_margin = tuning_key(work, replace(entry, standard_errors=0.0))
    return {without_margin, _key_without_layout(work, earlier), _first_release_key(work, earlier, directory)}


def tuned_dir(work: Workspace, entry: SystemEntry) -> Path:
    """A system that other code tuned will do, so that a run may start at a later stage after an upgrade."""
    directory = work.system_dir(entry.label)
    stamp = read_stamp(directory)
    if not stamp or (stamp != tuning_key(work, entry) and stamp not in _earlier_keys(work, entry, directory)):
        raise InputError(
            f"{directory}: not tuned with today's data and settings; run stage {Stage.TUNE} first"
        )
    if made_by(directory) != code_version():
        _log.warning(
            "%s is the work of version %s; a run without --stage renews it", directory, made_by(directory)
        )
    return directory


def decoding_key(work: Workspace, entry: SystemEntry, name: str) -> str:
    return fingerprint(read_stamp(work.system_dir(entry.label)), work.data_key(name))


def show_training(work: Workspace, entry: SystemEntry, model_dir: Path, features: Path) -> Path:
    """Starts the directory afresh, with the training's features, logs and model, the last as trained.mdl."""
    directory = work.system_dir(entry.label)
    mark_unfinished(directory)
    decoded = [stamp.parent for stamp in directory.glob("decode_*/.done")]
    for old in [*decoded, *directory.glob("feats_*/"), directory / "analysis"]:
        shutil.rmtree(old, ignore_errors=True)
    link_features(features, directory / f"feats_{entry.train}")
    with atomic_directory(directory / "log") as partial:
        shutil.copytree(model_dir / "log", partial, dirs_exist_ok=True)
    shutil.copyfile(model_dir / "final.mdl", directory / "trained.mdl")
    return directory
