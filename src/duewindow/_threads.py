"""Spread work over threads, and count the cores that there are for it.

Kernels release the GIL, so plain threads run them in parallel. Every helper here keeps three
promises:

- It needs no thread to finish. Python may refuse to start one, and once the main thread has ended
  it refuses every ``ThreadPoolExecutor``, and even the import of that class. The caller's own
  thread then does the work.
- It answers Ctrl-C while it waits.
- It may be nested in any other, since no task waits for a thread that is busy with another.
"""

import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, wait
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")

POLL_SECONDS = 0.1
"""No wait is longer. An endless one misses a Ctrl-C that comes just before it, or that the
system hands to another thread, and on Windows it misses all."""

LARGE = 200_000  # A pass over fewer items is done before a thread has paid for its start.

CORE_VARIABLES = ("PYTHON_CPU_COUNT", "LOKY_MAX_CPU_COUNT")  # Each may lower the count of cores.
# Where Linux states a container's quota of processor time, and the period that it holds for:
# in one file with version 2 of its control groups, and in two with version 1.
CGROUP = Path("/sys/fs/cgroup")
QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def cores() -> int:
    """Count the cores that this process may use: the least of all the limits that are set.

    This is the count of ``loky.cpu_count``, which is not called because importing loky takes far
    longer than a small solve. ``PYTHON_CPU_COUNT`` is read here, as Python heeds it only from 3.13.
    """
    limits = [os.cpu_count() or 1, *_quota_in_cores(CGROUP)]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    for variable in CORE_VARIABLES:
        with suppress(KeyError, ValueError):  # It is not set, or says "default".
            limits.append(int(os.environ[variable]))
    return max(min(limits), 1)


@cache
def _quota_in_cores(cgroup: Path) -> tuple[int, ...]:
    """Return a container's quota, rounded up to whole cores, or nothing if there is none."""
    for files in QUOTA_FILES:
        with suppress(OSError, ValueError):  # No quota is "max" in version 2, and -1 in version 1.
            words = [word for name in files for word in (cgroup / name).read_text().split()]
            quota, period = map(int, words)
            if quota > 0:
                return (math.ceil(quota / period),)
    return ()


def on_all_cores(
    task: Callable[[T], None],
    items: Sequence[T],
    tick: Callable[[], None] = lambda: None,
    stop: threading.Event | None = None,
) -> None:
    """Run the task on every item. After Ctrl-C or an error, no new item is begun.

    With k cores, each of k new threads takes every k-th item, in order. Tasks see none of the
    caller's context variables, and have all ended when this returns or raises.

    ``tick`` is called on this thread while it waits, and once at the end. ``stop`` is set
    when the wait ends, so that tasks under way can see it.
    """
    ended = stop or threading.Event()
    threads = min(cores(), len(items))

    def work(first: int) -> None:
        for item in items[first::threads]:
            if not ended.is_set():
                task(item)

    running: set[Future[None]] = set()
    try:
        for first in range(threads):
            running.add(_start(partial(work, first)))
        while running:
            done, running = wait(running, POLL_SECONDS, FIRST_EXCEPTION)
            for future in done:
                future.result()  # This raises a task's error.
            tick()
    finally:
        ended.set()
        for future in running:
            _wait_for(future)


def is_large(size: int) -> bool:
    """Tell whether a pass over so many items is worth a second thread."""
    return size >= LARGE


def side_by_side(size: int, first: Callable[[], T], second: Callable[[], U]) -> tuple[T, U]:
    """Run two passes over ``size`` items, at once if that pays. Neither may need the other.

    All callers share one spare thread. While that is busy, ``second`` runs here, after ``first``.
    If ``first`` raises, a ``second`` that is under way runs to its end, and is discarded.
    """
    if size < LARGE or cores() == 1:
        return first(), second()
    finish_second = _second_core(os.getpid()).begin(second)
    return first(), finish_second()


def in_halves(task: Callable[..., T], size: int, *arguments: object) -> tuple[T, ...]:
    """Call ``task(*arguments, begin, end)`` on a range, or on each half of a large one.

    The cut depends on the size alone, so that results do not depend on the cores.
    """
    if size < LARGE:
        return (task(*arguments, 0, size),)
    half = partial(task, *arguments)
    return side_by_side(size, partial(half, 0, size // 2), partial(half, size // 2, size))


def thread_pool(threads: int) -> Executor | None:
    """Return a ``ThreadPoolExecutor``, or ``None`` if that cannot be imported any more.

    That is so once the main thread has ended.
    """
    try:
        from concurrent.futures import ThreadPoolExecutor
    except (RuntimeError, ImportError):  # The second is for a thread that waited for the import.
        return None
    return ThreadPoolExecutor(threads, "duewindow")


class SpareThread:
    """One thread that does tasks ahead of their need. It ends when this object is dropped."""

    def __init__(self) -> None:
        self._pool: Executor | None = None

    def begin(self, task: Callable[[], T]) -> Callable[[], T]:
        """Offer a task to the thread, and return a function to call, once, for its result.

        That function runs the task itself if the thread has not yet begun it.
        """
        pool = self._pool = self._pool or thread_pool(1)
        if pool is None:
            return task
        try:
            future = pool.submit(task)
        except RuntimeError:  # The system has no thread to give, or the main thread has ended.
            self._pool = None  # The task may be in this pool's queue, and must not run twice.
            return task
        return lambda: task() if future.cancel() else _outcome(future)


@cache
def _second_core(process: int) -> SpareThread:
    """Keep one thread, which a fork does not inherit. A new one often begins on the busy core."""
    return SpareThread()


def interruptibly(task: Callable[[], T]) -> T:
    """Run compiled code that never checks for signals, and still answer Ctrl-C.

    After an interrupt the task runs to its end on a daemon thread, and is discarded.
    """
    return _outcome(_start(task, daemon=True))


def _start(task: Callable[[], T], daemon: bool | None = None) -> Future[T]:
    """Run a task on a new thread. If none can start, run it here, and let its error through."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(task())
        except BaseException as error:
            future.set_exception(error)

    with suppress(RuntimeError):
        threading.Thread(target=run, name="duewindow", daemon=daemon).start()
        return future
    future.set_result(task())
    return future


def _wait_for(future: Future[T]) -> None:
    while not wait([future], POLL_SECONDS).done:
        pass


def _outcome(future: Future[T]) -> T:
    """Wait for a task, and return its result or raise its error."""
    _wait_for(future)
    return future.result()
