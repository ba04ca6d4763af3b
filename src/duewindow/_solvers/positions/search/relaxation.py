"""The Lagrangian relaxation over all orders, for one window and prices that all jobs share.

Two constraints keep the problem from being a plain assignment: the early jobs must fit before a
given start, and the jobs on time into a fixed size. Each is priced by a multiplier instead. Every
position then has a *weight*, the cost of a time unit there, and an engine assigns the jobs to the
weights. That cost, less the multipliers times the two capacities, is a lower bound.

The assignment's order is also timed exactly, which gives a true plan. And it gives a *cut*: a
tangent to the bound as a function of the multipliers, by which the caller searches for better ones.
"""

from collections.abc import Callable

import numpy as np

from duewindow._errors import NoOptimumError
from duewindow._model.jobs import AnyJobs
from duewindow._model.result import Certificate
from duewindow._solvers.frames.clock import work
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.frames.timing import timed_plan
from duewindow._solvers.positions import tuning
from duewindow._solvers.positions.engines.base import Engine
from duewindow._solvers.positions.shared_prices import SharedPrices
from duewindow._solvers.positions.weights import (
    Multipliers,
    constant_term,
    lines,
    ranked_weights,
    split,
)
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.planes import Cut, Point
from duewindow._solvers.shared.sorting import scatter
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._types import Ids, Indices


class Relaxation(Incumbent[Plan]):
    """Solves the assignment at given multipliers, and remembers the best of everything."""

    at: Multipliers  # those of the best bound

    def __init__(self, jobs: AnyJobs, shared: SharedPrices, engine: Engine, limits: Limits) -> None:
        super().__init__(limits)
        self.jobs, self.shared, self.engine = jobs, shared, engine

    def cut_at(self, point: Point) -> Cut[Plan]:
        """Solve the assignment at these multipliers, keep what is best, and return its cut."""
        shared, limits = self.shared, self.limits
        at = Multipliers(*point)
        weights, positions = ranked_weights(lines(shared, at), shared.n)
        if any(at):  # A search is under way, and needs a part of the tolerance for itself.
            limits = limits._replace(gap=tuning.ENGINE_SHARE * limits.gap)
        assignment = self.engine.assign(weights, limits)
        constant = constant_term(shared, at)
        value = assignment.bound - constant
        bound = value - LAST_DIGITS * constant  # The subtraction may cancel most digits.
        if bound > self.bound:
            self.bound, self.at = bound, at
            self.certificate = Certificate(
                start_multiplier=at.start,
                size_multiplier=at.size,
                thresholds=assignment.thresholds,
                potentials=assignment.potentials,
            )
        sequence = sequence_of(assignment.order, positions)
        plan = timed_plan(shared.prices, self.jobs, sequence, assignment.resource)
        self.offer(plan)
        # The cut belongs to this assignment, which may cost more than the engine's bound.
        return plan_cut(shared, at, value + assignment.excess, plan)


def plan_cut(shared: SharedPrices, at: Multipliers, value: float, plan: Plan) -> Cut[Plan]:
    """Make the cut whose slopes are the early and the on-time work, less their capacity.

    The slopes are worked out only if they are asked for, since most solves end at their first cut.
    """

    def overrun() -> Point:
        early, not_tardy = split(lines(shared, at), shared.n)
        return (
            work(plan.clock, 0, early, shared.start or 0.0),
            work(plan.clock, early, not_tardy, shared.size or 0.0),
        )

    return Cut(at, value, plan, overrun)


def first_cut(oracle: Callable[[Point], Cut[Plan]], box: Multipliers) -> Cut[Plan]:
    """Start at multipliers of 0, or inside the ``box`` if a job would last forever there."""
    try:
        return oracle(Multipliers())
    except NoOptimumError:
        if not any(box):
            raise
        shares = tuning.INNER_START_SHARES
        return oracle(Multipliers(box.start / shares, box.size / shares))


def sequence_of(order: Ids, positions: Ids) -> Indices:
    """Return the job of each position, given the job and the position of each weight's rank."""
    sequence = np.empty(order.size, np.int64)
    scatter(order, positions, sequence)
    return sequence
