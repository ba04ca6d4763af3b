"""Guo and Zhao's Theorem 2 as printed: the plain cost matrix, straight to SciPy.

The matrix has a row for each job and a column for each position weight, in ascending order. An
entry is the job's least cost there: the weight times its time, plus its resource. Nothing here is
warm-started or reduced, so it takes cubic time, and it is a check on the other engines.

SciPy returns no duals. They are recovered from its assignment as shortest paths, one *potential*
v_r for each column. For any potentials, Σ_r v_r + Σ_j min over r of (c_jr − v_r) is a lower bound.
"""

import numpy as np

from duewindow._jit import kernel
from duewindow._model.internal import best_resource, times_with
from duewindow._model.jobs import Jobs
from duewindow._solvers.positions.assignment import hungarian
from duewindow._solvers.positions.assignment.convex import convex_matrix
from duewindow._solvers.positions.assignment.potentials import bellman_ford
from duewindow._solvers.positions.engines.base import Assignment, by_job
from duewindow._solvers.positions.engines.convex import ConvexMatrix
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._types import Floats, Ids


class LinearPaper:
    """Linear jobs. The duals are restated as thresholds, like those of the other engines."""

    name = "paper"

    def __init__(self, jobs: Jobs) -> None:
        hungarian.check_matrix_size(len(jobs), "method 'flow' needs no matrix")
        self.jobs = jobs

    def assign(self, weights: Floats, limits: Limits) -> Assignment:
        matrix = linear_matrix(self.jobs, weights)
        order = hungarian.best_order(matrix)
        resource = best_resource(self.jobs, by_job(order, weights))
        time = times_with(self.jobs, resource)
        thresholds = _thresholds(_potentials(matrix, order), weights, time)
        # The bound is that of the certificate, so its potentials are summed from the thresholds.
        rises = np.diff(weights) * thresholds
        potentials = np.append(-np.cumsum(rises[::-1])[::-1], 0.0)  # The last is 0.
        return Assignment(order, resource, _dual_value(matrix, order, potentials), thresholds)


class ConvexPaper(ConvexMatrix):
    """Convex jobs, bounded or not."""

    name = "paper"

    def solve(self, weights: Floats) -> tuple[Ids, Floats, float]:
        matrix = convex_matrix(self.curves, weights)
        order = hungarian.best_order(matrix)
        potentials = _potentials(matrix, order)
        return order, potentials, _dual_value(matrix, order, potentials)


def linear_matrix(jobs: Jobs, weights: Floats) -> Floats:
    """Build the cost of each job at each weight, compressed fully or not at all."""
    n = weights.size
    shortest = times_with(jobs, jobs.max_resource)
    fee = jobs.resource_cost * jobs.max_resource
    matrix = np.empty((n, n))
    for rows in hungarian.row_blocks(n):
        _fill(jobs.time[rows], shortest[rows], fee[rows], weights, matrix[rows])
    return matrix


def _potentials(matrix: Floats, order: Ids) -> Floats:
    """Return potentials at which no job prefers another column, but for its cost's last digits."""
    no_absolute_noise = np.zeros(order.size)
    return bellman_ford(matrix, order, no_absolute_noise, LAST_DIGITS, down=True)


def _dual_value(matrix: Floats, order: Ids, potentials: Floats) -> float:
    """Return the bound that any potentials prove, whether or not the order is optimal."""
    least = by_job(order, potentials)  # Adding each to its own job's minimum cancels least.
    for rows in hungarian.row_blocks(order.size):
        least[rows] += (matrix[rows] - potentials).min(axis=1)
    return float(least.sum())


def _thresholds(potentials: Floats, weights: Floats, time: Floats) -> Floats:
    """Return the *thresholds*: the slopes of the potentials between neighbouring weights.

    Each lies between the times of the two jobs there. Holding it to them removes the rounding
    that nearly equal weights magnify, and gives equal weights a threshold too.
    """
    steps = np.diff(weights)
    descending = np.sort(time)[::-1]
    with np.errstate(over="ignore"):
        slopes = np.divide(np.diff(potentials), steps, out=np.zeros(steps.size), where=steps > 0)
    thresholds: Floats = np.clip(slopes, descending[1:], descending[:-1])
    return thresholds


@kernel
def _fill(longest: Floats, shortest: Floats, fee: Floats, weights: Floats, out: Floats) -> None:
    """Fill a row of ``out`` for each job. ``fee`` is the price of compressing it fully."""
    for j in range(len(out)):
        high, low, price = longest[j], shortest[j], fee[j]
        row = out[j]
        for r in range(weights.size):
            row[r] = min(weights[r] * high, weights[r] * low + price)
