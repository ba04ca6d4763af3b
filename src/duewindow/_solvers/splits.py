"""The public ``split_costs``: the least cost of every split of the jobs around the window.

In the *split* (k, m), the k-th job ends as the window opens, and m more jobs end inside it. The
paper's Lemma 3 shows that the cost is then a sum over the positions, of a weight times the time of
the job in that position. So each split is one assignment of the jobs to n weights.

Neighbouring splits differ in one weight. A *chain* takes the splits in such an order, and updates
the assignment by one shortest path each time. The splits are cut into tasks for all cores, and a
task works out its weights in batches that bound the memory.

The prices are α for completion, β for earliness, γ for tardiness and θ for the makespan.
"""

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

MAX_SPLIT_JOBS = 1000  # They have half a million splits.
FLOAT_BYTES = 8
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
    """Return :func:`split_costs`, and often ``report`` the splits done and their total.

    The reports come on the calling thread.
    """
    line = line_of(_checked_jobs(problem, method))
    n = line.cost.size
    shape, constant = _lemma_three(shared_prices_of(problem))
    early, on_time = _neighbouring_splits(n)
    table = np.full((n + 1, n + 1), np.nan)
    done: list[int] = []  # the size of each finished task; threads may append at once
    by_matrix = method == "hungarian"
    # Both sizes count splits. They do not depend on the cores, so no digit of the table does.
    if by_matrix:
        batch = task = max(1, MATRIX_BYTES // (FLOAT_BYTES * n * n))
    else:
        batch = max(1, WEIGHT_BYTES // (FLOAT_BYTES * n))
        task = CHAIN_LENGTH * n

    def fill(first: int) -> None:
        """Do the task that begins at this split."""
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
    """Return the jobs, if the lemma holds for the problem and its table is not too large."""
    check_problem(problem)
    if not isinstance(method, str) or method not in ("auto", "flow", "hungarian"):
        raise InputError(f"method must be 'auto', 'flow' or 'hungarian', not {method!r}")
    jobs, window = problem.jobs, problem.window
    n = len(jobs)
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
    rows = [np.arange(n - k + 1, dtype=np.int64) for k in range(n + 1)]
    rows[1::2] = [row[::-1] for row in rows[1::2]]
    early = np.repeat(np.arange(n + 1, dtype=np.int64), [row.size for row in rows])
    return early, np.concatenate(rows)


def _lemma_three(shared: SharedPrices) -> tuple[Lines, float]:
    """Return the weights of early, on-time and late positions, as lines, and the constant cost.

    A time unit more in an early position makes the jobs before it start sooner, at β − α each.
    So early weights are negative when α > β. A time unit more in any other position delays the
    jobs from there on, at α each, and the makespan. It also widens the window if it lies inside,
    or else costs γ for each job that it delays.
    """
    alpha, gamma = shared.completion, shared.tardiness
    own = alpha + shared.prices.makespan  # for delaying a position's own job, and the makespan
    # The price of moving the window and all jobs a time unit later.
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
