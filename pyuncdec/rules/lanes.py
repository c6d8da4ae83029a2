"""Eight float32 values as one Numba value, for kernels whose sums must stay in vector registers.

LLVM vectorises only an innermost loop, and a blocked factorisation needs the vectors outside it. The type is
LLVM's own, so it compiles for any processor. As with `compiled.py`, delete `*.nbi` after a change here.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

LANES = 8

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_intrinsic: Callable[[Any], Any] = extending.intrinsic


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")  # type: ignore[no-untyped-call]


_lanes = _Lanes()
extending.register_model(_Lanes)(  # type: ignore[no-untyped-call]
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR)  # type: ignore[no-untyped-call]
)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


@_intrinsic
def load(_context: Any, array: Any, row: Any) -> Any:
    """A row of a contiguous float32 array, taken as (N, LANES). Bounds are not checked."""
    return _lanes(array, types.intp), lambda *call: call[1].load(_address(*call), align=4)


@_intrinsic
def store(_context: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _lanes), emit


@_intrinsic
def spread(_context: Any, value: Any) -> Any:
    """One number in every lane."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lanes(types.float32), emit


@_intrinsic
def root(_context: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind, name = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.sqrt.v{LANES}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)  # type: ignore[no-untyped-call]

    return _lanes(_lanes), emit


@_intrinsic
def larger(_context: Any, first: Any, second: Any) -> Any:
    return _lanes(_lanes, _lanes), lambda _c, builder, _s, pair: builder.select(
        builder.fcmp_ordered(">", *pair), *pair
    )


def _define(operation: Any, instruction: str) -> None:
    @extending.type_callable(operation)  # type: ignore[no-untyped-call, untyped-decorator]
    def _type(_context: Any) -> Any:
        return lambda first, second: _lanes if first == second == _lanes else None

    extending.lower_builtin(operation, _Lanes, _Lanes)(
        lambda _c, builder, _s, pair: getattr(builder, instruction)(*pair, flags=("contract",))
    )


for _name, _instruction in ("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv"):
    _define(getattr(operator, _name), _instruction)
