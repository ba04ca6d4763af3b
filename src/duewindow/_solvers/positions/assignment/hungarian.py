"""The paper's method: an n×n cost matrix, built by Numba and solved by SciPy.

A job takes its longest time, or pays a fee for its shortest. The weights ascend, and the index of
one is its *rank*. So job j costs, at rank r,

    min(weights[r] · longest[j], weights[r] · shortest[j] + fee[j]).

Rows are jobs and columns are ranks; the other way round can be 70 times slower. These matrices are
near the worst case for the Hungarian method, so *potentials* are subtracted from rows and columns
first. Every assignment uses each row and column once, so that moves no optimum, however poor the
potentials are. Good ones leave zeros along the optimum, and SciPy has little to search.

The columns' potentials come from descending *thresholds*. Threshold r is the time at which a job
is indifferent between ranks r and r + 1. Each row's potential is then its least entry.
"""

from functools import partial

import numpy as np

from duewindow._errors import InputError
from duewindow._jit import inline, kernel
from duewindow._solvers.positions.assignment.tuning import (
    ENTRIES_PER_CALL,
    INTERRUPTIBLE_JOBS,
    MAX_MATRIX_JOBS,
)
from duewindow._solvers.shared.sums import add
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._threads import interruptibly
from duewindow._types import Floats, Ids

GB_PER_ENTRY = 8e-9


def check_matrix_size(n: int, advice: str) -> None:
    """Refuse a matrix past the limit, before anything is allocated. ``advice`` ends the message."""
    if n > MAX_MATRIX_JOBS:
        raise InputError(
            f"{n:,} jobs need a cost matrix of {GB_PER_ENTRY * n * n:,.1f} GB, and the limit is "
            f"{MAX_MATRIX_JOBS:,} jobs; {advice}"
        )


def row_blocks(n: int) -> list[slice]:
    """Cut the rows of an n×n matrix into pieces that a kernel finishes promptly."""
    rows = max(1, ENTRIES_PER_CALL // n)
    return [slice(first, first + rows) for first in range(0, n, rows)]


def best_order(matrix: Floats) -> Ids:
    """Let SciPy assign rows to columns, and return the row of each column."""
    from scipy.optimize import linear_sum_assignment

    n = len(matrix)
    task = partial(linear_sum_assignment, matrix)
    rows, columns = interruptibly(task) if n > INTERRUPTIBLE_JOBS else task()
    order = np.empty(n, np.uint32)
    order[columns] = rows
    return order


def reduced_matrix(ends: Floats, cost: Floats, weights: Floats, thresholds: Floats) -> Floats:
    """Build the costs, less the potentials that descending ``thresholds`` imply.

    ``ends`` holds each job's shortest and longest time in turn, and ``cost`` its fee.
    """
    n = cost.size
    matrix = np.empty((n, n))
    potentials = np.empty(n)
    _fill_potentials(weights, thresholds, potentials)
    times = ends.reshape(n, 2)
    for rows in row_blocks(n):
        _fill_rows(times[rows], cost[rows], weights, thresholds, potentials, matrix[rows])
    return matrix


@kernel
def _fill_potentials(weights: Floats, thresholds: Floats, potentials: Floats) -> None:
    """Fill in the columns' potentials, from 0 at the last rank.

    They make ranks r and r + 1 equally good for a job as long as threshold r.
    """
    potentials[-1] = 0.0
    total = rounding_error = 0.0
    for r in range(weights.size - 2, -1, -1):
        difference = (weights[r] - weights[r + 1]) * thresholds[r]
        total, rounding_error = add(total, rounding_error, difference)
        potentials[r] = total + rounding_error


@inline
def _best_rank(thresholds: Floats, time: float) -> int:
    """Return the cheapest rank for a job of this time: the number of thresholds above it."""
    low, high = 0, thresholds.size
    while low < high:
        middle = (low + high) >> 1
        if thresholds[middle] > time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _fill_rows(
    times: Floats,
    fees: Floats,
    weights: Floats,
    thresholds: Floats,
    potentials: Floats,
    out: Floats,
) -> None:
    """Write into ``out`` a row of reduced costs for each job.

    ``times`` has a row of the shortest and the longest time for each job. ``potentials`` are the
    columns', as ``thresholds`` imply them. The inner loop has no branch, and is vectorised.
    """
    for job in range(fees.size):
        shortest, longest = times[job, 0], times[job, 1]
        fee = fees[job]
        row = out[job]
        # The row's least entry is at the best rank of one of the two times.
        short_rank = _best_rank(thresholds, shortest)
        long_rank = _best_rank(thresholds, longest)
        row_potential = min(
            weights[short_rank] * shortest + fee - potentials[short_rank],
            weights[long_rank] * longest - potentials[long_rank],
        )
        for r in range(weights.size):
            entry = min(weights[r] * longest, weights[r] * shortest + fee)
            reduced = entry - potentials[r] - row_potential
            # Ties must be exact zeros: on rounding noise SciPy takes cubic time.
            noise = LAST_DIGITS * (abs(entry) + abs(potentials[r]) + abs(row_potential))
            row[r] = reduced if abs(reduced) > noise else 0.0


@kernel
def fill_batch(
    times: Floats, fees: Floats, weights: Floats, thresholds: Floats, matrices: Floats
) -> None:
    """Build one reduced matrix for each row of ``weights`` and of rough ``thresholds``.

    ``times`` has a row of the shortest and the longest time for each job. Rough thresholds can
    leave a column without a zero, so each column's least entry is subtracted too.
    """
    n = fees.size
    for which in range(len(matrices)):
        matrix = matrices[which]
        potentials = np.empty(n)
        _fill_potentials(weights[which], thresholds[which], potentials)
        _fill_rows(times, fees, weights[which], thresholds[which], potentials, matrix)
        least = matrix[0].copy()
        for job in range(1, n):
            for r in range(n):
                least[r] = min(least[r], matrix[job, r])
        for job in range(n):
            for r in range(n):
                matrix[job, r] -= least[r]
