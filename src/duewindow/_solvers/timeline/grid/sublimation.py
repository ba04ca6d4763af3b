"""Raise the duals, prune, link and split, until the plan is proven or that stops paying."""

import math
import os

import numpy as np

from duewindow._solvers.timeline.grid.arcs import ArcNetwork, linked
from duewindow._solvers.timeline.grid.graph import IDLE
from duewindow._solvers.timeline.grid.lattice import Lattice
from duewindow._solvers.timeline.grid.nodes import NodeNetwork
from duewindow._solvers.timeline.jobs import FORGIVEN
from duewindow._solvers.timeline.plan import make_plan
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._types import Floats

PRUNE, LINK = -1, -2  # the steps of a certificate, besides the rank of a job that splits
MOST_ARCS = 40_000_000
K = dict(p1=12,p2=20,g1=.05,g2=.02,shrink=.7,grow=1.1,sp=0,first=1.0,ls=.3,pr=.1,defl=1.0,s2=1.0,bad=4,dbg=0)
K.update(eval(f"dict({os.environ.get('K','')})"))


class Sublimation:
    """One run of the exact step. Costs are in steps, and jobs are numbered by rank."""

    network: NodeNetwork | ArcNetwork

    def __init__(self, search: LocalSearch, lattice: Lattice, duals: Floats, work: float) -> None:
        self.search, self.lattice, self.line, self.work_left = search, lattice, search.line, work
        self.duals, self.bound = duals[lattice.ranked] / lattice.step, -math.inf
        self.network = NodeNetwork(lattice.cells)
        self.uses, self.ends, self.lengths = np.zeros((3, self.line.n))
        self.steps: list[int] = []
        self.pruning_duals: list[Floats] = []
        self.priced, self.reachable = search.plan, lattice.cost_of(search.plan)
        self.keys = self.priced.end[lattice.ranked].copy()  # when paths have lately run each job
        self.unspent = 0.0

    @property
    def cutoff(self) -> float:
        """Return the cost from which a path is of no interest."""
        if self.search.plan is not self.priced:
            self.priced = self.search.plan
            self.reachable = min(self.reachable, self.lattice.cost_of(self.priced))
        return self.reachable * (1 - self.search.limits.gap / 4) - 0.98

    def is_over(self) -> bool:
        return self.bound >= self.cutoff or self.work_left <= 0 or self.search.limits.out_of_time()

    def run(self) -> None:
        """Leave the best plan, and the bound with its proof, in the search."""
        self._ascend(K["first"], K["p1"], K["g1"])
        assert isinstance(self.network, NodeNetwork)
        if not self.is_over() and (arcs := linked(self.network, MOST_ARCS, self.search.limits)):
            self.network = arcs
            self.steps.append(LINK)
            self._ascend(K["s2"], K["p2"], K["g2"])
            while self.line.machines == 1 and not self.is_over() and 2 * arcs.size < MOST_ARCS:
                jobs = arcs.graph.job
                rarity = np.bincount(jobs[jobs != IDLE], minlength=self.line.n)
                job = int(np.where(self.uses == 1, np.inf, rarity).argmin())
                arcs.split(job)
                self.steps.append(job)
                self.work_left -= 2 * arcs.size
                if K["sp"]: self._ascend(K["s2"]/4, K["sp"], .1)
                else:
                    self._prune(self.duals, self._value(self.duals))
                    self._repair()
        self._prove()

    def _value(self, duals: Floats) -> float:
        """Return the bound at these duals, and leave the cheapest path in ``uses``."""
        path = self.network.cheapest(duals, self.uses, self.ends, self.lengths)
        self.work_left -= self.network.size + 5000
        self.unspent += self.network.size + 5000
        value = float(duals.sum()) + self.line.machines * path
        if value < math.inf and self.line.machines == 1 and (self.uses == 1).all():
            self._take_path(value)
        return value

    def _prune(self, duals: Floats, value: float) -> None:
        """Prune by the duals last evaluated, and record them."""
        self.steps.append(PRUNE)
        self.pruning_duals.append(duals)
        self.bound = max(self.bound, value)
        if value < (cutoff := self.cutoff):
            path = (value - float(duals.sum())) / self.line.machines
            self.network.prune(duals, path + cutoff - value + 0.01 + 2 * self._noise(duals))
            self.work_left -= 2 * self.network.size
        self.search.limits.tell(self.search.cost, max(self.search.bound, self._proven()))
        if K["dbg"]: print(type(self.network).__name__, self.network.size, round(value,2), self.reachable, self.work_left//1e6, self.search.work//1e6, self.steps[-2:])

    def _noise(self, duals: Floats) -> float:
        return FORGIVEN * self.line.n * (float(np.abs(duals).sum()) + self.reachable)

    def _ascend(self, scale: float, patience: int, least_progress: float) -> None:
        """Take deflected subgradient steps, while the gap keeps shrinking by so much a round."""
        duals, direction = self.duals, np.zeros(self.line.n)
        best = pruned_at = round_began = -math.inf
        turn = idle = 0
        while True:
            value = self._value(duals)
            gap, turn = self.cutoff + 1 - max(value, best), turn + 1
            if value > best:
                best, self.duals, idle, scale = value, duals, 0, min(scale * K["grow"], 2.0)
                if value >= self.cutoff or value - pruned_at > K["pr"] * gap and turn > 1:
                    self._prune(duals, pruned_at := value)
            elif (idle := idle + 1) % K["bad"] == 0:
                scale *= K["shrink"]
            slope = 1 - self.line.machines * self.uses
            self._note_ends()
            if turn % patience == 0:
                self._repair()
                if best - round_began < least_progress * gap:
                    break
                round_began = best
            if self.is_over() or not slope.any():
                break
            length = math.sqrt(direction @ direction)
            direction = slope + direction * (K["defl"]*math.sqrt(slope @ slope) / length if length else 0.0)
            if not direction.any():
                direction = slope
            duals = duals + scale * gap / (direction @ direction) * direction
        if self.bound < self.cutoff:
            self._prune(self.duals, self._value(self.duals))

    def _note_ends(self) -> None:
        """With several machines, one path runs only its share of the jobs."""
        used = self.uses > 0
        ends = self.lattice.points[self.ends[used].astype(np.int64)] * self.lattice.unit
        self.keys[used] += (ends - self.keys[used]) / self.line.machines

    def _take_path(self, value: float) -> None:
        """The path is a plan of the grid problem, and so its best."""
        lattice, line, rank = self.lattice, self.line, self.lattice.ranked.argsort()
        end = lattice.points[self.ends[rank].astype(np.int64)] * lattice.unit
        time = self.lengths[rank] * lattice.unit
        route = dispatched(line, np.lexsort((-time, end)), time)
        self.reachable = min(self.reachable, round(value))
        if lattice.is_exact:
            self.search.offer(make_plan(line, route, time, end))
        else:
            self.search.descend(self.search.timed(route, end), self.unspent)

    def _repair(self) -> None:
        """Run the jobs in the order of the latest paths, and search from there."""
        search, rank = self.search, self.lattice.ranked.argsort()
        self._note_ends()
        work = K["ls"] * self.unspent / 3
        if self.is_over() or work < 4 * self.line.n**2:
            return
        end, time, began = self.keys[rank], search.plan.time, search.work
        route = dispatched(self.line, (end - time / 2).argsort(kind="stable"), time)
        plan = search.descend(search.timed(route, end), math.inf)
        if (left := work - (search.work - began)) > 0:
            search.iterate(left, plan)
        self.unspent -= (search.work - began) * 3 / K["ls"]

    def _proven(self) -> float:
        noise = max(map(self._noise, self.pruning_duals[-1:]))
        return math.ceil(min(self.bound, self.cutoff) - 0.01 - noise) * self.lattice.step

    def _prove(self) -> None:
        lattice = self.lattice
        data = {
            "grid": np.array([lattice.unit, lattice.step, lattice.is_exact, self.cutoff]),
            "ranks": lattice.ranked,
            "steps": np.array(self.steps),
            "duals": np.array(self.pruning_duals),
        }
        self.search.prove(self._proven(), "grid", data)  # type: ignore[arg-type]
