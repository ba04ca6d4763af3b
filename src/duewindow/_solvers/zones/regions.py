"""The Lagrangian of a fixed order: what a time unit costs before the window, in it, and after it.

Those are the three *regions* of the time line. A job has *passed* once the moment that is held
against the window, its completion or its start, is over. One more time unit of work in a region
adds to the completion times, the earliness or the tardiness of other jobs. Its price, the region's
*weight*, therefore depends only on which jobs have passed. Jobs pay α for their completion time, β
for earliness and γ for tardiness.

Multipliers price the capacity of the first two regions. A job that may run in several regions pays
the least of their weights. So any multipliers give a lower bound, and by linear programming duality
the best give the order's true cost. `split.py` and `enumeration.py` both build on these formulas.
"""

from typing import Any, NamedTuple

import numpy as np

from duewindow._solvers.zones.model import Model
from duewindow._types import Floats

BEFORE_START, IN_WINDOW, AFTER_END = REGIONS = range(3)
NO_CAPACITY = 1e100  # The multiplier of a region of length 0. It costs the bound nothing.


class Row(NamedTuple):
    """One set of multipliers. The first two are 1, unless a part of the cost is capped."""

    timing: float  # the factor on the cost of the timing
    resource: float  # the factor on the cost of the resources
    start: float  # the price of work before the window; below 0 only if idle time is never free
    size: float  # the price of work inside the window


class Sums(NamedTuple):
    """Sums of the jobs' prices, each with an entry for every set of passed jobs."""

    waiting_left: Floats  # Σ max(α − β, 0) over the jobs that have not passed
    holding_passed: Floats  # Σ max(β − α, 0) over those that have
    alpha_left: Floats
    gamma_left: Floats


def region_weights(model: Model, sums: Sums) -> Floats:
    """Return the weights without the multipliers, by region and set of passed jobs.

    Work before the window has a price that does not depend on the set. Under a given start, that is
    what it adds to the makespan's cost, the `unfinished_price`. Under a chosen one, it moves the
    start too, which costs the `start_rate`.
    """
    prices = model.prices
    start_price = model.unfinished_price if prices.start_given else model.start_rate
    size_price = 0.0 if prices.size_given else prices.size_price
    delay_price = prices.makespan + sums.alpha_left
    before = start_price + sums.waiting_left + sums.holding_passed
    return np.array([before, delay_price + size_price, delay_price + sums.gamma_left])


def idle_rates(model: Model, weights: Floats) -> Floats:
    """Price a unit of idle time before the window, after each set. The last must hold all jobs.

    Only a given start can call for idle time. Under a chosen one, the rates are 0.
    """
    prices = model.prices
    if not prices.start_given:
        return np.zeros(weights.shape[1])
    rates: Floats = weights[BEFORE_START].copy()
    # After the last job, idle time makes all jobs earlier, at the price `holding`, and the makespan
    # no longer grows.
    rates[-1] = max(prices.holding - prices.makespan, 0.0)
    return rates


def job_cost(model: Model, job: Any, weight: Any, fee_factor: Any) -> Any:
    """Return the least, over a job's times, of weight·time + fee_factor·(its fee for that time).

    That is linear in the time, so it is least at an extreme. The arguments may be arrays.
    """
    c = model.columns
    full_fee = (c.unit_fee * (c.longest - c.shortest))[job]
    return np.minimum(weight * c.longest[job], weight * c.shortest[job] + fee_factor * full_fee)


def bar_empty_regions(model: Model, row: Row) -> Row:
    """Give each region of length 0 a multiplier that keeps all work out of it."""
    prices = model.prices
    return row._replace(
        start=NO_CAPACITY if prices.start_given and prices.start == 0 else row.start,
        size=NO_CAPACITY if prices.size_given and prices.size == 0 else row.size,
    )
