"""A cheaper way to compile the larger helpers of kernels."""

from typing import cast

import numba

from duewindow._jit import F


def subroutine(function: F) -> F:
    """Compile a helper that only kernels call, once, and let LLVM copy it into each of them.

    Numba's own inlining analyses a helper anew at every call, and a kernel's entry from Python
    unpacks every array in its tuples. This has neither, so Python must never call it. A literal
    argument compiles it again, which a cast with ``signed`` avoids.
    """
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    if hasattr(getattr(numba.core.cpu, "CPUTargetOptions", None), "_nrt"):  # As a lean kernel.
        options["_nrt"] = False
    return cast(F, numba.njit(error_model="numpy", **options)(function))
