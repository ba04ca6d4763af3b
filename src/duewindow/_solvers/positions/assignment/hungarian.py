"""The paper's method: an n×n cost matrix, built by Numba and solved by SciPy.

Rows are jobs and columns are ranks; the other way round can be 70 times slower. These
matrices are near the worst case for the Hungarian method, so potentials are subtracted
from rows and columns first. That moves no optimum, however poor the potentials are.
"""

from functools import partial

import numpy as np

from duewindow._errors import InputError
from duewindow._jit import inline, kernel
from duewindow._solvers.shared.sums import add
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._threads import interruptibly
from duewindow._types import Floats, Ids

MAX_MATRIX_JOBS = 30_000
ENTRIES_PER_CALL = 1 << 22  # Python sees Ctrl-C between calls.


def check_matrix_size(n: int, advice: str) -> None:
    """Refuse a matrix past the limit, before anything is allocated."""
    if n > MAX_MATRIX_JOBS:
        raise InputError(
            f"{n:,} jobs need a cost matrix of {8e-9 * n * n:,.1f} GB, and the limit is "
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
    rows, columns = interruptibly(task) if n > 500 else task()
    order = np.empty(n, np.uint32)
    order[columns] = rows
    return order


def reduced_matrix(ends: Floats, cost: Floats, weights: Floats, thresholds: Floats) -> Floats:
    """Build the costs, less the potentials that descending ``thresholds`` imply."""
    n = cost.size
    matrix, potentials = np.empty((n, n)), np.empty(n)
    _fill_potentials(weights, thresholds, potentials)
    pairs = ends.reshape(n, 2)
    for rows in row_blocks(n):
        _fill(pairs[rows], cost[rows], weights, thresholds, potentials, matrix[rows])
    return matrix


@kernel
def _fill_potentials(weights: Floats, thresholds: Floats, potentials: Floats) -> None:
    """Make ranks r and r + 1 equally good for a job as long as threshold r."""
    potentials[-1] = total = error = 0.0
    for r in range(weights.size - 2, -1, -1):
        total, error = add(total, error, (weights[r] - weights[r + 1]) * thresholds[r])
        potentials[r] = total + error


@inline
def _favourite(thresholds: Floats, time: float) -> int:
    low, high = 0, thresholds.size
    while low < high:
        middle = (low + high) >> 1
        if thresholds[middle] > time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _fill(
    pairs: Floats,
    cost: Floats,
    weights: Floats,
    thresholds: Floats,
    potentials: Floats,
    out: Floats,
) -> None:
    """Write reduced costs in place. The inner loop has no branch, and is vectorised."""
    for j in range(cost.size):
        low, high, price, row = pairs[j, 0], pairs[j, 1], cost[j], out[j]
        a, b = _favourite(thresholds, low), _favourite(thresholds, high)
        own = min(weights[a] * low + price - potentials[a], weights[b] * high - potentials[b])
        for r in range(weights.size):
            entry = min(weights[r] * high, weights[r] * low + price)
            reduced = entry - potentials[r] - own
            # Ties must be exact zeros: on rounding noise SciPy takes cubic time.
            noise = LAST_DIGITS * (abs(entry) + abs(potentials[r]) + abs(own))
            row[r] = reduced if abs(reduced) > noise else 0.0


@kernel
def fill_batch(
    pairs: Floats, cost: Floats, weights: Floats, thresholds: Floats, matrices: Floats
) -> None:
    """Build one reduced matrix for each row of ``weights`` and rough ``thresholds``."""
    for b in range(len(matrices)):
        matrix, potentials = matrices[b], np.empty(cost.size)
        _fill_potentials(weights[b], thresholds[b], potentials)
        _fill(pairs, cost, weights[b], thresholds[b], potentials, matrix)
        least = matrix[0].copy()
        for j in range(1, cost.size):
            for r in range(cost.size):
                least[r] = min(least[r], matrix[j, r])
        for j in range(cost.size):
            for r in range(cost.size):
                matrix[j, r] -= least[r]
