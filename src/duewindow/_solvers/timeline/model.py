"""A problem as the timeline solver sees it: a table of jobs, and a count of machines.

Each job's cost depends only on its own end and length, as `jobs.py` defines it. The makespan has a
price θ. What no plan can avoid is set aside, so that beside a timestamp the rest keeps its digits.
Costs without that part are *net*.

With a *plant*, jobs need setups, or machines differ or stop. The table then holds each job's least
time on any machine. By itself it is a relaxation, whose bounds hold for the plant.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.internal import decimal_times
from duewindow._model.jobs import Jobs
from duewindow._model.machines import machine_count, own_machines
from duewindow._model.plant import is_plant
from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._model.windows.given import edges
from duewindow._solvers.timeline.jobs import FORGIVEN, JOB, Table, timing_costs
from duewindow._solvers.timeline.plant import Plant, is_plain, plant_of, relaxed_jobs
from duewindow._types import Floats, Indices, Mask

PRICE_OF_FIELD = {  # from a field of a job's record to one of `Costs`
    "alpha": "completion",
    "beta": "earliness",
    "gamma": "tardiness",
    "early_lump": "early_job",
    "late_lump": "late_job",
}


class Past(NamedTuple):
    """What is settled before the problem's jobs begin: the machines' queues."""

    cost: float = 0.0  # without that of the makespan
    makespan: float = 0.0


NO_PAST = Past()


class Timeline(NamedTuple):
    """Jobs with given dates. All costs are net of ``unavoidable``."""

    source: Jobs  # as the user gave them
    jobs: Table
    machines: int
    makespan: float  # θ
    least_makespan: float  # θ is unavoidable up to here
    unavoidable: float
    own: Indices | None  # each job's given machine, among those in use
    plant: Plant | None = None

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
        if self.plant is not None:
            compression = self.plant.compression
            return bool((compression["shortest"] < compression["normal"]).any())
        return bool((self.jobs["shortest"] < self.jobs["longest"]).any())

    @property
    def has_choice_of_machine(self) -> bool:
        """Tell whether some job may run on more than one machine."""
        if self.plant is None:
            return self.machines > 1 and self.own is None
        # Two machines share a row of times, or some job has a time in two rows.
        rows = len(self.plant.time)
        return rows < self.machines or int(np.isfinite(self.plant.time).sum()) > self.n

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
        """Return a time by which some best plan is done, if there is no plant.

        After the last release and the last start of a window worth waiting for, no machine need
        stand idle, or begin a job while another machine is free.
        """
        jobs, m = self.jobs, self.machines
        last_wait = max(jobs["release"].max(), jobs["opens"].max(where=self.waits, initial=0.0))
        # The last job begins once the machines have shared all other work, at the latest.
        mean_load, longest = math.fsum(jobs["longest"]) / m, jobs["longest"].max()
        return max(float(last_wait + mean_load + longest * (1 - 1 / m)), self.least_makespan)

    @property
    def drift(self) -> float:
        """Return the relative error that plain sums over the jobs may leave in a time.

        Each of n sums may be off by an eighth of `FORGIVEN`. Such errors partly cancel, so a
        quarter of their worst total is allowed for, on top of a fixed margin.
        """
        return FORGIVEN * (4 + self.n / 32)

    def on_machines(self, count: int) -> "Timeline":
        """Return the problem with so many machines. Any that are added are like the last."""
        plant = self.plant
        if plant is not None and count > self.machines:
            same = np.minimum(np.arange(count), self.machines - 1)
            family = np.append(plant.family[: self.n], plant.family[self.n + same])
            plant = plant._replace(machines=plant.machines[same], family=family)
        return self._replace(machines=count, plant=plant)

    def with_resource(self, resource: Floats) -> "Timeline":
        """Return the problem with each job's time fixed by this resource, which is not charged."""
        time = decimal_times(self.source, resource)
        if self.plant is None:
            jobs = self.jobs.copy()
            jobs["shortest"] = jobs["longest"] = time
            return self._replace(jobs=jobs)
        normal = self.source.time
        plant = self.plant.with_shares(
            np.divide(time, normal, out=np.ones(self.n), where=normal > 0)
        )
        return self._replace(jobs=plant.with_times(self.jobs, plant.time.min(axis=0)), plant=plant)


def timeline_of(problem: Problem, past: Past = NO_PAST, *, as_plant: bool = False) -> Timeline:
    """Restate a problem with linear jobs and given windows. Its machines' queues are ignored.

    ``as_plant`` gives it a plant even if it could do without one.
    """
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

    plant = None
    if as_plant or is_plant(problem):
        whole = plant_of(problem, jobs)
        # Only a plant's steps know that the makespan is free for as long as the queues run.
        queues_hide_makespan = past.makespan > 0 and costs.makespan > 0
        if as_plant or queues_hide_makespan or not is_plain(whole, jobs):
            plant = whole
        jobs = relaxed_jobs(whole, jobs)

    # Alone, a job is cheapest either as soon as it can end, or as its window opens.
    soonest = jobs["release"] + jobs["shortest"]
    punctual = np.maximum(soonest, np.minimum(jobs["opens"], jobs["deadline"]))
    jobs["floor"] = np.minimum(timing_costs(jobs, soonest), timing_costs(jobs, punctual))
    least_makespan = max(float(soonest.max()), past.makespan)
    unavoidable = float(jobs["floor"].sum()) + costs.makespan * least_makespan + n * window_cost
    unavoidable += past.cost

    own = own_machines(problem.machines)
    if plant is not None:  # There, a job's own machine is the only one that may run it.
        machines, own = plant.machines.size, None
    elif own is None:
        machines = min(machine_count(problem.machines), n)  # Any more would stay empty.
    else:
        used, own = np.unique(own, return_inverse=True)
        machines = used.size
    return Timeline(source, jobs, machines, costs.makespan, least_makespan, unavoidable, own, plant)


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
