"""A mixed-integer model of the net cost, with a binary for each open pair of job and position."""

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
    opens: Indices
    size: Indices
    constant: Indices  # fixed at 1


def build_model(
    shared: SharedPrices, jobs: Jobs, job: Indices, position: Indices, unit: float
) -> tuple[Floats, dict[str, Any]]:
    """Return the objective and the other arguments of ``milp``, with times in ``unit``."""
    n = len(jobs)
    ends = np.cumsum([job.size, job.size, n + 1, n, n, 1, 1, 1])
    count = int(ends[-1])
    x = _Variables(*np.split(np.arange(count), ends[:-1]))
    # Capacity beyond all the work changes nothing, and would spoil the scaling.
    total = float(jobs.time.sum())
    start = min(shared.start or 0.0, total)

    objective = np.zeros(count)
    objective[x.compressed] = (jobs.resource_cost * jobs.max_resource)[job]
    objective[x.clock[1:]] = shared.completion * unit
    objective[x.clock[-1]] += shared.prices.makespan * unit
    objective[x.earliness] = shared.earliness * unit
    objective[x.tardiness] = shared.tardiness * unit
    objective[x.constant] = avoidable_shift_price(shared) * (shared.start or 0.0)

    lower, upper = np.zeros(count), np.full(count, np.inf)
    upper[x.placed] = lower[x.constant] = upper[x.constant] = 1
    lower[x.clock] = -start / unit
    if shared.start is None:
        objective[x.opens] = shared.prices.start_price * unit
    else:
        upper[x.opens] = 0
    if shared.size is None:
        objective[x.size] = shared.prices.size_price * unit
    else:
        lower[x.size] = upper[x.size] = min(shared.size, total) / unit

    def rows(height: int, low: float, high: float, *terms: tuple[Any, Any, Any]) -> Any:
        """Each term is a row, a variable and a factor."""
        matrix = np.zeros((height, count))
        for row, variable, factor in terms:
            matrix[row, variable] = factor
        return LinearConstraint(matrix, low, high)

    each, pairs = np.arange(n), np.arange(job.size)
    point = x.clock[1 - shared.prices.lag : n + 1 - shared.prices.lag]
    duration = (each, x.clock[1:], 1), (each, x.clock[:-1], -1)
    less_longest = position, x.placed, -jobs.time[job] / unit
    plus_saved = position, x.compressed, (jobs.rate * jobs.max_resource)[job] / unit
    less_opens, plus_closes = (each, x.opens, -1), ((each, x.opens, 1), (each, x.size, 1))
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
    return objective, {
        "constraints": list(constraints.values()),
        "integrality": np.arange(count) < job.size,
        "bounds": Bounds(lower, upper),
    }
