"""The model and the dictionary that an aligner's options choose."""

from dataclasses import dataclass
from pathlib import Path

from pyuncdec.errors import require
from pyuncdec.io.lexicon import read_pronunciations
from pyuncdec.lexicon.dictionary import Dictionary
from pyuncdec.system.model import Model
from pyuncdec.system.model_loading import ModelOptions, load_model

ENGLISH = Path(__file__).parent / "english/model.zip"
DEFAULT_SYSTEM = "neural_ud"


@dataclass(frozen=True)
class Choices(ModelOptions):
    """The options that say what to align with. None is the default of each."""

    model: str | None = None
    add_words: str | None = None
    channel: int | str | None = None


def read_alignment_model(choices: Choices) -> Model:
    model = load_model(Path(choices.model or ENGLISH), choices, DEFAULT_SYSTEM)
    tables = {**model.system.side_tables(), **model.system.calibration.side_tables()}
    require(
        not tables,
        f"the system {model.system.name} reads {', '.join(tables)}, which an aligner does not have",
    )
    model.prepare_rule()  # It refuses a rule that cannot score this model.
    return model


def read_dictionary(model: Model, choices: Choices, language: str | None) -> Dictionary:
    """The chosen one, or else the model's own, with any words that are added."""
    path = choices.dictionary
    entries, name = (read_pronunciations(Path(path), model.phones), path) if path else model.own_words()
    more = choices.add_words
    added = (read_pronunciations(Path(more), model.phones), more) if more else None
    return Dictionary(entries, name, model.phones, language, added)
