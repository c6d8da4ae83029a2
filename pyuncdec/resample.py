"""A change of sampling rate."""

import math

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.uncertain import Array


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
    return resample_poly(samples, to_rate // common, from_rate // common, axis=0).astype(samples.dtype)


def resampling_notice(from_rate: int, to_rate: int) -> str:
    """What the user is told when audio is brought to a system's rate."""
    harm = "; the missing upper band will cause errors" if from_rate < to_rate else ""
    return f"resampling from {from_rate} Hz to the system's {to_rate} Hz{harm}"
