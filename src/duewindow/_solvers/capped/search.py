"""The best plan within the cap and the best bound so far, and the steps that improve them.

Call the cost of the resources R, and the rest of the net cost F. A budget U caps R, and F is
minimised. A cost limit K caps F, and R is minimised. A plan's *miss* is by how much it passes the
cap, and is negative within it.

Bounds come from an inner solver for the total cost, with every resource price multiplied by a
*scale* λ. If it proves F + λ·R ≥ B, then F ≥ B − λ·U, or R ≥ (B − K)/λ. Its plan is a *point*.

Points seldom meet the cap exactly, so better plans are made from them in two ways. One settles the
resources and solves the *rigid* problem that is left for an order. The other keeps an order and
*fits* the best resources to it. ``offer`` holds every plan to the cap, so neither must be exact.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from duewindow._errors import CapError, DeadlineError
from duewindow._model.goals import Budget, CostLimit
from duewindow._model.internal import decimal_times, least_resource, times_with
from duewindow._model.jobs import Jobs
from duewindow._model.plant import with_times
from duewindow._model.problem import Problem
from duewindow._solvers.capped import tuning
from duewindow._solvers.capped.curve import Bracket, Point, scaled, search_scale, with_resource
from duewindow._solvers.capped.filling import fillings, interpolated
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.tolerances import FIXED_ORDER_GAP, INPUT_ROUNDING, SUM_NOISE
from duewindow._solvers.shared.total import Arrange, Candidate, Found, SumSolver
from duewindow._types import Floats, Indices

FitLinear = Callable[[Problem, Indices, Aim, Limits], Candidate]
"""Gives an order of linear jobs its best resources under the cap."""


class CapSearch(Incumbent[Candidate]):
    """One search under a cap. Its ``cost`` and ``bound`` are of what the goal minimises."""

    nearest_miss: Candidate  # the nearest to the cap of the plans beyond it

    def __init__(
        self,
        inner: SumSolver[Any],
        fit_linear: FitLinear | None,
        problem: Problem,
        method: str,
        limits: Limits,
    ) -> None:
        goal = problem.goal
        assert isinstance(goal, Budget | CostLimit)
        self.inner = inner
        self.fit_linear = fit_linear
        self.problem = problem
        self.jobs = problem.jobs
        self.n = len(problem.jobs)
        self.method = method  # as the user asked for it
        self.engine = "none"  # the method that the inner solver last used
        self.cap = goal.amount
        self.unavoidable = inner.unavoidable(problem)
        if isinstance(goal, Budget):
            aim = Aim(budget=goal.amount)
        else:
            aim = Aim(limit=goal.amount - self.unavoidable, limit_noise=SUM_NOISE * goal.amount)
        super().__init__(limits, aim)
        self.points: list[Point] = []  # the nearest to the cap come first
        self.least_miss = math.inf  # that of ``nearest_miss``
        self.solves = 0

    def has_plan(self) -> bool:
        return self.cost < math.inf

    def finished(self) -> bool:
        """Even with the time up, a search needs a plan within the cap."""
        return self.has_plan() and super().finished()

    def meets_cap(self, plan: Candidate) -> bool:
        return self.aim.score(plan) < math.inf

    def miss(self, plan: Candidate) -> float:
        return self.aim.overrun(plan.timing_cost, plan.spend)

    def share_to_cap(self, within: Candidate, beyond: Candidate) -> float:
        """Return how far along the line from one plan to the other the cap lies, as a share."""
        return self.miss(within) / (self.miss(within) - self.miss(beyond))

    def offer(self, plan: Candidate) -> bool:
        """Keep the best plan within the cap, with ties going to the lower total cost."""
        score = self.aim.score(plan)
        if score == self.cost < math.inf and plan.cost < self.plan.cost:
            self.plan = plan
        elif score == math.inf and self.miss(plan) < self.least_miss:
            self.least_miss, self.nearest_miss = self.miss(plan), plan
        return super().offer(plan)

    def solve_inner(self, problem: Problem, effort: float = 0.0) -> Found[Candidate]:
        """Solve a problem of the total cost, by default with no exact step."""
        self.solves += 1
        gap = self.limits.gap / tuning.INNER_GAP_DIVISOR
        limits = self.limits._replace(gap=gap, effort=effort, report=None)
        return self.inner.search(problem, self.method, limits)

    def capped_bound(self, total: float, scale: float, found: Found[Candidate]) -> float:
        """Turn a bound on F + scale·R into one under the cap, less what rounding may have added.

        ``total`` is that bound, and ``found`` the solve behind it. Under a cost limit the division
        by the scale magnifies all rounding, so the verifier forgives none, and all is taken off.
        """
        if self.aim.limit is None:
            return total - scale * self.cap - SUM_NOISE * scale * self.cap
        # A sum's rounding grows like √n, and is about `SUM_NOISE` for a hundred terms.
        summing = total * math.sqrt(self.n) / 10
        noise = self.aim.limit_noise + SUM_NOISE * summing
        noise += self.inner.bound_noise(self.problem, found)
        return (total - self.aim.limit - noise) / scale

    def plan_at(self, scale: float, effort: float = 0.0) -> Candidate:
        """Solve at one scale, and keep its plan and its bound if they are the best so far."""
        found = self.solve_inner(scaled(self.problem, scale), effort)
        self.engine = found.method
        bound = self.capped_bound(found.bound, scale, found)
        proof = found.certificate
        # The verifier cannot recompute a bound that rests on HiGHS.
        if bound > self.bound and proof is not None and proof.highs_bound is None:
            self.bound = bound
            self.certificate = proof.replace(data=(proof.data or {}) | {"scale": np.array([scale])})
        plan = with_resource(found.plan, self.jobs, found.plan.resource)
        self.offer(plan)
        self.points.append(Point(scale, plan))
        self.points.sort(key=self._distance_to_cap)
        del self.points[tuning.KEPT_POINTS :]
        return plan

    def _distance_to_cap(self, point: Point) -> float:
        return abs(self.miss(point.plan))

    def fill(self, within: Point, beyond: Point) -> None:
        """Offer plans that use the room which the point within the cap leaves."""
        if isinstance(self.jobs, Jobs):
            self._fill_linear(within, beyond)
            return
        # Convex jobs move smoothly with the scale, so a mix of the two points is good.
        for point in (within, beyond):
            if not self.finished():
                bracket = Bracket(within, beyond)
                self.offer(self.combination(bracket, point.plan.sequence, self.inner.arrange))
                self.offer_fitted(point.plan.sequence)

    def _fill_linear(self, within: Point, beyond: Point) -> None:
        """Start from the point nearer to the cap, and switch jobs between their extreme times."""
        if self.n <= tuning.FITTED_JOBS:
            self.probe(within)
        base = min(within, beyond, key=self._distance_to_cap)
        others = [within, beyond, *self.points]
        is_limit = self.aim.limit is not None
        if is_limit:  # Near this point, spending 1 more lowers F by about the scale.
            extra = self.miss(base.plan) / base.scale
            if self.n > tuning.FITTED_JOBS:  # No fit follows, so spend a little more to be sure.
                extra += self.limits.gap / tuning.OVERSPEND_DIVISOR * base.plan.spend
        else:
            extra = -self.miss(base.plan)
        for resource in fillings(base, others, self.jobs.resource_cost, extra, at_least=is_limit):
            if self.finished():
                return
            with suppress(DeadlineError):  # These resources may be too few.
                found = self.solve_inner(self.rigid(resource))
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
            self.offer_rigid(self.solve_inner(self.rigid(resource)).plan, resource)

    def probe(self, near: Point) -> None:
        """Take points close by on both sides, to learn which jobs are the next to change time."""
        if self.n <= max(tuning.PROBE_JUMPS):
            return
        for jumps in tuning.PROBE_JUMPS:
            step = 1 + tuning.SCALE_PER_JUMP * jumps / self.n
            for factor in (step, 1 / step):
                if not self.finished():
                    self.plan_at(near.scale * factor)

    def offer_fitted(self, sequence: Indices) -> None:
        """Offer an order with its best resources, if the jobs are few enough and time allows."""
        if self.n <= tuning.FITTED_JOBS and not self.finished():
            with suppress(TimeoutError):
                self.offer(self.fit(sequence))

    def fit(self, sequence: Indices, arrange: Arrange[Any] | None = None) -> Candidate:
        """Give an order its best resources, or those that come nearest to the cap."""
        if isinstance(self.jobs, Jobs) and self.fit_linear:
            return self.fit_linear(self.problem, sequence, self.aim, self.limits)
        timing = arrange or self.inner.arrange

        def plan_at(scale: float) -> Candidate:
            plan = timing(scaled(self.problem, scale), sequence, None, self.limits)
            return with_resource(plan, self.jobs, plan.resource)

        bracket = search_scale(self.aim, plan_at, FIXED_ORDER_GAP, self.limits.out_of_time)
        return self.combination(bracket, sequence, timing)

    def reach(self, sequence: Indices) -> Candidate:
        """Fit an order. Where that misses a cost limit, try all the resources too."""
        plan = self.fit(sequence)
        most = self.jobs.max_resource
        if self.meets_cap(plan) or self.aim.limit is None or np.isinf(most).any():
            return plan
        fastest = self.inner.arrange(self.problem, sequence, most, self.limits)
        return min(plan, fastest, key=self.aim.rank)

    def combination(self, bracket: Bracket, sequence: Indices, arrange: Arrange[Any]) -> Candidate:
        """Mix two points' resources to meet the cap, and run them in this order.

        For one order F is convex in the resources, and R is linear. So if both points have that
        order, the mix costs no more than the line between them. The point within is the fallback.
        """
        if bracket.within is None or bracket.beyond is None:
            return next(point.plan for point in bracket if point is not None)
        within, beyond = bracket.within.plan, bracket.beyond.plan
        if self.limits.out_of_time():
            return within
        resource = interpolated(within.resource, beyond.resource, self.share_to_cap(within, beyond))
        try:
            mixed: Candidate = arrange(self.problem, sequence, resource, self.limits)
        except (DeadlineError, TimeoutError):  # Rounding, or another order, can miss a deadline.
            return within
        return min(within, mixed, key=self.aim.score)

    def solution(self, plan: Candidate) -> Solution:
        """Restate a plan's cost as what the goal minimises."""
        unavoidable = self.unavoidable if self.aim.limit is None else 0.0
        score = self.aim.score(plan)
        # A plan may pass the cap by rounding, and so undercut the bound.
        bound = min(max(self.bound, 0.0), score)
        schedule = plan.schedule(self.problem)
        return Solution(schedule, score, bound, unavoidable, self.certificate, self.engine)

    def fastest(self) -> Problem:
        """Return the problem of F alone, with every job at its shortest time.

        A shorter job can keep its place while the machine waits, so no plan has a lower F.
        """
        return self.rigid(self.jobs.max_resource)

    def rigid(self, resource: Floats) -> Problem:
        """Return the problem of F alone, with these resources settled."""
        # The times must be rounded as the inner solver rounds them. Only the solvers of one window
        # on one machine come with a `fit_linear`.
        times_of = times_with if self.fit_linear else decimal_times
        time = times_of(self.jobs, resource)
        return with_times(self.problem.replace(goal=None), time)

    def rules_out(self, bound: float) -> bool:
        """Tell whether a lower bound on F shows that no plan meets the cost limit."""
        limit = self.aim.limit
        return limit is not None and bound > limit + INPUT_ROUNDING * limit + self.aim.limit_noise

    def refusal(self, nearest: Candidate, how: str = "", *, proven: bool) -> CapError:
        """Word the failure to meet the cap. Only a bound can put it out of reach.

        ``nearest`` is the plan that came nearest, and ``how`` names what the user had fixed.
        """
        if self.aim.limit is None:
            what = "budget"
            found = f"the resources cost {nearest.spend:.12g}"
        else:
            cost = self.unavoidable + nearest.timing_cost
            what = "cost limit"
            found = f"the least cost found, not counting what resources cost, is {cost:.15g}"
        cap = f"the {what} of {self.cap:.15g}"
        if proven:
            return CapError(f"{cap} is out of reach{how}: {found}")
        return CapError(f"no plan was found within {cap}{how}, though one may exist: {found}")
