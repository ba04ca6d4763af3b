"""Hand a problem whose due dates by job are really one window to the solvers of one window.

Those solvers are much faster than the one for dates by job, and prove more. Two kinds of problem
can be restated so that every plan keeps its cost:

- If all jobs have the same dates, those dates are a common window.
- If missing a date costs nothing, or no date can be missed, there is no window at all.

The schedule that comes back is given each job's own dates again.
"""

import math
from typing import NamedTuple

from duewindow._model.costs import Costs, highest
from duewindow._model.plant import is_plant
from duewindow._model.problem import Problem, has_hard_dates
from duewindow._model.windows import CommonWindow, DueDates
from duewindow._model.windows.given import edges
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.solver import Solution, Solver
from duewindow._types import Floats, Indices

MISS_PRICES = ("earliness", "tardiness", "early_job", "late_job")


def with_one_window(problem: Problem) -> Problem | None:
    """Return the problem with a common window or with none, if it can be restated so."""
    if not isinstance(problem.window, DueDates) or has_hard_dates(problem) or is_plant(problem):
        return None
    opens, due = edges(problem.window, len(problem.jobs))
    costs = problem.costs
    is_unpriced = not any(highest(costs, price) for price in MISS_PRICES)
    cannot_be_missed = due.min() == math.inf and opens.max() <= 0
    if is_unpriced or cannot_be_missed:
        kept = Costs(completion=costs.completion, makespan=costs.makespan)
        return problem.replace(costs=kept, window=None)
    fits_common_window = opens[0] >= 0 and due[0] < math.inf
    if fits_common_window and (opens == opens[0]).all() and (due == due[0]).all():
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
    """Put each job's own dates into a solution of the restated problem."""
    assert isinstance(problem.window, DueDates)
    opens, due = edges(problem.window, len(problem.jobs))
    schedule = solution.schedule._replace(window_start=opens, window_end=due)
    if solution.schedule.window_start is None:  # Jobs may still miss dates that have no price.
        early = (opens - schedule.completion).clip(min=0.0)
        late = (schedule.completion - due).clip(min=0.0)
        schedule = schedule._replace(earliness=early, tardiness=late)
    return solution._replace(schedule=schedule)
