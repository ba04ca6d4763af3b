"""A problem as columns, and the roles that a job can play in a schedule."""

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

# Roles, in running order. A job BEFORE the window is prompt if α > β, and else early. The
# OPENING and CLOSING jobs run across an edge, and no ratio rule places them. A DELAYED job is
# in the late zone, but pays for a later due date instead of its own prices.
BEFORE, OPENING, INSIDE, CLOSING, LATE, DELAYED = ROLES = range(6)


class Model(NamedTuple):
    """Linear jobs, their prices and a frame."""

    jobs: Jobs
    prices: Prices
    columns: Columns

    @property
    def n(self) -> int:
        return self.columns.alpha.size

    @property
    def haste(self) -> Floats:
        """Return max(α − β, 0): what a job loses for each time unit that it waits."""
        return np.maximum(self.columns.alpha - self.columns.beta, 0.0)

    @property
    def lingering(self) -> float:
        """Return what it costs, for each unit of a given start, not to be done before it."""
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
        """Return the lump sums that one job escapes by running across an edge.

        It runs before the start without being early, or after the end without being late.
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
        """Tell whether being done before a given start is a case of its own."""
        fits = self.columns.shortest.sum() <= self.prices.start * (1 + INPUT_ROUNDING)
        return bool(self.lingering and self.prices.start and fits)

    def with_delayed(self, delayed: Mask) -> "Model":
        """Make the marked jobs pay for a later due date when late. Plans keep their true prices."""
        c = self.columns
        gamma, lump = np.where(delayed, self.prices.delay_price, c.gamma), c.late_lump * ~delayed
        return self._replace(columns=c._replace(gamma=gamma, late_lump=lump))

    def plan(self, sequence: Indices, resource: Floats) -> Plan:
        return timed_plan(self.prices, self.jobs, sequence, resource, self.columns)

    def resource_for(self, time: Floats) -> Floats:
        """Return the resources that give these times."""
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
    jobs, n = problem.jobs, len(problem.jobs)
    assert isinstance(jobs, Jobs)
    prices = prices_of(problem.costs, frame_of(problem), n)
    table = np.broadcast_to(prices.by_job, (n, prices.by_job.shape[1]))
    if prices.start_given and prices.start == 0:
        table = np.where(np.arange(table.shape[1]) == EARLY_LUMP, 0.0, table)
    unit_fee = np.divide(jobs.resource_cost, jobs.rate, out=np.zeros(n), where=jobs.rate > 0)
    shortest = times_with(jobs, jobs.max_resource)
    columns = Columns(shortest, jobs.time.copy(), unit_fee, *(c.copy() for c in table.T))
    return Model(jobs, prices, columns).with_delayed(table[:, GAMMA] >= prices.delay_price)
