"""Speaker-dependent models on disk: Kaldi model files, and the table spk2model that names them."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from pyuncdec.acoustic.model import AcousticModel
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.text import read_map, write_map

_INDEX = "spk2model"


def model_names(speakers: Iterable[str]) -> dict[str, str]:
    """Numbered, since a speaker's name need not be fit for a file's."""
    return {speaker: f"speakers/{number}.mdl" for number, speaker in enumerate(sorted(speakers), 1)}


def write_index(directory: Path, speakers: Iterable[str]) -> None:
    write_map(directory / _INDEX, model_names(speakers))


def write_speaker_models(directory: Path, models: Mapping[str, AcousticModel]) -> None:
    for speaker, name in model_names(models).items():
        write_model(directory / name, models[speaker])
    write_index(directory, models)


def read_speaker_models(directory: Path) -> dict[str, AcousticModel]:
    return {speaker: read_model(directory / name) for speaker, name in read_map(directory / _INDEX).items()}
