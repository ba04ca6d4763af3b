"""What a command does with the terminal while it solves: messages, progress and Ctrl-C.

Standard output carries only the result, so that it can be piped. Everything here goes to standard
error. Either stream may be closed, or be no terminal, and the command must then still work.
"""

import _thread
import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from duewindow._errors import InputError
from duewindow._report.text import printable

CLEAR_LINE = "\r\x1b[K"
STDOUT = 1  # its file descriptor
GRACE_SECONDS = 2.0  # After Ctrl-C, a solver has this long to find a first plan.
QUIET_SECONDS = 0.3  # A command that is done sooner shows no progress.
TICK_SECONDS = 0.2  # The time shown moves on this often, even while a solver reports nothing.


def say(message: str) -> None:
    """Print one line, in which a file's text cannot act as terminal markup."""
    if sys.stderr is not None:
        clear = CLEAR_LINE if sys.stderr.isatty() else ""
        with suppress(BrokenPipeError):  # Under "2>&1 | head", the files must still be written.
            print(f"{clear}duewindow: {printable(message)}", file=sys.stderr, flush=True)


def flush_stdout() -> None:
    """Flush standard output, unless it is closed."""
    if sys.stdout is not None:
        sys.stdout.flush()


class Progress:
    """A line that shows the stage and the time taken, on a terminal only.

    With a ``total`` of steps it is a bar. Off a terminal, every method does nothing.
    """

    def __init__(self, stage: str, total: int | None = None) -> None:
        self._bar: Any = None
        self._stop = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)
        if sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            layout = None if total else "{desc} [{elapsed}{postfix}]"
            self._bar = tqdm(
                desc=stage,
                total=total,
                bar_format=layout,
                leave=False,
                delay=QUIET_SECONDS,
                miniters=0,
                smoothing=0,  # The ticks would distort a rate that favours recent steps.
            )

    def __enter__(self) -> "Progress":
        if self._bar is not None:
            self._ticker.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._stop.set()
            self._ticker.join()
            self._bar.close()

    @property
    def is_shown(self) -> bool:
        return self._bar is not None

    def rename(self, stage: str) -> None:
        if self._bar is not None:
            self._bar.set_description_str(stage, refresh=False)

    def remark(self, words: str) -> None:
        """Show some words after the time, until others or none replace them."""
        if self._bar is not None:
            self._bar.set_postfix_str(words, refresh=False)

    def advance(self) -> None:
        """Count one more step as done."""
        if self._bar is not None:
            self._bar.update()

    def reach(self, done: int) -> None:
        """Set how many steps are done in all."""
        if self._bar is not None:
            self._bar.update(done - self._bar.n)

    def _tick(self) -> None:
        while not self._stop.wait(TICK_SECONDS):
            self._bar.update(0)


class _Compiling:
    """Announces the first compilation, and shows how far the compiler is while it works.

    Which kernels a problem needs shows only as it is solved, so the total is all of its solver's.
    """

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._is_announced = False
        self._under_way = 0  # a kernel, its helper, that one's helper, and so on

    def begin(self) -> None:
        if not self._is_announced:
            self._is_announced = True
            say("compiling the solver; later runs reuse it if a cache folder is writable")
        self._under_way += 1
        self._show()

    def end(self) -> None:
        self._under_way -= 1
        self._show()

    def _show(self) -> None:
        from duewindow._jit.events import count_kernels

        if self._under_way <= 0:
            self._progress.remark("")
        elif self._progress.is_shown:
            done, most = count_kernels()
            self._progress.remark(f"compiled {done} of up to {most}" if done else "compiling")


@contextmanager
def solving(stage: str, total: int | None = None) -> Iterator[Progress]:
    """Show progress, also of compiling, and keep standard output clean."""
    from duewindow._jit.events import on_compilation

    with _muted_stdout(), Progress(stage, total) as progress:
        compiling = _Compiling(progress)
        with on_compilation(compiling.begin, compiling.end):
            yield progress


@contextmanager
def ctrl_c_sets(stop: threading.Event, has_plan: threading.Event) -> Iterator[None]:
    """Turn the first Ctrl-C into a request to stop, by setting ``stop``.

    The solver then returns its best plan. ``KeyboardInterrupt`` is still raised at a second Ctrl-C,
    or if the caller has not set ``has_plan`` within the grace period.
    """

    def give_up() -> None:
        if not has_plan.is_set():
            _thread.interrupt_main()

    grace = threading.Timer(GRACE_SECONDS, give_up)

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()
        grace.start()

    # Only the main thread may set a handler, and one that the host program has set must stay.
    is_ours = threading.current_thread() is threading.main_thread()
    is_ours &= signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours:
        signal.signal(signal.SIGINT, handle)
    try:
        yield
    except InputError:
        if stop.is_set():  # That no plan was found is then no fault of the input.
            raise KeyboardInterrupt from None
        raise
    finally:
        grace.cancel()
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def _muted_stdout() -> Iterator[None]:
    """Discard all that is written to standard output, by Python or by C.

    Some HiGHS releases print debugging lines from C, which would corrupt JSON and CSV.
    """
    flush_stdout()
    saved = os.dup(STDOUT)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), STDOUT)
    try:
        yield
    finally:
        # Empty C's own buffers while they still lead nowhere. Windows has no such handle.
        with suppress(OSError, TypeError, AttributeError):
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, STDOUT)
        os.close(saved)
