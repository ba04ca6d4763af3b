"""Restate one machine of a plant on a grid: times in whole *units*, costs in whole *steps*.

An *option* is a job with one of its lengths, and a *cell* is an option with an end on the machine's
own clock. Where all times are multiples of the unit, some best plan is too, and the grid is
*exact*. (Such a plan may end a sliver after a stop, so a cell at a stop takes the cheaper side.)
Otherwise starts, lengths and setups are rounded down, and a cell costs the least of all the true
runs that round to it. Either way, no true plan costs less than its image on the grid.

A *guess* rounds times to the nearest unit instead. It proves nothing. But it is not biased, so
duals that are good for a coarse guess are good for a fine grid.

A grid may end before the last job does. Each job then has a least cost for ending *beyond* it.

The verifier must meet the same ties, so the order of the sums here is part of the saved format.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.units import common_unit
from duewindow._solvers.timeline.clocks import SINCE, UNTIL, own_times
from duewindow._solvers.timeline.grid.lattice import PRICES_OF_TIME, Cells
from duewindow._solvers.timeline.jobs import FORGIVEN, Table, timing_costs
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plant import Plant
from duewindow._types import Counts, Floats, Indices

# On an exact grid, a time may miss its point by these shares of itself and of its job's length.
OFF_BY_TIME, OFF_BY_LENGTH = 4e-15, 2e-14
MOST_UNITS = 2**44  # Up to here, rounding in a time stays far below one unit.
NEAR_STOP = 8 * FORGIVEN  # An end that is this near to a stop may lie on either side of it.


class Grid(NamedTuple):
    """How one machine is put on a grid. A certificate holds these numbers for each machine."""

    unit: float
    times: int  # the count of ends
    stride: int  # A job's lengths lie so many units apart.
    is_exact: bool
    makespan_share: float  # The machine pays this share of the makespan's price for its own end.


class Changes(NamedTuple):
    """The setups on a grid. Options come family by family."""

    first_option: Counts  # by family. One more entry holds the count of options.
    time: Counts  # from and to. One more row is for the machine's first job.
    cost: Floats
    quickest: Counts  # by the family that follows: the other families, by rising setup time


class Station(NamedTuple):
    """The grid problem of one machine. Jobs go by *rank*, which keeps each family together."""

    cells: Cells
    changes: Changes
    origin: int  # the own time of end 0, in units
    beyond: Floats  # by rank: the least cost of ending after the grid, in steps


class Machine:
    """One machine, and the jobs that it may run, in the order of ``ranked``."""

    def __init__(self, line: Timeline, number: int, ranked: Indices) -> None:
        assert line.plant is not None
        plant: Plant = line.plant
        self.line = line
        self.clock = plant.clock(number)
        self.rank = np.flatnonzero(plant.may_run(number)[ranked])
        own = ranked[self.rank]
        self.jobs = plant.jobs_on(line.jobs, number)[own]
        self.family, self.setup_time, self.setup_cost = plant.setups_among(number, own)
        self.ready = float(plant.machines["ready"][number])
        # No plan needs the time before the first setup that could lead to a release.
        first_release = own_times(self.clock, self.jobs["release"]).min(initial=math.inf)
        self.begin = max(self.ready, first_release - self.setup_time[-1].max(initial=0.0))

    def exact_unit(self, finest: float) -> float:
        """Return the coarsest unit that divides all times, or 0 if that is finer than allowed."""
        jobs = self.jobs
        pays_if_early = (jobs["beta"] > 0) | (jobs["early_lump"] > 0)
        pays_if_late = (jobs["gamma"] > 0) | (jobs["late_lump"] > 0)
        edges = jobs["opens"][pays_if_early], jobs["due"][pays_if_late]
        stops = self.clock[:, [SINCE, UNTIL]].ravel()
        dates = np.concatenate((*edges, jobs["release"], jobs["deadline"], stops))
        dates = dates[(dates > self.ready) & (dates < math.inf)]
        others = np.unique(np.concatenate((dates, self.setup_time.ravel(), [self.ready])))
        values = np.concatenate((jobs["longest"], jobs["shortest"], others))
        lengths = np.concatenate((jobs["longest"], jobs["longest"], np.zeros(others.size)))
        unit = common_unit(values, np.maximum(values, lengths), finest)
        if not unit or values.max() / unit > MOST_UNITS:
            return 0.0
        return 0.0 if (_in_units(values, unit, lengths) % 1).any() else unit

    def prices(self, unit: float) -> Floats:
        """Return the amounts of which every cost on an exact grid is a sum."""
        jobs = self.jobs
        fees = jobs["fee"][jobs["shortest"] < jobs["longest"]]
        rates = np.concatenate((jobs["alpha"], jobs["beta"], jobs["gamma"], fees))
        lumps = jobs["early_lump"], jobs["late_lump"], self.setup_cost.ravel()
        return np.unique(np.concatenate((unit * np.append(rates, self.line.makespan), *lumps)))

    def station(self, grid: Grid, step: float, *, is_guess: bool = False) -> Station:
        """Build the grid problem."""
        unit = grid.unit

        def in_units(times: Floats | float, lengths: Floats | float = 0.0) -> Floats:
            return _in_units(times, unit, lengths) if grid.is_exact else np.divide(times, unit)

        jobs = self.jobs.copy()
        for field in ("release", "opens", "due", "deadline"):
            jobs[field] = in_units(self.jobs[field])
        for field in ("shortest", "longest"):
            jobs[field] = in_units(self.jobs[field], self.jobs["longest"])
        for field in PRICES_OF_TIME:
            jobs[field] *= unit
        setup_time = in_units(self.setup_time)
        clock = _Clock(in_units(self.clock[:-1, UNTIL]), in_units(self.clock[1:, SINCE]))
        jobs["release"] = clock.own(jobs["release"])
        if is_guess:
            for field in ("shortest", "longest"):
                jobs[field] = np.maximum(np.rint(jobs[field]), 1.0)
            jobs["release"], setup_time = np.rint(jobs["release"]), np.rint(setup_time)

        origin = math.floor(in_units(self.begin))
        ends = origin + np.arange(grid.times, dtype=float)
        job, length, longest = _options(jobs, grid.stride)
        leeway = 0.0 if grid.is_exact or is_guess else 1.0
        if not leeway:
            longest = length
        cost = _cell_costs(jobs[job], length, longest, ends, leeway, clock, grid.stride)
        cost += 4 * FORGIVEN * (cost + jobs["floor"][job])  # Rounding must not lose a step.
        cost = np.floor(cost.clip(min=0.0) / step)

        last = np.maximum(clock.before_stop(ends) - np.ceil(in_units(self.line.least_makespan)), 0)
        exit = _in_steps(self.line.makespan * grid.makespan_share * unit * last, step)
        cells = Cells(self.rank[job].astype(np.int32), length.astype(np.int32), cost, exit)
        beyond = np.full(self.line.n, np.inf)
        beyond[self.rank] = _in_steps(_least_from(jobs, clock.before_stop(ends[-1:] + 1)), step)
        changes = _changes(self.family[job], setup_time, _in_steps(self.setup_cost, step), grid)
        return Station(cells, changes, origin, beyond)


class _Clock:
    """A machine's stops, in units.

    Unlike the clocks that time plans, it errs toward both sides of a stop, as a bound must.
    """

    def __init__(self, begins: Floats, ends: Floats) -> None:
        self.begins, self.ends = begins, ends
        self.offsets = np.append(0.0, (ends - begins).cumsum(dtype=np.longdouble)).astype(float)
        self.own_begins = begins - self.offsets[:-1]

    def own(self, real: Floats) -> Floats:
        passed = np.searchsorted(self.ends, real, side="right")
        own: Floats = (
            np.minimum(real, np.append(self.begins, np.inf)[passed]) - self.offsets[passed]
        )
        return own

    def least_offset(self, own: Floats) -> Floats:
        return self.offsets[np.searchsorted(self.own_begins + NEAR_STOP * self.begins, own)]

    def most_offset(self, own: Floats) -> Floats:
        stops = self.own_begins - NEAR_STOP * self.begins
        return self.offsets[np.searchsorted(stops, own, side="right")]

    def before_stop(self, own: Floats) -> Floats:
        """Return the soonest real times at which the clock shows these."""
        return own + self.least_offset(own)


def _in_units(times: Floats | float, unit: float, lengths: Floats | float) -> Floats:
    """Divide times by the unit, and put those that miss a whole number only by rounding on it."""
    counts = np.divide(times, unit)
    whole = np.rint(np.clip(counts, -MOST_UNITS, MOST_UNITS))
    allowed = OFF_BY_TIME * np.abs(whole) + OFF_BY_LENGTH * lengths / unit
    return np.where(np.abs(counts - whole) <= allowed, whole, counts)


def _in_steps(costs: Floats, step: float) -> Floats:
    """Round costs down to whole steps. One that is a whole step but for rounding keeps it."""
    return np.floor(costs / step * (1 + 16 * FORGIVEN))


def _options(jobs: Table, stride: int) -> tuple[Indices, Floats, Floats]:
    """Return each option's job, its length, and the longest true time that rounds to that."""
    least, most = np.floor(jobs["shortest"]), np.floor(jobs["longest"])
    counts = 1 + np.ceil((most - least) / stride).astype(np.int64)
    job = np.repeat(np.arange(jobs.size), counts)
    strides_below = np.repeat(counts.cumsum(), counts) - 1 - np.arange(job.size)
    length = np.maximum(most[job] - stride * strides_below, least[job])
    next_length = most[job] - stride * (strides_below - 1)
    return job, length, np.minimum(next_length, jobs["longest"][job])


def _cell_costs(
    jobs: Table,
    length: Floats,
    longest: Floats,
    ends: Floats,
    leeway: float,
    clock: _Clock,
    stride: int,
) -> Floats:
    """Return the least cost of each cell, by end and option. ``jobs`` are by option too.

    A true start may lie up to ``leeway`` after the cell's, and a true time be up to ``longest``.
    """
    start = ends[:, None] - length
    soonest = np.maximum(start, jobs["release"]) + np.maximum(length, jobs["shortest"])
    soonest += clock.least_offset(ends)[:, None]
    is_possible = (start >= ends[0]) & (start + leeway >= jobs["release"])
    is_possible &= soonest - jobs["deadline"] <= FORGIVEN * soonest
    cost = timing_costs(jobs, soonest)
    # A later end can cost less only on the way to the window's opening.
    if (jobs["beta"].any() or jobs["early_lump"].any()) and (leeway or clock.begins.size):
        # A true end may lie past the cell's by a leeway and a stride, and so past more stops.
        latest = start + leeway + longest + clock.most_offset(ends + leeway * (1 + stride))[:, None]
        if leeway:
            later = np.maximum(
                np.minimum(np.minimum(latest, jobs["deadline"]), jobs["opens"]), soonest
            )
        else:  # Only the far side of a stop is left.
            later = np.where(latest <= jobs["deadline"], latest, soonest)
        np.minimum(cost, timing_costs(jobs, later), out=cost)
    cost += jobs["fee"] * (jobs["longest"] - longest)
    return np.where(is_possible, cost, np.inf)


def _least_from(jobs: Table, time: Floats) -> Floats:
    """Return the least that each job can cost, if it ends at this time or later."""
    later = np.maximum(np.minimum(jobs["opens"], jobs["deadline"]), time)
    cost = np.minimum(timing_costs(jobs, time), timing_costs(jobs, later)).clip(min=0.0)
    return np.where(time - jobs["deadline"] <= FORGIVEN * time, cost, np.inf)


def _changes(family: Indices, time: Floats, cost: Floats, grid: Grid) -> Changes:
    """``family`` is by option. A setup that is longer than the grid is cut to it."""
    count = time.shape[1]
    first_option = np.searchsorted(family, np.arange(count + 1)).astype(np.int32)
    whole = np.floor(time).clip(max=grid.times).astype(np.int32)
    into = np.where(np.eye(count, dtype=bool), np.inf, whole[:-1].T)
    quickest = into.argsort(axis=1, kind="stable")[:, :-1]
    return Changes(first_option, whole, cost, np.ascontiguousarray(quickest, np.int32))
