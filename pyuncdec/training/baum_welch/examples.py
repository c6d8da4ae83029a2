"""The features that training reads in each pass, kept after the first in a form that is quick to read again."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pyuncdec.io.arrays import read_arrays, write_arrays
from pyuncdec.io.atomic import atomic_directory
from pyuncdec.jobs.share import Share
from pyuncdec.system.features import read_statics
from pyuncdec.system.system import System
from pyuncdec.uncertain import UncertainFeatures

Examples = Iterator[tuple[str, UncertainFeatures]]

# About 1 MB, which stays in the processor's cache.
_FRAMES_A_FILE = 8000


def make_examples(system: System, features: Path, share: Share | None = None) -> Examples:
    """What the acoustic model is trained on, from a data directory of static features."""
    gain = system.model.uncertainty_gain
    for key, statics in read_statics(features, share, uncertain=gain > 0):
        yield key, system.dynamics.apply(statics).scaled(gain)


def _batches(examples: Examples) -> Iterator[dict[str, UncertainFeatures]]:
    batch, frames = {}, 0
    for key, features in examples:
        batch[key] = features
        if (frames := frames + len(features)) >= _FRAMES_A_FILE:
            yield batch
            batch, frames = {}, 0
    if batch:
        yield batch


def _write(examples: Examples, directory: Path) -> None:
    with atomic_directory(directory) as partial:
        for number, batch in enumerate(_batches(examples)):
            means = [features.mean for features in batch.values()]
            arrays = {"keys": np.array(list(batch)), "ends": np.cumsum([len(each) for each in means])}
            write_arrays(partial / f"{number:09}.npz", arrays | {"means": np.concatenate(means)})


def kept_examples(system: System, features: Path, share: Share, store: Path) -> Examples:
    """As `make_examples`. If the directory `store` exists, features without variances are made only once, into it."""
    if system.model.uncertainty_gain or not store.is_dir():
        yield from make_examples(system, features, share)
        return
    own = store / f"{share.job}of{share.jobs}"
    if not own.is_dir():
        _write(make_examples(system, features, share), own)
    for path in sorted(own.glob("*.npz")):
        arrays, start = read_arrays(path), 0
        for key, end in zip(arrays["keys"].tolist(), arrays["ends"].tolist(), strict=True):
            yield key, UncertainFeatures(arrays["means"][start:end])
            start = end
