"""A problem whose windows are all given, as the verifier's columns by job.

A job that ends at time C costs α·C + β·max(opens − C, 0) + γ·max(C − due, 0), plus a lump sum if it
is early or late, plus a fee for each time unit by which it is compressed. The last completion of
all has the price θ. The bounds in `timeline/` work on these columns, which are read from the
problem without the help of the solvers.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._types import Floats, Indices, Mask
from duewindow._verify.jobs import linear

ON_EDGE = 2.0**-50
"""A job that misses a window's edge by this share of its completion time has not missed it.

That is four units in the last place, which summing the times of jobs can lose.
"""


class Dates(NamedTuple):
    """Linear jobs whose windows are given. Every array is by job."""

    shortest: Floats  # the time with full compression
    longest: Floats  # the time with none
    alpha: Floats  # the price of a time unit of completion
    beta: Floats  # of earliness
    gamma: Floats  # of tardiness
    early_job: Floats  # the lump sum for being early
    late_job: Floats  # for being late
    opens: Floats  # the window's start
    due: Floats  # its end, or infinity
    release: Floats  # the earliest start, which is 0 or more
    deadline: Floats  # the latest end, or infinity
    floor: Floats  # the least that the job can cost by itself, without its resource
    theta: float  # the price of a time unit of makespan
    machines: int  # how many identical ones the jobs may use
    unavoidable: float  # the floors, the soonest makespan and the windows' own prices together
    last_queued_end: float = 0.0  # of a plant's queues, whose jobs are not among these

    def only(self, jobs: Indices) -> "Dates":
        """Keep the columns of some jobs."""
        return Dates._make(item[jobs] if isinstance(item, np.ndarray) else item for item in self)

    def fees(self, problem: Problem) -> Floats:
        """Return each job's price for a time unit saved.

        A certificate under a budget or a cost limit scales these, so they are not kept here.
        """
        jobs = linear(problem.jobs).jobs
        return np.where(jobs.rate > 0, jobs.resource_cost / jobs.rate, 0.0)

    @property
    def soonest_finish(self) -> float:
        """Return a makespan that no plan beats, since each job must be released and run."""
        return float((self.release + self.shortest).max(initial=self.last_queued_end))

    @property
    def horizon(self) -> float:
        """Return a time by which some best plan is done.

        Once all jobs are released and none gains by waiting for its window, no machine need stand
        idle. A list schedule on m machines then takes at most Σp/m + (1 − 1/m)·max p.
        """
        gains_by_waiting: Mask = (self.beta > self.alpha) | (self.early_job > 0)
        gains_by_waiting &= self.opens > self.release + self.shortest
        last_wait = np.append(self.release, self.opens[gains_by_waiting]).max()
        m = self.machines
        done = float(last_wait + math.fsum(self.longest) / m + self.longest.max() * (1 - 1 / m))
        return max(done, self.last_queued_end)


def given_windows(problem: Problem) -> tuple[Floats, Floats]:
    """Return the start and the end of each job's window.

    A window with no start opens at 0, or at its end if that is sooner, so its job is never early.
    """
    window, n = problem.window, len(problem.jobs)
    if window is None:
        return np.zeros(n), np.full(n, np.inf)
    if isinstance(window, DueDates):
        due = np.zeros(n) + window.due
        opens = due if window.window_start is None else np.zeros(n) + window.window_start
        return np.where(np.isfinite(opens), opens, due.clip(max=0.0)), due
    assert isinstance(window, CommonWindow)
    assert window.start is not None
    assert window.size is not None
    return np.full(n, window.start), np.full(n, window.start + window.size)


def dates_of(problem: Problem, machines: int) -> Dates:
    """Read the problem for this many machines, and work out what it forces on every plan."""
    jobs, costs, n = linear(problem.jobs), problem.costs, len(problem.jobs)
    opens, due = given_windows(problem)
    zeros = np.zeros(n)
    dates = Dates(
        shortest=jobs.decimal_shortest,
        longest=jobs.longest.copy(),
        alpha=zeros + costs.completion,
        beta=zeros + costs.earliness,
        gamma=zeros + costs.tardiness,
        early_job=zeros + costs.early_job,
        late_job=zeros + costs.late_job,
        opens=opens,
        due=due,
        release=zeros if problem.release is None else problem.release.clip(min=0.0),
        deadline=np.full(n, np.inf) if problem.deadline is None else problem.deadline.copy(),
        floor=zeros,  # This and `unavoidable` follow from the other fields, below.
        theta=costs.makespan,
        machines=machines,
        unavoidable=0.0,
    )
    floor = least_costs_alone(dates)
    unavoidable = float(floor.sum()) + dates.theta * dates.soonest_finish
    if costs.window_start or costs.window_end or costs.window_size:
        windows = (
            costs.window_start * opens + costs.window_end * due + costs.window_size * (due - opens)
        )
        unavoidable += float(windows.sum())
    return dates._replace(floor=floor, unavoidable=unavoidable)


def least_costs_alone(dates: Dates) -> Floats:
    """Return the least that each job could cost with a machine to itself, and free compression.

    Its cost is linear while it is early, and never falls after that. So it ends best either as
    soon as it can, or as near to the start of its window as its deadline allows.
    """
    soonest = dates.release + dates.shortest
    after_waiting = np.maximum(soonest, np.minimum(dates.opens, dates.deadline))
    least: Floats = costs_at(dates, np.array([soonest, after_waiting])).min(axis=0)
    return least


def costs_at(dates: Dates, ends: Floats) -> Floats:
    """Return what the jobs cost at these ends, without resources. The last axis is by job."""
    is_early = dates.opens - ends > ON_EDGE * ends
    is_late = ends - dates.due > ON_EDGE * ends
    costs: Floats = (
        dates.alpha * ends
        + np.where(is_early, dates.beta * (dates.opens - ends), 0.0)
        + np.where(is_late, dates.gamma * (ends - dates.due), 0.0)
        + (np.where(is_early, dates.early_job, 0.0) + np.where(is_late, dates.late_job, 0.0))
    )
    return costs
