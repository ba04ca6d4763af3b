"""The engines for convex jobs."""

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
    """A job costs ``size · weight ** (1 / (κ + 1))``, so the largest takes the least weight."""

    name = "sort"

    def __init__(self, jobs: ConvexJobs) -> None:
        self.jobs = jobs
        kappa = float(jobs.exponent[0])
        self.power = 1 / (kappa + 1)
        spend = (jobs.resource_cost * jobs.workload) ** (kappa * self.power) * kappa**self.power
        self.unit_resource = spend / jobs.resource_cost
        sizes, order = sort_with_order(spend * (1 + 1 / kappa))
        self.sizes, self.order = sizes[::-1].copy(), order[::-1].copy()

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        if weights[0] == 0:
            raise endless(self.jobs, int(self.order[0]))
        powers = weights**self.power
        resource = by_job(self.order, powers)
        resource *= self.unit_resource
        bound = float(np.multiply(powers, self.sizes, out=powers).sum())
        return Assignment(self.order, resource, bound, self.sizes[1:])


class ConvexMatrix:
    name = "hungarian"

    def __init__(self, jobs: ConvexJobs) -> None:
        advice = "convex jobs need none with method 'auto', one exponent and no bounds"
        hungarian.check_matrix_size(len(jobs), advice)
        self.jobs = jobs
        bounds = jobs.min_resource, jobs.max_resource
        self.curves = Curves(jobs.workload, jobs.exponent, jobs.resource_cost, *bounds)

    def solve(self, weights: Floats) -> tuple[Ids, Floats, float]:
        return solve_convex(self.curves, weights)

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        order, potentials, bound = self.solve(weights)
        resource = best_resource(self.jobs, by_job(order, weights))
        check_finite(self.jobs, resource)
        return Assignment(order, resource, bound, potentials=potentials)
