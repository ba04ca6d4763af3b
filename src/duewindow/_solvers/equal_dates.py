"""Hand a problem whose jobs all have the same dates to the solvers of one window."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._model.costs import JOB_PRICES, Costs, highest
from duewindow._model.problem import Problem, has_hard_dates
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._model.windows.given import edges
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution, Solver
from duewindow._types import Floats, Indices


def with_one_window(problem: Problem) -> Problem | None:
    """Restate due dates that are all the same as a common window, and unpriced ones as none."""
    if not isinstance(problem.window, DueDates) or has_hard_dates(problem):
        return None
    (opens, due), costs = edges(problem.window, len(problem.jobs)), problem.costs
    is_unpriced = not any(highest(costs, price) for price in JOB_PRICES[1:])
    if is_unpriced or (due.min() == math.inf and opens.max() <= 0):
        kept = Costs(completion=costs.completion, makespan=costs.makespan)
        return problem.replace(costs=kept, window=None)
    if opens[0] >= 0 and due[0] < math.inf and not (np.ptp(opens) or (due != due[0]).any()):
        return problem.replace(window=CommonWindow(opens[0], due[0] - opens[0]))
    return None


class EqualDates(NamedTuple):
    """Solves the restated problem, and gives each job its own window back."""

    inner: Solver
    restated: Problem

    def solve(self, problem: Problem, method: str, limits: Limits) -> Solution:
        return _by_job(problem, self.inner.solve(self.restated, method, limits))

    def evaluate(
        self, problem: Problem, sequence: Indices, resource: Floats | None, limits: Limits
    ) -> Solution:
        return _by_job(problem, self.inner.evaluate(self.restated, sequence, resource, limits))

    def unavoidable(self, problem: Problem) -> float:
        return self.inner.unavoidable(self.restated)


def _by_job(problem: Problem, solution: Solution) -> Solution:
    assert isinstance(problem.window, DueDates)
    opens, due = edges(problem.window, len(problem.jobs))
    schedule = solution.schedule._replace(window_start=opens, window_end=due)
    if solution.schedule.window_start is None:
        early, late = (
            miss.clip(min=0.0) for miss in (opens - schedule.completion, schedule.completion - due)
        )
        schedule = schedule._replace(earliness=early, tardiness=late)
    return solution._replace(schedule=schedule)
