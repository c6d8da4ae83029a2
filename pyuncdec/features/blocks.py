"""Work on long recordings a few seconds at a time, so that what lies between input and output stays small."""

from collections.abc import Iterable, Iterator

import numpy as np

from pyuncdec.stft import FRAMES_AT_ONCE
from pyuncdec.uncertain import UncertainFeatures, UncertainSpectrum


def frame_blocks(frames: int, size: int = FRAMES_AT_ONCE) -> Iterator[slice]:
    """There is always one block, even of no frames."""
    return (slice(start, start + size) for start in range(0, max(frames, 1), size))


def spectrum_blocks(spectrum: UncertainSpectrum) -> Iterator[UncertainSpectrum]:
    for block in frame_blocks(len(spectrum.mean)):
        rest = (None if part is None else part[block] for part in (spectrum.variance, spectrum.energy_scale))
        yield UncertainSpectrum(spectrum.mean[block], *rest)


def joined(blocks: Iterable[UncertainFeatures]) -> UncertainFeatures:
    parts = list(blocks)
    if len(parts) == 1:
        return parts[0]
    covariances = [part.covariance for part in parts if part.covariance is not None]
    estimates = [part.estimate for part in parts if part.estimate is not None]
    return UncertainFeatures(
        np.concatenate([part.mean for part in parts]),
        np.concatenate(covariances) if covariances else None,
        estimate=np.concatenate(estimates) if estimates else None,
    )
