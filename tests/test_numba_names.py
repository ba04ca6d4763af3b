"""The package imports and solves without any one of the names that Numba does not promise.

Numba needs these names itself, so they cannot be deleted from it. Each is renamed in a copy of the
package instead, which then finds nothing under it, and whose overrides Numba no longer calls.
"""

import re
from pathlib import Path

import pytest

import duewindow as dw
from tests.test_cache import cached, package, run  # noqa: F401 - `package` is a fixture

NO_DISK_CACHE = [
    *("caching", "FunctionCache", "CompileResultCacheImpl", "get_filename_base", "_impl_class"),
    *("_cache", "_cache_file", "_index_path", "_index_key"),
]
SLOWER_LOADING = ["runtime", "rtsys", "initialize", "version_info", "_load_overload"]
NO_RECOVERY_FROM_BAD_FILES = ["load_overload", "save_overload"]
SLOWER_KERNELS = [
    *("cpu", "CPUTargetOptions", "_nrt"),
    *("no_cfunc_wrapper", "no_cpython_wrapper", "forceinline"),
]
NO_INTERPRETING = ["_compile_for_args"]
COMPILING_ON_THE_CLOCK = ["event", "compiler_lock"]
NO_NEWS_OF_COMPILING = ["install_listener"]
NO_WAIT_BEFORE_A_FORK = ["global_compiler_lock", "ffi", "_lock"]
NAMES = [
    *NO_DISK_CACHE,
    *SLOWER_LOADING,
    *NO_RECOVERY_FROM_BAD_FILES,
    *SLOWER_KERNELS,
    *NO_INTERPRETING,
    *COMPILING_ON_THE_CLOCK,
    *NO_NEWS_OF_COMPILING,
    *NO_WAIT_BEFORE_A_FORK,
]

KERNELS = """
from duewindow._jit import inline, lean_kernel, subroutine
@inline
def double(x):
    return 2 * x
@subroutine
def plus_one(x):
    return x + 1
@lean_kernel
def both(x):
    return plus_one(double(x))
"""
CALL = "from duewindow._kernel import both\nprint(both(3), len(both.stats.cache_hits))\n"
SOLVE = """
import contextlib, io
import duewindow as dw
from duewindow._cli.terminal import solving
with contextlib.redirect_stderr(io.StringIO()), solving("as a command does"):
    result = dw.solve(dw.Problem(dw.Jobs([5, 2, 3]), dw.Costs(completion=1)))
print(result.objective)
"""


@pytest.mark.parametrize("name", NAMES)
def test_without_a_name(name, package):  # noqa: F811
    renamed = 0
    for module in (package / "_jit").glob("*.py"):
        source, count = re.subn(rf"\b{name}\b", f"{name}_gone", module.read_text("utf-8"))
        module.write_text(source, "utf-8")
        renamed += count
    assert renamed
    (package / "_kernel.py").write_text(KERNELS)
    assert run(package, CALL + SOLVE) == ["7", "0", "17.0"]
    if name in NO_DISK_CACHE:  # Files without our keys could be stale.
        assert cached(package, "nbi") == []
    elif name in SLOWER_LOADING:
        assert run(package, CALL) == ["7", "1"]


def test_numba_is_imported_only_through_the_guard():
    sources = [path.read_text("utf-8") for path in Path(dw.__file__).parent.rglob("*.py")]
    imports = re.findall(r"^ *(?:from|import) (?:numba|llvmlite).*", "".join(sources), re.M)
    assert imports == ["import numba"]
