"""A problem as columns, and the roles that a job can play in a schedule."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._solvers.shared.prices import EARLY_LUMP, GAMMA, Prices, prices_of, steepest
from duewindow._solvers.shared.tolerances import INPUT_ROUNDING
from duewindow._types import Floats, Mask

# Roles, in running order. A job BEFORE the window is prompt if α > β, and else early. The
# OPENING and CLOSING jobs run across an edge, and no ratio rule places them. A MENDED job is
# in the late zone, but pays the frame's remedy instead of its own prices.
BEFORE, OPENING, INSIDE, CLOSING, LATE, MENDED = ROLES = range(6)


class Columns(NamedTuple):
    """What kernels need to know of each job."""

    shortest: Floats
    longest: Floats
    unit_fee: Floats  # for each time unit saved
    alpha: Floats
    beta: Floats
    gamma: Floats  # where the remedy is cheaper at any tardiness, that instead, and no lump sum
    early_lump: Floats
    late_lump: Floats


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
        remedies = self.prices.remedy * self.mendable.sum() if self.mendable.any() else 0.0
        return steepest(self.prices, self.n) + float(remedies)

    @property
    def has_lumps(self) -> bool:
        return bool(self.columns.early_lump.any() or self.columns.late_lump.any())

    @property
    def mendable(self) -> Mask:
        """Mark the jobs for which the remedy is cheaper only while they are a little late."""
        return (self.columns.late_lump > 0) & (self.prices.remedy < math.inf)

    @property
    def can_be_early(self) -> bool:
        return self.prices.start > 0 or not self.prices.start_given

    @property
    def may_finish_early(self) -> bool:
        """Tell whether being done before a given start is a case of its own."""
        fits = self.columns.shortest.sum() <= self.prices.start * (1 + INPUT_ROUNDING)
        return bool(self.lingering and self.prices.start and fits)

    def with_mended(self, mended: Mask) -> "Model":
        """Make the marked jobs pay the remedy when late. Plans keep their true prices."""
        c = self.columns
        gamma, lump = np.where(mended, self.prices.remedy, c.gamma), c.late_lump * ~mended
        return self._replace(columns=c._replace(gamma=gamma, late_lump=lump))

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
    if not isinstance(jobs, Jobs):
        raise InputError(
            f"{jobs._kind} jobs cannot have their own prices or lump sums, since a job must have "
            "two extreme times to choose from; give all the same prices, or use linear Jobs"
        )
    prices = prices_of(problem.costs, problem._rule._frame(problem.costs, n), n)
    table = np.broadcast_to(prices.by_job, (n, prices.by_job.shape[1]))
    if prices.start_given and prices.start == 0:
        table = np.where(np.arange(table.shape[1]) == EARLY_LUMP, 0.0, table)
    unit_fee = np.divide(jobs.resource_cost, jobs.rate, out=np.zeros(n), where=jobs.rate > 0)
    shortest = jobs._times(jobs.max_resource)
    columns = Columns(shortest, jobs.time.copy(), unit_fee, *(c.copy() for c in table.T))
    return Model(jobs, prices, columns).with_mended(table[:, GAMMA] >= prices.remedy)
