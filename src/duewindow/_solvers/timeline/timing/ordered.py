"""The best starts and lengths for a fixed route, lump sums and all.

A *route* lists the jobs machine by machine, with ``NEXT_MACHINE`` after each machine's. The exact
timing is a dynamic programme. For each position it keeps the least cost of that machine's jobs so
far, as a piecewise-linear function of the time by which they are done; a *row* is one piece. It
then picks the makespan, which is all that ties the machines together, and walks back through the
functions to read off each job's run.

Without lump sums or a makespan shared by several machines, the convex timing finds the same
optimum far more quickly. It is also the fallback where the rows would be too many.
"""

import numpy as np

from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.timing.convex import convex_timing
from duewindow._solvers.timeline.timing.piecewise import (
    COLUMNS,
    FULL,
    NO_JOBS,
    TIME,
    add_job,
    last_job,
    values_at,
)
from duewindow._types import Floats, Indices


def best_for_route(
    line: Timeline,
    route: Indices,
    work: float = tuning.THOROUGH_TIMING_WORK,
    limits: Limits = UNTIMED,
) -> TimelinePlan:
    """Return the best timing, or a good one if that takes more ``work``, in jobs times kinks.

    If the time runs out first, it raises ``TimeoutError``.
    """
    is_convex = not line.has_lumps and (line.machines == 1 or not line.makespan)
    # A few jobs are solved by subsets, which compiles the exact timing's kernels anyway.
    if line.n <= tuning.FEW_JOBS or not is_convex:
        plan = exact_timing(line, route, work / tuning.WORK_A_ROW, limits)
        if plan is not None:
            return plan
    return convex_timing(line, route, work=work, limits=limits)


def exact_timing(
    line: Timeline, route: Indices, work: float, limits: Limits
) -> TimelinePlan | None:
    """Return the best timing of a route.

    Return None if it takes more than ``work`` rows, the time runs out, or no timing meets the
    deadlines.
    """
    functions = _cost_functions(line, route, work, limits)
    if functions is None:
        return None
    finish = _best_makespan(line, [functions[i] for i in np.flatnonzero(route == NEXT_MACHINE)])
    time, end = np.empty(line.n), np.empty(line.n)
    done_by = finish
    for j, before in zip(reversed(route.tolist()), reversed(functions[:-1]), strict=True):
        if j == NEXT_MACHINE:
            done_by = finish
        else:
            _, start, time[j], end[j] = last_job(line.jobs, j, before, done_by)
            done_by = start
    return make_plan(line, route, time, end)


def _cost_functions(
    line: Timeline, route: Indices, work: float, limits: Limits
) -> list[Floats] | None:
    """Return, for each position and one more, the function of its machine's jobs before it."""
    rows_left = work - tuning.ROWS_A_JOB * line.n
    if rows_left < 0:
        return None
    functions = [NO_JOBS]
    out, spare = np.empty((2, tuning.FIRST_ROWS, COLUMNS))
    for j in route.tolist():
        if j == NEXT_MACHINE:
            functions.append(NO_JOBS)
            continue
        while (rows := add_job(line.jobs, j, functions[-1], out, 0, spare)) == FULL:
            out, spare = np.empty((2, 2 * len(out), COLUMNS))
        functions.append(out[:rows].copy())
        rows_left -= rows
        misses_deadline = rows == 0
        if misses_deadline or rows_left < 0 or limits.out_of_time():
            return None
    return functions


def _best_makespan(line: Timeline, machines: list[Floats]) -> float:
    """Return the best time for all machines to be done by, given the function of each.

    The total is linear between the functions' kinks and only jumps down, so one of them is best.
    """
    kinks = np.unique(np.concatenate([function[:, TIME] for function in machines]))
    costs = line.makespan * kinks + sum(values_at(function, kinks) for function in machines)
    return float(kinks[costs.argmin()])
