"""The network's weights as a file: the shipped one, or one that egs/front_end made."""

import hashlib
from functools import lru_cache
from pathlib import Path

import numpy as np

from pyuncdec.enhance.neural.network import Weights, weight_shapes
from pyuncdec.errors import require
from pyuncdec.io.arrays import read_arrays

SHIPPED = Path(__file__).with_name("weights.npz")

# A thousand times what training gives, and far from overflowing float32.
_LARGEST = 1e4


def read_weights(path: Path) -> Weights:
    """As float32. The size limit is that of `read_arrays`."""
    status = path.stat()
    return _read(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=4)
def _read(path: Path, *_version: int) -> Weights:
    arrays = read_arrays(path)
    for name, shape in weight_shapes().items():
        array = arrays.get(name)
        require(
            array is not None and array.shape == shape and array.dtype.kind == "f",
            f"{path}: not the weights of the neural front end; it lacks '{name}' of shape {shape}",
        )
        require((np.abs(arrays[name]) < _LARGEST).all(), f"{path}: '{name}' has values that are not sane")
    # The network multiplies by the transposes, which in this order lie as BLAS wants them.
    return {
        name: arrays[name].astype(np.float32, order="F" if len(shape) == 2 else "C")
        for name, shape in weight_shapes().items()
    }


def checksum(weights: Weights) -> str:
    return (
        "sha256-" + hashlib.sha256(b"".join(array.tobytes() for array in weights.values())).hexdigest()[:16]
    )
