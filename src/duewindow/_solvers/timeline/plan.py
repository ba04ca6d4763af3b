"""A plan on the timeline: a route, and each job's time and end."""

import math
from dataclasses import dataclass
from typing import Any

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
        jobs, line = self.line.jobs, self.line
        steepness = float((jobs["alpha"] + jobs["beta"] + jobs["gamma"]).sum()) + line.makespan
        return 4 * FORGIVEN * (steepness * float(self.end.max()) + line.unavoidable + self.spend)

    def schedule(self, problem: Problem) -> Schedule:
        jobs, rule, n = self.line.jobs, problem.window, self.line.n
        window: tuple[Any, ...] = jobs["opens"].copy(), jobs["due"].copy(), 0.0, 0.0
        if rule is None:
            window = None, None, 0.0, 0.0
        elif isinstance(rule, CommonWindow):
            start, size = rule.start or 0.0, rule.size or 0.0
            window = start, start + size, n * start, n * size
        times = self.time, self.start, self.end, *misses(jobs, self.end)
        sequence, machine = jobs_and_machines(self.route)
        if (own := own_machines(problem.machines)) is not None:
            machine = own
        return Schedule._make((sequence, self.resource, *times, *window, self.spend, machine))


def make_plan(line: Timeline, route: Indices, time: Floats, end: Floats) -> TimelinePlan:
    """Price a timing, once the rounding in its ends is mended."""
    jobs, source = line.jobs, line.source
    start, end, time = np.empty(line.n), end.copy(), time.clip(jobs["shortest"], jobs["longest"])
    _lay_out(jobs, route, time, start, end, line.drift)
    saved = source.time - time
    resource = np.divide(saved, source.rate, out=np.zeros(line.n), where=saved > 0)
    is_shortest = (time == jobs["shortest"]) & (time < jobs["longest"])
    resource = np.where(is_shortest, source.max_resource, np.minimum(resource, source.max_resource))
    cost = float(timing_costs(jobs, end).sum())
    cost += line.makespan * (float(end.max()) - line.least_makespan)
    if (end - jobs["deadline"] > FORGIVEN * end).any():
        cost = math.inf
    costs = float((source.resource_cost * resource).sum()), max(cost, 0.0), line.unavoidable
    return TimelinePlan(route, resource, time, *costs, line, start, end)


@lean_kernel
def _lay_out(
    jobs: Table, route: Indices, time: Floats, start: Floats, end: Floats, drift: float
) -> None:
    """Run each block of jobs back to back, by compensated sums, on the right side of its edges."""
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
        turns_early = job.opens - wanted <= drift * wanted and job.opens - (now + error) > (
            FORGIVEN * now
        )
        if turns_early or wanted - now > drift * wanted:
            now, error = max(wanted, job.opens) if turns_early else wanted, 0.0
            start[j] = max(now - time[j], start[j])
        end[j] = now + error
