"""A data directory's estimates.scp: the front end's whole estimate, beside features that keep some of the noise."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyuncdec.errors import require
from pyuncdec.io.tables import read_matrix
from pyuncdec.io.text import read_map
from pyuncdec.system.cmvn import cmvn_statistics
from pyuncdec.uncertain import Array, UncertainFeatures

ESTIMATES = "estimates.scp"

_Utterances = Iterable[tuple[str, UncertainFeatures]]


def with_estimates(utterances: _Utterances, directory: Path) -> Iterator[tuple[str, UncertainFeatures]]:
    path, table = directory / ESTIMATES, read_map(directory / ESTIMATES)
    for key, statics in utterances:
        require(key in table, f"{path}: it lacks the utterance {key} of feats.scp; make the features again")
        estimate = read_matrix(table[key]).astype(np.float32, copy=False)
        require(
            not len(statics) or (estimate.shape == statics.mean.shape and np.isfinite(estimate).all()),
            f"{path}, utterance {key}: expected finite numbers of the shape {statics.mean.shape} of its features",
        )
        yield key, replace(statics, estimate=estimate) if len(statics) else statics


def estimate_statistics(directory: Path, keys: Collection[str] | None) -> dict[str, Array]:
    """The CMVN statistics of the estimates, for the speakers of those utterances or for all."""
    speakers = read_map(directory / "utt2spk")
    wanted = {speakers.get(key) for key in (speakers if keys is None else keys)} - {None}
    sums: dict[str, Array] = {}
    for key, entry in read_map(directory / ESTIMATES).items():
        if speakers.get(key) in wanted and len(estimate := read_matrix(entry)):
            sums[speakers[key]] = sums.get(speakers[key], 0) + cmvn_statistics(estimate)
    return sums
