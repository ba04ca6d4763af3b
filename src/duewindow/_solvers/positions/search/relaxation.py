"""The Lagrangian relaxation over all orders, and the best bound and plan seen so far."""

import math
from collections.abc import Callable

import numpy as np

from duewindow._errors import NoOptimumError
from duewindow._model.jobs import AnyJobs
from duewindow._model.result import Certificate
from duewindow._solvers.positions.engines.base import Assignment, Engine
from duewindow._solvers.positions.tariff import Tariff
from duewindow._solvers.positions.timing import make_plan
from duewindow._solvers.positions.weights import Multipliers, lines, ranked_weights, rent, split
from duewindow._solvers.shared.clock import work
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.plan import Plan
from duewindow._solvers.shared.planes import Cut, Point
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.sorting import scatter
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._types import Ids, Indices

ENGINE_SHARE = 0.25  # The part of the gap that the engine may leave, where a search follows.


class Relaxation:
    """Solves the assignment at given multipliers, and remembers the best of everything."""

    plan: Plan
    at: Multipliers
    assignment: Assignment

    def __init__(self, jobs: AnyJobs, tariff: Tariff, engine: Engine, limits: Limits) -> None:
        self.jobs, self.tariff, self.engine, self.limits = jobs, tariff, engine, limits
        self.method = engine.name
        self.cost, self.bound = math.inf, -math.inf

    def cut_at(self, point: Point) -> Cut[Plan]:
        """Return the bound at these multipliers, and the plan that attains it there."""
        tariff, at, limits = self.tariff, Multipliers(*point), self.limits
        weights, positions = ranked_weights(lines(tariff, at), tariff.n)
        if any(at):
            limits = limits._replace(gap=ENGINE_SHARE * limits.gap)
        assignment = self.engine.assign(weights, limits)
        value = assignment.bound - rent(tariff, at)
        bound = value - LAST_DIGITS * rent(tariff, at)  # The subtraction may cancel most digits.
        if bound > self.bound:
            self.bound, self.at, self.assignment = bound, at, assignment
        sequence = sequence_of(assignment.order, positions)
        plan = make_plan(tariff, self.jobs, sequence, assignment.resource)
        self.offer(plan)
        return plan_cut(tariff, at, value + assignment.excess, plan)

    def offer(self, plan: Plan) -> None:
        if plan.cost < self.cost:
            self.cost, self.plan = plan.cost, plan
        self.limits.tell(self.cost, self.bound)

    def finished(self) -> bool:
        return self.limits.finished(self.cost, self.bound)

    def solution(self) -> Solution:
        certificate = Certificate(
            start_multiplier=self.at.start,
            size_multiplier=self.at.size,
            thresholds=self.assignment.thresholds,
            potentials=self.assignment.potentials,
        )
        bound = max(self.bound, 0.0)
        return Solution(self.tariff.prices, self.plan, bound, certificate, self.method)


def plan_cut(tariff: Tariff, at: Multipliers, value: float, plan: Plan) -> Cut[Plan]:
    """Make the cut whose slopes are the early and the on-time work, less their room."""

    def overrun() -> Point:
        early, punctual = split(lines(tariff, at), tariff.n)
        return (
            work(plan.clock, 0, early, tariff.start or 0.0),
            work(plan.clock, early, punctual, tariff.size or 0.0),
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
