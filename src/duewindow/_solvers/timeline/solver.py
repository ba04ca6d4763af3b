"""The timeline solver, as the other layers see it. `steps.py` does the work of a search.

Its orders are *routes*: the jobs machine by machine, with ``NEXT_MACHINE`` after each machine's. A
plain order is made into one by giving each job in turn to the first free machine.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from duewindow._errors import DeadlineError
from duewindow._jit.interpreter import compiled_if
from duewindow._model.internal import decimal_times
from duewindow._model.jobs import job_labels
from duewindow._model.problem import Problem
from duewindow._solvers.shared.incumbent import Incumbent
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.start import Start
from duewindow._solvers.shared.total import Found, SumSolver
from duewindow._solvers.timeline.model import timeline_of
from duewindow._solvers.timeline.noise import horizon_noise
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.search.rounds import anneal_in_rounds
from duewindow._solvers.timeline.steps import run
from duewindow._solvers.timeline.timing.ordered import best_for_route
from duewindow._types import Floats, Indices

METHOD = "timeline"


@dataclass
class TimelineSolver(SumSolver[TimelinePlan]):
    """The solver for linear jobs with given windows, release times and deadlines."""

    start: Start | None = None
    # A cap solves the same jobs many times, and a route that meets the deadlines is hard to find.
    _last_route: Indices | None = field(default=None, init=False)

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[TimelinePlan]:
        search = LocalSearch(timeline_of(problem), limits)
        if (given := self.given_plan(problem)) is not None:
            search.offer(given)
            search.suggestions.append(search.timed(given.route, given.end))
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
        line = timeline_of(problem)
        resource = np.minimum(self.start.resource, line.source.max_resource)
        time = decimal_times(line.source, resource)
        route = self.start.order_for(problem)
        if route[-1] != NEXT_MACHINE:
            route = dispatched(line, route, time)
        return make_plan(line, route, time, self.start.completion)

    def improve(
        self,
        problem: Problem,
        best: Incumbent[Any],
        others: list[TimelinePlan],
        fit: Callable[[Indices], TimelinePlan],
    ) -> None:
        search = LocalSearch(timeline_of(problem), best.limits, best.aim, fit)
        search.bound = best.bound
        search.offer(best.plan)
        search.suggestions = others
        with compiled_if(would_overrun=True):  # Even for a few jobs, annealing takes many steps.
            anneal_in_rounds(search)
        best.offer(search.plan)

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        plan = self.arrange(problem, sequence, resource)
        found = Found(plan, 0.0, None, "none")
        with suppress(DeadlineError):  # The search missed the plan that it was given.
            found = self.search(problem, "auto", limits)._replace(plan=plan)
        return found.solution(problem)

    def arrange(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits = UNTIMED
    ) -> TimelinePlan:
        line = timeline_of(problem)
        fixed = line if resource is None else line.with_resource(resource)
        if sequence[-1] != NEXT_MACHINE:
            sequence = dispatched(line, sequence, fixed.jobs["longest"])
        plan = best_for_route(
            fixed._replace(machines=sequence.size - line.n), sequence, limits=limits
        )
        if resource is not None:
            plan.resource, plan.spend = resource, float(line.source.resource_cost @ resource)
        if plan.cost == math.inf:
            j = int(np.where(plan.end > line.jobs["deadline"], plan.end, math.inf).argmin())
            raise DeadlineError(
                f"in this order, job {job_labels(line.source, [j])[0]!r} ends at "
                f"{plan.end[j]:.12g} at the soonest, after its deadline of "
                f"{line.jobs['deadline'][j]:.12g}"
            )
        plan.line = line
        return plan

    def bound_noise(self, problem: Problem, found: Found[TimelinePlan]) -> float:
        return found.plan.noise() + horizon_noise(problem, found.bound)

    def unavoidable(self, problem: Problem) -> float:
        return timeline_of(problem).unavoidable
