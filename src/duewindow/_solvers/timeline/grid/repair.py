"""Turn the relaxation's paths into plans."""

import math

import numpy as np

from duewindow._solvers.timeline.grid.lattice import Lattice
from duewindow._solvers.timeline.plan import make_plan
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._types import Floats

ARCS_A_MOVE = 3  # A unit of local search takes as long as visiting so many arcs.
SHARE = 0.3


class Repair:
    """The latest path, by rank, and the best cost that the grid problem is known to reach."""

    def __init__(self, search: LocalSearch, lattice: Lattice) -> None:
        self.search, self.lattice, self.line = search, lattice, search.line
        self.uses, self.ends, self.lengths = np.zeros((3, self.line.n))
        self.priced, self.known = search.plan, lattice.cost_of(search.plan)
        self.rank, self.recent_ends = lattice.ranked.argsort(), search.plan.end[lattice.ranked]
        self.earned = 0.0  # the work on bounds that no search for plans has matched yet

    @property
    def reachable(self) -> float:
        if self.search.plan is not self.priced:
            self.priced = self.search.plan
            self.known = min(self.known, self.lattice.cost_of(self.priced))
        return self.known

    def see_path(self, value: float, work: float) -> None:
        """Note when the path runs its jobs. One that runs each once is the grid problem's best."""
        lattice, line, search = self.lattice, self.line, self.search
        self.earned += work / ARCS_A_MOVE
        ends: Floats = lattice.points[self.ends.astype(np.int64)].astype(float) * lattice.unit
        # With several machines, one path runs only its share of the jobs.
        self.recent_ends += (ends - self.recent_ends) * (self.uses > 0) / line.machines
        if line.machines > 1 or value == math.inf or (self.uses != 1).any():
            return
        end, time = ends[self.rank], self.lengths[self.rank] * lattice.unit
        route = dispatched(line, np.lexsort((-time, end)), time)
        self.known = min(self.known, round(value))
        if lattice.is_exact:
            search.offer(make_plan(line, route, time, end))
        else:
            search.descend(search.timed(route, end), 1e7)

    def search_near_path(self) -> None:
        """Search from the order of the latest paths, for a share of the work spent on bounds."""
        search, work = self.search, SHARE * self.earned
        if work < 4 * self.line.n**2 or search.limits.out_of_time():
            return
        end, time, began = self.recent_ends[self.rank], search.plan.time, search.work
        route = dispatched(self.line, (end - time / 2).argsort(kind="stable"), time)
        plan = search.descend(search.timed(route, end), math.inf)
        if (left := work - (search.work - began)) > 0:
            search.iterate(left, plan)
        self.earned -= (search.work - began) / SHARE
