"""Raise the duals, prune, link and split, until the plan is proven or that stops paying."""

import math

import numpy as np

from duewindow._solvers.timeline.grid.arcs import ArcNetwork, linked
from duewindow._solvers.timeline.grid.graph import IDLE
from duewindow._solvers.timeline.grid.lattice import Lattice
from duewindow._solvers.timeline.grid.nodes import NodeNetwork
from duewindow._solvers.timeline.grid.repair import Repair
from duewindow._solvers.timeline.jobs import FORGIVEN
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._types import Floats

PRUNE, LINK = -1, -2  # the steps of a certificate, besides the rank of a job that splits
MOST_ARCS = 40_000_000
SMALL_GRAPH = 1_000_000  # Beyond this, splitting aims at a part of the gap first.
CALL = 5000  # What a turn of Python is worth, in arcs.
NODE_ROUND, NODE_PROGRESS = 12, 0.05  # A round of so many steps must close this share of the gap.
ARC_ROUND, ARC_PROGRESS = 20, 0.02
FIRST_REACH = 0.3  # of the gap
PRUNE_AFTER = 0.1  # a rise of the bound by this share of the gap


class Sublimation:
    """One run of the exact step. Costs are in steps, and jobs are numbered by rank."""

    network: NodeNetwork | ArcNetwork

    def __init__(self, search: LocalSearch, lattice: Lattice, duals: Floats, work: float) -> None:
        self.search, self.lattice, self.line, self.work_left = search, lattice, search.line, work
        self.duals, self.bound = duals[lattice.ranked] / lattice.step, -math.inf
        self.network, self.repair = NodeNetwork(lattice.cells), Repair(search, lattice)
        self.steps: list[tuple[int, Floats | None]] = []  # each with its duals, if it prunes
        self.aim = math.inf  # a cutoff below the plan's, for a bound short of a proof

    @property
    def cutoff(self) -> float:
        """Return the cost from which a path is of no interest."""
        return min(self.aim, self.repair.reachable * (1 - self.search.limits.gap / 4) - 0.98)

    def is_spent(self) -> bool:
        return self.work_left <= 0 or self.search.limits.out_of_time()

    def is_over(self) -> bool:
        """A rounded grid loses a part of the bound, so it is not worth closing much further."""
        lost = self.search.cost / self.lattice.step - self.repair.reachable
        return (
            self.bound >= self.cutoff - (0 if self.lattice.is_exact else lost / 3)
            or self.is_spent()
        )

    def run(self) -> None:
        """Leave the best plan, and the bound with its proof, in the search."""
        self._ascend(NODE_ROUND, NODE_PROGRESS)
        assert isinstance(self.network, NodeNetwork)
        most = min(MOST_ARCS, self.work_left / 50)
        if self.is_over() or not (arcs := linked(self.network, most, self.search.limits)):
            return
        self.network = arcs
        self.steps.append((LINK, None))
        self._ascend(ARC_ROUND, ARC_PROGRESS)
        if self.line.machines == 1 and not self.is_over():
            self._close(arcs)

    def _close(self, start: ArcNetwork) -> None:
        """Split in rounds that aim ever higher, while the next one looks affordable.

        The work grows about exponentially with the gap to close. A round that empties the graph
        proves its aim, and one that does not finds the best plan.
        """
        floor, steps = self.bound, self.steps
        reach, last_work = self.cutoff - floor, math.inf
        most = SMALL_GRAPH  # While it stays small, the whole gap is the aim.
        while True:
            self.aim, self.bound, self.steps = floor + reach, floor, list(steps)
            self.network, before = start.copy(), self.work_left
            is_empty = self._split_until_empty(self.network, most)
            self.aim, work = math.inf, before - self.work_left
            if self.is_spent() or (is_empty and floor + reach >= self.cutoff - 0.01):
                return
            if not is_empty and most == SMALL_GRAPH:
                reach, most = reach * FIRST_REACH, MOST_ARCS // 2
            elif is_empty and work * min(work / last_work, 10) < self.work_left:
                is_last = floor + 1.8 * reach > self.cutoff
                last_work, reach = work, self.cutoff - floor if is_last else 1.5 * reach
            else:
                return

    def _split_until_empty(self, arcs: ArcNetwork, most: float) -> bool:
        self._prune(self.duals, self._value(self.duals))
        while self.bound < self.cutoff and not self.is_spent() and arcs.size < most:
            jobs = arcs.graph.job
            nodes = np.bincount(jobs[jobs != IDLE], minlength=self.line.n)
            arcs.split(job := int(np.where(self.repair.uses == 1, np.inf, nodes).argmin()))
            self.steps.append((job, None))
            self.work_left -= 2 * arcs.size
            self._prune(self.duals, self._value(self.duals))
            self.repair.search_near_path()
        self._prove()
        return self.bound >= self.cutoff

    def _value(self, duals: Floats) -> float:
        """Return the bound at these duals, and show the cheapest path to the repair."""
        repair, work = self.repair, self.network.size + CALL
        path = self.network.cheapest(duals, repair.uses, repair.ends, repair.lengths)
        value = float(duals.sum()) + self.line.machines * path
        repair.see_path(value, work)
        self.work_left -= work
        return value

    def _prune(self, duals: Floats, value: float) -> None:
        """Prune by the duals last evaluated, and record them."""
        self.steps.append((PRUNE, duals))
        self.bound = max(self.bound, value)
        if value < (cutoff := self.cutoff):
            path = (value - float(duals.sum())) / self.line.machines
            self.work_left -= 2 * self.network.size
            self.network.prune(duals, path + cutoff - value + 0.01 + 2 * self._noise())
        self.search.limits.tell(self.search.cost, max(self.search.bound, self._proven()))

    def _ascend(self, patience: int, least_progress: float) -> None:
        """Take deflected subgradient steps, while each round of them closes so much of the gap."""
        duals, direction, uses = self.duals, np.zeros(self.line.n), self.repair.uses
        best = pruned_at = round_began = -math.inf
        turn, failures, scale, wait = 0, 0, 1.0, PRUNE_AFTER
        while True:
            value = self._value(duals)
            gap, turn = self.cutoff + 1 - max(value, best), turn + 1
            if value > best:
                best, self.duals, failures, scale = value, duals, 0, min(scale * 1.1, 2.0)
                if value >= self.cutoff or (value - pruned_at > wait * gap and turn > 1):
                    size = self.network.size
                    self._prune(duals, pruned_at := value)
                    wait = PRUNE_AFTER if self.network.size < 0.9 * size else 2 * wait
            elif (failures := failures + 1) % 4 == 0:
                scale *= 0.7
            if turn % patience == 0:
                self.repair.search_near_path()
                if best - round_began < least_progress * gap:
                    break
                round_began = best
            slope = 1 - self.line.machines * uses
            self.bound = max(self.bound, best)  # The last pruning below will back this.
            if self.is_over() or not slope.any():
                break
            length = math.sqrt(direction @ direction)
            direction = slope + direction * (math.sqrt(slope @ slope) / length if length else 0.0)
            direction = direction if direction @ direction > 1e-9 else slope
            duals = duals + scale * gap / (direction @ direction) * direction
        if pruned_at < self.cutoff:
            self._prune(self.duals, self._value(self.duals))
        self._prove()

    def _noise(self) -> float:
        return FORGIVEN * self.line.n * (float(np.abs(self.duals).sum()) + self.repair.reachable)

    def _proven(self) -> float:
        bound = math.ceil(min(self.bound, self.cutoff) - 0.01 - self._noise()) * self.lattice.step
        plan = self.search.plan  # Beside a timestamp, its own cost is not quite a whole step.
        is_same = self.lattice.is_exact and plan.cost - bound < min(
            plan.noise(), self.lattice.step / 3
        )
        return plan.cost if is_same else bound

    def _prove(self) -> None:
        lattice = self.lattice
        data = {
            "grid": np.array([lattice.unit, lattice.step, lattice.is_exact, self.cutoff]),
            "ranks": lattice.ranked.astype(float),
            "steps": np.array([step for step, _ in self.steps]),
            "duals": np.array([duals for _, duals in self.steps if duals is not None]),
        }
        self.search.prove(self._proven(), "grid", data)
