"""The best timing of a fixed route, lump sums and all."""

import numpy as np

from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.timing.convex import convex_timing
from duewindow._solvers.timeline.timing.piecewise import (
    FULL,
    NO_JOBS,
    TIME,
    add_job,
    last_job,
    values_at,
)
from duewindow._types import Floats, Indices

FEW_JOBS = 12
WORK_A_ROW = 3000
ROWS_A_JOB = 20  # A job's turn in Python takes as long as this many rows.
THOROUGH = 3e10  # the work of a timing that is asked for by itself


def best_for_route(line: Timeline, route: Indices, work: float = THOROUGH) -> TimelinePlan:
    """Return the best timing, or beyond the limits on work a good one."""
    is_convex = not line.has_lumps and (line.machines == 1 or not line.makespan)
    # A few jobs have compiled the exact timing already.
    if (line.n <= FEW_JOBS or not is_convex) and (
        plan := exact_timing(line, route, work / WORK_A_ROW, Limits())
    ):
        return plan
    return convex_timing(line, route, work=work)


def exact_timing(
    line: Timeline, route: Indices, work: float, limits: Limits
) -> TimelinePlan | None:
    """Follow the route's cost functions, unless that takes too many rows or misses a deadline."""
    if (work := work - ROWS_A_JOB * line.n) < 0:
        return None
    functions, out, spare = [NO_JOBS], np.empty((64, 3)), np.empty((64, 3))
    for j in route.tolist():
        if j == NEXT_MACHINE:
            functions.append(NO_JOBS)
            continue
        while (count := add_job(line.jobs, j, functions[-1], out, 0, spare)) == FULL:
            out, spare = np.empty((2 * len(out), 3)), np.empty((2 * len(out), 3))
        functions.append(out[:count].copy())
        if not count or (work := work - count) < 0 or limits.out_of_time():
            return None
    finish = _best_makespan(line, [functions[i] for i in np.flatnonzero(route == NEXT_MACHINE)])
    time, end, done_by = np.empty(line.n), np.empty(line.n), finish
    for j, before in zip(route[::-1].tolist(), functions[-2::-1], strict=True):
        if j == NEXT_MACHINE:
            done_by = finish
        else:
            _, done_by, time[j], end[j] = last_job(line.jobs, j, before, done_by)
    return make_plan(line, route, time, end)


def _best_makespan(line: Timeline, machines: list[Floats]) -> float:
    kinks = np.unique(np.concatenate([function[:, TIME] for function in machines]))
    costs = line.makespan * kinks + sum(values_at(function, kinks) for function in machines)
    return float(kinks[costs.argmin()])
