"""Find the grid that a problem's times lie on, if there is one, and the grid of its costs.

For a fixed order, the best times solve a linear programme whose constraints are sums over runs of
consecutive jobs. Such a matrix is totally unimodular. So where all given times are multiples of one
unit, the times of some best plan are too, and the exact step need only search those.

If the prices are round as well, each such plan costs a multiple of one *cost step*. A lower bound
can then be rounded up to the next multiple, which often closes the gap.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.units import common_unit
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.tuning import (
    FINEST_COST_STEP,
    MOST_ENTRIES_A_PASS,
    MOST_GRID_EFFORT,
    MOST_GRID_JOBS,
    MOST_GRID_STEPS,
)
from duewindow._types import Floats, Indices

# A bound is rounded up only once it is this many cost steps past a multiple. Less could be noise.
MARGIN = 1e-6


class Grid(NamedTuple):
    """A problem's times, as whole numbers of steps."""

    unit: float  # the length of a step
    shortest: Indices  # by job
    longest: Indices
    total: int  # the sum of the longest times
    cost_step: float  # Every plan on the grid has a net cost that is a multiple of it. 0 if none.

    def entries(self) -> float:
        """Return the size of a pass over all paths: each time of each job, at each step."""
        return float((self.longest - self.shortest + 1).sum()) * self.total

    def capacity(self, length: float) -> int:
        """Return a given start or size in steps. Room beyond all the work changes nothing."""
        return round(min(length / self.unit, self.total))

    def rounded_up(self, bound: float) -> float:
        """Raise a bound to the next cost that a plan can have."""
        if not self.cost_step or not math.isfinite(bound):
            return bound
        return max(bound, self.cost_step * math.ceil(bound / self.cost_step - MARGIN))

    def least_reaching(self, cost: float) -> float:
        """Return the least bound that is safely rounded up to this cost or more."""
        if not self.cost_step:
            return cost
        return min(cost, self.cost_step * (math.ceil(cost / self.cost_step) - 1 + 2 * MARGIN))

    def times(self, model: Model, steps: Indices) -> Floats:
        """Turn steps into times, with each job's extremes exactly as they were given."""
        c = model.columns
        steps = steps.clip(self.shortest, self.longest)
        extremes = [steps == self.longest, steps == self.shortest]
        return np.select(extremes, [c.longest, c.shortest], steps * self.unit)


def grid_of(model: Model, effort: float) -> Grid | None:
    """Return the coarsest grid, or ``None`` if it is too fine for the exact step at this effort."""
    c, prices = model.columns, model.prices
    total = float(c.longest.sum())
    most_entries = MOST_ENTRIES_A_PASS * min(effort, MOST_GRID_EFFORT)
    if model.n > MOST_GRID_JOBS or most_entries == 0 or total == 0:
        return None
    # A start or size beyond all the work never binds, so it need not lie on the grid.
    capacities = [capacity for capacity in (prices.start, prices.size) if capacity < total]
    values = np.concatenate((c.longest, capacities, c.shortest))
    # A shortest time is a difference, so it carries the rounding error of the longest.
    scales = np.concatenate((c.longest, capacities, c.longest))
    unit = common_unit(values, scales, total / min(most_entries / model.n, MOST_GRID_STEPS))
    if not unit:
        return None
    shortest, longest = (np.rint(time / unit).astype(np.int64) for time in (c.shortest, c.longest))
    grid = Grid(unit, shortest, longest, int(longest.sum()), cost_step=0.0)
    if grid.entries() > most_entries:
        return None
    return grid._replace(cost_step=_cost_step(model, unit))


def _cost_step(model: Model, unit: float) -> float:
    """Return the largest number that divides every term of a net cost on this grid, or 0."""
    c, prices = model.columns, model.prices
    shared_rates = [
        prices.makespan,
        prices.delay_price if prices.delay_price < math.inf else 0.0,
        0.0 if prices.start_given else prices.start_price,
        0.0 if prices.size_given else prices.size_price,
    ]
    rates = (c.alpha, c.beta, c.gamma, c.unit_fee[c.shortest < c.longest], shared_rates)
    until_start = np.append(model.wait_price, model.unfinished_price) * prices.start
    amounts = np.unique(
        np.concatenate((np.concatenate(rates) * unit, c.early_lump, c.late_lump, until_start))
    )
    largest = amounts[-1]
    return common_unit(amounts, amounts, FINEST_COST_STEP * largest) if largest else 0.0
