"""The SNR-dependent waveform processing of ETSI ES 202 050: it stresses the start of each pitch period."""

import numpy as np

from pyuncdec.kernels.compiled import kernel
from pyuncdec.uncertain import Array

_LENGTH = 200
_NEAREST, _FARTHEST = 25, 79
"""The distances between neighbouring peaks, in samples."""


@kernel
def _smooth_teager_energy(frame: Array, teager: Array, contour: Array) -> None:
    """Fills `contour` (200,). `teager` (208,) is room to work in."""
    before, centre, after, inner = frame[:-2], frame[1:-1], frame[2:], teager[5:]
    for n in range(_LENGTH - 2):
        inner[n] = np.floor(abs(centre[n] * centre[n] - before[n] * after[n]) / 4 + 0.5)
    teager[:5] = np.floor(abs(frame[0] * frame[0] - frame[0] * frame[1]) / 4 + 0.5)
    teager[-5:] = np.floor(abs(frame[-1] * frame[-1] - frame[-2] * frame[-1]) / 4 + 0.5)
    for n in range(_LENGTH):
        total = 0.0
        for offset in range(9):
            total += teager[n + offset]
        contour[n] = total


@kernel
def _highest(contour: Array, start: int, stop: int, step: int) -> int:
    """The position of the maximum; of equal ones, the last to be met."""
    best, height = start, -1.0
    for n in range(start, stop, step):
        if contour[n] >= height:
            best, height = n, contour[n]
    return best


@kernel
def _find_peaks(contour: Array, room: Array) -> Array:
    """The peaks from left to right, as a part of `room` (17,)."""
    first = last = len(room) // 2
    room[first] = _highest(contour, _LENGTH - 1, -1, -1)
    if contour[room[first]] == 0:
        return room[:0]
    while room[last] + _NEAREST < _LENGTH:
        room[last + 1] = _highest(contour, room[last] + _NEAREST, min(room[last] + _FARTHEST + 1, _LENGTH), 1)
        last += 1
    while room[first] - _NEAREST > 0:
        room[first - 1] = _highest(contour, room[first] - _NEAREST, max(room[first] - _FARTHEST - 1, -1), -1)
        first -= 1
    return room[first : last + 1]


@kernel
def process_waveform(frames: Array) -> None:
    """Weights the (T, 200) frames in place: by 1.2 after each peak of their energy, and 0.8 elsewhere."""
    teager, contour, room = np.empty(_LENGTH + 8), np.empty(_LENGTH), np.empty(17, np.int64)
    stressed = np.empty(_LENGTH + 1)
    for t in range(len(frames)):
        frame, energy = frames[t], 0.0
        for sample in frame:
            energy += sample * sample
            if energy >= 100:
                break
        if energy < 100:
            continue
        _smooth_teager_energy(frame, teager, contour)
        peaks = _find_peaks(contour, room)
        stressed[:] = 0
        for i in range(len(peaks) if len(peaks) > 1 else 0):
            gap = peaks[i + 1] - peaks[i] if i + 1 < len(peaks) else peaks[i] - peaks[i - 1]
            stressed[max(peaks[i] - 4, 0) : peaks[i] - 4 + (80 * gap + 99) // 100] = 1
        stressed[_LENGTH] = stressed[_LENGTH - 1]
        for n in range(_LENGTH):
            frame[n] *= 0.8 + 0.2 * (stressed[n] + stressed[n + 1])
