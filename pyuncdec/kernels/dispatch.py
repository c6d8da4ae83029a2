"""Kernels and intrinsics as Python sees them. Numba is imported only when there is something to compile.

Importing Numba and setting its compiler up costs more than many a whole command. So a kernel finds its machine code
by the kinds of its arguments: in memory, or else in the cache (`machine_code`), or else by compiling it.
"""

import functools
import hashlib
import importlib
import inspect
import logging
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from pyuncdec.kernels import machine_code

_C_ORDER, _FORTRAN_ORDER, _WRITABLE = 0x1, 0x2, 0x400  # NumPy's flags.
_LAYOUTS = {
    order | access: ("C" if order & _C_ORDER else "F" if order else "A") + ("" if access else ", read-only")
    for order in range(4)
    for access in (0, _WRITABLE)
}
_LAYOUT_FLAGS = _C_ORDER | _FORTRAN_ORDER | _WRITABLE
_SCALARS = frozenset(
    [int, float, complex, bool, str, type(None), *(np.dtype(code).type for code in "?bBhHiIlLqQfdFD")]
)

_one_thread = threading.RLock()


def _kinds(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """All that Numba's types of the values depend on."""
    return tuple(
        [
            (value.dtype, value.ndim, _LAYOUTS[value.flags.num & _LAYOUT_FLAGS])
            if isinstance(value, np.ndarray)
            else type(value)
            if type(value) in _SCALARS
            else _other_kind(value)
            for value in values
        ]
    )


def _other_kind(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value), getattr(value, "_fields", ()), _kinds(value)
    return str(importlib.import_module("numba").typeof(value))


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(each) for each in code.co_consts if isinstance(each, CodeType)))


def _defines(outer: CodeType, code: CodeType) -> bool:
    return outer == code or any(
        _defines(each, code) for each in outer.co_consts if isinstance(each, CodeType)
    )


class _Source:
    """A file as it was at import. By a kernel's first call, an upgrade may have replaced it."""

    def __init__(self, path: str | Path) -> None:
        self._path = path
        self._text = self._read()
        self.digest = hashlib.sha256(self._text).digest()

    def _read(self) -> bytes:
        with suppress(OSError):
            return Path(self._path).read_bytes()
        return b""

    def is_unchanged(self) -> bool:
        return self._read() == self._text

    def defines(self, function: FunctionType) -> bool:
        """False if the file was replaced while Python was importing it."""
        return _defines(compile(self._text, self._path, "exec", dont_inherit=True), function.__code__)


_INTRINSICS = _Source(Path(__file__).with_name("intrinsics.py"))


@functools.cache
def _warn_of_cache(cause: str) -> None:
    logging.getLogger(__name__).warning(
        "the cache of kernels fails, so each process compiles them: %s", cause
    )


class Intrinsic:
    """Stands in a kernel for the function of this name in `intrinsics`, a module that imports Numba."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self.name} can be called only from a kernel")

    @functools.cached_property
    def _numba_type_(self) -> Any:
        definition = getattr(importlib.import_module("pyuncdec.kernels.intrinsics"), self.name)
        context = importlib.import_module("numba.core.registry").cpu_target.typing_context
        context.refresh()
        return context.resolve_value_type(definition)


class Kernel:
    """A function that runs as machine code, called from Python or from other kernels. options: those of `numba.njit`.

    compilations: how many times this process has had to compile it for a call from Python.
    """

    def __init__(self, function: Any, **options: Any) -> None:
        functools.update_wrapper(self, function)
        self.py_func: FunctionType = function
        self.compilations = 0
        self._options = options
        self._source = _Source(function.__code__.co_filename)
        self._arity = function.__code__.co_argcount
        self._entries: dict[Hashable, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self._arity:
            bound = inspect.signature(self.py_func).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        kinds = _kinds(arguments)
        if (entry := self._entries.get(kinds)) is None:
            with _one_thread:
                entry = self._entries[kinds] = self._load_or_compile(kinds, arguments)
        return entry(*arguments)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def _ingredients(self, seen: set["Kernel"]) -> Iterator[bytes]:
        """The files and options of this kernel and of all that it calls, and the constants that they name."""
        seen.add(self)
        function = self.py_func
        yield self._source.digest + f"{function.__name__} {self._options}".encode()
        names = sorted(_names(function.__code__))
        values = [function.__globals__.get(name) for name in names]
        values += [vars(each).get(name) for each in values if isinstance(each, ModuleType) for name in names]
        for value in [*values, *(cell.cell_contents for cell in function.__closure__ or ())]:
            if isinstance(value, np.ndarray | np.generic):
                yield value.tobytes()
            elif isinstance(value, int | float | str | tuple):
                yield repr(value).encode()
            elif isinstance(value, Intrinsic):
                yield _INTRINSICS.digest + value.name.encode()
            elif isinstance(value, Kernel) and value not in seen:
                yield from value._ingredients(seen)

    def _load_or_compile(self, kinds: Hashable, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        try:
            return self._through_cache(kinds, arguments)
        except Exception as error:  # The cache rests on Numba's internals, which plain Numba can do without.
            self._compile(arguments)  # Raises again if the fault is the kernel's.
            _warn_of_cache(f"{type(error).__name__}: {error}")
            return self._for_python

    def _through_cache(self, kinds: Hashable, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        called: set[Kernel] = set()
        slot = machine_code.Slot(self.py_func, repr(kinds), b"".join(self._ingredients(called)))
        if entry := slot.load():
            return entry
        # Processes that start together wait for the first to compile, and then load its result.
        with slot.lock():
            if entry := slot.load():
                return entry
            if (result := self._compile(arguments)) is None:
                return self.py_func
            if _INTRINSICS.is_unchanged() and all(each._source.defines(each.py_func) for each in called):
                slot.save(result)
            return slot.load() or result.entry_point

    def _compile(self, arguments: tuple[Any, ...]) -> Any:
        """Numba's `CompileResult`, or None under NUMBA_DISABLE_JIT."""
        if self._for_python is self.py_func:
            return None
        signature = tuple(map(importlib.import_module("numba").typeof, arguments))
        if signature not in self._for_python.overloads:
            self._for_python.compile(signature)
            self.compilations += 1
        return self._for_python.overloads[signature]

    def _dispatcher(self, **wrappers: bool) -> Any:
        options = {
            name: set(each) if isinstance(each, tuple) else each for name, each in self._options.items()
        }
        return importlib.import_module("numba").njit(
            self.py_func, no_cfunc_wrapper=True, **wrappers, **options
        )

    @functools.cached_property
    def _for_python(self) -> Any:
        return self._dispatcher()

    @functools.cached_property
    def _for_kernels(self) -> Any:
        """Without the code that unpacks Python's objects, which often takes longer to compile than the kernel."""
        return self._dispatcher(no_cpython_wrapper=True)

    @property
    def _numba_type_(self) -> Any:
        return self._for_kernels._numba_type_
