"""Raise one node's bound by deflected subgradient steps, and repair its paths into plans."""

import hashlib
import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.zones.grid import Grid
from duewindow._solvers.zones.model import ROLES
from duewindow._solvers.zones.moves import draft_of, improve, plan_of
from duewindow._solvers.zones.network import BAND, Catalogue, Network, Scope
from duewindow._solvers.zones.path import MARKS, Path
from duewindow._solvers.zones.search import Search
from duewindow._types import Floats

MOMENTUM = 0.6  # the share of the last direction that the next one keeps
PATIENCE = 20  # steps without a better bound, after which the step length halves
SHORTEST_STEP = 0.05  # as a share of Polyak's
MOST_STEPS = 3000
MEMORY = 0.03  # the weight of the newest path in the averages
STEP_WORK = 1e5  # what a step costs besides its cells, in cells
TRIAL_WORK = 60  # and a trial of the repair, for each job
MOST_LOOSE = 12  # A path that misuses more jobs than this is not worth repairing.


class Averages(NamedTuple):
    """What the recent paths did, which shows where they disagree."""

    roles: Floats  # by job and role
    time: Floats
    spread: Floats  # the mean distance from that time
    marks: Floats
    mark_spread: Floats

    def add(self, path: Path, weight: float) -> None:
        used = np.flatnonzero(path.uses >= 0.5)
        self.roles[:] *= 1 - weight
        self.roles[used, path.role[used]] += weight
        self.time[used] += weight * (path.time[used] - self.time[used])
        self.spread[used] += weight * (
            np.abs(path.time[used] - self.time[used]) - self.spread[used]
        )
        self.marks[:] += weight * (path.marks - self.marks)
        self.mark_spread[:] += weight * (np.abs(path.marks - self.marks) - self.mark_spread)


class Ascent:
    """The state that the nodes of one case share."""

    def __init__(self, search: Search, catalogue: Catalogue, grid: Grid) -> None:
        self.search, self.catalogue, self.grid = search, catalogue, grid
        self.work, self.repair_work, self.width = 0.0, 0.0, 1.0
        self.repaired: set[bytes] = set()
        self.steps = 0

    @property
    def gap(self) -> float:
        return max(self.search.cost - self.catalogue.case.anchor.value, 1e-9 * self.search.cost)

    def prunes(self, bound: float) -> bool:
        search = self.search
        return self.grid.rounded_up(bound) >= search.cost * (1 - search.limits.gap / 2)

    def proven(self, scope: Scope, duals: Floats) -> float:
        """Return the bound over all paths, less what rounding may have added."""
        network = Network(self.catalogue, scope, math.inf, math.inf)
        self.work += network.cells + STEP_WORK
        return network.bound(duals) - self._noise(duals)

    def _noise(self, duals: Floats) -> float:
        return SUM_NOISE * float(np.abs(duals).sum())

    def run(
        self, scope: Scope, duals: Floats, budget: float, patience: int
    ) -> tuple[float, Floats, Averages | None]:
        """Return a proven bound and its duals, with averages unless that prunes the node."""
        while True:
            network = Network(self.catalogue, scope, 2 * self.width * self.gap, BAND * self.width)
            narrow, duals, averages = self._climb(network, duals, budget, patience)
            bound = self.proven(scope, duals)
            if self.prunes(bound):
                return bound, duals, None
            misled = narrow - bound > (self.search.cost - bound) / 4 + 2 * self._noise(duals)
            if not misled or self.work > budget or self.search.limits.out_of_time():
                return bound, duals, averages
            self.width *= 2

    def _climb(
        self, network: Network, duals: Floats, budget: float, patience: int
    ) -> tuple[float, Floats, Averages]:
        search, n = self.search, duals.size
        averages = Averages(
            np.zeros((n, len(ROLES))), np.zeros(n), np.zeros(n), *np.zeros((2, len(MARKS)))
        )
        best, best_duals, direction = -math.inf, duals, np.zeros(n)
        length, stalled = 1.0, 0
        for step in range(MOST_STEPS):
            value = network.bound(duals)
            self.work += network.cells + STEP_WORK
            self.steps += 1
            stalled = 0 if value > best + 1e-3 * (search.cost - value) else stalled + 1
            if value > best:
                best, best_duals = value, duals
            if self.prunes(best - self._noise(best_duals)):  # Also if there is no path to trace.
                break
            path = network.trace()
            averages.add(path, max(MEMORY, 1 / (step + 1)))
            missing = 1.0 - path.uses
            self._repair(path, averages, missing)
            if stalled >= patience:
                length, stalled = length / 2, 0
            finished = length < SHORTEST_STEP or self.work > budget or search.limits.out_of_time()
            if finished or not missing.any() or self.prunes(best):
                break
            direction = missing + MOMENTUM * direction
            # Polyak's step, aimed at the best plan's cost.
            duals = (
                duals
                + length
                * (search.cost - value)
                / max(float(direction @ direction), 1.0)
                * direction
            )
        return best, best_duals, averages

    def _repair(self, path: Path, averages: Averages, missing: Floats) -> None:
        """Place anew the jobs that the path did not use exactly once."""
        search, model, c = self.search, self.search.model, self.search.model.columns
        loose = np.flatnonzero(np.abs(missing) >= 0.5)
        # Near misses are always worth a try. Others may take a share of the work.
        if loose.size > MOST_LOOSE or (
            loose.size > 0 and self.repair_work > self.work / (1 + loose.size)
        ):
            return
        role, steps = path.role.copy(), path.time.copy()
        role[loose] = averages.roles[loose].argmax(axis=1)
        key = hashlib.blake2b(role.tobytes() + steps.tobytes(), digest_size=12).digest()
        if key in self.repaired:
            return
        self.repaired.add(key)
        time = np.clip(steps * self.grid.unit, c.shortest, c.longest)
        time = np.where(
            steps == self.grid.longest,
            c.longest,
            np.where(steps == self.grid.shortest, c.shortest, time),
        )
        draft = draft_of(model, role, time)
        cost, trials = improve(model, draft, loose, 100 * loose.size + 1, pairs=True)
        self.repair_work += TRIAL_WORK * model.n * trials + 2 * STEP_WORK
        if cost < search.cost * (1 - SUM_NOISE) and search.offer(plan := plan_of(model, draft)):
            search.polish(plan)
