"""The compile command, which fills the kernel cache by solving the problems of ``samples.py``.

Numba lets only one thread of a process compile, so the work is shared among processes.
"""

import signal
import time
from argparse import Namespace
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path

from duewindow._cli import samples
from duewindow._cli.terminal import solving
from duewindow._errors import InputError
from duewindow._report.text import printable
from duewindow._threads import cores

Group = Callable[[], None]


class _Tally:
    """Notes for each kernel that Python calls, and that had to be compiled, whether it was saved.

    A kernel that is compiled in the midst of another needs no file, as its caller's holds its code.
    """

    def __init__(self) -> None:
        self.saves: list[bool] = []
        self._under_way = 0

    def begin(self) -> None:
        self._under_way += 1

    def end(self) -> None:
        self._under_way -= 1

    def note(self, is_saved: bool) -> None:
        if self._under_way == 0:
            self.saves.append(is_saved)


_TALLY = _Tally()  # of this process's current group


def compile_kernels(options: Namespace) -> int:
    """Fill the cache, and say what that took."""
    began = time.monotonic()
    folder = _cache_folder()
    saves: list[bool] = []
    with (
        solving("compiling", len(samples.GROUPS)) as progress,
        closing(_on_all_cores(samples.GROUPS)) as finished,
    ):
        for group_saves in finished:
            saves += group_saves
            progress.advance()
    if not all(saves):
        raise InputError(
            f"{saves.count(False)} of {len(saves)} kernels could not be saved under {folder}; "
            "free some space there, or set NUMBA_CACHE_DIR to another folder"
        )
    if saves:
        kernels = "1 kernel" if len(saves) == 1 else f"{len(saves)} kernels"
        print(f"Compiled {kernels} in {time.monotonic() - began:.0f} s.")
    else:
        print("Nothing needed compiling.")
    print(f"The cache is under {printable(str(folder))}.")
    return 0


def _cache_folder() -> Path:
    """Return the folder under which kernels are saved, or refuse if they would not be."""
    from duewindow._solvers.shared.routes import dispatch  # Any kernel would do.

    if not hasattr(dispatch, "py_func"):
        raise InputError("nothing can be compiled while NUMBA_DISABLE_JIT is set")
    own_folder = dispatch.stats.cache_path  # type: ignore[attr-defined]
    if own_folder is None:
        raise InputError(
            "compiled code cannot be kept: no cache folder is writable, or this version of Numba "
            "is not supported; set NUMBA_CACHE_DIR to a folder that you can write to"
        )
    # Each folder of the source has its own: a `__pycache__` in it, or one in a common folder.
    package = Path(__file__).resolve().parents[1]
    is_in_package = Path(own_folder).resolve().is_relative_to(package)
    return package if is_in_package else Path(own_folder).parent


def _on_all_cores(groups: Sequence[Group]) -> Generator[list[bool], None, None]:
    """Solve the groups, and yield the saves of each as it ends."""
    try:
        from loky import ProcessPoolExecutor
        from loky.backend import get_context

        lock = get_context().Lock()
        workers = min(cores(), len(groups))
        processes = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(lock,))
    except (ImportError, OSError, NotImplementedError):  # Some containers have no semaphores.
        _prepare(nullcontext())
        yield from map(_solve_group, groups)
        return
    try:
        for future in as_completed([processes.submit(_solve_group, group) for group in groups]):
            yield future.result()
    except BrokenExecutor:
        raise InputError(
            "a process was stopped while it compiled, perhaps for lack of memory; "
            "set PYTHON_CPU_COUNT=1 to use only one"
        ) from None
    finally:
        processes.shutdown(kill_workers=True)


def _start_worker(lock: AbstractContextManager[object]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # At Ctrl-C, the parent ends its workers.
    _prepare(lock)


def _prepare(lock: AbstractContextManager[object]) -> None:
    """Have this process compile even for tiny problems, and save only while it holds the lock."""
    from duewindow._jit import events, interpreter

    interpreter.TOTAL_SECONDS = 0.0
    events.save_in_turns(lock, _TALLY.note)


def _solve_group(group: Group) -> list[bool]:
    from duewindow._jit.events import on_compilation

    _TALLY.saves = []
    with on_compilation(_TALLY.begin, _TALLY.end):
        group()
    return _TALLY.saves
