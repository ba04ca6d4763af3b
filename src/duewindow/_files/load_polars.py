"""Load polars only where it is needed, and only where it is safe."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from types import ModuleType
from typing import TypeVar

from duewindow._errors import InputError
from duewindow._threads import SpareThread, thread_pool

T = TypeVar("T")
R = TypeVar("R")


def _is_forked_worker() -> bool:
    """Tell whether multiprocessing forked this process before this module was loaded."""
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing is None or multiprocessing.parent_process() is None:
        return False
    return bool(multiprocessing.get_start_method(allow_none=True) == "fork")


# Polars' threads do not survive a fork, and a child that calls on them waits forever.
_inherited = "polars" in sys.modules and _is_forked_worker()


def _after_fork() -> None:
    global _inherited
    _inherited = "polars" in sys.modules


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def can_use_polars() -> bool:
    """Tell whether polars can run in this process."""
    return not _inherited and not _is_too_late_to_import()


def _is_too_late_to_import() -> bool:
    """Polars imports Python's thread pool, which fails once the main thread has ended."""
    return thread_pool(1) is None


def require_polars() -> ModuleType:
    """Return polars, for Parquet, which nothing else here can handle."""
    if _is_too_late_to_import():
        raise InputError(
            "Parquet needs polars, which cannot be loaded once the main thread has ended; "
            "import polars before that, or use CSV"
        )
    if _inherited:
        raise InputError(
            "Parquet needs polars, which cannot run in a process forked from one that loaded it; "
            "start workers with multiprocessing's 'spawn' method, or use CSV"
        )
    import polars

    return polars


def one_ahead(task: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Map a brief task of polars on another thread, while this one works on the item before."""
    thread = SpareThread()
    begun = []
    for item in items:
        begun.append(thread.begin(partial(task, item)))
        if len(begun) > 1:
            yield begun.pop(0)()
    yield from (finish() for finish in begun)
