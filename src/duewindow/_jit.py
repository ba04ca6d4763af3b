"""The one way kernels are compiled.

Kernels are serial and release the GIL, which keeps them safe on threads and after a
fork. They avoid ``fastmath``, which would undo compensated sums. Numba's cache does not
notice a change to a callee in another file, so kernels that call each other share one.

Kernels fill arrays that they are given, and return only numbers. Returning an array runs
Python code inside Numba's wrapper, where a pending Ctrl-C crashes the process. NumPy also
backs large arrays with huge pages, which Numba's allocator does not.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numba.core.cpu
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# Casts for indices in kernels. An unsigned index spares Numba's check for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)


def kernel(function: F, **options: bool) -> F:
    """Compile on first call, and cache on disk where a folder is writable."""
    jit = partial(numba.njit, nogil=True, error_model="numpy", **options)
    try:
        return cast(F, jit(cache=True)(function))
    except RuntimeError:  # Numba found no writable cache folder.
        return cast(F, jit()(function))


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
