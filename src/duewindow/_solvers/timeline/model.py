"""A problem as the timeline solver sees it: a table of jobs, and a count of machines.

Each job's cost depends only on its own end and length, as `jobs.py` defines it. The makespan has a
price θ. What no plan can avoid is set aside, so that beside a timestamp the rest keeps its digits.
Costs without that part are *net*.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.internal import decimal_times
from duewindow._model.jobs import Jobs
from duewindow._model.machines import identical_machines, own_machines
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._model.windows.given import edges
from duewindow._solvers.timeline.jobs import FORGIVEN, JOB, Table
from duewindow._types import Floats, Indices, Mask

PRICE_OF_FIELD = {  # from a field of a job's record to one of `Costs`
    "alpha": "completion",
    "beta": "earliness",
    "gamma": "tardiness",
    "early_lump": "early_job",
    "late_lump": "late_job",
}


class Timeline(NamedTuple):
    """Jobs with given dates. All costs are net of ``unavoidable``."""

    source: Jobs  # as the user gave them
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
    def steepness(self) -> float:
        """Return the most by which a plan's cost can change if all its jobs move one time unit."""
        jobs = self.jobs
        return float((jobs["alpha"] + jobs["beta"] + jobs["gamma"]).sum()) + self.makespan

    @property
    def horizon(self) -> float:
        """Return a time by which some best plan is done.

        After the last release and the last start of a window worth waiting for, no machine need
        stand idle, or begin a job while another machine is free.
        """
        jobs, m = self.jobs, self.machines
        last_wait = max(jobs["release"].max(), jobs["opens"].max(where=self.waits, initial=0.0))
        # The last job begins once the machines have shared all other work, at the latest.
        mean_load, longest = math.fsum(jobs["longest"]) / m, jobs["longest"].max()
        return float(last_wait + mean_load + longest * (1 - 1 / m))

    @property
    def drift(self) -> float:
        """Return the relative error that plain sums over the jobs may leave in a time.

        Each of n sums may be off by an eighth of `FORGIVEN`. Such errors partly cancel, so a
        quarter of their worst total is allowed for, on top of a fixed margin.
        """
        return FORGIVEN * (4 + self.n / 32)

    def with_resource(self, resource: Floats) -> "Timeline":
        """Return the problem with each job's time fixed by this resource, which is not charged."""
        jobs = self.jobs.copy()
        jobs["shortest"] = jobs["longest"] = decimal_times(self.source, resource)
        return self._replace(jobs=jobs)


def timeline_of(problem: Problem) -> Timeline:
    """Restate a problem with linear jobs and given windows."""
    source, costs, n = problem.jobs, problem.costs, len(problem.jobs)
    assert isinstance(source, Jobs)
    jobs = np.zeros(n, JOB)
    jobs["longest"] = source.time
    jobs["shortest"] = decimal_times(source, source.max_resource)
    np.divide(source.resource_cost, source.rate, out=jobs["fee"], where=source.rate > 0)
    for field, price in PRICE_OF_FIELD.items():
        jobs[field] = getattr(costs, price)
    jobs["opens"], jobs["due"], window_cost = _windows(problem)
    jobs["release"] = 0.0 if problem.release is None else np.maximum(problem.release, 0.0)
    jobs["deadline"] = math.inf if problem.deadline is None else problem.deadline

    # Alone, a job is cheapest either as soon as it can end, or as its window opens.
    soonest = jobs["release"] + jobs["shortest"]
    punctual = np.maximum(soonest, np.minimum(jobs["opens"], jobs["deadline"]))
    jobs["floor"] = np.minimum(timing_costs(jobs, soonest), timing_costs(jobs, punctual))
    least_makespan = float(soonest.max())
    unavoidable = float(jobs["floor"].sum()) + costs.makespan * least_makespan + n * window_cost

    if (own := own_machines(problem.machines)) is None:
        machines = min(identical_machines(problem.machines), n)  # Any more would stay empty.
    else:
        used, own = np.unique(own, return_inverse=True)
        machines = used.size
    return Timeline(source, jobs, machines, costs.makespan, least_makespan, unavoidable, own)


def _windows(problem: Problem) -> tuple[Floats | float, Floats | float, float]:
    """Return when the jobs' windows open and close, and what each job pays for a common one."""
    rule, costs = problem.window, problem.costs
    if isinstance(rule, DueDates):
        return *edges(rule, len(problem.jobs)), 0.0
    if not isinstance(rule, CommonWindow):
        return 0.0, math.inf, 0.0
    start, size = rule.start or 0.0, rule.size or 0.0
    cost = costs.window_start * start + costs.window_end * (start + size) + costs.window_size * size
    return start, start + size, cost


def misses(jobs: Table, end: Floats) -> tuple[Floats, Floats]:
    """Return each job's earliness and tardiness. What is only rounding counts as 0."""
    early, late = jobs["opens"] - end, end - jobs["due"]
    return np.where(early > FORGIVEN * end, early, 0.0), np.where(late > FORGIVEN * end, late, 0.0)


def timing_costs(jobs: Table, end: Floats) -> Floats:
    """Return each job's net cost without its resource."""
    early, late = misses(jobs, end)
    cost: Floats = jobs["alpha"] * end + jobs["beta"] * early + jobs["gamma"] * late
    cost += jobs["early_lump"] * (early > 0) + jobs["late_lump"] * (late > 0)
    cost -= jobs["floor"]
    return cost
