"""The one way kernels are compiled.

Kernels are serial and release the GIL, which keeps them safe on threads and after a
fork. They avoid ``fastmath``, which would undo compensated sums. Numba's cache does not
notice a change to a callee in another file, so kernels that call each other share one.

Kernels fill arrays that they are given, and return only numbers. Returning an array runs
Python code inside Numba's wrapper, where a pending Ctrl-C crashes the process. NumPy also
backs large arrays with huge pages, which Numba's allocator does not.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# Casts for indices in kernels. An unsigned index spares Numba's check for a negative one.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint32)


def kernel(function: F) -> F:
    """Compile on first call, and cache on disk where a folder is writable."""
    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # Numba found no writable cache folder.
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a small helper into the kernels that call it."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))
