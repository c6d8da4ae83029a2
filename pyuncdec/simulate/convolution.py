"""Passing speech through a room response."""

import numpy as np
from scipy.signal import fftconvolve


def direct_delay(response: np.ndarray) -> int:
    """The first sample of `response` (L,) or (L, channels) to reach half its peak: the direct sound.

    The peak itself may be a reflection.
    """
    size = np.abs(response).reshape(len(response), -1).max(axis=1)
    return int(np.argmax(size >= size.max() / 2))


def reverberate(samples: np.ndarray, response: np.ndarray) -> np.ndarray:
    """`samples` (N,) through `response` (L,) or (L, channels), as (N,) or (N, channels).

    The direct sound stays where it was, so the result is aligned with its dry twin. What rings on after the
    last sample is cut off: pad `samples` to keep it.
    """
    wet = fftconvolve(samples if response.ndim == 1 else samples[:, None], response, axes=0)
    return wet[direct_delay(response) :][: len(samples)]
