"""The Lagrangian relaxation over all orders, and the best bound and plan seen so far."""

from collections.abc import Callable

import numpy as np

from duewindow._errors import NoOptimumError
from duewindow._model.jobs import AnyJobs
from duewindow._model.result import Certificate
from duewindow._solvers.frames.clock import work
from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.frames.timing import timed_plan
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

ENGINE_SHARE = 0.25  # The part of the gap that the engine may leave, where a search follows.


class Relaxation(Incumbent[Plan]):
    """Solves the assignment at given multipliers, and remembers the best of everything."""

    at: Multipliers

    def __init__(self, jobs: AnyJobs, shared: SharedPrices, engine: Engine, limits: Limits) -> None:
        super().__init__(limits)
        self.jobs, self.shared, self.engine = jobs, shared, engine

    def cut_at(self, point: Point) -> Cut[Plan]:
        """Return the bound at these multipliers, and the plan that attains it there."""
        shared, at, limits = self.shared, Multipliers(*point), self.limits
        weights, positions = ranked_weights(lines(shared, at), shared.n)
        if any(at):
            limits = limits._replace(gap=ENGINE_SHARE * limits.gap)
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
        return plan_cut(shared, at, value + assignment.excess, plan)


def plan_cut(shared: SharedPrices, at: Multipliers, value: float, plan: Plan) -> Cut[Plan]:
    """Make the cut whose slopes are the early and the on-time work, less their capacity."""

    def overrun() -> Point:
        early, punctual = split(lines(shared, at), shared.n)
        return (
            work(plan.clock, 0, early, shared.start or 0.0),
            work(plan.clock, early, punctual, shared.size or 0.0),
        )

    return Cut(at, value, plan, overrun)


def first_cut(oracle: Callable[[Point], Cut[Plan]], box: Multipliers) -> Cut[Plan]:
    """Start where nothing binds, or inside the box if a job would last forever there."""
    try:
        return oracle(Multipliers())
    except NoOptimumError:
        if not any(box):
            raise
        return oracle(Multipliers(box.start / 4, box.size / 4))


def sequence_of(order: Ids, positions: Ids) -> Indices:
    """Put the job of each rank into that rank's position."""
    sequence = np.empty(order.size, np.int64)
    scatter(order, positions, sequence)
    return sequence
