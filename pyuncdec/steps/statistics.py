"""Each speaker's sums of features and of their squares, as Kaldi's compute-cmvn-stats makes them."""

from pathlib import Path

import numpy as np

from pyuncdec.io.datadir import DataDir
from pyuncdec.io.tables import MatrixWriter, read_matrix
from pyuncdec.io.text import read_map
from pyuncdec.silence import heard_frames
from pyuncdec.uncertain import Array


def _sums(frames: Array) -> Array:
    x = frames[heard_frames(frames)].astype(np.float64)
    return np.array([[*x.sum(axis=0), len(x)], [*np.square(x).sum(axis=0), 0]])


def write_cmvn(data: DataDir, stem: Path) -> dict[str, str]:
    """Writes `stem`.ark and `stem`.scp for the speakers that have features, and returns the latter's table."""
    feats, scp = data.tables["feats.scp"], Path(f"{stem}.scp")
    with MatrixWriter.to_files(Path(f"{stem.absolute()}.ark"), scp) as writer:
        for speaker, keys in data.subset(feats).spk2utt.items():
            writer.write(speaker, np.asarray(sum(_sums(read_matrix(feats[key])) for key in keys)))
    return read_map(scp)
