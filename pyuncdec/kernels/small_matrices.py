"""Linear algebra on sixteen small matrices at once, one in each lane.

Numba's own vectoriser sends the sums of such short loops through memory; these stay in registers.
Arrays are C-contiguous float32 with a last axis of `WIDTH`.
"""

from typing import Any

import numba
from llvmlite import ir
from numba import extending
from numba.core import cgutils

from pyuncdec.kernels.compiled import f32, vector_kernel
from pyuncdec.kernels.vectors import WIDE_LANES, Lanes
from pyuncdec.kernels.vectors import spread_wide as spread
from pyuncdec.uncertain import Array

WIDTH = WIDE_LANES

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_intrinsic: Any = extending.intrinsic
_cgutils: Any = cgutils


_LANES: Any = Lanes(WIDTH)


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index_kinds = signature.args[:2]
    parts = zip(_cgutils.unpack_tuple(builder, arguments[1]), index_kinds, strict=True)
    index = [context.cast(builder, part, own, numba.intp) for part, own in parts]
    array = context.make_array(kind)(context, builder, arguments[0])
    rows = builder.bitcast(array.data, _VECTOR.as_pointer())
    flat = index[0]
    for size, position in zip(_cgutils.unpack_tuple(builder, array.shape)[1:], index[1:], strict=False):
        flat = builder.add(builder.mul(flat, size), position)
    return builder.gep(rows, [flat])


def _holds_lanes(array: Any, index: Any) -> bool:
    return bool(array.dtype == numba.float32 and array.layout == "C" and array.ndim == len(index) + 1)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), order))


@_intrinsic
def load(_context: Any, array: Any, index: Any) -> Any:
    """array[index], for a tuple that indexes all axes but the last."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments), align=4)

    return (_LANES(array, index), generate) if _holds_lanes(array, index) else None


@_intrinsic
def store(_context: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments), align=4)

    return (numba.void(array, index, _LANES), generate) if _holds_lanes(array, index) else None


@_intrinsic
def total(_context: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def generate(_c: Any, builder: Any, _s: Any, arguments: Any) -> Any:
        vector = arguments[0]
        for step in (8, 4, 2, 1):
            vector = builder.fadd(vector, _shuffle(builder, vector, [k ^ step for k in range(WIDTH)]))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return numba.float32(_LANES), generate


@vector_kernel
def add_product(out: Array, base: Array, sign: float, a: Array, b: Array, symmetric: bool) -> None:
    """out = base + sign a b', all (D, D, WIDTH). `out` may be `base`. A symmetric result costs half."""
    dim, factor = len(out), spread(sign)
    # Two rows by two columns, so that each value loaded is used twice.
    for i in range(0, dim, 2):
        i2 = min(i + 1, dim - 1)
        for j in range(0, i + 1 if symmetric else dim, 2):
            j2 = min(j + 1, dim - 1)
            s11 = s12 = s21 = s22 = spread(0)
            for k in range(dim):
                a1, a2, b1, b2 = load(a, (i, k)), load(a, (i2, k)), load(b, (j, k)), load(b, (j2, k))
                s11, s12, s21, s22 = s11 + a1 * b1, s12 + a1 * b2, s21 + a2 * b1, s22 + a2 * b2
            s11, s12 = load(base, (i, j)) + factor * s11, load(base, (i, j2)) + factor * s12
            s21, s22 = load(base, (i2, j)) + factor * s21, load(base, (i2, j2)) + factor * s22
            store(out, (i, j), s11)
            store(out, (i, j2), s12)
            store(out, (i2, j), s21)
            store(out, (i2, j2), s22)
            if symmetric:
                store(out, (j, i), s11)
                store(out, (j2, i), s12)
                store(out, (j, i2), s21)
                store(out, (j2, i2), s22)


@vector_kernel
def factorise(matrix: Array) -> None:
    """Overwrites the lower half of (D, D, WIDTH) with its Cholesky factor L, the diagonal with 1 / L_ii."""
    for j in range(len(matrix)):
        for i in range(j, len(matrix)):
            rest = load(matrix, (i, j))
            for k in range(j):
                rest = rest - load(matrix, (i, k)) * load(matrix, (j, k))
            if i > j:
                store(matrix, (i, j), rest * load(matrix, (j, j)))
            else:
                store(matrix, (j, j), rest)
                for lane in range(WIDTH):
                    matrix[j, j, lane] = f32(1) / max(matrix[j, j, lane], f32(1e-10)) ** f32(0.5)


@vector_kernel
def whiten_rows(rows: Array, factor: Array) -> None:
    """Replaces each row r of (N, D, WIDTH) by inv(L) r, for L as `factorise` leaves it."""
    for j in range(len(factor)):
        for i in range(len(rows)):
            rest = load(rows, (i, j))
            for k in range(j):
                rest = rest - load(rows, (i, k)) * load(factor, (j, k))
            store(rows, (i, j), rest * load(factor, (j, j)))
