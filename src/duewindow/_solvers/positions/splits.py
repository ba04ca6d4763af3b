"""The cost of every (k, m) split of the paper's Lemma 3."""

import numpy as np

from duewindow._errors import InputError
from duewindow._model.jobs import Jobs
from duewindow._model.problem import Problem, check_problem
from duewindow._model.windows.common import CommonWindow
from duewindow._solvers.positions.assignment.hungarian import best_order, fill_batch
from duewindow._solvers.positions.assignment.line import Line, line_of
from duewindow._solvers.positions.assignment.rough import fill_rough_thresholds
from duewindow._solvers.positions.tariff import Tariff, tariff_of
from duewindow._solvers.positions.weights import Lines, fill_split_weights
from duewindow._threads import on_all_cores
from duewindow._types import Floats, Indices

MAX_SPLIT_JOBS = 1000
BATCH_BYTES = 1 << 22  # For each thread; one matrix if that is larger.


def split_costs(problem: Problem) -> Floats:
    """Return the least cost of each split of the jobs into early, on time and late.

    Entry ``[k, m]`` is for schedules in which the k-th job ends as the window opens and the
    m-th after it as the window closes; it is NaN where ``k + m > n``. The start of work is
    not held to 0 or later, so under a window that opens early an entry may be out of reach.
    Otherwise the least entry is the optimum, unless starting at 0 is cheaper
    (αn + θ > βn).

    Needs linear jobs, at most 1,000 of them, and a :class:`CommonWindow` of chosen size.
    It solves about n²/2 assignments, on all cores.
    """
    check_problem(problem)
    jobs, window, n = problem.jobs, problem.window, len(problem.jobs)
    if (
        not isinstance(jobs, Jobs)
        or not isinstance(window, CommonWindow)
        or window.size is not None
    ):
        raise InputError("split_costs needs linear Jobs and a CommonWindow whose size is chosen")
    if n > MAX_SPLIT_JOBS:
        raise InputError(
            f"{n:,} jobs have {(n + 1) * (n + 2) // 2:,} splits, each with its own matrix; "
            f"the limit is {MAX_SPLIT_JOBS:,} jobs"
        )
    shape, constant = _lemma_three(tariff_of(problem))
    early, on_time = np.nonzero(np.add.outer(np.arange(n + 1), np.arange(n + 1)) <= n)
    size = max(1, BATCH_BYTES // (8 * n * n))
    line, table = line_of(jobs), np.full((n + 1, n + 1), np.nan)

    def fill(first: int) -> None:
        batch = early[first : first + size].copy(), on_time[first : first + size].copy()
        table[batch] = constant + _solve_batch(line, shape, batch)

    on_all_cores(fill, range(0, early.size, size))
    return table


def _lemma_three(tariff: Tariff) -> tuple[Lines, float]:
    """Return the three weights and the constant. Early weights are negative when α > β."""
    n, alpha, theta, beta, gamma, start_price, size_price, start = tariff[:8]
    shift = alpha * n + theta + start_price
    window, tardy = alpha + theta + size_price, alpha + theta + gamma
    shape = Lines(shift * (start is None), beta - alpha, 0.0, window, alpha, tardy, alpha + gamma)
    return shape, shift * (start or 0.0)


def _solve_batch(line: Line, shape: Lines, splits: tuple[Indices, Indices]) -> Floats:
    count, n = splits[0].size, line.cost.size
    weights, thresholds = np.empty((count, n)), np.empty((count, n - 1))
    fill_split_weights(shape, *splits, weights)
    weights.sort(axis=1)
    fill_rough_thresholds(line, weights, thresholds)
    pairs, matrices = line.ends.reshape(n, 2), np.empty((count, n, n))
    fill_batch(pairs, line.cost, weights, thresholds, matrices)
    orders = np.array([best_order(matrix) for matrix in matrices])
    short = weights * pairs[orders, 0] + line.cost[orders]
    costs: Floats = np.minimum(short, weights * pairs[orders, 1]).sum(axis=1)
    return costs
