"""Tell a caller what Numba compiles and saves, so that it can explain the wait or take turns."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any

from duewindow._jit import cache
from duewindow._jit.internals import find

PACKAGE_PREFIX = "duewindow."


@contextmanager
def on_compilation(began: Callable[[], None], ended: Callable[[], None]) -> Iterator[None]:
    """Call ``began`` and ``ended`` around each function that is compiled in the block.

    The calls nest, since a kernel's helpers are compiled in the midst of it. Loading from the
    cache calls neither, and nor does a Numba that has no such event.
    """
    with ExitStack() as stack:
        with suppress(AttributeError, ValueError):
            events: Any = find("numba.core.event")

            class Listener(events.Listener):  # type: ignore[misc]
                def on_start(self, _: object) -> None:
                    began()

                def on_end(self, _: object) -> None:
                    ended()

            stack.enter_context(events.install_listener("numba:compile", Listener()))
        yield


def count_kernels() -> tuple[int, int]:
    """Count the kernels that have machine code, and all those of the solvers that are in use.

    A solver is in use once one of its kernels has machine code, so the second count may grow.
    Subroutines count too. Inline helpers do not, as they are never compiled on their own.
    """
    kernels = {
        item
        for name, module in sys.modules.copy().items()  # Another thread may be importing.
        if name.startswith(PACKAGE_PREFIX)
        for item in vars(module).copy().values()
        if hasattr(item, "py_func") and getattr(item, "targetoptions", {}).get("inline") != "always"
    }
    done = [kernel for kernel in kernels if kernel.signatures]
    in_use = set(map(_solver_of, done))
    return len(done), sum(_solver_of(kernel) in in_use for kernel in kernels)


def _solver_of(kernel: Any) -> tuple[str, ...]:
    """Name a kernel's solver, as in ``("duewindow", "_solvers", "timeline")``."""
    return tuple(kernel.py_func.__module__.split(".")[:3])


def save_in_turns(lock: AbstractContextManager[object], report: Callable[[bool], None]) -> None:
    """From now on, hold ``lock`` while saving a kernel, and ``report`` whether it has its index.

    To save, Numba reads the kernel's index, picks an unused number for the file of machine code,
    and writes both. Two processes that do so at once pick the same number. One entry is then lost,
    and the other may point to code for the wrong types.
    """
    kernel_cache: Any = cache._KernelCache  # noqa: SLF001
    save = kernel_cache.save_overload

    def save_in_turn(files: Any, *arguments: Any) -> None:
        with lock:
            save(files, *arguments)
            report(files.index.exists())

    kernel_cache.save_overload = save_in_turn
