"""Whether a work directory's data has the channels and tables that the systems read, found out before training."""

from collections.abc import Sequence

from pyuncdec.component import learner_of
from pyuncdec.errors import InputError
from pyuncdec.experiments.task import SystemEntry
from pyuncdec.experiments.workspace import AUDIO_SURVEYS, Workspace
from pyuncdec.io.datadir import CHANNELS, DataDir
from pyuncdec.io.datadir.audio import AudioForm, survey_audio
from pyuncdec.system.system import System

_REMEDIES = {
    "utt2output": "give --dev and --test as recordings of overlapping talkers, with wav.scp and `transcripts`",
    "context.scp": "list the noise around each utterance there, or set `context: false`",
}


def _check_tables(system: System, data: DataDir) -> None:
    for table in sorted(system.side_tables().keys() - data.tables.keys()):
        remedy = f"; {_REMEDIES[table]}" if table in _REMEDIES else ""
        raise InputError(f"{data.origin / table}: missing, but the system {system.name} needs it{remedy}")


def _check_channels(system: System, data: DataDir, forms: dict[str, AudioForm], is_training: bool) -> None:
    fewest, most = system.front_end.channel_limits
    for key, form in forms.items():
        if most and form.channels > most:
            remedy = f"; choose {most} with a command in wav.scp, such as sox's remix"
        elif form.channels >= fewest:
            continue
        elif CHANNELS in data.tables:
            remedy = f"; leave out --channel and {CHANNELS}"
        elif is_training:
            remedy = (
                "; it learns from training audio too, to which `pyuncdec corrupt-data --rir` can add a room"
            )
        else:
            remedy = ""
        raise InputError(
            f"{data.origin / 'wav.scp'}: the system {system.name} needs {'' if fewest == most else 'at least '}"
            f"{fewest} channels, but the utterance {key} has {form.channels}{remedy}"
        )


def check_needs(work: Workspace, entries: Sequence[SystemEntry]) -> None:
    """Raises InputError, with a remedy, for the first thing that a system's front end would find missing."""
    surveys: dict[str, dict[str, AudioForm]] = {}
    for entry in entries:
        system = entry.definition.system()
        heard = [*entry.tests, entry.dev]
        for name in heard:
            _check_tables(system, work.data(name))
        if system.front_end.channel_limits == (1, None):
            continue
        learner = learner_of(system.front_end)
        if system.model.train_on != "plain" or (learner and learner.learns_from() == "training"):
            # First, since development data may have been made from it.
            heard.insert(0, entry.train)
        for name in heard:
            if name not in surveys:
                surveys[name] = survey_audio(work.data(name), work.root / "data" / AUDIO_SURVEYS)
            _check_channels(system, work.data(name), surveys[name], name == entry.train)
