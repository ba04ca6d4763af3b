"""The clock on which time limits run.

A first run spends seconds on compiling kernels, or on interpreting them instead. That is not the
search's time, so this clock stands still while any thread does either, and otherwise runs with
``time.monotonic``. It therefore never steps back, and pauses that overlap count only once.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from duewindow._jit.internals import find


class _Clock:
    """A stopwatch that each thread can pause. A thread's pauses may be nested."""

    def __init__(self) -> None:
        self._reading = self._wall_time = time.monotonic()  # both as of the last `_catch_up`
        self.forget_threads()

    def forget_threads(self) -> None:
        """Start with no pause. A forked child must, since it inherits no other thread."""
        self._lock = threading.RLock()  # A signal handler may read the clock within a reading.
        self._pauses: dict[int, int] = {}  # how many are open, by thread

    def read(self) -> float:
        with self._lock:
            self._catch_up()
            # A thread that reads the clock is not compiling. If it has a pause open, Ctrl-C made
            # Numba skip the event that ends it, and no time limit would ever be reached.
            self._pauses.pop(threading.get_ident(), None)
            return self._reading

    def pause(self) -> None:
        thread = threading.get_ident()
        with self._lock:
            self._catch_up()
            self._pauses[thread] = self._pauses.get(thread, 0) + 1

    def resume(self) -> None:
        """End this thread's last pause. It has none if it was compiling when this was imported."""
        thread = threading.get_ident()
        with self._lock:
            self._catch_up()
            still_open = self._pauses.pop(thread, 0) - 1
            if still_open > 0:
                self._pauses[thread] = still_open

    def _catch_up(self) -> None:
        """Add the wall time since the last call, unless the clock was paused meanwhile."""
        before = self._wall_time
        self._wall_time = time.monotonic()
        if not self._pauses:
            self._reading += self._wall_time - before


_CLOCK = _Clock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_CLOCK.forget_threads)


def solver_clock() -> float:
    """Read the clock, in seconds. Only the difference between two readings has a meaning."""
    return _CLOCK.read()


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Stop the clock, for all threads, during a block that does not read it."""
    _CLOCK.pause()
    try:
        yield
    finally:
        _CLOCK.resume()


def _pause_for_the_compiler() -> None:
    """Stop the clock while a thread holds Numba's lock to compile or load a kernel, or waits to."""
    events: Any = find("numba.core.event")

    class Listener(events.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _CLOCK.pause()

        def on_end(self, _: object) -> None:
            _CLOCK.resume()

    events.register("numba:compiler_lock", Listener())


with suppress(AttributeError, ValueError):  # Without that event, compiling is on the clock.
    _pause_for_the_compiler()
