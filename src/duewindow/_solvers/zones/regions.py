"""The Lagrangian of an order: what a time unit costs before the window, in it, and after it.

The time line has three *regions*. Work done in one of them costs a weight that depends only on
which jobs' points have passed. Multipliers price the capacity in the first two. A job that may run
in several regions pays the least of their weights, so any multipliers give a lower bound, and
the best give the order's true cost.
"""

from typing import Any, NamedTuple

import numpy as np

from duewindow._solvers.zones.model import Model
from duewindow._types import Floats

BEFORE_START, IN_WINDOW, AFTER_END = REGIONS = range(3)
NO_CAPACITY = 1e100  # The multiplier of a region of length 0. It costs the bound nothing.


class Row(NamedTuple):
    """One set of multipliers."""

    timing: float  # the factor on the cost of the timing
    resource: float  # and on that of the resources
    start: float  # below 0 only where the machine is never idle for free
    size: float


class Sums(NamedTuple):
    """Sums of prices, for some sets of jobs that have passed."""

    haste_left: Floats  # Σ max(α − β, 0) over the others
    holding_passed: Floats  # Σ max(β − α, 0) over those
    alpha_left: Floats
    gamma_left: Floats


def region_weights(model: Model, sums: Sums) -> Floats:
    """Return each region's weight before the multipliers, for each set."""
    prices = model.prices
    waiting = model.lingering if prices.start_given else model.start_rate
    stretching = 0.0 if prices.size_given else prices.size_price
    delay = prices.makespan + sums.alpha_left
    before = waiting + sums.haste_left + sums.holding_passed
    return np.array([before, delay + stretching, delay + sums.gamma_left])


def idle_rates(model: Model, weights: Floats) -> Floats:
    """Price idle time after each set. The last set must be that of all jobs."""
    rates: Floats = weights[BEFORE_START] * model.prices.start_given
    if model.prices.start_given:  # With all done, the makespan no longer grows.
        rates[-1] = max(model.prices.holding - model.prices.makespan, 0.0)
    return rates


def job_cost(model: Model, job: Any, weight: Any, factor: Any) -> Any:
    """Return the least of weight times time, plus ``factor`` times the resource's cost."""
    c = model.columns
    compressed = weight * c.shortest[job] + factor * (c.unit_fee * (c.longest - c.shortest))[job]
    return np.minimum(weight * c.longest[job], compressed)


def pinned(model: Model, row: Row) -> Row:
    """Give the regions without capacity their multiplier."""
    prices = model.prices
    return row._replace(
        start=NO_CAPACITY if prices.start_given and prices.start == 0 else row.start,
        size=NO_CAPACITY if prices.size_given and prices.size == 0 else row.size,
    )
