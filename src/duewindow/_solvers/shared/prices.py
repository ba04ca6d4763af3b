"""A problem's prices and frame, in the form that kernels take.

Solvers work with the *net* cost: the objective less the part that no plan can avoid. Under a
window that opens at a timestamp, that part can be a trillion times the rest.
"""

from typing import NamedTuple

import numpy as np

from duewindow._model.costs import JOB_PRICES, Costs
from duewindow._model.windows.rule import Frame
from duewindow._types import Floats

# The columns of `Prices.by_job`.
ALPHA, BETA, GAMMA, EARLY_LUMP, LATE_LUMP = range(len(JOB_PRICES))


class Prices(NamedTuple):
    """Costs and a frame. A start or size that is not given is 0 here."""

    by_job: Floats  # a row for each job, or one row that all share
    makespan: float
    start_price: float
    size_price: float
    start: float
    size: float
    start_given: bool
    size_given: bool
    lag: int
    remedy: float
    holding: float  # Σ max(β − α, 0): what the jobs that like to wait lose by ending sooner
    unavoidable: float


def prices_of(costs: Costs, frame: Frame, n: int) -> Prices:
    """Gather the prices, and work out the part of the cost that no plan can avoid.

    Up to a given start d1, a job pays α until it ends and β from then on: at least the smaller.
    The makespan price is paid up to d1 as well, unless ending all jobs sooner costs less.
    """
    values = [getattr(costs, price) for price in JOB_PRICES]
    if set(map(type, values)) == {float}:
        by_job = np.array([values])
        alpha, beta = values[ALPHA], values[BETA]
        least, holding = n * min(alpha, beta), n * max(beta - alpha, 0.0)
    else:
        by_job = np.column_stack(np.broadcast_arrays(*values))
        alpha, beta = by_job[:, ALPHA], by_job[:, BETA]
        least = float(np.minimum(alpha, beta).sum())
        holding = float(np.maximum(beta - alpha, 0.0).sum())
    start, size = frame.start or 0.0, frame.size or 0.0
    start_rate = least + min(costs.makespan, holding) + frame.start_price
    return Prices(
        by_job,
        costs.makespan,
        frame.start_price,
        frame.size_price,
        start,
        size,
        frame.start is not None,
        frame.size is not None,
        frame.lag,
        frame.remedy,
        holding,
        start_rate * start + frame.size_price * size,
    )


def steepest(prices: Prices, n: int) -> float:
    """Return the most that moving everything by one time unit can cost."""
    by_job = float(prices.by_job[:, : GAMMA + 1].sum()) * n / len(prices.by_job)
    return by_job + prices.makespan + prices.start_price + prices.size_price
