"""A change of sampling rate."""

import math
from functools import lru_cache

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.uncertain import Array


@lru_cache(maxsize=2)
def _low_pass(factor: int) -> Array:
    """SciPy's default filter, which takes longer to design than to apply to a short utterance."""
    from scipy.signal import firwin

    return firwin(20 * factor + 1, 1 / factor, window=("kaiser", 5.0))


def resample(samples: Array, from_rate: int, to_rate: int) -> Array:
    """(N,) or (N, channels) to ceil(N to_rate / from_rate) rows, by a polyphase filter without delay."""
    if min(from_rate, to_rate) <= 0:
        raise InputError(f"cannot resample from {from_rate} Hz to {to_rate} Hz")
    if from_rate == to_rate or len(samples) == 0:
        return samples
    from scipy.signal import resample_poly

    if samples.dtype.kind != "f":
        samples = samples.astype(np.float32)
    common = math.gcd(from_rate, to_rate)
    up, down = to_rate // common, from_rate // common
    taps = _low_pass(max(up, down)).astype(samples.dtype)
    return resample_poly(samples, up, down, axis=0, window=taps).astype(samples.dtype)


def resampling_notice(from_rate: int, to_rate: int) -> str:
    """What the user is told when audio is brought to a system's rate."""
    harm = "; the missing upper band will cause errors" if from_rate < to_rate else ""
    return f"resampling from {from_rate} Hz to the system's {to_rate} Hz{harm}"
