"""The Lagrangian relaxation over all orders, and the best bound and plan seen so far."""

from collections.abc import Callable

import numpy as np

from duewindow._errors import NoOptimumError
from duewindow._model.jobs import AnyJobs
from duewindow._model.result import Certificate
from duewindow._model.windows.rule import Tariff
from duewindow._solvers.positions.engines.base import Assignment, Engine
from duewindow._solvers.positions.timing import Plan, make_plan
from duewindow._solvers.positions.weights import Multipliers, constant, lines, ranked_weights
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.planes import Cut
from duewindow._solvers.shared.sorting import scatter
from duewindow._types import Ids, Indices


class Relaxation:
    """Solves the assignment at given multipliers, and remembers the best of everything."""

    plan: Plan
    at: Multipliers
    assignment: Assignment

    def __init__(self, jobs: AnyJobs, tariff: Tariff, engine: Engine, limits: Limits) -> None:
        self.jobs, self.tariff, self.engine, self.limits = jobs, tariff, engine, limits
        self.method = engine.name
        self.cost, self.bound = np.inf, -np.inf
        self.highs_bound: float | None = None

    def cut_at(self, at: Multipliers) -> Cut:
        """Return the bound at these multipliers, and the plan that attains it there."""
        tariff, jobs = self.tariff, self.jobs
        weights, positions = ranked_weights(lines(tariff, at), tariff.n)
        assignment = self.engine.assign(weights, self.limits)
        value = constant(tariff, at) + assignment.bound
        if value > self.bound:
            self.bound, self.at, self.assignment = value, at, assignment
        resource = assignment.resource
        sequence = sequence_of(assignment.order, positions)
        plan = make_plan(tariff, sequence, resource, jobs._times(resource), jobs.resource_cost)
        self.offer(plan)
        return Cut(tariff, at, value, plan)

    def offer(self, plan: Plan) -> None:
        if plan.cost < self.cost:
            self.cost, self.plan = plan.cost, plan
        if self.limits.report and self.cost > 0:
            self.limits.report(1 - self.lower_bound() / self.cost)

    def lower_bound(self) -> float:
        return max(self.bound, self.highs_bound or 0.0)

    def finished(self) -> bool:
        closed = self.cost - self.lower_bound() <= self.limits.gap * self.cost
        return closed or self.limits.seconds_left() <= 0

    def certificate(self) -> Certificate:
        return Certificate(
            start_multiplier=self.at.start,
            size_multiplier=self.at.size,
            thresholds=self.assignment.thresholds,
            potentials=self.assignment.potentials,
            highs_bound=self.highs_bound,
        )


def first_cut(oracle: Callable[[Multipliers], Cut], limits: Multipliers) -> Cut:
    """Start where nothing binds, or inside the box if a job would last forever there."""
    try:
        return oracle(Multipliers())
    except NoOptimumError:
        if not any(limits):
            raise
        return oracle(Multipliers(limits.start / 4, limits.size / 4))


def sequence_of(order: Ids, positions: Ids) -> Indices:
    """Put the job of each rank into that rank's position."""
    sequence = np.empty(order.size, np.int64)
    scatter(order, positions, sequence)
    return sequence
