"""Solve many problems at once, in order, with each failure kept to itself.

The caller may lend an executor. Otherwise large problems go to threads, since their solves are
mostly compiled code that runs outside the GIL. Small ones are mostly Python, so only processes can
speed them up, and those are slow to start: the work begins on the caller's thread, and moves once
its pace shows that they will pay. Whatever our own threads or processes fail to do, the caller's
thread does.

A problem's *outcome* is its result, or the exception that its solve raised.
"""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from functools import partial
from typing import Any

from duewindow._errors import InputError
from duewindow._jit import solver_clock
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN, Result
from duewindow._solvers.shared.limits import TIME_LIMIT, make_limits
from duewindow._solvers.solve import Method, check_method, solve
from duewindow._threads import POLL_SECONDS, cores, thread_pool

Outcome = Result | Exception
Solver = Callable[[Problem], Result]

THREADED_JOBS = 10_000  # From this size a solve is mostly compiled code, outside the GIL.
PROCESS_SECONDS = 2.0  # Work that repays starting processes.
PACE_SECONDS = 0.2  # Less work than this is too noisy to forecast the rest from.
# Problems travel in batches. Many batches keep all workers busy to the end, and a limit on the
# jobs in one keeps outcomes coming.
BATCHES = 256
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
        yield from _on_threads(solver, problems)
    else:
        yield from _here_or_in_processes(solver, problems)


def _here(solver: Solver, problems: list[Problem]) -> Iterator[Outcome]:
    for problem in problems:
        yield from _solve_batch(solver, [problem])


def _on_threads(solver: Solver, problems: list[Problem]) -> Iterator[Outcome]:
    threads = thread_pool(cores())
    if threads is None:
        yield from _here(solver, problems)
        return
    try:
        yield from _on(threads, solver, problems)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _here_or_in_processes(solver: Solver, problems: list[Problem]) -> Iterator[Outcome]:
    """Solve in this thread until the pace shows that processes will pay."""
    yield from _here(solver, problems[:1])  # This loads the kernels, so it does not show the pace.
    began = solver_clock()
    for done in range(1, len(problems)):
        spent = solver_clock() - began
        left = len(problems) - done
        if done > 1 and spent > PACE_SECONDS:
            forecast = spent / (done - 1) * left
            if forecast > PROCESS_SECONDS and min(cores(), left) > 1 and _may_start_processes():
                yield from _in_processes(solver, problems[done:])
                return
        yield from _solve_batch(solver, [problems[done]])


def _in_processes(solver: Solver, problems: list[Problem]) -> Iterator[Outcome]:
    workers = min(cores(), len(problems))
    try:
        # Unlike the standard pool, loky is safe beside threads and needs no __main__ guard.
        from loky import ProcessPoolExecutor

        processes = ProcessPoolExecutor(workers, initializer=_leave_ctrl_c_to_the_parent)
    except Exception:  # The host has no semaphores, for one, or the main thread has ended.
        yield from _here(solver, problems)
        return
    try:
        yield from _on(processes, solver, problems)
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
    limit = min(BATCH_JOBS, sum(map(_size, problems)) / BATCHES)
    batches: list[list[Problem]] = []
    load = limit  # the jobs in the last batch; this value opens the first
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
    """Yield the outcomes from an executor, which is ``borrowed`` if it is the caller's.

    What is no problem gets its error here, since it might not survive the trip to a worker.
    """
    valid = [problem for problem in problems if isinstance(problem, Problem)]
    solved = _collect(executor, solver, _batches(valid), borrowed)
    try:
        for problem in problems:
            if isinstance(problem, Problem):
                yield next(solved)
            else:
                yield from _solve_batch(solver, [problem])
    finally:
        solved.close()


def _collect(
    executor: Executor, solver: Solver, batches: list[list[Problem]], borrowed: bool
) -> Generator[Outcome, None, None]:
    """Submit all batches, and yield their outcomes in order.

    A batch is lost if the executor refuses it, or its worker dies. One that our own executor lost
    is solved here. A ``borrowed`` executor gets it again, problem by problem, so that only the
    problem at fault has that error as its outcome.
    """
    refused: Future[list[Outcome]] = Future()  # stands for each batch from the first refusal on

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
            while not wait([future], POLL_SECONDS).done:  # An untimed wait can miss Ctrl-C.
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
        if borrowed:  # Our own executors are shut down instead.
            for _, future in waiting:
                future.cancel()
