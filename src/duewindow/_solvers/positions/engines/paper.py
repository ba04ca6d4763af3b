"""Guo and Zhao's Theorem 2 as printed: the plain cost matrix, straight to SciPy.

Nothing here is warm-started or reduced, so it takes cubic time, and it is a check on the other
engines. SciPy returns no duals. They are recovered from its assignment, as shortest paths.
"""

import numpy as np

from duewindow._jit import kernel
from duewindow._model.jobs import ConvexJobs, Jobs
from duewindow._solvers.positions.assignment import hungarian
from duewindow._solvers.positions.assignment.convex import Curves, convex_matrix
from duewindow._solvers.positions.engines.base import Assignment, by_job
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._types import Flags, Floats, Ids, Indices


class LinearPaper:
    """Linear jobs. The duals are restated as thresholds, like those of the other engines."""

    name = "paper"

    def __init__(self, jobs: Jobs) -> None:
        hungarian.check_matrix_size(len(jobs), "method 'flow' needs no matrix")
        self.jobs = jobs

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        matrix = linear_matrix(self.jobs, weights)
        order = hungarian.best_order(matrix)
        resource = self.jobs._best_resource(by_job(order, weights))
        time = self.jobs._times(resource)
        thresholds = _thresholds(_shortest_paths(matrix, order), weights, time)
        # The bound is that of the certificate, so its potentials are summed from the thresholds.
        potentials = np.append(-np.cumsum((np.diff(weights) * thresholds)[::-1])[::-1], 0.0)
        return Assignment(order, resource, _dual_value(matrix, order, potentials), thresholds)


class ConvexPaper:
    """Convex jobs, bounded or not."""

    name = "paper"

    def __init__(self, jobs: ConvexJobs) -> None:
        advice = "convex jobs need none with method 'auto', one exponent and no bounds"
        hungarian.check_matrix_size(len(jobs), advice)
        self.jobs = jobs
        self.curves = Curves(
            jobs.workload, jobs.exponent, jobs.resource_cost, jobs.min_resource, jobs.max_resource
        )

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        matrix = convex_matrix(self.curves, weights)
        order = hungarian.best_order(matrix)
        resource = self.jobs._best_resource(by_job(order, weights))
        self.jobs._check_finite(resource)
        potentials = _shortest_paths(matrix, order)
        bound = _dual_value(matrix, order, potentials)
        return Assignment(order, resource, bound, potentials=potentials)


def linear_matrix(jobs: Jobs, weights: Floats) -> Floats:
    """Build the cost of each job at each weight, compressed fully or not at all."""
    n = weights.size
    shortest, fee = jobs._times(jobs.max_resource), jobs.resource_cost * jobs.max_resource
    matrix = np.empty((n, n))
    for rows in hungarian.row_blocks(n):
        _fill(jobs.time[rows], shortest[rows], fee[rows], weights, matrix[rows])
    return matrix


def _shortest_paths(matrix: Floats, order: Ids) -> Floats:
    """Find potentials at which no job prefers another rank, by Bellman-Ford.

    An arc from rank a to rank b costs what a's job would pay more at b. An optimal assignment
    leaves no negative cycle. Most arcs of a path lead to a neighbour, so the sweeps alternate.
    """
    n = order.size
    potentials, changed = np.zeros(n), np.ones(n, np.uint8)
    ranks = np.arange(n)
    for _ in range(n):
        ranks = ranks[::-1].copy()
        for block in hungarian.row_blocks(n):
            _relax(matrix, order, ranks[block], potentials, changed)
        if not changed.any():
            break
    return potentials


def _dual_value(matrix: Floats, order: Ids, potentials: Floats) -> float:
    """Return the bound that any potentials prove, whether or not the order is optimal."""
    least = by_job(order, potentials)  # Adding each to its own job's minimum cancels least.
    for rows in hungarian.row_blocks(order.size):
        least[rows] += (matrix[rows] - potentials).min(axis=1)
    return float(least.sum())


def _thresholds(potentials: Floats, weights: Floats, time: Floats) -> Floats:
    """Return the slope of the potentials between neighbouring weights.

    Each lies between the times of the two jobs there. Holding it to them removes the rounding
    that nearly equal weights magnify, and gives equal weights a threshold too.
    """
    steps, descending = np.diff(weights), np.sort(time)[::-1]
    with np.errstate(over="ignore"):
        slopes = np.divide(np.diff(potentials), steps, out=np.zeros(steps.size), where=steps > 0)
    thresholds: Floats = np.clip(slopes, descending[1:], descending[:-1])
    return thresholds


@kernel
def _fill(longest: Floats, shortest: Floats, fee: Floats, weights: Floats, out: Floats) -> None:
    for j in range(len(out)):
        high, low, price, row = longest[j], shortest[j], fee[j], out[j]
        for r in range(weights.size):
            row[r] = min(weights[r] * high, weights[r] * low + price)


@kernel
def _relax(matrix: Floats, order: Ids, ranks: Indices, potentials: Floats, changed: Flags) -> None:
    """Follow the arcs out of those ``ranks`` whose potential has changed."""
    for rank in ranks:
        if changed[rank]:
            changed[rank] = 0
            row = matrix[order[rank]]
            held = row[rank] - potentials[rank]
            for r in range(row.size):
                # Among nearly tied jobs, SciPy leaves cycles that are negative by rounding.
                if row[r] - held < potentials[r] - LAST_DIGITS * (row[r] + held):
                    potentials[r], changed[r] = row[r] - held, 1
