"""Find good plans for a plant where its bound points, by the beam search of `grid/`.

At good duals, the paths of a good plan cost little more than each machine's cheapest. So only the
paths within a small *reach* of that are linked, and a beam picks one for each machine so that every
job runs once. This finds batches and splits of work that annealing alone seldom reaches. A coarse
grid will do, since the local search then mends what rounding has spoilt.
"""

import math

import numpy as np

from duewindow._solvers.timeline.clocks import real_ends
from duewindow._solvers.timeline.families import tuning
from duewindow._solvers.timeline.families.ascent import Relaxation
from duewindow._solvers.timeline.families.link import linked_paths
from duewindow._solvers.timeline.families.paths import Paths
from duewindow._solvers.timeline.grid.arcs import ArcNetwork
from duewindow._solvers.timeline.grid.beam import BeamSearch, Kind, Runs
from duewindow._solvers.timeline.grid.graph import SOURCE, Graph
from duewindow._solvers.timeline.grid.repair import suggest
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._types import Floats, Indices


class PlanFinder:
    """Searches grids of one ``unit``. ``ranked`` lists the jobs by their numbers on the grids."""

    def __init__(self, search: LocalSearch, ranked: Indices, unit: float, work: float) -> None:
        assert search.line.plant is not None
        self.search = search
        self.plant = search.line.plant
        self.ranked = ranked
        self.unit = unit
        self.work = work * search.limits.effort  # for all beams
        self.origin = np.zeros(search.line.machines)  # by machine: its grid's first time, in units

    def run(
        self,
        relaxation: Relaxation,
        machines: list[Indices],
        duals: Floats,
        cost: float,
        bound: float,
    ) -> None:
        """Suggest plans to the search. ``machines`` is by kind, and the last two are in steps."""
        limits = self.search.limits
        reach = max(tuning.BEAM_REACH * cost, tuning.BEAM_GAP_REACH * (cost - bound))
        graphs, times = [], []
        for (paths, _), own in zip(relaxation.kinds, machines, strict=True):
            if limits.out_of_time():
                return
            graph = _cheap_paths(paths, duals, reach, tuning.MOST_BEAM_ARCS // len(machines))
            if graph is None:
                return
            graphs.append(ArcNetwork(paths.station.cells, graph))
            self.origin[own] = paths.station.origin
            ends = paths.station.origin + np.arange(paths.station.cells.exit.size, dtype=float)
            times.append(real_ends(self.plant.clock(own[0]), ends * self.unit))
        all_times = np.unique(np.concatenate(times))
        scale = all_times[:: math.ceil(all_times.size / max(map(len, times)))]
        moments = [np.searchsorted(scale, own, side="right") - 1 for own in times]
        kinds = list(map(Kind, graphs, machines, moments))

        beam = BeamSearch(kinds, duals, has_setups=self.plant.families > 1, stranded=reach)
        width, work_before = tuning.FIRST_BEAM_WIDTH, 0.0
        while not self.search.finished():
            self._suggest(beam.run(width, math.inf, limits))
            next_work = tuning.BEAM_GROWTH * (beam.work - work_before)
            if beam.work + next_work > self.work or not beam.was_full:
                return
            width, work_before = width * tuning.BEAM_GROWTH, beam.work

    def _suggest(self, runs: Runs) -> None:
        """A job that the beam has not placed goes where the best plan has it."""
        search = self.search
        end, time = search.plan.end.copy(), search.plan.time.copy()
        jobs = self.ranked[runs.job]
        end[jobs] = (self.origin[runs.machine] + runs.end) * self.unit
        time[jobs] = runs.length * self.unit
        suggest(search, jobs, runs.machine, end, time)
        work = tuning.MENDING_WORK_A_JOB * search.line.n * min(search.limits.effort, 1)
        start = search.suggestions.pop()
        mended = search.anneal([start], work, tuning.MENDING_HEAT)
        search.suggestions.append(min(mended, key=search.aim.score))


def _cheap_paths(paths: Paths, duals: Floats, reach: float, most_arcs: int) -> Graph | None:
    """Link the paths within reach of the cheapest, or within less if those are too many."""
    cheapest = paths.cheapest(duals, np.zeros(duals.size))
    share = 1.0
    while share > tuning.LEAST_REACH:
        if (graph := linked_paths(paths, duals, cheapest + share * reach, most_arcs)) is not None:
            graph.exit[SOURCE] = 0.0  # The machine may stay empty.
            return graph
        share *= tuning.REACH_SHRINKING
    return None
