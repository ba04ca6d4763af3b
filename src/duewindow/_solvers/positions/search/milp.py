"""A mixed-integer model of one machine and one window, for linear jobs that share their prices.

A binary says that a job stands in a position; only the *open* pairs of the two, which the caller
has not ruled out, have one. The jobs run back to back, so each position's completion is the one
before plus its job's time. Earliness and tardiness are bounded below by the distance to the window,
and their prices push them down to it. The objective is the *net* cost: less the part that a given
start or size forces on every plan.

Times count from a given start, so that a timestamp costs no digits. Work may then begin at a
negative time, but no sooner than the true time 0.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint

from duewindow._model.jobs import Jobs
from duewindow._solvers.positions.shared_prices import SharedPrices
from duewindow._solvers.positions.weights import avoidable_shift_price
from duewindow._types import Floats, Indices


class _Variables(NamedTuple):
    """The columns of each variable. Times count from a given start, or else from 0."""

    placed: Indices  # by pair: the job stands in the position
    compressed: Indices  # by pair: the share of its compression that it takes there
    clock: Indices  # the start of work, and then each position's completion
    earliness: Indices  # by position
    tardiness: Indices
    opens: Indices  # the window's start
    size: Indices  # the window's size
    constant: Indices  # fixed at 1


def build_model(
    shared: SharedPrices, jobs: Jobs, job: Indices, position: Indices, unit: float
) -> tuple[Floats, dict[str, Any]]:
    """Return the objective and the other arguments of SciPy's ``milp``, with times in ``unit``.

    ``job`` and ``position`` list the open pairs.
    """
    n, pairs = len(jobs), job.size
    sizes = [pairs, pairs, n + 1, n, n, 1, 1, 1]  # of the fields of `_Variables`
    count = sum(sizes)
    x = _Variables(*np.split(np.arange(count), np.cumsum(sizes)[:-1]))

    objective = np.zeros(count)
    objective[x.compressed] = (jobs.resource_cost * jobs.max_resource)[job]
    objective[x.clock[1:]] = shared.completion * unit
    objective[x.clock[-1]] += shared.prices.makespan * unit
    objective[x.earliness] = shared.earliness * unit
    objective[x.tardiness] = shared.tardiness * unit
    objective[x.constant] = avoidable_shift_price(shared) * (shared.start or 0.0)

    # Capacity beyond all the work changes nothing, and would spoil the scaling.
    all_work = float(jobs.time.sum())
    lower, upper = np.zeros(count), np.full(count, np.inf)
    upper[x.placed] = lower[x.constant] = upper[x.constant] = 1
    lower[x.clock] = -min(shared.start or 0.0, all_work) / unit
    if shared.start is None:
        objective[x.opens] = shared.prices.start_price * unit
    else:
        upper[x.opens] = 0
    if shared.size is None:
        objective[x.size] = shared.prices.size_price * unit
    else:
        lower[x.size] = upper[x.size] = min(shared.size, all_work) / unit

    return objective, {
        "constraints": _constraints(x, jobs, job, position, unit, shared.prices.lag),
        "integrality": np.arange(count) < pairs,  # Only `placed`, which comes first, is whole.
        "bounds": Bounds(lower, upper),
    }


def _constraints(
    x: _Variables, jobs: Jobs, job: Indices, position: Indices, unit: float, lag: int
) -> list[Any]:
    """Return the rows. With ``lag`` 1, starts are held against the window, and else completions."""
    n = len(jobs)
    count = sum(columns.size for columns in x)

    def rows(height: int, low: float, high: float, *terms: tuple[Any, Any, Any]) -> Any:
        """Make ``low <= Σ terms <= high``. A term holds rows, their variables and their factors."""
        matrix = np.zeros((height, count))
        for row, variable, factor in terms:
            matrix[row, variable] = factor
        return LinearConstraint(matrix, low, high)

    each, pairs = np.arange(n), np.arange(job.size)
    point = x.clock[:-1] if lag else x.clock[1:]
    duration = (each, x.clock[1:], 1), (each, x.clock[:-1], -1)
    less_longest = position, x.placed, -jobs.time[job] / unit
    plus_saved = position, x.compressed, (jobs.rate * jobs.max_resource)[job] / unit
    less_opens = each, x.opens, -1
    plus_closes = (each, x.opens, 1), (each, x.size, 1)
    constraints = {
        "each job has one position": rows(n, 1, 1, (job, x.placed, 1)),
        "each position has one job": rows(n, 1, 1, (position, x.placed, 1)),
        "a job is compressed only where it stands": rows(
            job.size, 0, np.inf, (pairs, x.placed, 1), (pairs, x.compressed, -1)
        ),
        "a position lasts as long as its job": rows(n, 0, 0, *duration, less_longest, plus_saved),
        "earliness reaches the opening": rows(
            n, 0, np.inf, (each, x.earliness, 1), (each, point, 1), less_opens
        ),
        "tardiness reaches back to the closing": rows(
            n, 0, np.inf, (each, x.tardiness, 1), (each, point, -1), *plus_closes
        ),
    }
    return list(constraints.values())
