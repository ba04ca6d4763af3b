"""From the points of the curve to a plan within the cap, and a bound."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from duewindow._errors import InputError
from duewindow._model.costs import job_independent
from duewindow._model.goals import Budget
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem
from duewindow._model.result import PROVEN
from duewindow._solvers.capped.branching import branch
from duewindow._solvers.capped.curve import search_scale
from duewindow._solvers.capped.search import FITTED_JOBS, CapSearch, FitLinear
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.total import Candidate, Found, SumSolver
from duewindow._types import Floats, Indices

ENUMERATED_JOBS = 12


class Capped(NamedTuple):
    """The solver for a cap on one part of the cost."""

    inner: SumSolver[Any]
    # These two need one window on one machine.
    fit_linear: FitLinear | None = None
    exact_step: Callable[[Problem, Found[Any], Limits, Aim], Found[Any]] | None = None

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        search = CapSearch(self.inner, self.fit_linear, problem, method, limits)
        self._run(search)
        return search.solution(search.plan)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        search = CapSearch(self.inner, self.fit_linear, problem, "auto", Limits())
        if resource is None:
            plan = search.reach(sequence)
            if search.aim.score(plan) == math.inf:
                least = self.inner.arrange(search.fastest(), sequence, np.zeros(search.n)).cost
                raise search.refusal(plan, " with this order", proven=search.rules_out(least))
        else:
            plan = self.inner.arrange(problem, sequence, resource)
            if search.aim.score(plan) == math.inf:
                raise search.refusal(plan, " with this order and these resources", proven=True)
        search.offer(plan)
        search.limits = limits
        try:
            self._run(search)
        except InputError:  # No optimum, or too large a matrix: the plan's own cost still stands.
            search.certificate = None
        return search.solution(plan)

    def unavoidable(self, problem: Problem) -> float:
        return self.inner.unavoidable(problem) if isinstance(problem.goal, Budget) else 0.0

    def _run(self, search: CapSearch) -> None:
        aim, limits, linear = search.aim, search.limits, isinstance(search.jobs, Jobs)
        if search.n <= ENUMERATED_JOBS and limits.effort and self._enumerate_first(search):
            return
        precision = limits.gap / 100
        if linear and search.n >= 100:  # Whole jobs leave a gap of about 1/n² anyway.
            precision = max(limits.gap / 8, 0.01 / search.n**2)
        has_hurried = False

        def plan_at(scale: float) -> Candidate:
            nonlocal has_hurried
            plan = search.plan_at(scale)
            if search.cost == math.inf and not has_hurried and limits.out_of_time():
                has_hurried = True
                self._hurry(search)
            return plan

        within, beyond = search_scale(aim, plan_at, precision, search.finished)
        if search.cost == math.inf:
            self._seek_any_plan(search)
        if within and beyond and not search.finished():
            search.fill(within, beyond)
        if not search.finished() and limits.effort:
            self._narrow_gap(search)

    def _hurry(self, search: CapSearch) -> None:
        """The time is up, and no plan meets the cap. Get one by a single further solve."""
        if search.aim.budget is not None:
            search.cut_to_budget(search.least)
        elif np.isfinite(search.jobs.max_resource).all():
            self._seek_any_plan(search)

    def _enumerate_first(self, search: CapSearch) -> bool:
        """With prices by job, each point of the curve takes longer than the exact step does."""
        if not self.exact_step or job_independent(search.problem.costs) is not None:
            return False
        search.offer(search.reach(np.arange(search.n)))
        if search.cost == math.inf:
            self._seek_any_plan(search)
        found = self.exact_step(search.problem, search.found("zones"), search.limits, search.aim)
        search.offer(found.plan)
        if found.certificate is None:  # Even a net cost of 0 needs one, for the unavoidable part.
            search.plan_at(1.0)
        else:
            search.bound, search.certificate = found.bound, found.certificate
            search.name = found.method
        return search.finished()

    def _seek_any_plan(self, search: CapSearch) -> None:
        """Search for the least F with the full effort, and refuse a cap that this misses too."""
        least = 0.0
        if search.aim.limit is not None:
            # The user's tolerance is for R. It must not decide whether the limit can be met.
            limits = search.limits._replace(gap=min(search.limits.gap, PROVEN), report=None)
            found = self.inner.search(search.fastest(), search.method, limits)
            if not limits.out_of_time():
                with suppress(TimeoutError):
                    search.offer(search.reach(found.plan.sequence))
            most = search.jobs.max_resource
            if search.cost == math.inf and np.isfinite(most).all():
                search.offer_rigid(found.plan, most)
            least = min(found.bound, found.plan.cost)
        if search.cost == math.inf:
            raise search.refusal(search.least, proven=search.rules_out(least))

    def _narrow_gap(self, search: CapSearch) -> None:
        found = search.found(search.name)
        if self.exact_step:
            found = self.exact_step(search.problem, found, search.limits, search.aim)
        search.offer(found.plan)
        search.bound, search.certificate = found.bound, found.certificate
        proof = search.certificate
        if search.finished() or proof is None or proof.kind in ("orders", "subsets"):
            return
        # Under a restrictive window, each solve is a search that leaves a gap of its own.
        quick = search.name == "flow" and not (proof.start_multiplier or proof.size_multiplier)
        if proof.kind != "positions":  # That bound is tight only with effort.
            nearest = min(search.points, key=lambda point: abs(search.miss(point.plan)))
            search.plan_at(nearest.scale, search.limits.effort)
        elif quick and isinstance(search.jobs, Jobs) and search.n <= FITTED_JOBS:
            branch(search, search.jobs)
