"""Measured room responses."""

from pathlib import Path

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.waveform.resample import resample


def _read_air_channel(path: Path, rate: int) -> np.ndarray:
    from scipy.io import loadmat

    with path.open("rb") as stream:
        try:
            content = loadmat(stream, simplify_cells=True)
            response, own_rate = np.asarray(content["h_air"], np.float64), int(content["air_info"]["fs"])
        except Exception as error:  # scipy has many kinds of error for a damaged file.
            raise InputError(f"{path}: not an Aachen room response, or damaged ({error!r})") from None
    if response.ndim != 1 or not np.isfinite(response).all() or not response.any():
        raise InputError(f"{path}: the response must be one finite channel that is not silent")
    return resample(response, own_rate, rate)


def read_air(sources: Path, room: str, position: int, rate: int) -> np.ndarray:
    """The response (N, 2) at two microphones, without the dummy head. Positions count from 1, nearest first."""
    paths = [sources / f"rooms/air/air_binaural_{room}_{channel}_0_{position}.mat" for channel in (1, 0)]
    channels = [_read_air_channel(path, rate) for path in paths]
    if len(channels[0]) != len(channels[1]):
        raise InputError(f"{paths[0]} and {paths[1]} differ in length")
    return np.stack(channels, axis=1)
