"""The one way kernels are compiled.

A *kernel* is a numerical function that Numba compiles on its first call. Pick its decorator by who
calls it:

============  ==================  ==================================================
decorator     called by           use it for
============  ==================  ==================================================
kernel        Python and kernels  a function that allocates arrays
lean_kernel   Python and kernels  one that does not
inline        Python and kernels  a helper of a few lines
subroutine    kernels only        a larger helper that allocates nothing
============  ==================  ==================================================

Kernels are serial and release the GIL, which keeps them safe on threads and after a
fork. They avoid ``fastmath``, which would undo compensated sums. They divide by zero as NumPy
does, without an exception.

Kernels fill arrays that they are given, and return only numbers. Returning an array runs
Python code inside Numba's wrapper, where a pending Ctrl-C crashes the process. NumPy also
backs large arrays with huge pages, which Numba's allocator does not.

Numba fails to type some uses of ``:=``, so kernels do without it.

In this folder, ``cache.py`` keeps machine code on disk, ``interpreter.py`` spares tiny problems the
compiling, ``clock.py`` keeps both out of time limits, and ``forks.py`` makes compiling safe beside
a fork. ``events.py`` announces compiling. ``internals.py`` guards their use of Numba's private
names.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from duewindow._jit.cache import attach_cache
from duewindow._jit.clock import solver_clock
from duewindow._jit.forks import hold_compiler_during_forks
from duewindow._jit.internals import known_options
from duewindow._jit.interpreter import interpret_first

__all__ = ["inline", "kernel", "lean_kernel", "signed", "solver_clock", "subroutine", "unsigned"]

F = TypeVar("F", bound=Callable[..., Any])

# Casts for indices in kernels. An unsigned index spares Numba's check for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)

# These options only save time. A wrapper is the code through which C or Python enters a kernel,
# and each takes time to compile. Nothing calls a kernel from C.
_NO_C_WRAPPER = known_options(no_cfunc_wrapper=True)
_NO_PYTHON_WRAPPER = known_options(no_cpython_wrapper=True)
_NO_REFERENCE_COUNTS = known_options(_nrt=False)
_INLINED_BY_LLVM = known_options(forceinline=True)

hold_compiler_during_forks()


def kernel(function: F, **options: bool) -> F:
    """Compile on first call, and cache on disk where a folder is writable.

    ``options`` go to ``numba.njit``.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", **_NO_C_WRAPPER, **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it alone.
        may_be_cached = attach_cache(compiled)
        interpret_first(compiled, may_be_cached)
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
    options = _INLINED_BY_LLVM | _NO_PYTHON_WRAPPER | _NO_C_WRAPPER | _NO_REFERENCE_COUNTS
    return cast(F, numba.njit(error_model="numpy", **options)(function))
