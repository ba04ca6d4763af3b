"""Raise the duals of a plant's bound, by the volume algorithm of Barahona and Anbil (2000).

At duals λ, the bound is Σλ plus the cheapest path of each machine, at its costs less λ. A job may
also end beyond the grid, so its dual counts for no more than that would cost. The bound is concave,
and its subgradient is 1 less each job's runs on those paths.

Plain subgradient steps zigzag. So each step goes from the best duals so far, along a moving mean of
the subgradients. That mean tends to 0 as the mean of the paths tends to run every job once.
"""

from functools import partial

import numpy as np

from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline.families import tuning
from duewindow._solvers.timeline.families.cells import Station
from duewindow._solvers.timeline.families.paths import Paths
from duewindow._solvers.timeline.jobs import FORGIVEN
from duewindow._threads import side_by_side
from duewindow._types import Floats


class Relaxation:
    """The grid problems of all kinds of machine, with the count of each. Costs are in steps."""

    def __init__(self, stations: list[Station], counts: list[int]) -> None:
        self.kinds = [(Paths(s), count) for s, count in zip(stations, counts, strict=True)]
        self.machines = sum(counts)
        self.beyond = np.min([station.beyond for station in stations], axis=0)
        self.cells = sum(station.cells.cost.size for station in stations)

    def at(self, duals: Floats) -> tuple[float, Floats]:
        """Return the bound at duals that are no higher than ``beyond``, and its subgradient."""
        halves = [partial(self._cheapest, duals, self.kinds[half::2]) for half in (0, 1)]
        size = tuning.ITEMS_A_CELL * self.cells if len(self.kinds) > 1 else 0
        (cost, runs), (other_cost, other_runs) = side_by_side(size, *halves)
        return float(duals.sum()) + cost + other_cost, 1 - runs - other_runs

    @staticmethod
    def _cheapest(duals: Floats, kinds: list[tuple[Paths, int]]) -> tuple[float, Floats]:
        cost, runs = 0.0, np.zeros(duals.size)
        for paths, count in kinds:
            own_runs = np.zeros(duals.size)
            cost += count * paths.cheapest(duals, own_runs)
            runs += count * own_runs
        return cost, runs

    def noise(self, duals: Floats, bound: float) -> float:
        """Return how far rounding can move the bound."""
        return FORGIVEN * duals.size * self.machines * (float(np.abs(duals).sum()) + abs(bound))


class Ascent:
    """The duals, by rank, and the state of the search for them, which carries over between grids.

    ``weights`` are by rank too: a job's dual moves in proportion to its weight.
    """

    def __init__(self, duals: Floats, weights: Floats) -> None:
        self.duals = duals
        self.weights = weights
        self.direction: Floats | None = None
        self.scale = tuning.FIRST_SCALE

    def run(self, relaxation: Relaxation, cost: float, passes: int, limits: Limits) -> float:
        """Make up to so many passes, and return the best bound. ``cost`` is that of some plan."""
        self.duals = np.minimum(self.duals, relaxation.beyond)
        best, subgradient = relaxation.at(self.duals)
        direction = subgradient if self.direction is None else self.direction
        self.scale = max(self.scale, tuning.RESTART_SCALE)  # A new grid has its peak elsewhere.
        round_began_at = best
        for turn in range(1, passes):
            if limits.out_of_time() or not subgradient.any():
                break
            # A dual that is held at its cap cannot rise.
            free = np.where((self.duals >= relaxation.beyond) & (direction > 0), 0.0, direction)
            gap = max(cost - best, tuning.LEAST_GAP * cost)
            length = self.scale * gap / max(float(free @ (self.weights * free)), tuning.LEAST_NORM)
            duals = np.minimum(self.duals + length * self.weights * free, relaxation.beyond)
            bound, subgradient = relaxation.at(duals)
            if bound > best:
                best, self.duals = bound, duals
                if subgradient @ (self.weights * free) >= 0:  # It could have gone further.
                    self.scale = min(self.scale * tuning.SCALE_GROWTH, tuning.MOST_SCALE)
            else:
                self.scale = max(self.scale * tuning.SCALE_DECAY, tuning.LEAST_SCALE)
            direction = direction + self._share(subgradient, direction) * (subgradient - direction)
            if turn % tuning.ROUND == 0:
                if best - round_began_at < tuning.LEAST_PROGRESS * gap:
                    break
                round_began_at = best
        self.direction = direction
        return best

    def _share(self, subgradient: Floats, direction: Floats) -> float:
        """Return the share of a subgradient that makes the mean shortest, within its range."""
        change = subgradient - direction
        weighted = self.weights * change
        share = -float(direction @ weighted) / (float(change @ weighted) or 1.0)
        return min(max(share, tuning.LEAST_SHARE), tuning.MOST_SHARE)
