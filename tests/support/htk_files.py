"""Writes HTK's files, as the HTK Book lays them out."""

import struct

import numpy as np

MFCC, USER = 6, 9
ENERGY, COMPRESSED, CHECKSUM, C0 = 0o100, 0o2000, 0o10000, 0o20000


def write_parameters(path, values, code, order=">"):
    values = np.float64(values)
    rows, body = len(values), values.astype(f"{order}f4").tobytes()
    if code & COMPRESSED:
        top, bottom = values.max(axis=0), values.min(axis=0)
        a, b = 2 * 32767 / (top - bottom), (top + bottom) * 32767 / (top - bottom)
        shorts = np.round(a * values - b).astype(f"{order}i2")
        rows, body = rows + 4, np.array([a, b], f"{order}f4").tobytes() + shorts.tobytes()
    header = struct.pack(
        f"{order}iihH", rows, 100000, values.shape[1] * (2 if code & COMPRESSED else 4), code
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(header + body + bytes(2 if code & CHECKSUM else 0))
    return path


def _row(values):
    return "".join(f" {value:e}" for value in values) + "\n"


def vector(keyword, values):
    return f"<{keyword}> {len(values)}\n{_row(values)}"


def state_text(weights, means, variances):
    gaussians = [
        f"{vector('MEAN', m)}{vector('VARIANCE', v)}<GCONST> 1.0e+02\n"
        for m, v in zip(means, variances, strict=True)
    ]
    if len(weights) == 1:
        return gaussians[0]
    mixtures = [f"<MIXTURE> {n + 1} {weight:e}\n{gaussians[n]}" for n, weight in enumerate(weights)]
    return f"<NUMMIXES> {len(weights)}\n{''.join(mixtures)}"


def hmm_text(name, states, matrix):
    """states: the text of each, which may name a macro."""
    body = "".join(f"<STATE> {index}\n{text}" for index, text in enumerate(states, 2))
    transitions = f"<TRANSP> {len(matrix)}\n{''.join(map(_row, matrix))}"
    return f'~h "{name}"\n<BEGINHMM>\n<NUMSTATES> {len(matrix)}\n{body}{transitions}<ENDHMM>\n'


def chain(length, tee=0.0):
    matrix = 0.6 * np.diag([0, *[1] * length, 0]) + 0.4 * np.eye(length + 2, k=1)
    matrix[0, 1], matrix[0, -1] = 1 - tee, tee
    return matrix
