"""Speaker-dependent models: the shared model after more Baum-Welch passes over one speaker's utterances."""

import logging
from dataclasses import replace
from pathlib import Path

from pyuncdec.acoustic.estimation import update
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.features import read_features
from pyuncdec.io.lang import read_lang
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.text import read_map, write_map
from pyuncdec.jobs.failures import Failures, gather_failures, report_failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.share import Share
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.steps.features import ensure_features
from pyuncdec.steps.training import accumulate
from pyuncdec.system.speaker_models import model_names, write_index
from pyuncdec.system.store import read_system
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures

_log = logging.getLogger(__name__)


def train_share(model_dir: Path, lang_dir: Path, features: Path, out: Path, share: Share) -> None:
    """Writes the models of one job's speakers. Transitions stay shared, so that one graph serves all."""
    system, shared = read_system(model_dir)[0], read_model(model_dir / "final.mdl")
    lang, data, failures = read_lang(lang_dir), DataDir.read(features), Failures(features)
    text, floor = read_map(features / "text"), system.model.training_floor * shared.mixtures.prior[1]
    table, names = data.tables["feats.scp"], model_names(data.spk2utt)
    own = out / f"feats.{share.job}.scp"
    for speaker in progress(share.of(list(names)), "speakers"):
        write_map(own, {key: table[key] for key in data.spk2utt[speaker] if key in table})
        model = shared
        for _ in range(system.model.speaker_passes):
            examples = (
                (key, system.dynamics.apply(UncertainFeatures(statics.mean)))
                for key, statics in read_features(f"scp:{own}")
            )
            statistics = accumulate(model, lang, examples, text, True, failures)
            if statistics.totals[2]:
                model = replace(model, mixtures=update(model, statistics, floor).mixtures)
        write_model(out / names[speaker], model)
    own.unlink(missing_ok=True)
    failures.write(out, share.job)


def ensure_speaker_models(work: Workspace, system: System, train: str, model_dir: Path) -> Path:
    """A directory for `read_speaker_models`. model_dir: as `ensure_model` returned it."""

    def make(directory: Path) -> None:
        speakers = work.data(train).spk2utt
        features = ensure_features(work, system.as_trained(), train, work.rate(train), Stage.TRAIN)
        arguments = "train-speakers", model_dir, work.lang_dir, features, directory
        gather_failures(directory, work.run(len(speakers), directory / "log/train", *arguments))
        write_index(directory, speakers)
        _log.info("trained a model for each of the %d speakers of %s", len(speakers), train)
        report_failures(directory, "were left out of their speakers' models")

    return work.cached("speakers", model_dir.name, Stage.TRAIN, make)
