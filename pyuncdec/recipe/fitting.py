"""Fits the parameters of a front end that need development data."""

from pathlib import Path

import numpy as np

from pyuncdec.enhance.fitted import FittedOnDevelopment
from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.recipe.task import Entry
from pyuncdec.recipe.workspace import Stage, Workspace
from pyuncdec.steps.utterances import load_utterance
from pyuncdec.system.system import System


def with_fitted_front_end(work: Workspace, system: System, entry: Entry) -> System:
    front_end = system.front_end
    if not isinstance(front_end, FittedOnDevelopment) or (settings := front_end.fitting_settings()) is None:
        return system
    rate = work.rate(entry.train)
    framing = system.features.framing(rate)

    def make(directory: Path) -> None:
        data, tables = work.data(entry.dev), {**front_end.side_tables(), "clean.scp": "audio"}
        keys = np.random.default_rng(0).permutation(data.utterances).tolist()
        utterances = (load_utterance(data, key, rate, tables) for key in keys)
        write_arrays(directory / "learnt.npz", front_end.fit(utterances, framing))

    inputs = system.types["front_end"], settings, front_end.learnt_hash, framing, work.data_key(entry.dev)
    fitted = read_arrays(work.cached("fitted", inputs, Stage.TUNE, make) / "learnt.npz")
    return system.with_learnt("front_end", {**front_end.learnt, **fitted})
