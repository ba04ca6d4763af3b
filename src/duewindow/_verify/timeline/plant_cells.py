"""One machine of a plant on the time grid that a certificate of kind "plant" names.

An *option* is a job with a length in whole units, and a *cell* is an option with an end on the
machine's own clock. Each cell costs a whole number of steps, rounded down, above the least that its
job can cost. The grid is *exact* if all times lie on it, since some best plan then does, but for
the slivers after stops. So a cell that ends right at a stop costs the less of its two sides. On
another grid, starts, times and setups are rounded down, and a cell costs the least of all that
round to it.

A certificate's replay must meet the same ties as its search did, so the order of the sums here is
part of the saved format.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates, costs_at
from duewindow._verify.plant.machines import Station
from duewindow._verify.plant.rest import Rest
from duewindow._verify.require import OFF_GRID, ROUNDING, require
from duewindow._verify.timeline.cells import MOST_CELLS, Cells

LAST_POINT = 2**44  # In units. Up to here, rounding in a time is well below one unit.


class Grid(NamedTuple):
    """A machine's row in the certificate."""

    unit: float
    times: float  # the count of ends
    stride: float  # A job's lengths lie so many units apart, counting down from its longest.
    exact: float
    makespan_share: float


class MachineGrid(NamedTuple):
    """Jobs are numbered by their ranks in the certificate, and families as they come there."""

    cells: Cells
    family: Indices  # by option. It never falls.
    setup_time: Indices  # from and to, in units. The last row is for the machine's first job.
    setup_cost: Floats  # in steps
    beyond: Floats  # by rank: the least cost of ending after the grid, in steps
    holds_a_best_plan: bool  # if this is the only machine


def machine_grid(
    rest: Rest, fee: Floats, station: Station, ranks: Indices, grid: Grid, step: float
) -> MachineGrid:
    """Build the grid problem. ``fee`` is each job's price for a normal time unit saved."""
    is_sound = grid.unit > 0 and min(grid.times, grid.stride) >= 1 and not grid.times % 1
    require(is_sound and not grid.stride % 1, "the certificate needs a unit, times and a stride")
    rank = np.flatnonzero(station.time[ranks] < np.inf)
    family, setups, setup_cost = rest.setups_on(station, ranks[rank])
    require((np.diff(family) >= 0).all(), "the ranks must go family by family")
    real, own_fee = rest.on(station, fee)
    real, own_fee = real.only(ranks[rank]), own_fee[ranks[rank]] * grid.unit

    def units(times: Any, longest: Any = 0.0) -> Floats:
        """On an exact grid, a time within rounding of a whole number of units becomes that."""
        counts: Floats = np.asarray(times) / grid.unit
        allowed = 2 * ROUNDING * np.abs(counts.round()) + OFF_GRID * longest / grid.unit
        is_near = (np.abs(counts - counts.round()) <= allowed) & (np.abs(counts) <= LAST_POINT)
        return np.where(is_near & bool(grid.exact), counts.round(), counts)

    dates = real._replace(
        opens=units(real.opens),
        due=units(real.due),
        release=units(real.release),
        deadline=units(real.deadline),
        shortest=units(real.shortest, real.longest),
        longest=units(real.longest, real.longest),
        alpha=real.alpha * grid.unit,
        beta=real.beta * grid.unit,
        gamma=real.gamma * grid.unit,
    )
    stops = _Stops(units(station.stops.begins), units(station.stops.ends))
    ready = station.stops.ready
    if grid.exact:
        require(grid.stride == 1, "an exact grid needs every length")
        _check_on_grid(dates, stops, units(setups), float(units(ready)))
    require(dates.shortest.min() >= 1, "a job is shorter than the certificate's unit")

    # No plan needs the time before the first setup that could lead to a release.
    begin = max(ready, station.stops.own(real.release).min() - setups[-1].max())
    origin = float(np.floor(units(begin)))
    options = float(((dates.longest - dates.shortest) / grid.stride + 2).sum())
    last_point = max(origin + grid.times, dates.longest.max())
    is_small = options * grid.times <= MOST_CELLS and last_point <= 2 * LAST_POINT
    require(is_small, "the certificate's grid is too fine")
    ends = origin + np.arange(grid.times)
    job, length, cost = _options(dates, own_fee, stops, ends, grid)
    cost = np.floor(cost / step)

    extra_makespan = ends + stops.surely_before(ends) - np.ceil(units(rest.relaxed.soonest_finish))
    price = real.theta * grid.makespan_share * grid.unit
    cells = Cells(rank[job], length, cost, _steps(price * extra_makespan.clip(min=0), step))
    beyond = np.full(ranks.size, np.inf)
    beyond[rank] = _steps(
        _least_from(dates, ends[-1] + 1 + stops.surely_before(ends[-1] + 1)), step
    )
    whole_setups = np.floor(units(setups)).clip(max=grid.times).astype(np.int64)
    # After the last time worth waiting for, one machine need not stand idle.
    waits = (dates.beta > dates.alpha) | (dates.early_job > 0)
    last_wait = stops.own(np.append(dates.release, dates.opens[waits]).max())
    horizon = last_wait + (dates.longest + units(setups).max(axis=0)[family]).sum()
    holds_a_best_plan = bool(grid.exact and horizon + 1 <= ends[-1])
    return MachineGrid(
        cells, family[job], whole_setups, _steps(setup_cost, step), beyond, holds_a_best_plan
    )


class _Stops:
    """A machine's stops, in units."""

    def __init__(self, begins: Floats, ends: Floats) -> None:
        self.begins, self.ends = begins, ends
        self.stopped = np.append(0.0, (ends - begins).cumsum(dtype=np.longdouble)).astype(
            np.float64
        )
        self.at = begins - self.stopped[:-1]  # on the machine's own clock
        self.rounding = 8 * ON_EDGE * begins

    def own(self, real: Any) -> Any:
        passed = np.searchsorted(self.ends, real, side="right")
        return np.minimum(real, np.append(self.begins, np.inf)[passed]) - self.stopped[passed]

    def surely_before(self, own: Any) -> Any:
        """Return the least time stopped before work ends at an own time."""
        return self.stopped[np.searchsorted(self.at + self.rounding, own)]

    def perhaps_before(self, own: Floats) -> Floats:
        """Return the most."""
        return self.stopped[np.searchsorted(self.at - self.rounding, own, side="right")]


def _check_on_grid(dates: Dates, stops: _Stops, setups: Floats, ready: float) -> None:
    """Check each time that can hold a job in place, or change the slope of its cost."""
    priced_starts = dates.opens[dates.beta + dates.early_job > 0]
    priced_ends = dates.due[dates.gamma + dates.late_job > 0]
    edges = np.concatenate((priced_starts, priced_ends, dates.release, dates.deadline))
    edges = edges[(edges > ready) & (edges < np.inf)]
    times = (
        dates.shortest,
        dates.longest,
        stops.begins,
        stops.ends,
        setups.ravel(),
        edges,
        [ready],
    )
    require(not (np.concatenate(times) % 1).any(), "the times do not lie on the certificate's grid")


def _options(
    dates: Dates, fee: Floats, stops: _Stops, ends: Floats, grid: Grid
) -> tuple[Indices, Indices, Floats]:
    """Return each option's job and length, and its cost by end."""
    leeway = 0.0 if grid.exact else 1.0  # how far a true start can lie after the cell's
    least_stopped = stops.surely_before(ends)
    most_stopped = stops.perhaps_before(ends + leeway * (1 + grid.stride))
    jobs, lengths, costs = [], [], []
    for j in range(fee.size):
        job = dates.only(np.array([j]))
        release, least = stops.own(job.release), math.floor(job.shortest[0])
        own = [least, *reversed(range(math.floor(job.longest[0]), least, -int(grid.stride)))]
        for length, next_length in zip(own, [*own[1:], job.longest[0]], strict=True):
            longest = length if grid.exact else next_length  # of the true times that round to it
            start = ends - length
            soonest = np.maximum(start, release) + np.maximum(length, job.shortest) + least_stopped
            latest = start + leeway + longest + most_stopped
            # A job's cost is linear while it is early and never falls after that.
            if grid.exact:
                other = np.where(latest <= job.deadline, latest, soonest)
            else:
                other = np.minimum(latest, np.minimum(job.deadline, job.opens)).clip(min=soonest)
            cost = costs_at(job, np.array([soonest, other])).min(axis=0) - job.floor
            cost += fee[j] * (job.longest - longest)
            cost += 4 * ON_EDGE * (cost + job.floor)  # Rounding must not cost a whole step.
            can_run = (start >= ends[0]) & (start + leeway >= release)
            can_run &= soonest - job.deadline <= ON_EDGE * soonest
            jobs.append(j)
            lengths.append(length)
            costs.append(np.where(can_run, cost.clip(min=0.0), np.inf))
    return np.array(jobs), np.array(lengths), np.array(costs)


def _least_from(dates: Dates, time: float) -> Floats:
    """Return the least that each job costs above its floor, if it ends at a real time or later."""
    nearest = np.minimum(dates.opens, dates.deadline).clip(min=time)
    cost = costs_at(dates, np.array([np.full(nearest.size, time), nearest])).min(axis=0)
    return np.where(
        time - dates.deadline <= ON_EDGE * time, (cost - dates.floor).clip(min=0), np.inf
    )


def _steps(costs: Floats, step: float) -> Floats:
    return np.floor(costs / step * (1 + 16 * ON_EDGE))  # Rounding must not cost a whole step.
