"""The engines that assign convex jobs to ascending position weights.

A convex job with the resource u takes (workload / u)^κ, and pays b·u for it. At the weight w, which
prices each unit of its time, the best u is

    (κ · w · workload^κ / b) ^ (1 / (κ + 1)),

clipped to its bounds. With no bounds and one κ for all, the cost there is a factor of the job times
a factor of the weight, so sorting solves the assignment. Otherwise it takes the n × n matrix of
costs.
"""

import numpy as np

from duewindow._model.internal import best_resource
from duewindow._model.jobs import ConvexJobs
from duewindow._solvers.positions.assignment import hungarian
from duewindow._solvers.positions.assignment.convex import Curves, solve_convex
from duewindow._solvers.positions.engines.base import Assignment, Engine, by_job
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.sorting import sort_with_order
from duewindow._solvers.shared.unbounded import check_finite, endless
from duewindow._types import Floats, Ids


def fastest_convex(jobs: ConvexJobs) -> Engine:
    """Sort if that is enough, and else build the matrix."""
    unbounded = not jobs.min_resource.any() and jobs.max_resource.min() == float("inf")
    sortable = unbounded and jobs.exponent.min() == jobs.exponent.max()
    return ConvexSort(jobs) if sortable else ConvexMatrix(jobs)


class ConvexSort:
    """For jobs with one exponent and no bounds. One sort serves all weights.

    A job costs ``size · weight ** (1 / (κ + 1))``. By the rearrangement inequality, the largest
    size takes the least weight.
    """

    name = "sort"

    def __init__(self, jobs: ConvexJobs) -> None:
        self.jobs = jobs
        kappa = float(jobs.exponent[0])
        self.power = 1 / (kappa + 1)
        # At a weight of 1, the best resource costs `spend`, and the time a further spend / κ.
        spend = (jobs.resource_cost * jobs.workload) ** (kappa * self.power) * kappa**self.power
        self.unit_resource = spend / jobs.resource_cost
        sizes, order = sort_with_order(spend * (1 + 1 / kappa))
        self.sizes, self.order = sizes[::-1].copy(), order[::-1].copy()

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        """Return the sorted assignment. The sizes, but for the largest, are its thresholds."""
        if weights[0] == 0:  # The job there would take no resource, and last forever.
            raise endless(self.jobs, int(self.order[0]))
        powers = weights**self.power
        resource = by_job(self.order, powers)
        resource *= self.unit_resource
        bound = float(np.multiply(powers, self.sizes, out=powers).sum())
        return Assignment(self.order, resource, bound, self.sizes[1:])


class ConvexMatrix:
    """For any convex jobs. SciPy solves the matrix, and potentials by rank prove the bound."""

    name = "hungarian"

    def __init__(self, jobs: ConvexJobs) -> None:
        advice = "convex jobs need none with method 'auto', one exponent and no bounds"
        hungarian.check_matrix_size(len(jobs), advice)
        self.jobs = jobs
        bounds = jobs.min_resource, jobs.max_resource
        self.curves = Curves(jobs.workload, jobs.exponent, jobs.resource_cost, *bounds)

    def solve(self, weights: Floats) -> tuple[Ids, Floats, float]:
        """Return the job of each rank, the potential of each rank, and the bound."""
        return solve_convex(self.curves, weights)

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        order, potentials, bound = self.solve(weights)
        resource = best_resource(self.jobs, by_job(order, weights))
        check_finite(self.jobs, resource)
        return Assignment(order, resource, bound, potentials=potentials)
