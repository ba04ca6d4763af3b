"""The cost of every (k, m) split of the paper's Lemma 3."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np

from duewindow._errors import InputError
from duewindow._model.costs import job_independent
from duewindow._model.jobs import Jobs
from duewindow._model.machines import uses_machines
from duewindow._model.problem import Problem, check_problem
from duewindow._model.windows import CommonWindow
from duewindow._solvers.positions.assignment.batch import costs_by_matrix
from duewindow._solvers.positions.assignment.chain import Chain
from duewindow._solvers.positions.assignment.line import line_of
from duewindow._solvers.positions.shared_prices import SharedPrices, shared_prices_of
from duewindow._solvers.positions.weights import Lines, fill_split_weights
from duewindow._threads import on_all_cores
from duewindow._types import Floats, Indices

MAX_SPLIT_JOBS = 1000
MATRIX_BYTES = 1 << 22  # For each thread; one matrix if that is larger.
WEIGHT_BYTES = 1 << 19  # For each thread; the weights of one split if that is larger.
CHAIN_LENGTH = 6  # Splits for each job. Starting a chain costs about as much as n/2 splits.


def split_costs(problem: Problem, method: Literal["auto", "flow", "hungarian"] = "auto") -> Floats:
    """Return the least cost of each split of the jobs into early, on time and late.

    Entry ``[k, m]`` is for schedules in which the k-th job ends as the window opens and the
    m-th after it as the window closes; it is NaN where ``k + m > n``. The start of work is
    not held to 0 or later, so under a window that opens early an entry may be out of reach.
    Otherwise the least entry is the optimum, unless starting at 0 is cheaper
    (αn + θ > βn).

    Parameters
    ----------
    problem
        At most 1,000 linear jobs that share their prices, a :class:`CommonWindow` of chosen
        size, and no goal. It has about n²/2 splits, which are solved on all cores.
    method
        ``"auto"`` and ``"flow"`` reach each split from its neighbour by one shortest path.
        ``"hungarian"`` gives SciPy a matrix for each, which is far slower.
    """
    return split_table(problem, method)


def split_table(
    problem: Problem, method: str, report: Callable[[int, int], None] = lambda done, total: None
) -> Floats:
    """Do the same, and often ``report`` the splits done and their total, on this thread."""
    line = line_of(_checked_jobs(problem, method))
    n = line.cost.size
    shape, constant = _lemma_three(shared_prices_of(problem))
    early, on_time = _neighbouring_splits(n)
    table, done = np.full((n + 1, n + 1), np.nan), []
    by_matrix = method == "hungarian"
    batch = max(1, MATRIX_BYTES // (8 * n * n) if by_matrix else WEIGHT_BYTES // (8 * n))
    # Tasks do not depend on the number of cores, so neither does any digit of the table.
    task = batch if by_matrix else CHAIN_LENGTH * n

    def fill(first: int) -> None:
        costs_of = partial(costs_by_matrix, line) if by_matrix else Chain(line).costs
        stop = min(first + task, early.size)
        for begin in range(first, stop, batch):
            rows = slice(begin, min(begin + batch, stop))
            weights = np.empty((rows.stop - begin, n))
            fill_split_weights(shape, early[rows], on_time[rows], weights)
            weights.sort(axis=1)
            table[early[rows], on_time[rows]] = constant + costs_of(weights)
        done.append(stop - first)

    on_all_cores(fill, range(0, early.size, task), lambda: report(sum(done), early.size))
    return table


def _checked_jobs(problem: Problem, method: str) -> Jobs:
    check_problem(problem)
    if not isinstance(method, str) or method not in ("auto", "flow", "hungarian"):
        raise InputError(f"method must be 'auto', 'flow' or 'hungarian', not {method!r}")
    jobs, window, n = problem.jobs, problem.window, len(problem.jobs)
    if not (isinstance(jobs, Jobs) and isinstance(window, CommonWindow) and window.size is None):
        raise InputError("split_costs needs linear Jobs and a CommonWindow whose size is chosen")
    if uses_machines(problem.machines):
        raise InputError("split_costs tabulates one machine, so it needs machines=1")
    if problem.goal is not None:
        raise InputError("split_costs tabulates the total cost, so it needs goal=None")
    if job_independent(problem.costs) is None:
        raise InputError("split_costs needs the same prices for every job, and no lump sums")
    if n > MAX_SPLIT_JOBS:
        raise InputError(
            f"{n:,} jobs have {(n + 1) * (n + 2) // 2:,} splits, each with its own assignment; "
            f"the limit is {MAX_SPLIT_JOBS:,} jobs"
        )
    return jobs


def _neighbouring_splits(n: int) -> tuple[Indices, Indices]:
    """List every (k, m), row by row and to and fro, so that each step changes one weight."""
    rows = [np.arange(n - k + 1, dtype=np.int64)[:: -1 if k % 2 else 1] for k in range(n + 1)]
    early = np.repeat(np.arange(n + 1, dtype=np.int64), [row.size for row in rows])
    return early, np.concatenate(rows)


def _lemma_three(shared: SharedPrices) -> tuple[Lines, float]:
    """Return the three weights and the constant. Early weights are negative when α > β."""
    alpha, gamma = shared.completion, shared.tardiness
    own = alpha + shared.prices.makespan
    shift = alpha * shared.n + shared.prices.makespan + shared.prices.start_price
    shape = Lines(
        early=shift if shared.start is None else 0.0,
        early_rise=shared.earliness - alpha,
        early_fall=0.0,
        window=own + shared.prices.size_price,
        window_fall=alpha,
        tardy=own + gamma,
        tardy_fall=alpha + gamma,
    )
    return shape, shift * (shared.start or 0.0)
