"""Pick an assignment engine for the jobs, and hand it their numbers as arrays."""

import math
from typing import Literal, NamedTuple, Protocol, get_args

import numpy as np

from duewindow._errors import InputError, JobError, NoOptimumError
from duewindow._jit import kernel
from duewindow._model.jobs import AnyJobs, ConvexJobs, Jobs
from duewindow._model.values import job_error
from duewindow._solvers.positions.assignment import hungarian
from duewindow._solvers.positions.assignment.convex import Curves, solve_convex
from duewindow._solvers.positions.assignment.flow import Solution, solve_line
from duewindow._solvers.positions.assignment.line import Line, build_line
from duewindow._solvers.shared.sorting import scatter, sort_with_order
from duewindow._types import Floats, Ids

Method = Literal["auto", "hungarian", "flow"]


class Assignment(NamedTuple):
    """The cheapest assignment of jobs to ascending weights, with its dual solution."""

    order: Ids  # by rank: the job
    resource: Floats  # by job
    bound: float
    thresholds: Floats | None = None
    potentials: Floats | None = None


class Engine(Protocol):
    """Solves one set of jobs for any number of weight vectors."""

    name: str

    def assign(self, weights: Floats) -> Assignment: ...


def check_method(method: str) -> None:
    """Refuse an unknown engine name."""
    if method not in get_args(Method):
        raise InputError(f"method must be 'auto', 'hungarian' or 'flow', not {method!r}")


def choose_engine(jobs: AnyJobs, method: str) -> Engine:
    """Return the engine asked for, or the fastest that applies."""
    check_method(method)
    if isinstance(jobs, Jobs):
        return _Hungarian(jobs) if method == "hungarian" else _Flow(jobs)
    check_resource_has_a_limit(jobs)
    if method == "flow":
        raise InputError("method 'flow' cannot apply to convex jobs; use 'auto' or 'hungarian'")
    return _ConvexSort(jobs) if method == "auto" and is_sortable(jobs) else _ConvexMatrix(jobs)


def is_sortable(jobs: ConvexJobs) -> bool:
    """Tell whether the jobs are unbounded and share one exponent."""
    unbounded = not jobs.min_resource.any() and jobs.max_resource.min() == math.inf
    return bool(unbounded and jobs.exponent.min() == jobs.exponent.max())


def check_resource_has_a_limit(jobs: ConvexJobs) -> None:
    """Refuse a resource that is free and unbounded."""
    if (bad := (jobs.resource_cost == 0) & (jobs.max_resource == math.inf)).any():
        reason = "is 0 and the resource has no upper bound, so no optimum exists; add max_resource"
        raise job_error("resource_cost", bad, jobs.name, reason)


def check_finite(jobs: AnyJobs, resource: Floats) -> None:
    """Refuse convex jobs that were given no resource."""
    if isinstance(jobs, ConvexJobs) and not resource.all():
        raise _endless(jobs, int(resource.argmin()))


def _endless(jobs: ConvexJobs, j: int) -> NoOptimumError:
    reason = (
        "is 0, so no optimum exists: with these prices, time in one position costs nothing, "
        "and a job there would take no resource and last forever; add a min_resource above 0"
    )
    return NoOptimumError(
        str(JobError("min_resource", j, reason, jobs.name[j] if jobs.name else None))
    )


def line_of(jobs: Jobs) -> Line:
    """Lay out each job's shortest and longest time, and the price of the shortest."""
    ends, cost = np.empty(2 * len(jobs)), jobs.resource_cost * jobs.max_resource
    _fill_ends(jobs.time, jobs.rate, jobs.max_resource, ends)
    return build_line(ends, cost)


@kernel
def _fill_ends(time: Floats, rate: Floats, most: Floats, ends: Floats) -> None:
    for j in range(time.size):
        ends[2 * j], ends[2 * j + 1] = max(time[j] - rate[j] * most[j], 0.0), time[j]


def _by_job(order: Ids, by_rank: Floats) -> Floats:
    values = np.empty(order.size)
    scatter(by_rank, order, values)
    return values


class _Flow:
    """Sorts the line once, and starts each solve from the choices of the one before."""

    name = "flow"

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self.short = np.zeros(len(jobs), np.uint8)
        self.line: Line | None = None

    def solve(self, weights: Floats) -> tuple[Line, Solution]:
        warm = self.line is not None
        self.line = self.line or line_of(self.jobs)
        return self.line, solve_line(self.line, weights, self.short, warm=warm)

    def assign(self, weights: Floats) -> Assignment:
        if weights[0] == weights[-1]:
            return self.assign_equal(weights)
        return self.assign_unequal(weights)

    def assign_unequal(self, weights: Floats) -> Assignment:
        order, thresholds, bound = self.solve(weights)[1]
        return Assignment(order, self.jobs.max_resource * self.short, bound, thresholds)

    def assign_equal(self, weights: Floats) -> Assignment:
        """Keep the input order: with equal weights every order is as good."""
        jobs, n = self.jobs, weights.size
        resource = jobs._best_resource(weights)
        bound = float((weights * jobs._times(resource) + jobs.resource_cost * resource).sum())
        return Assignment(np.arange(n, dtype=np.uint32), resource, bound, np.zeros(n - 1))


class _Hungarian(_Flow):
    """SciPy decides the order. The line's potentials reduce its matrix and prove the bound."""

    name = "hungarian"

    def __init__(self, jobs: Jobs) -> None:
        hungarian.check_matrix_size(len(jobs), "method 'flow' needs no matrix")
        super().__init__(jobs)

    def assign_unequal(self, weights: Floats) -> Assignment:
        line, (_, thresholds, bound) = self.solve(weights)
        order = hungarian.best_order(
            hungarian.reduced_matrix(line.ends, line.cost, weights, thresholds)
        )
        return Assignment(
            order, self.jobs._best_resource(_by_job(order, weights)), bound, thresholds
        )


class _ConvexSort:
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

    def assign(self, weights: Floats) -> Assignment:
        if weights[0] == 0:
            raise _endless(self.jobs, int(self.order[0]))
        powers = weights**self.power
        resource = _by_job(self.order, powers)
        resource *= self.unit_resource
        bound = float((powers * self.sizes).sum())
        return Assignment(self.order, resource, bound, self.sizes[1:])


class _ConvexMatrix:
    name = "hungarian"

    def __init__(self, jobs: ConvexJobs) -> None:
        advice = "convex jobs need none with method 'auto', one exponent and no bounds"
        hungarian.check_matrix_size(len(jobs), advice)
        self.jobs = jobs
        self.curves = Curves(*jobs._values()[:5])

    def assign(self, weights: Floats) -> Assignment:
        order, potentials, bound = solve_convex(self.curves, weights)
        resource = self.jobs._best_resource(_by_job(order, weights))
        check_finite(self.jobs, resource)
        return Assignment(order, resource, bound, potentials=potentials)
