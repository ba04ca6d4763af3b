"""The one way kernels are compiled.

Kernels are serial and release the GIL, which keeps them safe on threads and after a
fork. They avoid ``fastmath``, which would undo compensated sums.

Kernels fill arrays that they are given, and return only numbers. Returning an array runs
Python code inside Numba's wrapper, where a pending Ctrl-C crashes the process. NumPy also
backs large arrays with huge pages, which Numba's allocator does not.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numba.core.cpu
import numpy as np
from numba.core import event

from duewindow._cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# Casts for indices in kernels. An unsigned index spares Numba's check for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)


def kernel(function: F, **options: bool) -> F:
    """Compile on first call, and cache on disk where a folder is writable."""
    # Nothing calls a kernel from C, and that wrapper takes time to compile.
    jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    compiled = jit(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it alone.
        with suppress(RuntimeError, OSError):
            compiled._cache = KernelCache(function)
    return cast(F, compiled)


def lean_kernel(function: F) -> F:
    """Compile a kernel that allocates nothing, without reference counting.

    Counting references to arrays held in tuples can triple the time of a tight loop. The
    option is private to Numba, so it is used only where it exists.
    """
    options = getattr(numba.core.cpu, "CPUTargetOptions", None)
    return kernel(function, _nrt=False) if hasattr(options, "_nrt") else kernel(function)


def inline(function: F) -> F:
    """Compile a small helper into the kernels that call it."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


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
    """Read a monotonic clock that gives back the time spent compiling."""
    return time.monotonic() - _COMPILER.seconds
