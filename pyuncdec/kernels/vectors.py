"""Several float32 values as one Numba value, for kernels whose sums must stay in vector registers.

LLVM vectorises only an innermost loop, and these kernels need the vectors outside it. The types are LLVM's own,
so they compile for any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

LANES = 8
WIDE_LANES = 16
"""One AVX-512 register or two of AVX2, for kernels that hold few values at a time."""

_intrinsic: Callable[[Any], Any] = extending.intrinsic


class Lanes(types.Type):
    def __init__(self, count: int) -> None:
        super().__init__(name=f"Lanes{count}")  # type: ignore[no-untyped-call]
        self.count = count


def _floats(count: int) -> Any:
    return ir.VectorType(ir.FloatType(), count)


def _integers(count: int) -> Any:
    return ir.VectorType(ir.IntType(32), count)


extending.register_model(Lanes)(  # type: ignore[no-untyped-call]
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _floats(kind.count))  # type: ignore[no-untyped-call]
)


def _address(count: int, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _floats(count).as_pointer()), [arguments[1]])


def _sources(count: int) -> tuple[Any, Any]:
    def load(_context: Any, array: Any, row: Any) -> Any:
        """A row of a contiguous float32 array, taken as (N, count). Bounds are not checked."""
        return Lanes(count)(array, types.intp), lambda *call: call[1].load(_address(count, *call), align=4)

    def spread(_context: Any, value: Any) -> Any:
        """One number in every lane."""

        def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            first = builder.insert_element(_floats(count)(ir.Undefined), arguments[0], ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, _integers(count)(None))

        return Lanes(count)(types.float32), emit

    return _intrinsic(load), _intrinsic(spread)


load, spread = _sources(LANES)
load_wide, spread_wide = _sources(WIDE_LANES)


@_intrinsic
def store(_context: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(value.count, context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, value), emit


@_intrinsic
def root(_context: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        vector = _floats(value.count)
        kind, name = ir.FunctionType(vector, [vector]), f"llvm.sqrt.v{value.count}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)  # type: ignore[no-untyped-call]

    return value(value), emit


@_intrinsic
def larger(_context: Any, first: Any, second: Any) -> Any:
    return first(first, first), lambda _c, builder, _s, pair: builder.select(
        builder.fcmp_ordered(">", *pair), *pair
    )


@_intrinsic
def split(_context: Any, value: Any) -> Any:
    """Positive, normal numbers to their mantissas, from 1 to 2, and their exponents plus 127."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats, integers = _floats(value.count), _integers(value.count)
        bits = builder.bitcast(arguments[0], integers)
        mantissa = builder.or_(builder.and_(bits, integers(0x7FFFFF)), integers(0x3F800000))
        parts = builder.bitcast(mantissa, floats), builder.sitofp(builder.lshr(bits, integers(23)), floats)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(value, 2)(value), emit  # type: ignore[no-untyped-call]


def _define(operation: Any, instruction: str) -> None:
    @extending.type_callable(operation)  # type: ignore[no-untyped-call, untyped-decorator]
    def _type(_context: Any) -> Any:
        return lambda first, second: first if isinstance(first, Lanes) and first == second else None

    extending.lower_builtin(operation, Lanes, Lanes)(
        lambda _c, builder, _s, pair: getattr(builder, instruction)(*pair, flags=("contract",))
    )


for _name, _instruction in ("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv"):
    _define(getattr(operator, _name), _instruction)
