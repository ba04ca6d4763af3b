"""Helpers for work on other threads."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from functools import cache, partial
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")

POLL_SECONDS = 0.1
"""No wait is longer. An endless one misses a Ctrl-C that comes just before it, or that the
system hands to another thread, and on Windows it misses all."""

LARGE = 200_000  # A pass over fewer items is done before a thread has paid for its start.


def cores() -> int:
    """Count the cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_all_cores(
    task: Callable[[T], None],
    items: Sequence[T],
    tick: Callable[[], None] = lambda: None,
    stop: threading.Event | None = None,
) -> None:
    """Run the task on every item. After Ctrl-C or an error, no new item is begun.

    ``tick`` is called on this thread while it waits, and once at the end. ``stop`` is set
    when the wait ends, so that tasks under way can see it.
    """
    ended, count = stop or threading.Event(), min(cores(), len(items))

    def work(share: int) -> None:
        for item in items[share::count]:
            if not ended.is_set():
                task(item)

    with ThreadPoolExecutor(count) as pool:
        try:
            running = {pool.submit(work, share) for share in range(count)}
            while running:
                done, running = wait(running, POLL_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                tick()
        finally:
            ended.set()


def is_large(size: int) -> bool:
    return size >= LARGE


def side_by_side(size: int, first: Callable[[], T], second: Callable[[], U]) -> tuple[T, U]:
    """Run two passes over ``size`` items, at once if that pays. Neither may need the other."""
    if size < LARGE or cores() == 1:
        return first(), second()
    try:
        other = _second_core(os.getpid()).submit(second)
    except RuntimeError:  # The system has no thread to give, or Python is shutting down.
        _second_core.cache_clear()  # The task may be in its queue, and must not run twice.
        return first(), second()
    done = first()
    return done, second() if other.cancel() else _outcome(other)  # It may serve other callers.


@cache
def _second_core(process: int) -> ThreadPoolExecutor:
    """Keep one thread, which a fork does not inherit. A new one often begins on the busy core."""
    return ThreadPoolExecutor(1, "duewindow")


def in_halves(task: Callable[..., T], size: int, *arguments: object) -> tuple[T, ...]:
    """Call ``task(*arguments, begin, end)`` on a range, or on each half of a large one.

    The cut depends on the size alone, so that results do not depend on the cores.
    """
    if size < LARGE:
        return (task(*arguments, 0, size),)
    half = partial(task, *arguments)
    return side_by_side(size, partial(half, 0, size // 2), partial(half, size // 2, size))


def interruptibly(task: Callable[[], T]) -> T:
    """Run compiled code that never checks for signals, and still answer Ctrl-C.

    After an interrupt the task runs to its end on a daemon thread, and is discarded.
    """
    return _outcome(_start(task))


def _start(task: Callable[[], T]) -> Future[T]:
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(task())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def _outcome(future: Future[T]) -> T:
    while not wait([future], POLL_SECONDS).done:
        pass
    return future.result()
