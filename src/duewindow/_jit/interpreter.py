"""Run a kernel as plain Python, where that is quicker than compiling it.

A dozen jobs take a few milliseconds either way, and compiling takes seconds. So inside
:func:`for_jobs`, a kernel that is in no cache is interpreted until it has had its allowance. A call
that fails or overruns is undone, and compiled after all. Both ways give the same digits.

Numba's *dispatcher* is the object that a decorated function becomes. When it is called with types
for which it has no machine code, it asks its own ``_compile_for_args`` for a function to call.
This module replaces that method, and may answer with a plain Python copy of the kernel. The
dispatcher keeps no such answer, so each call is decided anew, and compiled code is never slowed.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import cache, partial
from types import FunctionType
from typing import Any

import numpy as np

from duewindow._jit.cache import CacheMiss, without_compiling
from duewindow._jit.clock import off_the_clock

FEW_JOBS = 12  # A problem of at most so many jobs is *tiny*.
# The seconds of interpreting that a process allows to one kernel, and to all together. They bound
# the time that is lost when a kernel must be compiled after all.
KERNEL_SECONDS = 3.5
TOTAL_SECONDS = 5.5
# The writable arrays of a call are copied, so that it can be undone. Larger calls are compiled.
MOST_BYTES = 1 << 23

_IS_TINY = ContextVar("is_tiny", default=False)
_DEADLINE = ContextVar("deadline", default=0.0)  # of the call under way, on `time.perf_counter`
_spent: dict[Any, float] = {}  # seconds of interpreting, by kernel


def for_jobs(n: int) -> AbstractContextManager[None]:
    """Let kernels be interpreted on this thread, if the jobs are few."""
    is_tiny = n <= FEW_JOBS
    return nullcontext() if is_tiny == _IS_TINY.get() else _switched_to(is_tiny)


def compiled_if(would_overrun: bool) -> AbstractContextManager[None]:
    """Spare a kernel an attempt that it could not finish."""
    return _switched_to(is_tiny=False) if would_overrun else nullcontext()


@contextmanager
def _switched_to(is_tiny: bool) -> Iterator[None]:
    token = _IS_TINY.set(is_tiny)
    try:
        yield
    finally:
        _IS_TINY.reset(token)


def interpret_first(kernel: Any, may_be_cached: Callable[[], bool]) -> None:
    """Have a kernel interpreted for tiny problems, unless its cache can supply it.

    ``may_be_cached`` tells whether the cache has files for it. Those may still be damaged, or be
    for other types or another Numba, which only an attempt to load them shows.
    """
    load_or_compile = getattr(kernel, "_compile_for_args", None)
    if load_or_compile is None:  # Numba has changed, so tiny problems compile like any other.
        return

    def choose(*arguments: Any) -> Any:
        seconds = _seconds_left(kernel)
        if not _IS_TINY.get() or seconds <= 0:
            return load_or_compile(*arguments)
        # A kernel that was interpreted before has missed the cache, and looking again takes time.
        if kernel not in _spent and may_be_cached():
            with suppress(CacheMiss), without_compiling():
                return load_or_compile(*arguments)
        arrays = [array for array in _arrays(arguments) if array.flags.writeable]
        if sum(array.nbytes for array in arrays) > MOST_BYTES:
            return load_or_compile(*arguments)
        return partial(_attempt, kernel, arrays, seconds)

    kernel._compile_for_args = choose  # noqa: SLF001


def _seconds_left(kernel: Any) -> float:
    """Return how much longer a kernel may be interpreted."""
    spent = _spent.copy()  # Another thread may add to it.
    return min(KERNEL_SECONDS - spent.get(kernel, 0.0), TOTAL_SECONDS - sum(spent.values()))


def _arrays(value: Any) -> list[Any]:
    """List the arrays in an argument, which may be a nest of tuples."""
    if isinstance(value, tuple):
        return [array for part in value for array in _arrays(part)]
    return [value] if isinstance(value, np.ndarray) else []


def _attempt(kernel: Any, arrays: list[Any], seconds: float, *arguments: Any) -> Any:
    """Interpret one call for at most ``seconds``. Failing that, restore ``arrays`` and compile."""
    before = [array.copy() for array in arrays]
    began = time.perf_counter()
    _DEADLINE.set(began + seconds)
    try:
        with off_the_clock(), np.errstate(all="ignore"):
            return _as_python(_plain_copy(kernel)(*arguments))
    except Exception:  # It overran, or Python refuses what machine code allows, such as x / 0.
        for array, saved in zip(arrays, before, strict=True):
            array[...] = saved
    finally:
        _spent[kernel] = _spent.get(kernel, 0.0) + time.perf_counter() - began
    with _switched_to(is_tiny=False):
        return kernel(*arguments)


def _as_python(value: Any) -> Any:
    """Return Python's numbers, as a compiled kernel does."""
    if isinstance(value, tuple):
        rebuild = getattr(value, "_make", tuple)  # A `NamedTuple` keeps its class.
        return rebuild(map(_as_python, value))
    return value.item() if isinstance(value, np.generic) else value


@cache
def _plain_copy(kernel: Any) -> Callable[..., Any]:
    """Copy a kernel's Python function, so that it calls the copies of other kernels.

    Each copy checks the deadline when it is called. A loop that calls no other cannot be stopped.
    """
    plain = kernel.py_func
    names = dict(plain.__globals__)
    for name in plain.__code__.co_names:
        if hasattr(names.get(name), "py_func"):
            names[name] = _plain_copy(names[name])
    function = FunctionType(plain.__code__, names, None, plain.__defaults__)

    def run(*arguments: Any) -> Any:
        if time.perf_counter() > _DEADLINE.get():
            raise TimeoutError
        return function(*arguments)

    return run
