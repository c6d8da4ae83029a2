"""What a finished system's decoding of a data set left, and the conditions to score it by."""

from pathlib import Path

from pyuncdec.errors import InputError
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.stamp import read_stamp
from pyuncdec.io.text import split_fields
from pyuncdec.recipe.task import Entry
from pyuncdec.recipe.testing import decoding_key, tuned_dir
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.steps.decoding import hypothesis_path
from pyuncdec.system.store import read_system


def conditions(data: DataDir, name: str) -> dict[str, list[str]]:
    """Set, noise and SNR of each utterance. Without utt2cond the data set is one condition."""
    if "utt2cond" not in data.tables:
        return {key: [name, "none", "clean"] for key in data.utterances}
    return {key: split_fields(data.entry("utt2cond", key)) for key in data.utterances}


def chosen_hypotheses(work: Workspace, entry: Entry, name: str) -> Path:
    """For the development set or a test set, at the weight and penalty that tuning chose."""
    system_dir = tuned_dir(work, entry)
    decode_dir = system_dir / f"decode_{name}"
    if name != entry.dev and read_stamp(decode_dir) != decoding_key(work, entry, name):
        raise InputError(
            f"{decode_dir}: not decoded with today's data and settings; run stage {Stage.TEST} first"
        )
    return hypothesis_path(decode_dir, *read_system(system_dir)[0].search.grid[0])
