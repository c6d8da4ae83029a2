"""The noise power of each time-frequency bin, from the noisy signal alone."""

import numpy as np

from pyuncdec.enhance.noise_frames import POWER_FLOOR, quiet_frames
from pyuncdec.kernels.compiled import f32, fast_exp, vector_kernel
from pyuncdec.uncertain import Array

__all__ = ["track_noise"]

_SPEECH_SNR = 10 ** (15 / 10)  # Gerkmann and Hendriks's, as recalled. The memories are ours.
_START_FRAMES = 300  # Ours.


@vector_kernel
def _follow(power: Array, start: Array, memory: float, backward: bool, total: Array) -> None:
    frames, bins = power.shape
    noise = start.copy()
    presence = np.full(bins, f32(0.5))
    for step in range(frames):
        t = frames - 1 - step if backward else step
        for f in range(bins):
            evidence = power[t, f] / noise[f] * f32(_SPEECH_SNR / (1 + _SPEECH_SNR))
            speech = f32(1) / (f32(1) + f32(1 + _SPEECH_SNR) * fast_exp(-evidence))
            presence[f] = f32(0.96) * presence[f] + f32(0.04) * speech
            if presence[f] > f32(0.99):  # After a second of speech, suspect that the noise has risen.
                speech = min(speech, f32(0.99))
            change = f32(1 - memory) * (f32(1) - speech) * (power[t, f] - noise[f])
            noise[f] = max(noise[f] + change, f32(POWER_FLOOR))
            total[t, f] += f32(0.5) * noise[f]


def track_noise(power: Array, memory: float = 0.98, quiet_fraction: float = 0.25) -> Array:
    """The (T, F) noise power in (T, F) noisy power. memory: the weight of the last frame's estimate.

    The speech-presence recursion of Gerkmann and Hendriks (2012), run forward and backward and averaged.
    Each pass starts from the `quiet_fraction` of the frames near its end, so no leading silence is needed.
    """
    power = np.ascontiguousarray(power, np.float32)
    noise = np.zeros_like(power)
    for backward, near in ((False, power[:_START_FRAMES]), (True, power[-_START_FRAMES:])):
        start = np.maximum(near[quiet_frames(near, quiet_fraction)].mean(axis=0), f32(POWER_FLOOR))
        _follow(power, start, float(memory), backward, noise)
    return noise
