"""The timeline solver, as the other layers see it."""

import math
from contextlib import suppress

import numpy as np

from duewindow._errors import DeadlineError
from duewindow._model.jobs import job_labels
from duewindow._model.problem import Problem
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.shared.solver import Solution
from duewindow._solvers.shared.total import Found, SumSolver
from duewindow._solvers.timeline.model import timeline_of
from duewindow._solvers.timeline.noise import horizon_noise
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.steps import run
from duewindow._solvers.timeline.timing.ordered import best_for_route
from duewindow._types import Floats, Indices

METHOD = "timeline"


class TimelineSolver(SumSolver[TimelinePlan]):
    """The solver for linear jobs with given windows, release times and deadlines."""

    def search(self, problem: Problem, method: str, limits: Limits) -> Found[TimelinePlan]:
        run(search := LocalSearch(timeline_of(problem), limits))
        return search.found(METHOD)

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
