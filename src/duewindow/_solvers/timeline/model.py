"""A problem as the timeline solver sees it."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.costs import JOB_PRICES
from duewindow._model.internal import decimal_times
from duewindow._model.jobs import Jobs
from duewindow._model.machines import identical_machines, own_machines
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._model.windows.given import edges
from duewindow._solvers.timeline.jobs import FORGIVEN, JOB, Table
from duewindow._types import Floats, Indices, Mask


class Timeline(NamedTuple):
    """Jobs with given dates. All costs are net of ``unavoidable``."""

    source: Jobs
    jobs: Table
    machines: int
    makespan: float  # θ
    least_makespan: float  # θ is unavoidable up to here
    unavoidable: float
    own: Indices | None  # each job's given machine, among those in use

    @property
    def n(self) -> int:
        return self.jobs.size

    @property
    def waits(self) -> Mask:
        """Mark the jobs that may gain by ending later."""
        jobs = self.jobs
        gains = (jobs["beta"] > jobs["alpha"]) | (jobs["early_lump"] > 0)
        waits: Mask = gains & (jobs["opens"] > jobs["release"] + jobs["shortest"])
        return waits

    @property
    def compressible(self) -> bool:
        return bool((self.jobs["shortest"] < self.jobs["longest"]).any())

    @property
    def has_lumps(self) -> bool:
        return bool(self.jobs["early_lump"].any() or self.jobs["late_lump"].any())

    @property
    def horizon(self) -> float:
        """Return a time by which some best plan is done.

        After the last release and the last start of a window worth waiting for, no machine need
        stand idle, or begin a job while another machine is free.
        """
        jobs, m = self.jobs, self.machines
        wait = max(jobs["release"].max(), jobs["opens"].max(where=self.waits, initial=0.0))
        return float(wait + math.fsum(jobs["longest"]) / m + jobs["longest"].max() * (1 - 1 / m))

    @property
    def drift(self) -> float:
        """Return the relative error that plain sums over the jobs may leave in a time."""
        return FORGIVEN * (4 + self.n / 32)

    def with_resource(self, resource: Floats) -> "Timeline":
        """Fix the times. What they cost is left out."""
        jobs = self.jobs.copy()
        jobs["shortest"] = jobs["longest"] = decimal_times(self.source, resource)
        return self._replace(jobs=jobs)


def timeline_of(problem: Problem) -> Timeline:
    """Restate a problem with linear jobs and given windows."""
    source, costs, rule, n = problem.jobs, problem.costs, problem.window, len(problem.jobs)
    assert isinstance(source, Jobs)
    jobs, window_cost = np.zeros(n, JOB), 0.0
    jobs["longest"], jobs["shortest"] = source.time, decimal_times(source, source.max_resource)
    np.divide(source.resource_cost, source.rate, out=jobs["fee"], where=source.rate > 0)
    for field, price in zip(JOB.names[3:], JOB_PRICES, strict=False):  # type: ignore[index]
        jobs[field] = getattr(costs, price)
    jobs["due"] = math.inf
    if isinstance(rule, DueDates):
        jobs["opens"], jobs["due"] = edges(rule, n)
    elif isinstance(rule, CommonWindow):
        start, size = rule.start or 0.0, rule.size or 0.0
        jobs["opens"], jobs["due"] = start, start + size
        window_cost = costs.window_start * start + costs.window_end * (start + size)
        window_cost += costs.window_size * size
    jobs["release"] = 0.0 if problem.release is None else np.maximum(problem.release, 0.0)
    jobs["deadline"] = math.inf if problem.deadline is None else problem.deadline
    soonest = jobs["release"] + jobs["shortest"]
    punctual = np.maximum(soonest, np.minimum(jobs["opens"], jobs["deadline"]))
    jobs["floor"] = np.minimum(timing_costs(jobs, soonest), timing_costs(jobs, punctual))
    least, own = float(soonest.max()), own_machines(problem.machines)
    if own is not None:
        own = np.unique(own, return_inverse=True)[1]
    machines = min(identical_machines(problem.machines), n) if own is None else int(own.max()) + 1
    unavoidable = float(jobs["floor"].sum()) + costs.makespan * least + n * window_cost
    return Timeline(source, jobs, machines, costs.makespan, least, unavoidable, own)


def misses(jobs: Table, end: Floats) -> tuple[Floats, Floats]:
    """Return each job's earliness and tardiness."""
    early, late = jobs["opens"] - end, end - jobs["due"]
    return np.where(early > FORGIVEN * end, early, 0.0), np.where(late > FORGIVEN * end, late, 0.0)


def timing_costs(jobs: Table, end: Floats) -> Floats:
    """Return each job's net cost without its resource."""
    early, late = misses(jobs, end)
    cost: Floats = jobs["alpha"] * end + jobs["beta"] * early + jobs["gamma"] * late
    cost += jobs["early_lump"] * (early > 0) + jobs["late_lump"] * (late > 0)
    cost -= jobs["floor"]
    return cost
