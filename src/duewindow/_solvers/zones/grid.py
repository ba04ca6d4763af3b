"""The grid that a problem's times lie on, if there is one, and the grid of its costs.

For a fixed order the best times solve a linear programme whose constraints are runs of
consecutive jobs. So where all given times lie on a grid, some best plan does too.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.units import common_unit
from duewindow._solvers.zones.model import Model
from duewindow._types import Floats, Indices

MOST_CELLS = 4e8  # options times grid points, in one pass over all paths
MOST_GRID_JOBS = 20_000
MOST_STEPS = 1 << 24
MARGIN = 1e-6  # A bound is rounded up only once it is this many cost steps past the last.


class Grid(NamedTuple):
    """Times in units of the grid."""

    unit: float
    shortest: Indices
    longest: Indices
    total: int
    cost_step: float  # every plan on the grid has a net cost that is a multiple of this; or 0

    def cells(self) -> float:
        return float((self.longest - self.shortest + 1).sum()) * self.total

    def capacity(self, length: float) -> int:
        """Return a given start or size. Capacity beyond all the work changes nothing."""
        return round(min(length / self.unit, self.total))

    def rounded_up(self, bound: float) -> float:
        """Raise a bound to the next cost that a plan can have."""
        if not self.cost_step or not math.isfinite(bound):
            return bound
        return max(bound, self.cost_step * math.ceil(bound / self.cost_step - MARGIN))

    def least_reaching(self, cost: float) -> float:
        """Return the least bound that is rounded up to this cost or more."""
        if not self.cost_step:
            return cost
        return min(cost, self.cost_step * (math.ceil(cost / self.cost_step) - 1 + 2 * MARGIN))

    def times(self, model: Model, steps: Indices) -> Floats:
        """Turn steps into times, with each job's extremes exactly as they were given."""
        c, steps = model.columns, steps.clip(self.shortest, self.longest)
        extremes = [steps == self.longest, steps == self.shortest]
        return np.select(extremes, [c.longest, c.shortest], steps * self.unit)


def grid_of(model: Model, effort: float) -> Grid | None:
    """Find the coarsest grid, unless it is too fine for the exact step."""
    c, prices, total = model.columns, model.prices, float(model.columns.longest.sum())
    most_cells = MOST_CELLS * min(effort, 8)
    if model.n > MOST_GRID_JOBS or most_cells == 0 or total == 0:
        return None
    capacities = [capacity for capacity in (prices.start, prices.size) if capacity < total]
    values = np.concatenate((c.longest, capacities, c.shortest))
    scales = np.concatenate((c.longest, capacities, c.longest))
    unit = common_unit(values, scales, total / min(most_cells / model.n, MOST_STEPS))
    if not unit:
        return None
    shortest, longest = (np.rint(time / unit).astype(np.int64) for time in (c.shortest, c.longest))
    grid = Grid(unit, shortest, longest, int(longest.sum()), cost_step=0.0)
    return grid._replace(cost_step=_cost_step(model, unit)) if grid.cells() <= most_cells else None


def _cost_step(model: Model, unit: float) -> float:
    c, prices = model.columns, model.prices
    shared = [prices.makespan, prices.delay_price if prices.delay_price < math.inf else 0.0]
    shared += [prices.start_price * (not prices.start_given)]
    shared += [prices.size_price * (not prices.size_given)]
    rates = (c.alpha, c.beta, c.gamma, c.unit_fee[c.shortest < c.longest], shared)
    waiting = np.append(model.haste, model.lingering) * prices.start
    amounts = np.concatenate((np.concatenate(rates) * unit, c.early_lump, c.late_lump, waiting))
    amounts = np.unique(amounts)
    return common_unit(amounts, amounts, 1e-9 * amounts[-1]) if amounts[-1] else 0.0
