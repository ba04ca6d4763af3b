"""Restate a problem with dates by job on a grid: times in whole *units*, costs in whole *steps*.

An *option* is a job with one of its possible lengths, and a *cell* is an option with an end. The
grid problem is a table of the cells' costs, on which the exact step then seeks shortest paths.

Where all times are multiples of one unit, some best plan is too, and the grid is *exact*. Other
data is rounded down to a grid. A cell then costs the least of all the true runs that round to it,
so a bound for the grid problem still holds for the true one. Costs are always rounded down too,
which keeps bounds true and makes every comparison in the grid problem exact.

In a job's record, ``opens`` and ``due`` are the edges of its window. ``alpha``, ``beta`` and
``gamma`` price a time unit of completion, earliness and tardiness, and ``fee`` one of compression.
``FORGIVEN`` is the relative rounding error that a time may have.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.shared.units import common_unit
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.jobs import FORGIVEN, Table, cost_at
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._types import Counts, Floats, Indices

TIMES = ("shortest", "longest", "release", "opens", "due", "deadline")
PRICES_OF_TIME = ("fee", "alpha", "beta", "gamma")

# The horizon has at most so many units, so that rounding in a time stays far below one unit.
MOST_EXACT_UNITS, MOST_ROUNDED_UNITS = 2**45, 2**40
# On an exact grid, a time may miss its point by these shares of itself and of its job's length.
OFF_BY_TIME, OFF_BY_LENGTH = 2e-15, 2e-14
# A plan's cost may lie above a whole step by rounding alone: by at least and at most so many steps.
LEAST_COST_NOISE, MOST_COST_NOISE = 1e-6, 0.3
HUGE = 1e300  # in place of an infinite date, since infinity less itself is not a number


class Cells(NamedTuple):
    """The grid problem as kernels take it. A job's options are neighbours, in rising length."""

    job: Counts  # by option; jobs are numbered by rank, which settles ties
    length: Counts  # by option, in units
    cost: Floats  # by end and option, in steps; infinite where the job may not run
    exit: Floats  # by end: a machine's share of the makespan's cost; infinite if it may not stop


class Lattice(NamedTuple):
    """The grid problem, and how it maps to the true one."""

    cells: Cells
    ranked: Indices  # the job of each rank: by due date, and then by length
    points: Indices  # the time of each end, in units; stretches that no best plan uses are cut out
    unit: float  # of time
    step: float  # of cost
    is_exact: bool

    def cost_of(self, plan: TimelinePlan) -> float:
        """Return a cost, in steps, that the grid problem can reach, given that this plan exists."""
        if self.is_exact:
            noise = min(LEAST_COST_NOISE + plan.noise() / self.step, MOST_COST_NOISE)
            return math.ceil(plan.cost / self.step - noise)
        return math.ceil(min(self._cost_of_route(plan.route), plan.cost / self.step))

    def _cost_of_route(self, route: Indices) -> float:
        """Return the least cost on the grid of each machine's jobs in a fixed order."""
        cells, times = self.cells, self.cells.exit.size
        first_option = np.searchsorted(cells.job, np.arange(self.ranked.size + 1))
        rank = self.ranked.argsort()
        total = 0.0
        done_by = np.zeros(times)  # the least cost of this machine's jobs so far, by each time
        for j in route.tolist():
            if j == NEXT_MACHINE:
                total += float((done_by + cells.exit).min())
                done_by = np.zeros(times)
                continue
            ending_at = np.full(times, np.inf)
            for option in range(first_option[rank[j]], first_option[rank[j] + 1]):
                length = cells.length[option]
                own = done_by[: times - length] + cells.cost[length:, option]
                np.minimum(ending_at[length:], own, out=ending_at[length:])
            done_by = np.minimum.accumulate(ending_at)
        return total


def exact_unit(line: Timeline, most_cells: float) -> float:
    """Return the coarsest unit that divides all times, or 0 if it gives too many cells."""
    jobs = line.jobs
    work = float(jobs["longest"].sum()) / line.machines
    if not work or line.n**2 > most_cells * line.machines:
        return 0.0
    dates = _anchors(line)
    values = np.concatenate((jobs["longest"], dates, jobs["shortest"]))
    scales = np.concatenate((jobs["longest"], dates, jobs["longest"]))
    finest = work * line.n / (tuning.BARRED_CELLS_A_CELL * most_cells)
    unit = common_unit(values, scales, finest)
    if not unit:
        return 0.0
    # A timestamp is a multiple of anything, to within the tolerance of `common_unit`.
    if (np.abs(dates / unit - np.rint(dates / unit)) > 2 * FORGIVEN * dates / unit).any():
        return 0.0
    fits = line.horizon / unit < MOST_EXACT_UNITS and _cell_count(line, unit) <= most_cells
    return unit if fits else 0.0


def rounding_unit(line: Timeline, cells: float) -> float:
    """Return a unit for a rounded grid that gives about so many cells, and no more."""
    work = float(line.jobs["longest"].sum())
    unit = max(work * line.n / line.machines / cells, line.horizon / MOST_ROUNDED_UNITS)
    while _cell_count(line, unit) > cells:
        unit *= tuning.UNIT_GROWTH
    return unit


def _anchors(line: Timeline) -> Floats:
    """Return the dates at which a block of jobs may be held, or a job's cost may jump."""
    jobs = line.jobs
    pays_if_late = (jobs["gamma"] > 0) | (jobs["late_lump"] > 0)
    pays_if_early = (jobs["beta"] > 0) | (jobs["early_lump"] > 0)
    dates = np.concatenate(
        (jobs["opens"][pays_if_early], jobs["due"][pays_if_late], jobs["deadline"])
    )
    inside = (dates > jobs["release"].min()) & (dates < line.horizon)
    return np.unique(np.append(jobs["release"], dates[inside]))


def _stretches(line: Timeline, unit: float) -> tuple[Floats, Floats]:
    """Return the first and the last point of each stretch of time that the grid must cover.

    A block of jobs that touches no anchor can slide, at no cost, until it does or joins another.
    So each job of some best plan lies within the total work of an anchor.
    """
    anchors, work = _anchors(line), float(line.jobs["longest"].sum())
    first = np.floor(np.maximum(anchors - work - unit, anchors[0]) / unit * (1 + FORGIVEN))
    last = np.floor(np.minimum(anchors + work + unit, line.horizon) / unit * (1 + 8 * FORGIVEN))
    apart = first[1:] > last[:-1]  # Stretches that overlap are merged.
    return first[np.append(True, apart)], last[np.append(apart, True)]


def _cell_count(line: Timeline, unit: float) -> float:
    """Estimate the cells at a unit. Those outside a job's release and deadline count for less."""
    jobs = line.jobs
    first, last = _stretches(line, unit)
    points = float((last - first + 1).sum())
    options = 1 + (jobs["longest"] - jobs["shortest"]) / unit
    ends = (jobs["deadline"] - jobs["release"]) / unit + 1
    return float(options @ ends.clip(points / tuning.BARRED_CELLS_A_CELL, points))


def lattice_of(line: Timeline, unit: float, cost: float, *, is_exact: bool) -> Lattice:
    """Build the grid problem. ``cost`` is that of some plan, and sets the finest step."""
    ranked = np.lexsort((line.jobs["longest"], line.jobs["due"]))
    jobs = _in_units(line.jobs[ranked], unit, is_exact=is_exact)
    makespan_price = line.makespan * unit
    step = tuning.FINEST_COST_STEP * cost / line.n
    if is_exact:
        step = _common_step(jobs, makespan_price, step)
    stretches = zip(*_stretches(line, unit), strict=True)
    points = np.concatenate(
        [np.arange(first, last + 1, dtype=np.int64) for first, last in stretches]
    )

    shortest, longest = jobs["shortest"].astype(np.int32), jobs["longest"].astype(np.int32)
    job = np.repeat(np.arange(line.n, dtype=np.int32), longest - shortest + 1)
    first_option = np.searchsorted(job, job)
    length = (np.arange(job.size) - first_option + shortest[job]).astype(np.int32)

    # No machine ends after the makespan, so each may be charged an equal share for its own end.
    least_makespan = line.least_makespan / unit
    beyond = np.maximum(points - (round(least_makespan) if is_exact else least_makespan), 0.0)
    exit = np.floor(makespan_price * beyond / step * (1 + 16 * FORGIVEN)) / line.machines
    if line.machines == 1:  # It cannot stop before all the work could be done.
        exit[: shortest.sum()] = np.inf

    cells = Cells(job, length, np.empty((points.size, job.size)), exit)
    _price_cells(jobs, points, 0.0 if is_exact else 1.0, step, cells)
    return Lattice(cells, ranked, points, unit, step, is_exact)


def _in_units(jobs: Table, unit: float, *, is_exact: bool) -> Table:
    """Restate the jobs' times and prices in grid units, in place, and return them.

    On an exact grid, a time that misses a grid point only by rounding is put on it.
    """
    tolerance_by_job = OFF_BY_LENGTH * jobs["longest"] / unit
    for field in TIMES:
        times = jobs[field] / unit
        off = np.abs(times - np.rint(times.clip(max=HUGE)))
        near = off <= OFF_BY_TIME * np.abs(times) + tolerance_by_job
        jobs[field] = np.where(near & is_exact, np.rint(times), times)
    for field in PRICES_OF_TIME:
        jobs[field] *= unit
    return jobs


def _common_step(jobs: Table, makespan_price: float, finest: float) -> float:
    """Return the largest amount that divides every price, and so every cost; or else ``finest``."""
    fees = jobs["fee"][jobs["shortest"] < jobs["longest"]]
    prices = [jobs[field] for field in ("alpha", "beta", "gamma", "early_lump", "late_lump")]
    amounts = np.unique(np.concatenate((*prices, fees, [makespan_price])))
    return common_unit(amounts, amounts, finest) or finest


@lean_kernel
def _price_cells(jobs: Table, points: Indices, slack: float, step: float, cells: Cells) -> None:
    """Fill ``cells.cost`` with the least cost, in whole steps, of the true runs of each cell.

    ``jobs`` are by rank and in units. A true start, and a true length, may each lie up to ``slack``
    above the cell's: 0 on an exact grid, and 1 on a rounded one.
    """
    for end in range(points.size):
        for option in range(cells.job.size):
            job, length = jobs[cells.job[option]], cells.length[option]
            cost = np.inf
            if length <= end and points[end] - points[end - length] == length:  # in one stretch
                start = points[end - length]
                longest = min(length + slack, job.longest)
                soonest = max(start, job.release) + max(length, job.shortest)  # true ends
                latest = min(start + slack + longest, job.deadline)
                if start + slack >= job.release and soonest - latest <= FORGIVEN * soonest:
                    # A later end can cost less only on the way to the window's opening.
                    cost = cost_at(job, soonest, FORGIVEN)
                    if soonest < job.opens and slack:
                        least_early = max(min(job.opens, latest), soonest)
                        cost = min(cost, cost_at(job, least_early, FORGIVEN))
                    cost += job.fee * (job.longest - longest)
                    cost += 4 * FORGIVEN * (cost + job.floor)  # Rounding must not lose a step.
                    cost = np.floor(max(cost, 0.0) / step)
            cells.cost[end, option] = cost
