"""Turn the cheapest paths of the grid's relaxations into true plans.

A relaxed path is what one machine might run on the grid of times, except that it may repeat jobs
or leave them out. Near the best duals it does little of either, so the order in which it runs the
jobs is a good start for local search. Better plans in turn let the relaxation prune more. A path
that runs every job exactly once needs no repair: it solves the grid problem.

The grid numbers jobs by *rank*, and counts time in units and cost in steps. Plans use the
problem's own numbers.
"""

import math

import numpy as np

from duewindow._solvers.shared.routes import route_of
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.grid.beam import Runs
from duewindow._solvers.timeline.grid.labels import Visits
from duewindow._solvers.timeline.grid.lattice import Lattice
from duewindow._solvers.timeline.plan import make_plan
from duewindow._solvers.timeline.search.dispatch import dispatched
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._types import Floats, Indices


class Repair:
    """Watches the paths, and offers ``search`` the plans that it makes of them."""

    def __init__(self, search: LocalSearch, lattice: Lattice) -> None:
        self.search = search
        self.lattice = lattice
        self.line = search.line
        self.rank = lattice.ranked.argsort()  # by job
        n = self.line.n
        self.visits = Visits(np.zeros(n), np.zeros(n), np.zeros(n))  # of the latest path, by rank
        self.recent_ends = search.plan.end[lattice.ranked]  # by rank: a moving mean over the paths
        self.priced_plan = search.plan  # the last one whose cost on the grid was worked out
        self.least_known = lattice.cost_of(search.plan)
        self.unmatched_work = 0.0  # spent on bounds, in the local search's units

    @property
    def reachable(self) -> float:
        """Return the least cost, in steps, that the grid problem is known to reach."""
        if self.search.plan is not self.priced_plan:
            self.priced_plan = self.search.plan
            self.least_known = min(self.least_known, self.lattice.cost_of(self.priced_plan))
        return self.least_known

    def see_path(self, bound: float, work: float) -> None:
        """Take note of the path in ``visits``, which gave ``bound`` for so much ``work``."""
        lattice, line, visits = self.lattice, self.line, self.visits
        self.unmatched_work += work / tuning.ARCS_A_MOVE
        ends: Floats = lattice.points[visits.end.astype(np.int64)].astype(float) * lattice.unit
        # With several machines, one path runs only its share of the jobs, so it weighs that much.
        moves = np.where(visits.runs > 0, ends - self.recent_ends, 0.0)
        self.recent_ends += moves / line.machines
        if line.machines == 1 and bound != math.inf and (visits.runs == 1).all():
            self.least_known = min(self.least_known, round(bound))  # The duals cancel out.
            self._offer_path(ends[self.rank], visits.length[self.rank] * lattice.unit)

    def _offer_path(self, end: Floats, time: Floats) -> None:
        """Make a plan of a path that runs each job once. Both arrays are by job."""
        line, search = self.line, self.search
        order = np.lexsort((-time, end))  # A job of no time follows the one that ends with it.
        route = dispatched(line, order, time)
        if self.lattice.is_exact:
            search.offer(make_plan(line, route, time, end))
        if not self.lattice.is_exact or line.plant is not None:  # A path may end right at a stop.
            search.descend(search.timed(route, end), tuning.ROUNDED_PATH_WORK)

    def take_runs(self, runs: Runs) -> None:
        """Search from what a beam has placed. Other jobs go where the paths have had them."""
        lattice = self.lattice
        end, time = self.recent_ends[self.rank], self.search.plan.time.copy()
        jobs = lattice.ranked[runs.job]
        end[jobs], time[jobs] = lattice.points[runs.end] * lattice.unit, runs.length * lattice.unit
        suggest(self.search, jobs, runs.machine, end, time)

    def search_near_path(self) -> None:
        """Search from the order of the latest paths, for a share of the work spent on bounds."""
        search = self.search
        allowed = tuning.SEARCH_SHARE * self.unmatched_work
        if allowed < tuning.LEAST_SEARCH_WORK * self.line.n**2 or search.limits.out_of_time():
            return
        work_before = search.work
        end, time = self.recent_ends[self.rank], search.plan.time
        by_middle = (end - time / 2).argsort(kind="stable")
        route = dispatched(self.line, by_middle, time)
        plan = search.descend(search.timed(route, end), math.inf)
        search.suggestions.append(plan)
        if (left := allowed - (search.work - work_before)) > 0:
            search.anneal([plan], left)
        self.unmatched_work -= (search.work - work_before) / tuning.SEARCH_SHARE


def suggest(
    search: LocalSearch, jobs: Indices, machines: Indices, end: Floats, time: Floats
) -> None:
    """Descend from a plan with some jobs on given machines, and keep it as a start for annealing.

    ``end`` and ``time`` are by job, and give the order. Each other job goes to the machine with
    the least work, of those that may run it.
    """
    line = search.line
    load = np.bincount(machines, time[jobs], line.machines).astype(float)
    machine = np.full(line.n, -1)
    machine[jobs] = machines
    for j in np.flatnonzero(machine < 0).tolist():
        own = time[j] if line.plant is None else line.plant.time[line.plant.machines["row"], j]
        machine[j] = (load + own).argmin()
        load[machine[j]] += time[j]
    order = (end - time / 2).argsort(kind="stable")
    plan = search.timed(route_of(order, machine[order], line.machines), end)
    search.suggestions.append(search.descend(plan, tuning.ROUNDED_PATH_WORK))
