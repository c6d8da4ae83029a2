"""Each speaker's sums of features and of their squares, as Kaldi's compute-cmvn-stats makes them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pyuncdec.errors import require
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.tables import MatrixWriter, read_matrix
from pyuncdec.io.text import read_map
from pyuncdec.uncertain import Array
from pyuncdec.waveform.silence import heard_frames


def cmvn_statistics(frames: Array) -> Array:
    """(2, D + 1) of (T, D) features."""
    x = frames[heard_frames(frames)].astype(np.float64)
    return np.array([[*x.sum(axis=0), len(x)], [*np.square(x).sum(axis=0), 0]])


def write_cmvn(data: DataDir, stem: Path, faked: slice | Sequence[int] = ()) -> dict[str, str]:
    """Writes `stem`.ark and `stem`.scp for the speakers that have features, and returns the latter's table.

    faked: dimensions that get a mean of 0 and a variance of 1, which normalisation leaves alone.
    """
    feats, scp = data.tables["feats.scp"], Path(f"{stem}.scp")
    with MatrixWriter.to_files(Path(f"{stem.absolute()}.ark"), scp) as writer:
        for speaker, keys in data.subset(feats).spk2utt.items():
            sums = np.asarray(sum(cmvn_statistics(read_matrix(feats[key])) for key in keys))
            dims = range(sums.shape[1] - 1)
            own = list(dims[faked] if isinstance(faked, slice) else faked)
            require(
                set(own) <= set(dims), f"{data.path}: its features have only the dimensions 0 to {dims[-1]}"
            )
            sums[:, own] = [[0], [sums[0, -1]]]
            writer.write(speaker, sums)
    return read_map(scp)
