"""Many small assignments of the same jobs, each by its own cost matrix and SciPy.

``split_costs`` uses this with the method "hungarian". Each job takes its longest time, or pays a
fee for its shortest, and a unit of its time costs the weight of the rank that it is given.

SciPy is much quicker on a matrix from which nearly optimal dual prices have been subtracted. These
are given as *thresholds*: the time at which a job is indifferent between ranks r and r + 1. They
imply a *potential*, the least price of each time at any rank. They are guessed by fictitious play:
each job chooses its time against the present potential, the sorted choices are averaged with those
of earlier rounds, and each threshold is put halfway between two neighbouring averages.

Subtracting prices changes all assignments' costs alike, so a poor guess costs only time. The cost
that is returned is summed from the jobs' own numbers.
"""

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.positions.assignment.hungarian import best_order, fill_batch
from duewindow._solvers.positions.assignment.line import Line
from duewindow._solvers.positions.assignment.tuning import RESPONSE_ROUNDS
from duewindow._types import Floats


def costs_by_matrix(line: Line, weights: Floats) -> Floats:
    """Return the least cost for each row of ascending weights."""
    rows, n = weights.shape
    thresholds = np.empty((rows, n - 1))
    _fill_rough_thresholds(line, weights, thresholds)
    times = line.ends.reshape(n, 2)
    matrices = np.empty((rows, n, n))
    fill_batch(times, line.cost, weights, thresholds, matrices)
    orders = np.array([best_order(matrix) for matrix in matrices])
    shortest, longest = times.T
    if_short = weights * shortest[orders] + line.cost[orders]
    if_long = weights * longest[orders]
    costs: Floats = np.minimum(if_short, if_long).sum(axis=1)
    return costs


@kernel
def _fill_rough_thresholds(line: Line, weights: Floats, thresholds: Floats) -> None:
    """Fill in a row of descending ``thresholds`` for each row of weights, by fictitious play."""
    time, node, fee = line.time, line.node, line.cost
    n = fee.size
    potential = np.zeros(2 * n)  # at each of the sorted times
    choosers = np.zeros(2 * n, np.int64)  # how many jobs choose each of them
    mean_time = np.zeros(n)  # by rank
    for row in range(len(weights)):
        for turn in range(RESPONSE_ROUNDS):
            if turn > 0:  # At first the potential is 0, and every job is long.
                _fill_potential(time, weights[row], thresholds[row], potential)
            choosers[:] = 0
            for job in range(n):
                lower, upper = node[2 * job], node[2 * job + 1]
                is_short = potential[upper] - potential[lower] > fee[job]
                choosers[lower if is_short else upper] += 1
            # The shortest job takes the last rank. Later rounds count for more in the mean.
            rank = n
            for k in range(2 * n):
                for _ in range(choosers[k]):
                    rank -= 1
                    mean_time[rank] += 2.0 / (turn + 2) * (time[k] - mean_time[rank])
            for r in range(n - 1):
                thresholds[row, r] = 0.5 * (mean_time[r] + mean_time[r + 1])
        potential[:] = 0.0


@kernel
def _fill_potential(time: Floats, weights: Floats, thresholds: Floats, potential: Floats) -> None:
    """Fill in the potential at each ascending ``time``.

    Its slope starts as the greatest weight, and steps down to ``weights[r]`` at ``thresholds[r]``.
    """
    rank = weights.size - 1
    last_threshold = at_threshold = 0.0
    for k in range(time.size):
        while rank > 0 and thresholds[rank - 1] < time[k]:
            at_threshold += weights[rank] * (thresholds[rank - 1] - last_threshold)
            last_threshold = thresholds[rank - 1]
            rank -= 1
        potential[k] = at_threshold + weights[rank] * (time[k] - last_threshold)
