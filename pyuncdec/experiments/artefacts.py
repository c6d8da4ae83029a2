"""What the stages ask the steps for, each thing cached under all that it depends on."""

import logging
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path

from pyuncdec.component import Learner, Source, learner_of
from pyuncdec.errors import require
from pyuncdec.experiments.task import SystemEntry
from pyuncdec.experiments.workspace import Stage, Workspace
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.tables import read_matrix
from pyuncdec.system.features import make_features
from pyuncdec.system.system import STATIC_SECTIONS, System
from pyuncdec.training.baum_welch.speakers import train_speakers
from pyuncdec.training.baum_welch.training import adapt_model, train_model
from pyuncdec.training.components import material
from pyuncdec.training.viterbi.systems import train_triphones

_log = logging.getLogger(__name__)

_STAGES: dict[Source, Stage] = {
    "training": Stage.TRAIN,
    "mixtures": Stage.TRAIN,
    "development": Stage.TUNE,
    "calibration": Stage.TUNE,
}


def data_sets(entry: SystemEntry) -> dict[Source, str]:
    """The data set behind each source that a component may learn from."""
    named: dict[Source, str] = {
        "training": entry.train,
        "development": entry.dev,
        "calibration": entry.calibration,
    }
    return {**named, "mixtures": entry.noisy_training} if entry.noisy_training else named


def ensure_features(work: Workspace, system: System, name: str, rate: int, stage: Stage) -> Path:
    """A data directory like data set `name`, with the system's static features."""

    def make(directory: Path) -> None:
        make_features(system, rate, work.data(name), directory, work.runner).write(directory)

    # The scp files hold absolute paths, so a work directory that has moved needs new ones.
    return work.cached(
        "features", (system.identity(*STATIC_SECTIONS), rate, work.data_key(name), work.root), stage, make
    )


def _learnt(
    work: Workspace, system: System, entry: SystemEntry, section: str, learner: Learner, source: Source
) -> System:
    sets, rate = data_sets(entry), work.rate(entry.train)
    require(source in sets, f"{entry.label} learns from {source}, but the recipe's task.yaml names none")

    def features_of(own: System, source: Source) -> Path:
        return ensure_features(work, own, sets[source], rate, _STAGES[source])

    def make(directory: Path) -> None:
        _log.info("learning the %s %s on %s", system.types[section], section.replace("_", " "), sets[source])
        lessons = material(system, rate, lambda source: work.data(sets[source]), features_of)
        write_arrays(directory / "learnt.npz", learner.learn(lessons))

    upstream = [
        system.of_clean_speech().identity("front_end", "features"),
        work.data_key(entry.train),
        work.data_key(sets[source]),
    ]
    if source == "mixtures":
        upstream += [system.identity("front_end", "features")]
    if source == "calibration":
        upstream += [each.identity(*STATIC_SECTIONS, "dynamics") for each in (system, system.as_trained())]
    inputs = section, system.types[section], system.code(section), learner.learning_settings(), upstream
    return system.with_learnt(
        section, read_arrays(work.cached("learnt", inputs, _STAGES[source], make) / "learnt.npz")
    )


def with_learnt_parts(
    work: Workspace, system: System, entry: SystemEntry, sources: Collection[Source] = _STAGES
) -> System:
    """The system after its components have learnt from those sources, each behind the ones before it."""
    for section, component in system.components.items():
        if (learner := learner_of(component)) and (source := learner.learns_from()) and source in sources:
            system = _learnt(work, system, entry, section, learner, source)
        if section == "dynamics" and system.model.has_lda:
            lda = read_matrix(ensure_model(work, system, entry.train)[0] / "final.mat")
            system = system.with_learnt(section, {"lda": lda})
    return system


def ensure_model(work: Workspace, system: System, train: str) -> tuple[Path, Path]:
    """The directories of the final.mdl, with any speakers' models and all logs, and of its training features."""
    if system.model.has_lda:
        system = system.with_learnt("dynamics", {})  # The matrix is a result of the training.
    adapted = replace(system.as_trained(), model=replace(system.model, variance_floor=0.0))
    trained, rate = replace(adapted, model=replace(adapted.model, adaptive_passes=0)), work.rate(train)
    features = ensure_features(work, trained, train, rate, Stage.TRAIN)
    places = features, work.lang_dir, work.runner
    inputs: object = features.name, trained.identity("dynamics", "model"), work.lang_key
    train_it = train_model if system.model.kind == "simple" else train_triphones
    model = work.cached("models", inputs, Stage.TRAIN, partial(train_it, trained, rate, *places))
    if system.model.adaptive_passes:
        inputs = model.name, adapted.identity("rule", "model")
        model = work.cached(
            "models", inputs, Stage.TRAIN, partial(adapt_model, adapted, rate, model, *places)
        )
    if system.model.speaker_passes:
        model = work.cached("speakers", model.name, Stage.TRAIN, partial(train_speakers, model, *places))
    return model, features
