"""Bound a plant: choose the grids, raise the duals on ever finer ones, and hand in the proof.

The bound is Σλ plus each machine's cheapest path on a grid of times, at its costs less the duals λ.
A pass over a fine grid is slow, and the duals need hundreds. So most passes are over coarse
*guesses*, which prove nothing, and only the last are over a grid whose bound is true.

On one machine with an exact grid, the paths that could still beat the best plan then go to the
exact step of `grid/`, which often finds the best plan and proves it.
"""

import math

import numpy as np

from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.shared.units import common_unit
from duewindow._solvers.timeline.clocks import own_times
from duewindow._solvers.timeline.families import tuning
from duewindow._solvers.timeline.families.ascent import Ascent, Relaxation
from duewindow._solvers.timeline.families.cells import MOST_UNITS, Grid, Machine
from duewindow._solvers.timeline.families.link import linked_paths
from duewindow._solvers.timeline.families.paths import Paths
from duewindow._solvers.timeline.families.plans import PlanFinder
from duewindow._solvers.timeline.grid.arcs import ArcNetwork
from duewindow._solvers.timeline.grid.lattice import Lattice
from duewindow._solvers.timeline.grid.sublimation import MARGIN, Sublimation, exact_bound
from duewindow._solvers.timeline.jobs import FORGIVEN, timing_costs
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._solvers.timeline.search.improve import LocalSearch
from duewindow._solvers.timeline.tuning import FINEST_COST_STEP
from duewindow._types import Floats

KIND = "plant"  # of the certificate
SPARE_ENDS = 3  # A grid also has its first end, one for rounding, and one for a sliver.


class PlantBound:
    """One run of the bound. ``kinds`` has one of each set of like machines that can run some job.

    On the grids, a job is known by its *rank*: its place by family, due date and length.
    """

    def __init__(self, search: LocalSearch) -> None:
        line, plant = search.line, search.line.plant
        assert plant is not None
        self.search = search
        self.line = line
        self.ranked = np.lexsort((line.jobs["longest"], line.jobs["due"], plant.family[: line.n]))
        self.kind_of = plant.kinds()  # by machine
        numbers, counts = np.unique(self.kind_of, return_counts=True)
        is_used = np.array([plant.may_run(k).any() for k in numbers.tolist()])
        self.numbers, self.counts = numbers[is_used].tolist(), counts[is_used].tolist()
        self.kinds = [Machine(line, k, self.ranked) for k in self.numbers]
        self.mean_time = float(search.plan.time.mean())
        self.last_end = float(search.plan.completion.max()) + tuning.HORIZON_MARGIN * self.mean_time
        # A machine's share of the makespan's price goes with its speed, as its price of time does.
        speeds = np.array([self._speed(kind) for kind in self.kinds])
        self.shares = speeds / (speeds @ self.counts)
        if line.machines > 1:  # Rounding must not make them add up to more than 1.
            self.shares *= 1 - line.machines * FORGIVEN

    def run(self) -> None:
        """Leave the bound and its proof in the search, if some grid is affordable."""
        search, limits = self.search, self.search.limits
        if not self.mean_time:
            return
        grids = self._true_grids()
        step = self._step(grids)
        duals = _duals_of_plan(search.plan)[self.ranked] / step
        ascent = Ascent(duals, (search.plan.time[self.ranked] / self.mean_time + 1) / 2)

        self._raise_on_guesses(ascent, step, 0.0 if grids is None else min(g.unit for g in grids))
        if grids is None or search.finished():
            return

        relaxation = self._relaxation(grids, step, is_guess=False)
        bound = ascent.run(relaxation, search.cost / step, self._passes(grids), limits)
        steps = math.ceil(bound - MARGIN - relaxation.noise(ascent.duals, bound))
        data = self._description(grids, step) | {"duals": ascent.duals}
        search.prove(self._in_money(steps, step, grids), KIND, data)
        if self.line.machines > 1 or search.finished():
            return
        gap = 1 - search.bound / search.cost
        if not grids[0].is_exact or (self.line.n > tuning.PROOF_JOBS and gap > tuning.HOPELESS_GAP):
            finder = PlanFinder(search, self.ranked, grids[0].unit, tuning.LAST_BEAM_WORK)
            finder.run(relaxation, [np.arange(1)], ascent.duals, search.cost / step, bound)
        else:
            self._exact_step(grids[0], step, ascent.duals)

    def _raise_on_guesses(self, ascent: Ascent, step: float, true_unit: float) -> None:
        """Raise the duals on ever finer guesses, and look for plans on each."""
        search = self.search
        levels: list[list[Grid]] = []
        unit = self.mean_time / tuning.COARSEST_UNITS_A_JOB
        finest = max(math.sqrt(tuning.REFINEMENT) * true_unit, self.last_end / MOST_UNITS)
        while unit > finest or not levels:
            guesses = self._grids([max(unit, true_unit)] * len(self.kinds), is_exact=False)
            if self._passes(guesses) < tuning.LEAST_PASSES or len(levels) == tuning.MOST_GUESSES:
                break
            levels.append(guesses)
            unit /= tuning.REFINEMENT
        machines = [np.flatnonzero(self.kind_of == k) for k in self.numbers]
        for guesses in levels:
            if search.finished():
                return
            relaxation = self._relaxation(guesses, step, is_guess=True)
            bound = ascent.run(relaxation, search.cost / step, self._passes(guesses), search.limits)
            finder = PlanFinder(search, self.ranked, guesses[0].unit, tuning.BEAM_WORK)
            finder.run(relaxation, machines, ascent.duals, search.cost / step, bound)

    def _speed(self, kind: Machine) -> float:
        least = self.line.jobs["longest"][self.ranked[kind.rank]].sum()
        return float(least / kind.jobs["longest"].sum()) if least else 1.0

    def _span(self, kind: Machine) -> float:
        """Return the length of a machine's grid, on its own clock."""
        return max(float(own_times(kind.clock, np.array(self.last_end))) - kind.begin, 0.0)

    def _grids(self, units: list[float], *, is_exact: bool) -> list[Grid]:
        grids = []
        for kind, unit, share in zip(self.kinds, units, self.shares.tolist(), strict=True):
            widest = (kind.jobs["longest"] - kind.jobs["shortest"]).max() / unit
            stride = 1 if is_exact else max(math.ceil(widest / tuning.MOST_LENGTHS), 1)
            grids.append(
                Grid(unit, math.ceil(self._span(kind) / unit) + SPARE_ENDS, stride, is_exact, share)
            )
        return grids

    def _size(self, grids: list[Grid]) -> tuple[float, float]:
        """Estimate the work of one pass over some grids, and their cells."""
        work = cells = 0.0
        for kind, grid in zip(self.kinds, grids, strict=True):
            lengths = 1 + (kind.jobs["longest"] - kind.jobs["shortest"]) / grid.unit / grid.stride
            options = np.bincount(kind.family, np.ceil(lengths))
            by_end = tuning.WORK_A_CELL * options.sum() + tuning.WORK_A_PAIR * (options @ options)
            work += grid.times * (by_end + tuning.WORK_A_CHANGE * options.size**2)
            cells += grid.times * options.sum()
        return work, cells

    def _is_affordable(self, grids: list[Grid]) -> bool:
        work, cells = self._size(grids)
        most_work = tuning.MOST_PASS_WORK * self.search.limits.effort
        return work <= most_work and cells <= tuning.MOST_CELLS

    def _passes(self, grids: list[Grid]) -> int:
        work = self._size(grids)[0] / min(len(grids), 2)  # Two kinds are swept side by side.
        passes = tuning.WORK_A_GRID * self.search.limits.effort / work
        return int(min(max(passes, 1), tuning.MOST_PASSES * self.search.limits.effort))

    def _true_grids(self) -> list[Grid] | None:
        """Return exact grids if they are affordable, or else the finest rounded ones that are.

        A job of no length would let a path run it for ever, so no unit is longer than any job.
        """
        shortest = min(kind.jobs["shortest"].min() for kind in self.kinds)
        if shortest == 0:
            return None
        units = [
            kind.exact_unit(self._span(kind) / tuning.MOST_CELLS or shortest) for kind in self.kinds
        ]
        ranges = self.line.jobs["longest"] - self.line.jobs["shortest"]
        has_few_lengths = all(units) and ranges.mean() / min(units) <= tuning.MOST_EXACT_LENGTHS
        if has_few_lengths and self._is_affordable(grids := self._grids(units, is_exact=True)):
            return grids
        # A power of 2 leaves whole times as they are.
        finest = max(
            min(self.mean_time / tuning.FINEST_UNITS_A_JOB, shortest / 2),
            self.last_end / MOST_UNITS,
        )
        unit = 2.0 ** math.ceil(math.log2(finest))
        while unit <= min(shortest, self.mean_time / tuning.LEAST_UNITS_A_JOB):
            if self._is_affordable(grids := self._grids([unit] * len(units), is_exact=False)):
                return grids
            unit *= 2
        return None

    def _step(self, grids: list[Grid] | None) -> float:
        """Return the largest amount that divides every cost, or else a very small one."""
        finest = FINEST_COST_STEP * self.search.cost / self.line.n
        if (
            grids is None
            or not grids[0].is_exact
            or (self.line.makespan and self.line.machines > 1)
        ):
            return finest
        pairs = zip(self.kinds, grids, strict=True)
        amounts = np.concatenate([kind.prices(grid.unit) for kind, grid in pairs])
        return common_unit(amounts, amounts, finest) or finest

    def _relaxation(self, grids: list[Grid], step: float, *, is_guess: bool) -> Relaxation:
        pairs = zip(self.kinds, grids, strict=True)
        stations = [kind.station(grid, step, is_guess=is_guess) for kind, grid in pairs]
        return Relaxation(stations, self.counts)

    def _in_money(self, steps: float, step: float, grids: list[Grid]) -> float:
        """Return a bound in the problem's own units, less what rounding in its dates may add."""
        if grids[0].is_exact:
            return exact_bound(self.search.plan, steps, step)
        # A date is rounded once in units and once on the clock, and an end twice more.
        return steps * step - 2 * FORGIVEN * self.line.steepness * self.last_end

    def _description(self, grids: list[Grid], step: float) -> dict[str, Floats]:
        """Return the part of a certificate that names the grids. An unused machine gets zeros."""
        by_kind = dict(zip(self.numbers, grids, strict=True))
        rows = [by_kind.get(kind, Grid(0.0, 0, 0, False, 0.0)) for kind in self.kind_of.tolist()]
        return {
            "grids": np.array(rows, float),
            "step": np.array([step]),
            "ranks": self.ranked * 1.0,
        }

    def _exact_step(self, grid: Grid, step: float, duals: Floats) -> None:
        """Link the paths that could beat the plan, or the cheaper part of them, and go on there."""
        search, (kind,) = self.search, self.kinds
        grid = grid._replace(
            times=math.ceil((_horizon(kind) - kind.begin) / grid.unit) + SPARE_ENDS
        )
        if not self._is_affordable([grid]):
            return
        station = kind.station(grid, step)
        first_option = np.searchsorted(station.cells.job, np.arange(self.line.n))
        # One machine cannot stop before it has had the time for all jobs.
        station.cells.exit[: station.cells.length[first_option].sum()] = np.inf
        paths = Paths(station)
        bound = float(duals.sum()) + paths.cheapest(duals, np.zeros(duals.size), may_be_empty=False)

        points = station.origin + np.arange(grid.times)
        lattice = Lattice(station.cells, self.ranked, points, grid.unit, step, is_exact=True)
        is_provable = self.line.n <= tuning.PROOF_JOBS
        work = search.limits.effort * (tuning.PROOF_WORK if is_provable else tuning.BOUND_WORK)
        described = self._description([grid], step)
        exact = Sublimation(search, lattice, duals, work, (KIND, described))
        most_arcs = int(tuning.MOST_ARCS * min(search.limits.effort, tuning.MOST_ARCS_EFFORT))
        reach = gap = max(
            exact.cutoff - bound, 1.0
        )  # With no gap left, the link records the proof.
        while reach > tuning.LEAST_REACH * gap and not search.limits.out_of_time():
            limit = bound + reach - float(duals.sum()) + exact.pruning_margin()
            if (graph := linked_paths(paths, duals, limit, most_arcs)) is not None:
                exact.run_linked(ArcNetwork(station.cells, graph), bound + reach)
                search.polish()
                return
            reach *= tuning.REACH_SHRINKING


def _horizon(kind: Machine) -> float:
    """Return an own time by which some best plan of one machine is done: it idles no longer."""
    jobs = kind.jobs
    waits = (jobs["beta"] > jobs["alpha"]) | (jobs["early_lump"] > 0)
    last_wait = max(jobs["release"].max(), jobs["opens"].max(where=waits, initial=0.0))
    setups = kind.setup_time.max(axis=0)[kind.family]
    return float(own_times(kind.clock, np.array(last_wait)) + (jobs["longest"] + setups).sum())


def _duals_of_plan(plan: TimelinePlan) -> Floats:
    """Return what each job costs in a plan, plus what its time costs the jobs after it."""
    line, jobs = plan.line, plan.line.jobs
    assert plan.setup is not None
    span = plan.time + plan.setup.mean()
    # A job that is just on time would be late if it were delayed at all, so it counts half.
    lateness = ((plan.completion - jobs["due"]) / span.mean() / 2 + 0.5).clip(0.0, 1.0)
    slopes = jobs["alpha"] + jobs["gamma"] * lateness
    slopes -= np.where(plan.completion < jobs["opens"], jobs["beta"], 0.0)
    price = np.empty(line.n)
    later = 0.0
    for j in plan.route[::-1].tolist():
        if j == NEXT_MACHINE:
            later = line.makespan / line.machines
        else:
            price[j], later = later, max(later + slopes[j], 0.0)
    own_cost = timing_costs(jobs, plan.completion) + line.source.resource_cost * plan.resource
    duals: Floats = own_cost + price * span + plan.setup_cost / line.n
    return duals
