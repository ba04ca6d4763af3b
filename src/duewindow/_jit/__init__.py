"""The one way kernels are compiled.

Kernels are serial and release the GIL, which keeps them safe on threads and after a
fork. They avoid ``fastmath``, which would undo compensated sums.

Kernels fill arrays that they are given, and return only numbers. Returning an array runs
Python code inside Numba's wrapper, where a pending Ctrl-C crashes the process. NumPy also
backs large arrays with huge pages, which Numba's allocator does not.

Numba fails to type some uses of ``:=``, so kernels do without it.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numba.core.cpu
import numpy as np
from numba.core import event

from duewindow._jit.cache import KernelCache
from duewindow._jit.interpreter import interpret_first, seconds_spent

F = TypeVar("F", bound=Callable[..., Any])

# Casts for indices in kernels. An unsigned index spares Numba's check for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

# This option is private to Numba, so it is used only where it exists.
_OPTIONS = getattr(numba.core.cpu, "CPUTargetOptions", None)
_NO_REFERENCE_COUNTS = {"_nrt": False} if hasattr(_OPTIONS, "_nrt") else {}


def kernel(function: F, **options: bool) -> F:
    """Compile on first call, and cache on disk where a folder is writable."""
    # Nothing calls a kernel from C, and that wrapper takes time to compile.
    jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    compiled = jit(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it alone.
        is_cached: Callable[[], bool] = bool
        with suppress(RuntimeError, OSError):
            compiled._cache = cache = KernelCache(function)  # noqa: SLF001 - there is no public way
            is_cached = cache.has_files
        interpret_first(compiled, is_cached)
    return cast(F, compiled)


def lean_kernel(function: F) -> F:
    """Compile a kernel that allocates nothing, without reference counting.

    Counting references to arrays held in tuples can triple the time of a tight loop.
    """
    return kernel(function, **_NO_REFERENCE_COUNTS)


def inline(function: F) -> F:
    """Compile a small helper into the kernels that call it."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def subroutine(function: F) -> F:
    """Compile a helper that only kernels call, once, and let LLVM copy it into each of them.

    Numba's own inlining analyses a helper anew at every call, and a kernel's entry from Python
    unpacks every array in its tuples. This has neither, so Python must never call it. A literal
    argument compiles it again, which a cast with ``signed`` avoids.
    """
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(error_model="numpy", **options, **_NO_REFERENCE_COUNTS)(function))


class _CompilerTime(event.Listener):  # type: ignore[misc]
    """Adds up the time for which any thread compiles or loads a kernel, or waits to."""

    def __init__(self) -> None:
        self.holders: list[None] = []  # A list, since appending and popping are atomic.
        self.since = self.seconds = 0.0

    def on_start(self, _: object) -> None:
        if not self.holders:
            self.since = time.monotonic()
        self.holders.append(None)

    def on_end(self, _: object) -> None:
        with suppress(IndexError):  # Another library was compiling when this was imported.
            self.holders.pop()
            if not self.holders:
                self.seconds += time.monotonic() - self.since


_COMPILER = _CompilerTime()
event.register("numba:compiler_lock", _COMPILER)


def solver_clock() -> float:
    """Read a monotonic clock that gives back the time spent compiling or interpreting."""
    return time.monotonic() - _COMPILER.seconds - seconds_spent()
