"""The engines that assign linear jobs to ascending position weights.

A linear job's time falls in proportion to its resource. So at the weight w, which prices each unit
of its time, it takes either no resource or all of it, and costs

    min( w · longest,  w · shortest + the price of all its resource ).

Once each job has chosen, the longest job takes the least weight. Making those choices is a min-cost
flow on the *line*: all 2n times, sorted. Its duals are *thresholds*, the times that part the jobs
which suit one weight from those which suit the next, and they prove the bound.
"""

import numpy as np

from duewindow._model.internal import best_resource, times_with
from duewindow._model.jobs import Jobs
from duewindow._solvers.positions.assignment import hungarian
from duewindow._solvers.positions.assignment.flow import EXACT, LineSolution, solve_line
from duewindow._solvers.positions.assignment.line import Line, line_of
from duewindow._solvers.positions.engines.base import Assignment, by_job
from duewindow._solvers.shared.limits import Limits
from duewindow._types import Floats


class Flow:
    """Sorts the line once, and starts each solve from the choices of the one before."""

    name = "flow"

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self.short = np.zeros(len(jobs), np.uint8)  # by job: 1 if it is compressed
        self.line: Line | None = None

    def solve(self, weights: Floats, limits: Limits) -> tuple[Line, LineSolution]:
        """Run the flow, which updates ``short``. Return the line and the solution."""
        warm = self.line is not None
        self.line = self.line or line_of(self.jobs)
        return self.line, solve_line(self.line, weights, self.short, limits, warm=warm)

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        if weights[0] == weights[-1]:
            return self.assign_equal(weights)
        return self.assign_unequal(weights, limits)

    def assign_unequal(self, weights: Floats, limits: Limits) -> Assignment:
        """Take the order and the choices of the flow."""
        _, (order, thresholds, bound, excess) = self.solve(weights, limits)
        resource = self.jobs.max_resource * self.short
        return Assignment(order, resource, bound, thresholds, excess=excess)

    def assign_equal(self, weights: Floats) -> Assignment:
        """Keep the input order: with equal weights every order is as good."""
        jobs = self.jobs
        n = weights.size
        resource = best_resource(jobs, weights)
        bound = float((weights * times_with(jobs, resource) + jobs.resource_cost * resource).sum())
        return Assignment(np.arange(n, dtype=np.uint32), resource, bound, np.zeros(n - 1))


class Hungarian(Flow):
    """SciPy decides the order. The line's potentials reduce its matrix and prove the bound."""

    name = "hungarian"

    def __init__(self, jobs: Jobs) -> None:
        hungarian.check_matrix_size(len(jobs), "method 'flow' needs no matrix")
        super().__init__(jobs)

    def assign_unequal(self, weights: Floats, limits: Limits) -> Assignment:
        # SciPy cannot be stopped, and only exact potentials make it quick.
        line, (_, thresholds, bound, _) = self.solve(weights, EXACT)
        matrix = hungarian.reduced_matrix(line.ends, line.cost, weights, thresholds)
        order = hungarian.best_order(matrix)
        resource = best_resource(self.jobs, by_job(order, weights))
        return Assignment(order, resource, bound, thresholds)
