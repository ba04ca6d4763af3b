"""A plan on the timeline: a route, and each job's time and end.

A *route* lists the jobs machine by machine, with ``NEXT_MACHINE`` after each machine's. Whatever
step has timed it, :func:`make_plan` mends the rounding in that timing and prices it anew. So every
plan is free of overlaps, and all plans are priced alike.
"""

import math
from dataclasses import dataclass

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._model.machines import own_machines
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow
from duewindow._solvers.shared.routes import NEXT_MACHINE, jobs_and_machines
from duewindow._solvers.shared.solver import Schedule
from duewindow._solvers.shared.sums import add
from duewindow._solvers.shared.total import Candidate
from duewindow._solvers.timeline.jobs import FORGIVEN, Table
from duewindow._solvers.timeline.model import Timeline, misses, timing_costs
from duewindow._types import Floats, Indices


@dataclass(eq=False)
class TimelinePlan(Candidate):
    """Its cost is infinite if a job misses its deadline."""

    line: Timeline
    start: Floats
    end: Floats

    @property
    def route(self) -> Indices:
        return self.sequence

    def noise(self) -> float:
        """Each end may be off by a few times `FORGIVEN`, at the steepest price that it can meet."""
        moved = self.line.steepness * float(self.end.max())
        return 4 * FORGIVEN * (moved + self.line.unavoidable + self.spend)

    def schedule(self, problem: Problem) -> Schedule:
        jobs, rule, n = self.line.jobs, problem.window, self.line.n
        window_start: float | Floats | None = None
        window_end: float | Floats | None = None
        start = size = 0.0  # of a common window, which alone has prices
        if isinstance(rule, CommonWindow):
            start, size = rule.start or 0.0, rule.size or 0.0
            window_start, window_end = start, start + size
        elif rule is not None:
            window_start, window_end = jobs["opens"].copy(), jobs["due"].copy()
        earliness, tardiness = misses(jobs, self.end)
        sequence, machine = jobs_and_machines(self.route)
        if (own := own_machines(problem.machines)) is not None:
            machine = own
        return Schedule(
            sequence=sequence,
            resource=self.resource,
            time=self.time,
            start=self.start,
            completion=self.end,
            earliness=earliness,
            tardiness=tardiness,
            window_start=window_start,
            window_end=window_end,
            total_start=n * start,
            total_size=n * size,
            spend=self.spend,
            machine=machine,
        )


def make_plan(line: Timeline, route: Indices, time: Floats, end: Floats) -> TimelinePlan:
    """Price a timing, once the rounding in its ends is mended."""
    jobs, source = line.jobs, line.source
    time = time.clip(jobs["shortest"], jobs["longest"])
    start, end = np.empty(line.n), end.copy()
    _lay_out(jobs, route, time, start, end, line.drift)

    saved = source.time - time
    resource = np.divide(saved, source.rate, out=np.zeros(line.n), where=saved > 0)
    is_shortest = (time == jobs["shortest"]) & (time < jobs["longest"])
    resource = np.where(is_shortest, source.max_resource, np.minimum(resource, source.max_resource))
    spend = float((source.resource_cost * resource).sum())

    cost = float(timing_costs(jobs, end).sum())
    cost += line.makespan * (float(end.max()) - line.least_makespan)
    if (end - jobs["deadline"] > FORGIVEN * end).any():
        cost = math.inf
    cost = max(cost, 0.0)
    return TimelinePlan(route, resource, time, spend, cost, line.unavoidable, line, start, end)


@lean_kernel
def _lay_out(
    jobs: Table, route: Indices, time: Floats, start: Floats, end: Floats, drift: float
) -> None:
    """Turn wished ends into exact ones, in place, and fill ``start``.

    The wishes may be off by the share ``drift``, which could cost a job a lump sum or its deadline.
    A backward pass pulls each job to its deadline, to a due date that it only just misses, and out
    of its successor's way. A forward pass then starts each job as soon as it can, unless it wishes
    to end clearly later, or would only just miss its window's opening.

    Times are compensated sums: the true value is ``latest + error``, or ``now + error``.
    """
    latest, error = np.inf, 0.0
    for i in range(route.size - 1, -1, -1):
        j = route[i]
        if j == NEXT_MACHINE:
            latest, error = np.inf, 0.0
            continue
        own = min(end[j], jobs[j].deadline)
        if own - jobs[j].due <= drift * own:
            own = min(own, jobs[j].due)
        if own < latest + error:
            latest, error = own, 0.0
        end[j] = latest + error
        latest, error = add(latest, error, -time[j])
    now, error = 0.0, 0.0
    for j in route:
        if j == NEXT_MACHINE:
            now, error = 0.0, 0.0
            continue
        job, wanted = jobs[j], end[j]
        if job.release > now + error:
            now, error = job.release, 0.0
        start[j] = now + error
        now, error = add(now, error, time[j])
        wants_window = job.opens - wanted <= drift * wanted
        turns_early = wants_window and job.opens - (now + error) > FORGIVEN * now
        if turns_early or wanted - now > drift * wanted:  # The machine waits.
            now = max(wanted, job.opens) if turns_early else wanted
            error = 0.0
            start[j] = max(now - time[j], start[j])
        end[j] = now + error
