"""Many small assignments of the same jobs, each by its own matrix and SciPy."""

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.positions.assignment.hungarian import best_order, fill_batch
from duewindow._solvers.positions.assignment.line import Line
from duewindow._types import Floats

ROUNDS = 12


def costs_by_matrix(line: Line, weights: Floats) -> Floats:
    """Return the least cost for each row of ascending weights."""
    count, n = weights.shape
    thresholds = np.empty((count, n - 1))
    _fill_rough_thresholds(line, weights, thresholds)
    pairs, matrices = line.ends.reshape(n, 2), np.empty((count, n, n))
    fill_batch(pairs, line.cost, weights, thresholds, matrices)
    orders = np.array([best_order(matrix) for matrix in matrices])
    short = weights * pairs[orders, 0] + line.cost[orders]
    costs: Floats = np.minimum(short, weights * pairs[orders, 1]).sum(axis=1)
    return costs


@kernel
def _fill_rough_thresholds(line: Line, weights: Floats, thresholds: Floats) -> None:
    """For each row of weights, average the jobs' best responses to the earlier averages."""
    time, node, cost = line.time, line.node, line.cost
    n = cost.size
    potential, chosen = np.zeros(2 * n), np.zeros(2 * n, np.int64)
    times = np.zeros(n)  # by rank
    for row in range(len(weights)):
        for turn in range(ROUNDS):
            if turn:
                _integrate(time, weights[row], thresholds[row], potential)
            chosen[:] = 0
            for j in range(n):
                low, high = node[2 * j], node[2 * j + 1]
                chosen[low if potential[high] - potential[low] > cost[j] else high] += 1
            rank = n
            for k in range(2 * n):
                for _ in range(chosen[k]):
                    rank -= 1
                    times[rank] += 2.0 / (turn + 2) * (time[k] - times[rank])
            for r in range(n - 1):
                thresholds[row, r] = 0.5 * (times[r] + times[r + 1])
        potential[:] = 0.0


@kernel
def _integrate(time: Floats, weights: Floats, thresholds: Floats, potential: Floats) -> None:
    rank, at, total = weights.size - 1, 0.0, 0.0
    for k in range(time.size):
        while rank > 0 and thresholds[rank - 1] < time[k]:
            total += weights[rank] * (thresholds[rank - 1] - at)
            at = thresholds[rank - 1]
            rank -= 1
        potential[k] = total + weights[rank] * (time[k] - at)
