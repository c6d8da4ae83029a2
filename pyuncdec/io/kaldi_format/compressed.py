"""Kaldi's three lossy matrix forms: CM (a byte a value, scaled by column), CM2 (16 bits) and CM3 (8 bits)."""

import struct

import numpy as np

from pyuncdec.errors import InputError
from pyuncdec.uncertain import Array

FORMS = ("CM", "CM2", "CM3")
HEADER = "<ffii"

_KNOTS = np.array([0, 64, 192, 255])
_CODES = np.arange(256)
_SEGMENT_OF_CODE = np.searchsorted(_KNOTS[1:], _CODES)
_FRACTION_OF_CODE = ((_CODES - _KNOTS[_SEGMENT_OF_CODE]) / np.diff(_KNOTS)[_SEGMENT_OF_CODE]).astype("f4")


def body_size(form: str, rows: int, columns: int) -> int:
    """Bytes after the header."""
    return {"CM": columns * (8 + rows), "CM2": 2 * rows * columns, "CM3": rows * columns}[form]


def _expand(codes: Array, low: float, span: float) -> Array:
    return np.float32(low) + np.float32(span / np.iinfo(codes.dtype).max) * codes.astype(np.float32)


def _quantise(values: Array, low: float, span: float, top: int) -> Array:
    # In float32 as far as Kaldi is, so that values round the same way.
    scaled = np.clip((values.astype(np.float32) - np.float32(low)) / np.float32(span), 0, 1) * top
    return (scaled.astype(np.float64) + 0.499).astype(np.int64)


def decompress(form: str, low: float, span: float, rows: int, columns: int, body: bytearray) -> Array:
    """(rows, columns) float32."""
    if form != "CM":
        return _expand(np.frombuffer(body, "<u2" if form == "CM2" else "u1"), low, span).reshape(
            rows, columns
        )
    quartiles = _expand(np.frombuffer(body, "<u2", 4 * columns), low, span).reshape(columns, 4)
    codes = np.frombuffer(body, "u1", offset=8 * columns).reshape(columns, rows).T.copy()
    segments, column = _SEGMENT_OF_CODE[codes], np.arange(columns)
    return quartiles[column, segments] + np.diff(quartiles)[column, segments] * _FRACTION_OF_CODE[codes]


def _by_column(matrix: Array, low: float, span: float) -> bytes:
    rows = len(matrix)
    ranks = [0, rows // 4, 3 * (rows // 4), rows - 1] if rows >= 5 else np.minimum(np.arange(4), rows - 1)
    marks = _quantise(np.sort(matrix, axis=0)[ranks].T, low, span, 65535)
    # The four marks of a column must rise strictly, and still fit in 16 bits.
    steps = np.arange(4)
    marks = (np.minimum(np.maximum.accumulate(marks - steps, axis=1), 65532) + steps).astype("<u2")
    quartiles = _expand(marks, low, span).astype(np.float64)
    codes = [np.interp(values, knots, _KNOTS) for values, knots in zip(matrix.T, quartiles, strict=True)]
    return marks.tobytes() + (np.array(codes) + 0.5).astype("u1").tobytes()


def compress(matrix: Array, form: str) -> bytes:
    """The token, header and body for a (rows, columns) matrix that is not empty."""
    matrix = matrix.astype(np.float64)
    low = float(matrix.min())
    span = float(matrix.max()) - low or 1 + abs(low)
    if not abs(low) + span < float(np.finfo(np.float32).max):
        raise InputError("NaN and infinity cannot be compressed")
    span = max(span, 1e-30)
    if form == "CM":
        body = _by_column(matrix, low, span)
    elif form == "CM2":
        body = _quantise(matrix, low, span, 65535).astype("<u2").tobytes()
    else:
        body = _quantise(matrix, low, span, 255).astype("u1").tobytes()
    return f"{form} ".encode() + struct.pack(HEADER, low, span, *matrix.shape) + body
