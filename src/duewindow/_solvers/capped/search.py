"""The best plan within the cap and the best bound so far, and the steps that improve them."""

import math
from collections.abc import Callable

import numpy as np

from duewindow._errors import InputError
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate
from duewindow._solvers.capped.curve import Bracket, Point, scaled, search_scale, with_resource
from duewindow._solvers.capped.filling import blended, fillings
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.plan import Plan
from duewindow._solvers.shared.prices import prices_of, steepest
from duewindow._solvers.shared.solver import Solution, SumSolver
from duewindow._solvers.shared.tolerances import FIXED_ORDER_GAP, SUM_NOISE
from duewindow._types import Indices

FITTED_JOBS = 50_000  # Up to this many, an order gets its very best resources under the cap.
PROBES = (3, 12)  # More points are taken about this many jobs' jumps to each side of the cap.
KEPT_POINTS = 8

FitLinear = Callable[[Problem, Indices, Aim, Limits], Plan]
"""Gives an order of linear jobs its best resources under the cap."""


class Search:
    plan: Plan
    least: Plan  # the nearest to the cap of those beyond it

    def __init__(
        self, inner: SumSolver, fit_linear: FitLinear, problem: Problem, method: str, limits: Limits
    ) -> None:
        self.inner, self.fit_linear = inner, fit_linear
        self.problem, self.method, self.limits = problem, method, limits
        self.jobs, self.n, goal = problem.jobs, len(problem.jobs), problem.goal
        self.prices = prices_of(problem.costs, problem._rule._frame(problem.costs, self.n), self.n)
        assert isinstance(goal, Budget | CostLimit)
        self.cap, self.name = goal.amount, "none"
        if isinstance(goal, Budget):
            self.aim = Aim(budget=goal.amount)
        else:
            self.aim = Aim(None, goal.amount - self.prices.unavoidable, SUM_NOISE * goal.amount)
        self.cost, self.bound, self.overrun = math.inf, -math.inf, math.inf
        self.certificate: Certificate | None = None
        self.points: list[Point] = []
        self.exhausted, self.solves = False, 0

    def finished(self) -> bool:
        return self.cost < math.inf and self.limits.finished(self.cost, self.bound)

    def miss(self, plan: Plan) -> float:
        return self.aim.overrun(plan.timing_cost, plan.spend)

    def offer(self, plan: Plan) -> None:
        score = self.aim.score(plan)
        if score < self.cost or (score == self.cost < math.inf and plan.cost < self.plan.cost):
            self.cost, self.plan = score, plan
        elif score == math.inf and self.miss(plan) < self.overrun:
            self.overrun, self.least = self.miss(plan), plan
        self.limits.tell(self.cost, self.bound)

    def solve_inner(self, problem: Problem, effort: float) -> Solution:
        self.solves += 1
        limits = self.limits._replace(gap=self.limits.gap / 8, effort=effort, report=None)
        return self.inner.solve(problem, self.method, limits)

    def capped_bound(self, total: float, scale: float, plan: Plan) -> float:
        """Turn a bound on F + scale·R into one under the cap, less what rounding may have added."""
        if self.aim.limit is None:
            return total - scale * self.cap - SUM_NOISE * scale * self.cap
        # A sum's rounding grows like √n, and each time is off by a share of the total work.
        summing = total * math.sqrt(self.n) / 10
        timing = steepest(self.prices, self.n) * float(plan.clock[-1, 0])
        noise = self.aim.limit_noise + SUM_NOISE * (summing + timing)
        return (total - self.aim.limit - noise) / scale

    def plan_at(self, scale: float, effort: float = 0.0) -> Plan:
        """Solve at one scale, and keep its plan and its bound if they are the best so far."""
        found = self.solve_inner(scaled(self.problem, scale), effort)
        plan, self.name = with_resource(found.plan, self.jobs, found.plan.resource), found.method
        bound = self.capped_bound(found.bound, scale, plan)
        proof = found.certificate
        if bound > self.bound and proof is not None and proof.highs_bound is None:
            self.bound = bound
            self.certificate = proof.replace(data=(proof.data or {}) | {"scale": np.array([scale])})
        self.offer(plan)
        self.points = sorted(
            [*self.points, Point(scale, plan)], key=lambda p: abs(self.miss(p.plan))
        )[:KEPT_POINTS]
        return plan

    def fill(self, within: Point, beyond: Point) -> None:
        """Offer plans that use the room which the point within the cap leaves."""
        if not isinstance(self.jobs, Jobs):
            for point in (within, beyond):
                if not self.finished():
                    self.offer(self.blend(Bracket(within, beyond), point.plan.sequence))
                    self.offer_fitted(point.plan.sequence)
            return
        if self.n <= FITTED_JOBS:
            self.probe(within)
        base = min(within, beyond, key=lambda point: abs(self.miss(point.plan)))
        others, limited = [within, beyond, *self.points], self.aim.limit is not None
        extra = -self.miss(base.plan)
        if limited:
            extra = -extra / base.scale
            if self.n > FITTED_JOBS:  # No fit follows, so spend a little more to be sure.
                extra += self.limits.gap / 4 * base.plan.spend
        for resource in fillings(base, others, self.jobs.resource_cost, extra, at_least=limited):
            if not self.finished():
                rigid = self.problem.replace(jobs=Jobs(self.jobs._times(resource)), goal=None)
                plan = self.solve_inner(rigid, 0.0).plan
                self.offer(with_resource(plan, self.jobs, resource))
                self.offer_fitted(plan.sequence)
        for point in (within, beyond):
            self.offer_fitted(point.plan.sequence)

    def probe(self, near: Point) -> None:
        """Learn which jobs are next to jump, on both sides."""
        for jumps in PROBES if self.n > PROBES[-1] else ():
            for factor in (1 + 4 * jumps / self.n, 1 / (1 + 4 * jumps / self.n)):
                if not self.finished():
                    self.plan_at(near.scale * factor)

    def offer_fitted(self, sequence: Indices) -> None:
        if self.n <= FITTED_JOBS and not self.finished():
            self.offer(self.fit(sequence))

    def fit(self, sequence: Indices) -> Plan:
        """Give an order its best resources, or those that come nearest to the cap."""
        if isinstance(self.jobs, Jobs):
            return self.fit_linear(self.problem, sequence, self.aim, self.limits)

        def plan_at(scale: float) -> Plan:
            plan = self.inner.arrange(scaled(self.problem, scale), sequence, None)
            return with_resource(plan, self.jobs, plan.resource)

        return self.blend(
            search_scale(self.aim, plan_at, FIXED_ORDER_GAP, self.limits.out_of_time), sequence
        )

    def blend(self, bracket: Bracket, sequence: Indices) -> Plan:
        """Mix two points' resources to meet the cap. For one order, F is convex in them."""
        plans = [point.plan for point in bracket if point is not None]
        if len(plans) == 2:
            share = self.miss(plans[0]) / (self.miss(plans[0]) - self.miss(plans[1]))
            resource = blended(plans[0].resource, plans[1].resource, share)
            plans[1] = self.inner.arrange(self.problem, sequence, resource)
        return min(plans, key=self.aim.score)

    def state(self, plan: Plan) -> Solution:
        return Solution(
            self.prices, plan, max(self.bound, 0.0), self.certificate, self.name, self.exhausted
        )

    def solution(self, plan: Plan) -> Solution:
        """Restate a plan's cost as what the goal minimises."""
        prices = self.prices if self.aim.limit is None else self.prices._replace(unavoidable=0.0)
        # A plan may pass the cap by rounding, and so undercut the bound.
        score, found = self.aim.score(plan), self.state(plan)
        return found._replace(
            prices=prices, plan=plan._replace(cost=score), bound=min(found.bound, score)
        )

    def out_of_reach(self, nearest: Plan, how: str = "") -> InputError:
        if self.aim.limit is None:
            what, found = "budget", f"the resources cost {nearest.spend:.12g}"
        else:
            cost = self.prices.unavoidable + nearest.timing_cost
            what = "cost limit"
            found = f"the least cost found, not counting what resources cost, is {cost:.15g}"
        return InputError(f"the {what} of {self.cap:.15g} is out of reach{how}: {found}")
