"""How kernels are compiled, and the elementary functions that let their loops vectorise.

Numba calls libm one element at a time, so a loop with `np.exp` or `np.log` in it stays scalar.
"""

import fcntl
import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core.runtime import rtsys

f32 = np.float32
_intrinsic: Callable[[Any], Any] = extending.intrinsic
LOG_2PI = float(np.log(2 * np.pi))
LOG_2 = float(np.log(2))


_turn = threading.local()


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(each) for each in code.co_consts if isinstance(each, CodeType)))


def _ingredients(function: FunctionType, seen: set[FunctionType]) -> Iterator[bytes]:
    """The files of a kernel and of all that it calls, and the constants that they name."""
    seen.add(function)
    yield Path(function.__code__.co_filename).read_bytes()
    names = sorted(_names(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    values += [vars(each).get(name) for each in values if isinstance(each, ModuleType) for name in names]
    for value in values:
        callee = getattr(value, "py_func", None)
        if isinstance(value, np.ndarray | np.generic):
            yield value.tobytes()
        elif isinstance(value, int | float | str | tuple):
            yield repr(value).encode()
        elif callee and callee not in seen:
            yield from _ingredients(callee, seen)


def _source_stamp(function: FunctionType) -> str:
    """In place of Numba's, which watches only a kernel's own file. Intrinsics and overloads all lie beside this."""
    shared = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    return hashlib.sha256(b"".join([*shared, *_ingredients(function, set())])).hexdigest()


def _in_turn(dispatcher: Any) -> Any:
    """Makes processes that start together wait for the first to compile a kernel, and then load its result."""
    compile_or_load = dispatcher.compile
    lock_path = os.path.join(dispatcher.stats.cache_path, f"{dispatcher.__name__}.lock")

    def locked(signature: Any) -> Any:
        with ExitStack() as stack:
            # Only the outermost kernel locks: those that it calls could otherwise deadlock.
            if not getattr(_turn, "held", False):
                _turn.held = True
                stack.callback(setattr, _turn, "held", False)
                with suppress(OSError):  # Without locks the work is done twice, but still right.
                    fcntl.flock(stack.enter_context(open(lock_path, "a")), fcntl.LOCK_EX)
            dispatcher._cache._cache_file._source_stamp = _source_stamp(dispatcher.py_func)
            return compile_or_load(signature)

    def load(signature: Any, context: Any) -> Any:
        """Numba's own first sets its whole compiler up, which takes a second and which loading does not need."""
        rtsys.initialize(context)
        with dispatcher._cache._guard_against_spurious_io_errors():
            return dispatcher._cache._load_overload(signature, context)

    dispatcher.compile, dispatcher._cache.load_overload = locked, load
    return dispatcher


def _compiler(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compile_lazily(function: Callable[..., Any]) -> Any:
        try:
            dispatcher = numba.njit(function, cache=True, error_model="numpy", **options)
        except RuntimeError:  # Neither the package's directory nor the user's cache is writable.
            return numba.njit(function, error_model="numpy", **options)
        return _in_turn(dispatcher) if extending.is_jitted(dispatcher) else dispatcher

    return compile_lazily


# Without "arcp": a true division is both faster and more exact than an estimate refined by Newton's method.
_FAST_MATH = {"nnan", "ninf", "nsz", "contract", "reassoc", "afn"}

kernel = _compiler()
"""Keeps IEEE arithmetic, so infinities are safe."""
vector_kernel = _compiler(fastmath=_FAST_MATH)
"""May reorder arithmetic. Its values must stay finite."""
inline = _compiler(fastmath=_FAST_MATH, forceinline=True)


@_intrinsic
def bits_of(_context: Any, value: Any) -> Any:
    """The int32 with the same bits as a float32."""
    return numba.int32(numba.float32), lambda _c, builder, _s, args: builder.bitcast(args[0], ir.IntType(32))


@_intrinsic
def float_of(_context: Any, bits: Any) -> Any:
    """The float32 with the same bits as an int32."""
    return numba.float32(numba.int32), lambda _c, builder, _s, args: builder.bitcast(args[0], ir.FloatType())


@inline
def fast_exp(x: Any) -> Any:
    """exp of a float32, clipped to [-80, 80], to a relative error of a few parts in a million."""
    scaled = min(max(x, f32(-80)), f32(80)) * f32(1 / LOG_2)
    whole = np.floor(scaled + f32(0.5))
    r = (scaled - whole) * f32(LOG_2)
    tail = f32(1 / 6) + r * (f32(1 / 24) + r * (f32(1 / 120) + r * f32(1 / 720)))
    series = f32(1) + r * (f32(1) + r * (f32(0.5) + r * tail))
    # Adding 2^23 leaves the whole number in the low bits, with no conversion that could trap.
    return series * float_of(np.int32(bits_of(whole + f32(2**23 + 127)) << 23))


@inline
def fast_log(x: Any) -> Any:
    """log of a positive, normal float32, to float32's precision."""
    shifted = np.int32(bits_of(x) - 0x3F3504F3)  # The bits of sqrt(1/2): the mantissa is centred on 1.
    mantissa = float_of(np.int32((shifted & 0x7FFFFF) + 0x3F3504F3))
    z = (mantissa - f32(1)) / (mantissa + f32(1))
    w = z * z
    series = z * (f32(2) + w * (f32(2 / 3) + w * (f32(2 / 5) + w * f32(2 / 7))))
    return series + f32(np.int32(shifted >> 23)) * f32(LOG_2)
