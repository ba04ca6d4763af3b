"""Run a kernel as plain Python, where that is quicker than compiling it.

A dozen jobs take a few milliseconds either way, and compiling takes seconds. So inside
:func:`for_jobs`, a kernel that is in no cache is interpreted until it has had its allowance. A call
that fails or overruns is undone, and compiled after all. Both ways give the same digits.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache, partial
from types import FunctionType
from typing import Any

import numpy as np

FEW_JOBS = 12
KERNEL_SECONDS, TOTAL_SECONDS = 3.5, 5.5  # for each process
MOST_BYTES = 1 << 23  # in the arguments of one call

_IS_TINY = ContextVar("is_tiny", default=False)
_DEADLINE = ContextVar("deadline", default=0.0)
_spent: dict[Any, float] = {}  # by kernel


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


def seconds_spent() -> float:
    return sum(list(_spent.values())) if _spent else 0.0


def interpret_first(kernel: Any, is_cached: Callable[[], bool]) -> None:
    """Hook the method that Numba's dispatcher asks for a function, when it meets new types."""
    compile_for = kernel._compile_for_args  # noqa: SLF001 - Numba has no public way

    def choose(*arguments: Any) -> Any:
        left = min(KERNEL_SECONDS - _spent.get(kernel, 0.0), TOTAL_SECONDS - seconds_spent())
        if _IS_TINY.get() and left > 0 and not is_cached():
            arrays = [array for array in _arrays(arguments) if array.flags.writeable]
            if sum(array.nbytes for array in arrays) <= MOST_BYTES:
                return partial(_attempt, kernel, arrays, left)
        return compile_for(*arguments)

    kernel._compile_for_args = choose  # noqa: SLF001


def _arrays(value: Any) -> list[Any]:
    if isinstance(value, tuple):
        return [array for part in value for array in _arrays(part)]
    return [value] if isinstance(value, np.ndarray) else []


def _attempt(kernel: Any, arrays: list[Any], seconds: float, *arguments: Any) -> Any:
    before, began = [array.copy() for array in arrays], time.perf_counter()
    _DEADLINE.set(began + seconds)
    try:
        with np.errstate(all="ignore"):
            return _as_python(_twin(kernel)(*arguments))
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
        return getattr(value, "_make", tuple)(map(_as_python, value))
    return value.item() if isinstance(value, np.generic) else value


@cache
def _twin(kernel: Any) -> Callable[..., Any]:
    """Copy a kernel's function, so that it calls the copies of other kernels."""
    plain, names = kernel.py_func, dict(kernel.py_func.__globals__)
    for name in plain.__code__.co_names:
        if hasattr(names.get(name), "py_func"):
            names[name] = _twin(names[name])
    function = FunctionType(plain.__code__, names, None, plain.__defaults__)

    def run(*arguments: Any) -> Any:
        if time.perf_counter() > _DEADLINE.get():
            raise TimeoutError
        return function(*arguments)

    return run
