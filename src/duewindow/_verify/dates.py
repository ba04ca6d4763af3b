"""Each job's given dates, stated again for the verifier."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.costs import JOB_PRICES
from duewindow._model.internal import decimal_times
from duewindow._model.problem import Problem
from duewindow._model.windows import DueDates
from duewindow._types import Floats, Mask
from duewindow._verify.jobs import linear

ON_EDGE = 2.0**-50  # A job that misses an edge by this share of its end has not missed it.


class Dates(NamedTuple):
    """Linear jobs whose windows are given. Every array is by job."""

    shortest: Floats
    longest: Floats
    alpha: Floats
    beta: Floats
    gamma: Floats
    early_job: Floats
    late_job: Floats
    opens: Floats
    due: Floats
    release: Floats
    deadline: Floats
    floor: Floats  # the least that the job can cost by itself, without its resource
    theta: float
    machines: int
    unavoidable: float

    def fees(self, problem: Problem) -> Floats:
        """Price a time unit saved. A cap's certificate scales these, so they are not kept."""
        jobs = linear(problem.jobs).jobs
        return np.where(jobs.rate > 0, jobs.resource_cost / jobs.rate, 0.0)

    @property
    def soonest_finish(self) -> float:
        return float((self.release + self.shortest).max())

    @property
    def horizon(self) -> float:
        """Once all jobs are released and none gains by waiting, a list schedule will do."""
        gains: Mask = (self.beta > self.alpha) | (self.early_job > 0)
        gains &= self.opens > self.release + self.shortest
        settled, m = np.append(self.release, self.opens[gains]).max(), self.machines
        return float(settled + math.fsum(self.longest) / m + self.longest.max() * (1 - 1 / m))


def given_windows(problem: Problem) -> tuple[Floats, Floats]:
    """Return each job's window. A job with no start to its window is never early."""
    rule, n = problem.window, len(problem.jobs)
    if rule is None:
        return np.zeros(n), np.full(n, np.inf)
    if not isinstance(rule, DueDates):
        start, size = vars(rule)["start"], vars(rule)["size"]
        return np.full(n, start), np.full(n, start + size)
    due = np.zeros(n) + rule.due
    opens = due if rule.window_start is None else np.zeros(n) + rule.window_start
    return np.where(np.isfinite(opens), opens, due.clip(max=0.0)), due


def hard_dates(problem: Problem) -> tuple[Floats, Floats]:
    """Return each job's earliest start and latest end."""
    release, deadline, n = problem.release, problem.deadline, len(problem.jobs)
    return (
        np.zeros(n) if release is None else release.clip(min=0.0),
        np.full(n, np.inf) if deadline is None else deadline.copy(),
    )


def dates_of(problem: Problem, machines: int) -> Dates:
    """Read the problem, and work out what its dates force on every plan."""
    jobs, c, n = linear(problem.jobs).jobs, problem.costs, len(problem.jobs)
    prices = [np.zeros(n) + getattr(c, price) for price in JOB_PRICES]
    alpha, beta, gamma, early_job, late_job = prices
    (opens, due), (release, deadline) = given_windows(problem), hard_dates(problem)
    shortest = decimal_times(jobs, jobs.max_resource)
    # A job's cost is linear while it is early, and never falls after that.
    end = np.maximum(release + shortest, [np.zeros(n), np.minimum(opens, deadline)])
    early, late = (np.where(miss > ON_EDGE * end, miss, 0.0) for miss in (opens - end, end - due))
    cost = (
        alpha * end
        + beta * early
        + gamma * late
        + (early_job * (early > 0) + late_job * (late > 0))
    )
    floor = cost.min(axis=0)
    forced = float(floor.sum()) + c.makespan * float(end[0].max())
    if c.window_start or c.window_end or c.window_size:
        paid = c.window_start * opens + c.window_end * due + c.window_size * (due - opens)
        forced += float(paid.sum())
    limits = opens, due, release, deadline
    return Dates(shortest, jobs.time.copy(), *prices, *limits, floor, c.makespan, machines, forced)  # type: ignore[call-arg]
