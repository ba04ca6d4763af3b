"""The steps of the solver for a budget or a cost limit, in order.

Call the cost of the resources R, and the rest of the net cost F. One of them is capped, and the
other is minimised. An inner solver minimises F + λ·R, where the *scale* λ multiplies all resource
prices. Each such solve gives a plan, called a *point*, and a lower bound under the cap.

1. Search λ until two points lie close to the cap, one within it and one beyond.
2. If no point is within it, look for any plan that is, or refuse the cap.
3. Fill the room that the point within leaves, with resources between those of the two.
4. Narrow the gap: list the orders of a few jobs, branch, or solve once with the full effort.
5. Let the inner solver search under the cap itself, if it can. The best plan within a cap is often
   the cheapest at no scale at all, so no point leads to it.

Every step only offers plans and bounds to a :class:`CapSearch`, which keeps the best. So each may
be cut short. If the time is up before any plan meets the cap, one further solve supplies one.
"""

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
from duewindow._solvers.capped import tuning
from duewindow._solvers.capped.branching import branch
from duewindow._solvers.capped.curve import Bracket, search_scale
from duewindow._solvers.capped.search import CapSearch, FitLinear
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.total import Candidate, Found, SumSolver
from duewindow._types import Floats, Indices

EXHAUSTIVE_PROOFS = ("orders", "subsets")  # More effort cannot raise a bound of these kinds.


class ExactStep(NamedTuple):
    """A way to list the orders of a few linear jobs under the cap itself, with no scale."""

    run: Callable[[Problem, Found[Any], Limits, Aim], Found[Any]]  # improves on what was found
    most_jobs: int


class Capped(NamedTuple):
    """The solver for a cap on one part of the cost."""

    inner: SumSolver[Any]  # for the total cost
    # These two need one window on one machine.
    fit_linear: FitLinear | None = None
    exact_step: ExactStep | None = None

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        search = CapSearch(self.inner, self.fit_linear, problem, method, limits)
        self._run(search)
        return search.solution(search.plan)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        """Price the order with no limits, and then search within them, for the bound alone."""
        search = CapSearch(self.inner, self.fit_linear, problem, "auto", UNTIMED)
        if resource is None:
            plan = search.reach(sequence)
            if not search.meets_cap(plan):
                least = self.inner.arrange(search.fastest(), sequence, np.zeros(search.n)).cost
                raise search.refusal(plan, " with this order", proven=search.rules_out(least))
        else:
            plan = self.inner.arrange(problem, sequence, resource)
            if not search.meets_cap(plan):
                raise search.refusal(plan, " with this order and these resources", proven=True)
        search.offer(plan)
        search.limits = limits
        try:
            self._run(search)
        except InputError:  # No optimum, or too large a matrix: the plan's own cost still stands.
            search.certificate = None
        return search.solution(plan)

    def unavoidable(self, problem: Problem) -> float:
        """Under a cost limit the objective is R, of which no part is set aside."""
        return self.inner.unavoidable(problem) if isinstance(problem.goal, Budget) else 0.0

    def _run(self, search: CapSearch) -> None:
        """Leave a plan within the cap and a bound in the search, or raise ``InputError``."""
        if self._enumerate_first(search):
            return
        if (given := self.inner.given_plan(search.problem)) is not None:
            search.offer(given)
        within, beyond = self._bracket_the_cap(search)
        if not search.has_plan():
            self._seek_any_plan(search)
        if within and beyond and not search.finished():
            search.fill(within, beyond)
        if not search.finished() and search.limits.effort:
            self._narrow_gap(search)
        if not search.finished() and search.limits.effort:
            others = [point.plan for point in search.points]
            self.inner.improve(search.problem, search, others, search.fit)

    def _enumerate_first(self, search: CapSearch) -> bool:
        """Begin with the exact step where that pays, and tell whether the search is over.

        It pays for a few jobs with their own prices. Each point would then take longer than it.
        """
        step, problem = self.exact_step, search.problem
        if step is None or search.n > step.most_jobs or not search.limits.effort:
            return False
        if job_independent(problem.costs) is not None:
            return False
        search.offer(search.reach(np.arange(search.n)))
        if not search.has_plan():
            self._seek_any_plan(search)
        found = step.run(problem, search.found("zones"), search.limits, search.aim)
        search.offer(found.plan)
        if found.certificate is None:  # Even a net cost of 0 needs one, for the unavoidable part.
            search.plan_at(1.0)
        else:
            search.bound, search.certificate = found.bound, found.certificate
            search.engine = found.method
        return search.finished()

    def _bracket_the_cap(self, search: CapSearch) -> Bracket:
        """Search the scale, and return the nearest points on both sides of the cap."""
        gap = search.limits.gap
        precision = gap / tuning.SCALE_GAP_DIVISOR
        if isinstance(search.jobs, Jobs) and search.n >= tuning.COARSE_JOBS:
            precision = max(gap / tuning.INNER_GAP_DIVISOR, tuning.WHOLE_JOB_GAP / search.n**2)
        has_hurried = False

        def plan_at(scale: float) -> Candidate:
            nonlocal has_hurried
            plan = search.plan_at(scale)
            if not search.has_plan() and not has_hurried and search.limits.out_of_time():
                has_hurried = True
                self._hurry(search)
            return plan

        return search_scale(search.aim, plan_at, precision, search.finished)

    def _hurry(self, search: CapSearch) -> None:
        """Get a plan within the cap by one further solve, since the time is up.

        That fails where deadlines need more than an even cut of the resources, or where jobs have
        no greatest resource to buy. The search of the scale then goes on until it has a plan.
        """
        if search.aim.budget is not None:
            search.cut_to_budget(search.nearest_miss)
        elif np.isfinite(search.jobs.max_resource).all():
            self._seek_any_plan(search)

    def _seek_any_plan(self, search: CapSearch) -> None:
        """Search for the least F with the full effort, and refuse a cap that this misses too."""
        least = 0.0  # a lower bound on F
        if search.aim.limit is not None:
            # The user's tolerance is for R. It must not decide whether the limit can be met.
            limits = search.limits._replace(gap=min(search.limits.gap, PROVEN), report=None)
            found = self.inner.search(search.fastest(), search.method, limits)
            if not limits.out_of_time():
                with suppress(TimeoutError):
                    search.offer(search.reach(found.plan.sequence))
            most = search.jobs.max_resource
            if not search.has_plan() and np.isfinite(most).all():
                search.offer_rigid(found.plan, most)
            least = min(found.bound, found.plan.cost)
        if not search.has_plan():
            raise search.refusal(search.nearest_miss, proven=search.rules_out(least))

    def _narrow_gap(self, search: CapSearch) -> None:
        """Try the exact step, and then whichever step suits the kind of bound."""
        found = search.found(search.engine)
        if self.exact_step:
            found = self.exact_step.run(search.problem, found, search.limits, search.aim)
        search.offer(found.plan)
        search.bound, search.certificate = found.bound, found.certificate
        proof = search.certificate
        if search.finished() or proof is None or proof.kind in EXHAUSTIVE_PROOFS:
            return
        if proof.kind != "positions":  # The points had no effort, and such a bound needs it.
            search.plan_at(search.points[0].scale, search.limits.effort)
            return
        # Branching takes many solves. Under a restrictive window, whose multipliers are not 0,
        # each would be a search that leaves a gap of its own.
        is_quick = search.engine == "flow" and not (proof.start_multiplier or proof.size_multiplier)
        if is_quick and isinstance(search.jobs, Jobs) and search.n <= tuning.FITTED_JOBS:
            branch(search, search.jobs)
