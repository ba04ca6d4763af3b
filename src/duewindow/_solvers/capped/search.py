"""The best plan within the cap and the best bound so far, and the steps that improve them."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from duewindow._errors import DeadlineError, InputError
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.internal import decimal_times, least_resource, times_with
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._solvers.capped.curve import Bracket, Point, scaled, search_scale, with_resource
from duewindow._solvers.capped.filling import fillings, interpolated
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.tolerances import FIXED_ORDER_GAP, INPUT_ROUNDING, SUM_NOISE
from duewindow._solvers.shared.total import Candidate, Found, SumSolver
from duewindow._types import Floats, Indices

FITTED_JOBS = 50_000  # Up to this many, an order gets its very best resources under the cap.
PROBES = (3, 12)  # More points are taken about this many jobs' jumps to each side of the cap.
KEPT_POINTS = 8

FitLinear = Callable[[Problem, Indices, Aim, Limits], Candidate]
"""Gives an order of linear jobs its best resources under the cap."""


class CapSearch(Incumbent[Candidate]):
    least: Candidate  # the nearest to the cap of those beyond it

    def __init__(
        self,
        inner: SumSolver[Any],
        fit_linear: FitLinear | None,
        problem: Problem,
        method: str,
        limits: Limits,
    ) -> None:
        self.inner, self.fit_linear = inner, fit_linear
        self.problem, self.method = problem, method
        self.jobs, self.n, goal = problem.jobs, len(problem.jobs), problem.goal
        self.unavoidable = inner.unavoidable(problem)
        assert isinstance(goal, Budget | CostLimit)
        self.cap, self.name = goal.amount, "none"
        if isinstance(goal, Budget):
            aim = Aim(budget=goal.amount)
        else:
            aim = Aim(None, goal.amount - self.unavoidable, SUM_NOISE * goal.amount)
        super().__init__(limits, aim)
        self.points: list[Point] = []
        self.overrun, self.solves = math.inf, 0

    def finished(self) -> bool:
        return self.cost < math.inf and super().finished()

    def miss(self, plan: Candidate) -> float:
        return self.aim.overrun(plan.timing_cost, plan.spend)

    def offer(self, plan: Candidate) -> bool:
        score = self.aim.score(plan)
        if score == self.cost < math.inf and plan.cost < self.plan.cost:
            self.plan = plan
        elif score == math.inf and self.miss(plan) < self.overrun:
            self.overrun, self.least = self.miss(plan), plan
        return super().offer(plan)

    def solve_inner(self, problem: Problem, effort: float) -> Found[Candidate]:
        self.solves += 1
        limits = self.limits._replace(gap=self.limits.gap / 8, effort=effort, report=None)
        return self.inner.search(problem, self.method, limits)

    def capped_bound(self, total: float, scale: float, found: Found[Candidate]) -> float:
        """Turn a bound on F + scale·R into one under the cap, less what rounding may have added."""
        if self.aim.limit is None:
            return total - scale * self.cap - SUM_NOISE * scale * self.cap
        # A sum's rounding grows like √n, and each time is off by a share of the total work.
        summing = total * math.sqrt(self.n) / 10
        noise = self.aim.limit_noise + SUM_NOISE * summing
        noise += self.inner.bound_noise(self.problem, found)
        return (total - self.aim.limit - noise) / scale

    def plan_at(self, scale: float, effort: float = 0.0) -> Candidate:
        """Solve at one scale, and keep its plan and its bound if they are the best so far."""
        found = self.solve_inner(scaled(self.problem, scale), effort)
        plan, self.name = with_resource(found.plan, self.jobs, found.plan.resource), found.method
        bound = self.capped_bound(found.bound, scale, found)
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
                    self.offer(self.combination(Bracket(within, beyond), point.plan.sequence))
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
            if self.finished():
                return
            with suppress(DeadlineError):  # These resources may be too few.
                found = self.solve_inner(self.rigid(resource), 0.0)
                self.offer_rigid(found.plan, resource)
                self.offer_fitted(found.plan.sequence)
        for point in (within, beyond):
            self.offer_fitted(point.plan.sequence)

    def offer_rigid(self, plan: Candidate, resource: Floats) -> None:
        """Offer a plan of the problem ``rigid(resource)``, charged for those resources."""
        self.offer(with_resource(plan.rebased(self.unavoidable), self.jobs, resource))

    def cut_to_budget(self, plan: Candidate) -> None:
        """Offer a plan with the resources of this one, cut back evenly to meet the budget."""
        price = self.jobs.resource_cost
        least = np.where(price > 0, least_resource(self.jobs), plan.resource)
        needed = float((price * least).sum())
        share = max(self.cap - needed, 0.0) / (plan.spend - needed)
        resource = interpolated(least, plan.resource, share)
        with suppress(DeadlineError):  # These resources may be too few.
            self.offer_rigid(self.solve_inner(self.rigid(resource), 0.0).plan, resource)

    def probe(self, near: Point) -> None:
        """Learn which jobs are next to jump, on both sides."""
        for jumps in PROBES if self.n > PROBES[-1] else ():
            for factor in (1 + 4 * jumps / self.n, 1 / (1 + 4 * jumps / self.n)):
                if not self.finished():
                    self.plan_at(near.scale * factor)

    def offer_fitted(self, sequence: Indices) -> None:
        if self.n <= FITTED_JOBS and not self.finished():
            with suppress(TimeoutError):
                self.offer(self.fit(sequence))

    def fit(self, sequence: Indices) -> Candidate:
        """Give an order its best resources, or those that come nearest to the cap."""
        if isinstance(self.jobs, Jobs) and self.fit_linear:
            return self.fit_linear(self.problem, sequence, self.aim, self.limits)

        def plan_at(scale: float) -> Candidate:
            plan = self.inner.arrange(scaled(self.problem, scale), sequence, None, self.limits)
            return with_resource(plan, self.jobs, plan.resource)

        bracket = search_scale(self.aim, plan_at, FIXED_ORDER_GAP, self.limits.out_of_time)
        return self.combination(bracket, sequence)

    def reach(self, sequence: Indices) -> Candidate:
        """Fit an order. Where that misses a cost limit, try all the resources too."""
        plan, most = self.fit(sequence), self.jobs.max_resource
        if self.aim.score(plan) < math.inf or self.aim.limit is None or np.isinf(most).any():
            return plan
        fastest = self.inner.arrange(self.problem, sequence, most, self.limits)
        return min(plan, fastest, key=self.aim.rank)

    def combination(self, bracket: Bracket, sequence: Indices) -> Candidate:
        """Mix two points' resources to meet the cap. For one order, F is convex in them."""
        plans = [point.plan for point in bracket if point is not None]
        if len(plans) == 2 and not self.limits.out_of_time():
            share = self.miss(plans[0]) / (self.miss(plans[0]) - self.miss(plans[1]))
            resource = interpolated(plans[0].resource, plans[1].resource, share)
            # A deadline can be missed by rounding, or because the orders differ.
            with suppress(DeadlineError, TimeoutError):
                plans[1] = self.inner.arrange(self.problem, sequence, resource, self.limits)
        return min(plans, key=self.aim.score)

    def solution(self, plan: Candidate) -> Solution:
        """Restate a plan's cost as what the goal minimises."""
        unavoidable = self.unavoidable if self.aim.limit is None else 0.0
        score, found = self.aim.score(plan), self.found(self.name)
        # A plan may pass the cap by rounding, and so undercut the bound.
        bound = min(found.bound, score)
        schedule = plan.schedule(self.problem)
        return Solution(schedule, score, bound, unavoidable, found.certificate, found.method)

    def fastest(self) -> Problem:
        """Return the problem of F alone, with every job at its shortest time.

        A shorter job can keep its place while the machine waits, so no plan has a lower F.
        """
        return self.rigid(self.jobs.max_resource)

    def rigid(self, resource: Floats) -> Problem:
        """Return the problem of F alone, with these resources settled."""
        time = (times_with if self.fit_linear else decimal_times)(self.jobs, resource)
        return self.problem.replace(jobs=Jobs(time), goal=None)

    def rules_out(self, bound: float) -> bool:
        """Tell whether a lower bound on F shows that no plan meets the cost limit."""
        limit = self.aim.limit
        return limit is not None and bound > limit + INPUT_ROUNDING * limit + self.aim.limit_noise

    def refusal(self, nearest: Candidate, how: str = "", *, proven: bool) -> InputError:
        """Word the failure to meet the cap. Only a bound can put it out of reach."""
        if self.aim.limit is None:
            what, found = "budget", f"the resources cost {nearest.spend:.12g}"
        else:
            cost = self.unavoidable + nearest.timing_cost
            what = "cost limit"
            found = f"the least cost found, not counting what resources cost, is {cost:.15g}"
        cap = f"the {what} of {self.cap:.15g}"
        if proven:
            return InputError(f"{cap} is out of reach{how}: {found}")
        return InputError(f"no plan was found within {cap}{how}, though one may exist: {found}")
