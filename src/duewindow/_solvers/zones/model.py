"""A problem as the zone solver sees it, and the roles that a job can play in a schedule.

Each job has a shortest and a longest time, and pays a fee for each time unit that it saves. It pays
α for each time unit until it is complete, β for each that it is early and γ for each that it is
late, and perhaps a lump sum for being early or late at all. The window's start and size are each
either given, or chosen at a price. Under individual windows, a job may pay ``delay_price`` for each
time unit of a later due date instead of being late.

Costs are *net*: they leave out what no plan can avoid. Up to a given start, for instance, every job
pays at least min(α, β) for each time unit. Several prices below are what remains after that.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.internal import times_with
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.frames.prices import EARLY_LUMP, GAMMA, Columns, Prices, prices_of
from duewindow._solvers.frames.rules import frame_of
from duewindow._solvers.frames.timing import timed_plan
from duewindow._solvers.shared.tolerances import INPUT_ROUNDING
from duewindow._types import Floats, Indices, Mask

# The roles, in running order.
ROLES = range(6)
BEFORE = 0  # early: run from time 0 if α > β, and otherwise packed against the window's start
OPENING = 1  # runs across the window's start, so no ratio rule places it
INSIDE = 2  # on time
CLOSING = 3  # runs across the window's end, so no ratio rule places it
LATE = 4
DELAYED = 5  # runs among the late jobs, but pays for a later due date instead of its own prices


class Model(NamedTuple):
    """Linear jobs, the prices and window that they share, and their own data as columns."""

    jobs: Jobs
    prices: Prices
    columns: Columns

    @property
    def n(self) -> int:
        return self.columns.alpha.size

    @property
    def wait_price(self) -> Floats:
        """Return max(α − β, 0): what each job loses per time unit that it waits for the window."""
        return np.maximum(self.columns.alpha - self.columns.beta, 0.0)

    @property
    def unfinished_price(self) -> float:
        """Return the net price of each time unit before a given start while work is left.

        It is the makespan price, less what the jobs would lose in earliness by all ending sooner.
        """
        return max(self.prices.makespan - self.prices.holding, 0.0)

    @property
    def start_rate(self) -> float:
        """Return what every plan pays for each time unit of a chosen start."""
        least = np.minimum(self.columns.alpha, self.columns.beta).sum()
        return float(least) + self.prices.makespan + self.prices.start_price

    @property
    def steepest(self) -> float:
        """Return the most that moving everything by one time unit can cost."""
        delays = self.prices.delay_price * self.delayable.sum() if self.delayable.any() else 0.0
        return self.prices.steepest(self.n) + float(delays)

    @property
    def has_lumps(self) -> bool:
        return bool(self.columns.early_lump.any() or self.columns.late_lump.any())

    @property
    def exempt_lumps(self) -> Floats:
        """Return the lump sums that one job can escape by running across an edge.

        Where completions count, it runs partly before the window without being early. Where starts
        count (``lag`` is 1), it runs partly after the window without being late.
        """
        return self.columns.late_lump if self.prices.lag else self.columns.early_lump

    @property
    def delayable(self) -> Mask:
        """Mark the jobs for which a later due date is cheaper only while they are a little late."""
        return (self.columns.late_lump > 0) & (self.prices.delay_price < math.inf)

    @property
    def can_be_early(self) -> bool:
        return self.prices.start > 0 or not self.prices.start_given

    @property
    def may_finish_early(self) -> bool:
        """Tell whether it is possible, and may pay, to finish all jobs before a given start."""
        fits = self.columns.shortest.sum() <= self.prices.start * (1 + INPUT_ROUNDING)
        return bool(self.unfinished_price and self.prices.start and fits)

    def with_delayed(self, delayed: Mask) -> "Model":
        """Make the marked jobs pay for a later due date when late. Plans keep their true prices."""
        c = self.columns
        gamma = np.where(delayed, self.prices.delay_price, c.gamma)
        late_lump = np.where(delayed, 0.0, c.late_lump)
        return self._replace(columns=c._replace(gamma=gamma, late_lump=late_lump))

    def plan(self, sequence: Indices, resource: Floats) -> Plan:
        """Time an order with these resources at least cost, and price it."""
        return timed_plan(self.prices, self.jobs, sequence, resource, self.columns)

    def resource_for(self, time: Floats) -> Floats:
        """Return the resources that give these times. Full compression comes out exact."""
        c = self.columns
        room = c.longest - c.shortest
        share = np.divide(c.longest - time, room, out=np.zeros(self.n), where=room > 0)
        return np.where(
            share > 1 - INPUT_ROUNDING,
            self.jobs.max_resource,
            np.divide(c.longest - time, self.jobs.rate, out=np.zeros(self.n), where=share > 0),
        )


def model_of(problem: Problem) -> Model:
    """Restate a problem with linear jobs."""
    jobs = problem.jobs
    assert isinstance(jobs, Jobs)
    n = len(jobs)
    prices = prices_of(problem.costs, frame_of(problem), n)
    table = np.broadcast_to(prices.by_job, (n, prices.by_job.shape[1]))
    if prices.start_given and prices.start == 0:  # No job can be early.
        table = np.where(np.arange(table.shape[1]) == EARLY_LUMP, 0.0, table)
    unit_fee = np.divide(jobs.resource_cost, jobs.rate, out=np.zeros(n), where=jobs.rate > 0)
    shortest = times_with(jobs, jobs.max_resource)
    job_prices = (column.copy() for column in table.T)
    columns = Columns(shortest, jobs.time.copy(), unit_fee, *job_prices)
    always_delayed = table[:, GAMMA] >= prices.delay_price
    return Model(jobs, prices, columns).with_delayed(always_delayed)
