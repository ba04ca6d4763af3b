"""Solve many problems at once, in order, with each failure kept to itself."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from duewindow._errors import InputError
from duewindow._jit import solver_clock
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Result
from duewindow._solvers.shared.limits import TIME_LIMIT, make_limits
from duewindow._solvers.solve import Method, check_method, solve
from duewindow._threads import cores

Outcome = Result | Exception
Solver = Callable[[Problem], Result]

THREADED_JOBS = 10_000  # From this size a solve is mostly compiled code, outside the GIL.
PROCESS_SECONDS = 2.0  # Work that repays starting processes.
BATCH_JOBS = 20_000


def solve_many(
    problems: Iterable[Problem],
    executor: Executor | None = None,
    *,
    method: Method = "auto",
    time_limit: float | None = TIME_LIMIT,
    gap_tolerance: float = PROVEN,
    effort: float = 1,
) -> list[Result | Exception]:
    """Solve each problem, and return the results in the same order.

    A problem that fails gives its exception in place of a result.

    Parameters
    ----------
    problems
        What to solve.
    executor
        Any :class:`concurrent.futures.Executor`, which is left open. By default all cores
        are used: threads for large problems, and processes for long runs of small ones.
        If those cannot start, or die, the calling process finishes the work.
    method, time_limit, gap_tolerance, effort
        As in :func:`solve`, for each problem.
    """
    options = {"method": method, "time_limit": time_limit, "gap_tolerance": gap_tolerance}
    if not isinstance(problems, Iterable):
        raise InputError(f"problems must be a list, not {type(problems).__name__}; wrap it in [ ]")
    return list(outcomes(list(problems), executor, options | {"effort": effort}))


def outcomes(
    problems: list[Problem], executor: Executor | None, options: dict[str, Any]
) -> Iterator[Outcome]:
    """Yield each problem's outcome, in order, as soon as it is known."""
    check_method(options["method"])
    make_limits(options["time_limit"], options["gap_tolerance"], effort=options.get("effort", 1))
    solver = partial(solve, **options)
    if executor is not None:
        if not hasattr(executor, "submit"):
            raise InputError(f"executor must be an Executor, not {type(executor).__name__}")
        yield from _on(executor, solver, problems, borrowed=True)
    elif sum(map(_size, problems)) >= THREADED_JOBS * max(len(problems), 1):
        threads = ThreadPoolExecutor(cores())
        try:
            yield from _on(threads, solver, problems)
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
    else:
        yield from _here_or_in_processes(solver, problems)


def _here_or_in_processes(solver: Solver, problems: list[Problem]) -> Iterator[Outcome]:
    """Solve in this thread until the pace shows that processes will pay."""
    began = solver_clock()
    for done, problem in enumerate(problems):
        if done == 1:
            began = solver_clock()  # The first solve loaded the kernels.
        spent, left = solver_clock() - began, len(problems) - done
        ahead = spent / (done - 1) * left if done > 1 and spent > 0.2 else 0.0
        if ahead > PROCESS_SECONDS and min(cores(), left) > 1 and _may_start_processes():
            break
        yield from _solve_batch(solver, [problem])
    else:
        return
    try:
        # Unlike the standard pool, loky is safe beside threads and needs no __main__ guard.
        from loky import ProcessPoolExecutor

        processes = ProcessPoolExecutor(min(cores(), left), initializer=_leave_ctrl_c_to_the_parent)
    except Exception:  # The host has no semaphores, for one.
        for problem in problems[done:]:
            yield from _solve_batch(solver, [problem])
        return
    try:
        yield from _on(processes, solver, problems[done:])
    finally:
        processes.shutdown(kill_workers=True)
        # If only some workers could start, loky forgets them, and Python waits for them at exit.
        for worker in list(getattr(processes, "_processes", {}).values()):
            worker.terminate()


def _may_start_processes() -> bool:
    """A daemon, such as a worker of ``multiprocessing.Pool``, may have no children."""
    return not multiprocessing.current_process().daemon


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _size(problem: object) -> int:
    return len(problem.jobs) if isinstance(problem, Problem) else 0


def _batches(problems: list[Problem]) -> list[list[Problem]]:
    """Group small problems, so that sending them costs less than solving them."""
    limit = min(BATCH_JOBS, sum(map(_size, problems)) / 256)
    batches: list[list[Problem]] = []
    load = limit
    for problem in problems:
        if load >= limit:
            batches.append([])
            load = 0
        batches[-1].append(problem)
        load += _size(problem)
    return batches


def _solve_batch(solver: Solver, batch: list[Problem]) -> list[Outcome]:
    results: list[Outcome] = []
    for problem in batch:
        try:
            results.append(solver(problem))
        except Exception as error:
            results.append(error)
    return results


def _on(
    executor: Executor, solver: Solver, problems: list[Problem], *, borrowed: bool = False
) -> Iterator[Outcome]:
    """Keep non-problems here, since they might not survive the trip to a worker."""
    valid = [problem for problem in problems if isinstance(problem, Problem)]
    solved = _collect(executor, solver, _batches(valid), borrowed)
    try:
        for problem in problems:
            yield (
                next(solved) if isinstance(problem, Problem) else _solve_batch(solver, [problem])[0]
            )
    finally:
        solved.close()


def _collect(
    executor: Executor, solver: Solver, batches: list[list[Problem]], borrowed: bool
) -> Generator[Outcome, None, None]:
    """Solve a lost batch here, or on a ``borrowed`` executor retry it problem by problem."""
    refused: Future[list[Outcome]] = Future()

    def submit(batch: list[Problem]) -> Future[list[Outcome]]:
        # A pool that has refused is not asked again: each try fills a pipe that nothing reads.
        if not refused.done():
            try:
                return executor.submit(_solve_batch, solver, batch)
            except Exception as error:
                refused.set_exception(error)
        return refused

    waiting: deque[tuple[list[Problem], Future[list[Outcome]]]] = deque()
    try:
        waiting.extend((batch, submit(batch)) for batch in batches)
        while waiting:
            batch, future = waiting[0]
            while not wait([future], timeout=0.2).done:  # An untimed wait can miss Ctrl-C.
                pass
            error = future.exception()
            waiting.popleft()
            if error is None:
                yield from future.result()
            elif not borrowed:
                yield from _solve_batch(solver, batch)
            elif len(batch) > 1:
                waiting.extendleft(([problem], submit([problem])) for problem in reversed(batch))
            elif isinstance(error, Exception):
                yield error
            else:
                raise error
    finally:
        for _, future in waiting if borrowed else ():
            future.cancel()
