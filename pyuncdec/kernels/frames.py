"""The compiled steps on either side of the Fourier transform."""

import numpy as np

from pyuncdec.kernels.compiled import f32, vector_kernel
from pyuncdec.uncertain import Array


@vector_kernel
def window_frames(
    samples: Array,
    shift: int,
    taper: Array,
    preemphasis: float,
    remove_dc: bool,
    padded: Array,
    energy: Array,
) -> None:
    """Fills the start of each row of `padded`, and `energy` with that of the frame before pre-emphasis."""
    length, later_taper = len(taper), taper[1:]
    for t in range(len(padded)):
        frame, total = samples[t * shift : t * shift + length], f32(0)
        if remove_dc:
            for n in range(length):
                total += frame[n]
        offset, total = total / f32(length), f32(0)
        for n in range(length):
            total += (frame[n] - offset) * (frame[n] - offset)
        energy[t], later, row = total, frame[1:], padded[t, 1:]
        rest = offset * f32(1 - preemphasis)
        padded[t, 0] = (frame[0] * f32(1 - preemphasis) - rest) * taper[0]
        for n in range(length - 1):
            row[n] = (later[n] - f32(preemphasis) * frame[n] - rest) * later_taper[n]


@vector_kernel
def _squared_pairs(parts: Array) -> Array:
    out = np.empty(len(parts) // 2, parts.dtype)
    for n in range(len(out)):
        out[n] = parts[2 * n] * parts[2 * n] + parts[2 * n + 1] * parts[2 * n + 1]
    return out


def squared_magnitude(values: Array) -> Array:
    """|values|^2, of real or complex values."""
    if not np.iscomplexobj(values):
        return np.square(values, dtype=np.result_type(values, np.float32))
    return _squared_pairs(values.ravel().view(values.real.dtype)).reshape(values.shape)
