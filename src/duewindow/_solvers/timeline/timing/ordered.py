"""The best starts and lengths for a fixed route, lump sums and all.

A *route* lists the jobs machine by machine, with ``NEXT_MACHINE`` after each machine's. The exact
timing is a dynamic programme. For each position it keeps the least cost of that machine's jobs so
far, as a piecewise-linear function of the time by which they are done; a *row* is one piece. It
then picks the makespan, which is all that ties the machines together, and walks back through the
functions to read off each job's run.

Without lump sums, stops or a makespan shared by several machines, the convex timing finds the same
optimum far more quickly. It is also the fallback where the rows would be too many.
"""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.clocks import own_limits, real_ends
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.timing.convex import convex_timing
from duewindow._solvers.timeline.timing.piecewise import (
    COLUMNS,
    FULL,
    TIME,
    Workplace,
    add_job,
    last_job,
    values_at,
)
from duewindow._solvers.timeline.timing.workplace import workplace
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
    # A few jobs are solved by subsets, which compiles the exact timing's kernels anyway.
    if line.n <= tuning.FEW_JOBS or not is_convex(line):
        plan = exact_timing(line, route, work / tuning.WORK_A_ROW, limits)
        if plan is not None:
            return plan
    return convex_timing(line, route, work=work, limits=limits)


def is_convex(line: Timeline) -> bool:
    """Tell whether the convex timing is exact.

    Even on one machine, a plant's makespan is free while the queues run, which that timing ignores.
    """
    shares_makespan = line.makespan > 0 and (line.machines > 1 or line.plant is not None)
    has_stops = line.plant is not None and line.plant.has_stops
    has_choices = line.compressible or bool(line.waits.any())
    return not (line.has_lumps or shares_makespan or (has_stops and has_choices))


class _Queue(NamedTuple):
    """One machine's jobs, in running order."""

    jobs: Indices
    place: Workplace
    functions: list[Floats]  # of the jobs before each position, and then of all

    def setup_row(self, position: int) -> int:
        return int(self.place.family[position - 1]) if position else len(self.place.setup_time) - 1


def exact_timing(
    line: Timeline, route: Indices, work: float, limits: Limits
) -> TimelinePlan | None:
    """Return the best timing of a route.

    Return None if it takes more than ``work`` rows, the time runs out, or no timing meets the
    deadlines.
    """
    queues = _queues_with_functions(line, route, work, limits)
    if queues is None:
        return None
    finish = _best_makespan(line, queues)
    time, end = np.empty(line.n), np.empty(line.n)
    for queue in queues:
        done_by = float(own_limits(queue.place.clock, np.array([finish]))[0])
        for i, j in reversed(list(enumerate(queue.jobs.tolist()))):
            run = last_job(queue.place, i, queue.setup_row(i), queue.functions[i], done_by)
            _, done_by, time[j], end[j] = run
    return make_plan(line, route, time, end)


def _queues_with_functions(
    line: Timeline, route: Indices, work: float, limits: Limits
) -> list[_Queue] | None:
    """Work out the functions of each machine that has jobs."""
    rows_left = work - tuning.ROWS_A_JOB * line.n
    if rows_left < 0:
        return None
    queues = []
    out, spare = np.empty((2, tuning.FIRST_ROWS, COLUMNS))
    for machine, part in enumerate(np.split(route, np.flatnonzero(route == NEXT_MACHINE) + 1)):
        if part.size <= 1:
            continue
        place, ready = workplace(line, machine, part[:-1])
        queues.append(queue := _Queue(part[:-1], place, [ready]))
        for i in range(queue.jobs.size):
            job = place, i, queue.setup_row(i), queue.functions[-1]
            while (rows := add_job(*job, out, 0, spare)) == FULL:
                out, spare = np.empty((2, 2 * len(out), COLUMNS))
            queue.functions.append(out[:rows].copy())
            rows_left -= rows
            misses_deadline = rows == 0
            if misses_deadline or rows_left < 0 or limits.out_of_time():
                return None
    return queues


def _best_makespan(line: Timeline, queues: list[_Queue]) -> float:
    """Return the best real time for all machines to be done by.

    The total is linear between the functions' kinks and only jumps down, so one of them is best,
    or else the time up to which the makespan is free.
    """
    clocks, functions = [q.place.clock for q in queues], [q.functions[-1] for q in queues]
    kinks = [real_ends(clock, f[:, TIME]) for clock, f in zip(clocks, functions, strict=True)]
    times = np.unique(np.concatenate([*kinks, [0.0]]).clip(min=line.least_makespan))
    costs = line.makespan * times
    for clock, function in zip(clocks, functions, strict=True):
        costs += values_at(function, own_limits(clock, times))
    return float(times[costs.argmin()])
