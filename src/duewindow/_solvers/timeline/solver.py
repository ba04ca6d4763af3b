"""The timeline solver, as the other layers see it. `steps.py` does the work of a search.

Its orders are *routes*: the jobs machine by machine, with ``NEXT_MACHINE`` after each machine's. A
plain order is made into one by giving each job in turn to the first free machine.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from duewindow._errors import DeadlineError, Time
from duewindow._jit.interpreter import compiled_if
from duewindow._model.jobs import job_labels
from duewindow._model.problem import Problem
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.start import Start
from duewindow._solvers.shared.total import Fit, Found, SumSolver
from duewindow._solvers.timeline.jobs import FORGIVEN, misses
from duewindow._solvers.timeline.model import NO_PAST, Past, Timeline, timeline_of
from duewindow._solvers.timeline.noise import horizon_noise
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan, plan_as_given
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.search.rounds import anneal_in_rounds
from duewindow._solvers.timeline.steps import run
from duewindow._solvers.timeline.timing.convex import convex_timing
from duewindow._solvers.timeline.timing.ordered import best_for_route
from duewindow._types import Floats, Indices

METHOD = "timeline"


@dataclass
class TimelineSolver(SumSolver[TimelinePlan]):
    """The solver for linear jobs with given windows, release times and deadlines."""

    start: Start | None = None
    past: Past = NO_PAST
    # A cap solves the same jobs many times, and a route that meets the deadlines is hard to find.
    _last_route: Indices | None = field(default=None, init=False)

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[TimelinePlan]:
        search = LocalSearch(timeline_of(problem, self.past), limits)
        if (given := self.given_plan(problem)) is not None:
            search.offer(given)
            search.suggestions.append(search.timed(given.route, given.end))
            if search.line.has_lumps:  # The dates may have moved, so choose anew who escapes one.
                search.timed(given.route, search.line.jobs["opens"].clip(min=0.0))
        if self._last_route is not None:
            search.timed(self._last_route)
        run(search)
        if problem.deadline is not None:
            self._last_route = search.plan.route
        return search.found(METHOD)

    def given_plan(self, problem: Problem) -> TimelinePlan | None:
        """Return the start as it stands. Jobs that no longer fit their times give way."""
        if self.start is None:
            return None
        line = timeline_of(problem, self.past)
        resource = np.minimum(self.start.resource, line.source.max_resource)
        route = self.start.order_for(problem)
        if route[-1] != NEXT_MACHINE:
            fixed = line.with_resource(resource)
            route = dispatched(fixed, route, fixed.jobs["longest"])
        return plan_as_given(line, route, resource, self.start.completion)

    def improve(
        self,
        problem: Problem,
        best: Incumbent[Any],
        others: list[TimelinePlan],
        fit: Fit[TimelinePlan],
    ) -> None:
        def settle(plan: TimelinePlan) -> TimelinePlan:
            """With lump sums the best resources may be cheapest at no scale. So hold who pays."""
            if not search.line.has_lumps:
                return fit(plan.route, None)
            fitted = fit(plan.route, partial(self._arrange_like, plan))
            return make_plan(search.line, fitted.route, fitted.time, fitted.end)

        search = LocalSearch(timeline_of(problem, self.past), best.limits, best.aim, settle)
        search.bound = best.bound
        search.offer(best.plan)
        search.suggestions = others
        with compiled_if(would_overrun=True):  # Even for a few jobs, annealing takes many steps.
            anneal_in_rounds(search)
        best.offer(search.plan)

    def _arrange_like(
        self,
        plan: TimelinePlan,
        problem: Problem,
        route: Indices,
        resource: Floats | None,
        limits: Limits,
    ) -> TimelinePlan:
        """Do as ``arrange`` does, with the lump sums of a plan: those are paid, and no others.

        That keeps the cost convex in the resources, though it may overstate it.
        """
        line = timeline_of(problem, self.past)
        fixed = line if resource is None else line.with_resource(resource)
        timed = convex_timing(fixed, route, plan.end, limits=limits)
        timed.timing_cost += max(_lump_sums(plan, line) - _lump_sums(timed, line), 0.0)
        if resource is not None:
            timed.resource, timed.spend = resource, float(line.source.resource_cost @ resource)
        return timed

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        plan = self.arrange(problem, sequence, resource)
        found = Found(plan, 0.0, None, "none")
        with suppress(DeadlineError):  # The search is only for the bound, and may find no plan.
            found = self.search(problem, "auto", limits)._replace(plan=plan)
        return found.solution(problem)

    def arrange(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits = UNTIMED
    ) -> TimelinePlan:
        line = timeline_of(problem, self.past)
        fixed = line if resource is None else line.with_resource(resource)
        if sequence[-1] != NEXT_MACHINE:
            sequence = dispatched(fixed, sequence, fixed.jobs["longest"])
        # The user may have named more identical machines than there are jobs.
        plan = best_for_route(fixed.on_machines(sequence.size - line.n), sequence, limits=limits)
        if resource is not None:
            plan.resource, plan.spend = resource, float(line.source.resource_cost @ resource)
        if plan.cost == math.inf:
            end = plan.completion
            j = int(np.where(end - line.jobs["deadline"] > FORGIVEN * end, end, math.inf).argmin())
            raise DeadlineError(
                f"in this order, job {job_labels(line.source, [j])[0]!r} ends at ",
                Time(end[j], "end"),
                " at the soonest, after its deadline of ",
                Time(line.jobs["deadline"][j], "end"),
            )
        plan.line = line.on_machines(sequence.size - line.n)
        return plan

    def bound_noise(self, problem: Problem, found: Found[TimelinePlan]) -> float:
        return found.plan.noise() + horizon_noise(problem, self.past, found.bound)

    def unavoidable(self, problem: Problem) -> float:
        return timeline_of(problem, self.past).unavoidable


def _lump_sums(plan: TimelinePlan, line: Timeline) -> float:
    earliness, tardiness = misses(line.jobs, plan.completion)
    return float(
        line.jobs["early_lump"] @ (earliness > 0) + line.jobs["late_lump"] @ (tardiness > 0)
    )
