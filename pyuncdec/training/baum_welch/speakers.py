"""Speaker-dependent models: the shared model after more Baum-Welch passes over one speaker's utterances."""

import logging
import shutil
from dataclasses import replace
from pathlib import Path

from pyuncdec.acoustic.estimation import htk_limits, update
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.lang import read_lang
from pyuncdec.io.model import read_model, write_model
from pyuncdec.jobs.failures import Failures, gather_failures, report_failures
from pyuncdec.jobs.progress import progress
from pyuncdec.jobs.runner import Runner
from pyuncdec.jobs.share import Share
from pyuncdec.system.features import read_statics
from pyuncdec.system.speaker_models import model_names, write_index
from pyuncdec.system.store import read_system
from pyuncdec.training.baum_welch.training import accumulate

_log = logging.getLogger(__name__)


def train_share(model_dir: Path, lang_dir: Path, features: Path, out: Path, share: Share) -> None:
    """Writes the models of one job's speakers. Transitions stay shared, so that one graph serves all."""
    system, shared = read_system(model_dir)[0], read_model(model_dir / "final.mdl")
    lang, data, failures = read_lang(lang_dir), DataDir.read(features), Failures(features)
    text, floor = data.tables["text"], system.model.training_floor * shared.mixtures.prior.variance
    names = model_names(data.spk2utt)
    for speaker in progress(share.of(list(names)), "speakers"):
        model = shared
        for _ in range(system.model.speaker_passes):
            own = read_statics(features, data.spk2utt[speaker], uncertain=False)
            examples = ((key, system.dynamics.apply(statics)) for key, statics in own)
            statistics = accumulate(model, lang, examples, text, True, failures)
            if statistics.total.utterances:
                model = replace(model, mixtures=update(model, statistics, htk_limits(floor)).mixtures)
        write_model(out / names[speaker], model)
    failures.write(out, share.job)


def train_speakers(start: Path, features: Path, lang_dir: Path, runner: Runner, directory: Path) -> None:
    """Copies the model directory `start`, and adds a model for each speaker of `features`."""
    shutil.copytree(start, directory, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*"))
    speakers = DataDir.read(features).spk2utt
    jobs = runner.run(
        train_share, len(speakers), directory / "log/speakers", start, lang_dir, features, directory
    )
    gather_failures(directory, jobs)
    write_index(directory, speakers)
    _log.info("trained a model for each of the %d speakers", len(speakers))
    report_failures(directory, "were left out of their speakers' models")
