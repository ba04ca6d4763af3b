"""The problem on a time grid that a certificate of kind "grid" names.

The certificate gives a time unit and a cost step. An *option* is a job with a length in whole
units, and a *cell* is an option with an end on the grid. Each cell costs a whole number of steps,
rounded down, above the least that its job can cost. So no true plan undercuts the grid problem, and
a bound for that is a true one.

The grid is *exact* if all times lie on it, since some best plan then does. Otherwise a cell stands
for every run whose start and time round down to its own, and costs the least of them.

A certificate's replay must meet the same ties as its search did, so the order of the sums here is
part of the saved format.
"""

from typing import NamedTuple

import numpy as np

from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.require import OFF_GRID, ROUNDING, require

MOST_CELLS = 1.2e8  # This bounds the memory that a certificate can demand.
LAST_POINT = 2**46  # In units. Up to here, `ON_EDGE` of a time is well below one unit.


class Cells(NamedTuple):
    """The grid problem. Options come job by job, and each job's by rising length.

    Jobs are numbered by their *rank*: their place in the certificate's order, which settles ties.
    """

    job: Indices  # by option
    length: Indices  # by option, in units
    cost: Floats  # by option and end, in steps; infinite where the job cannot run
    stop_cost: Floats  # by end: the share of the makespan's cost for a machine that stops there


class _Times(NamedTuple):
    """The jobs' times and dates, in units of the grid. Every array is by job."""

    shortest: Floats
    longest: Floats
    opens: Floats
    due: Floats
    release: Floats
    deadline: Floats


class _Grid(NamedTuple):
    unit: float  # of time
    step: float  # of cost
    exact: bool
    points: Floats  # the times that a best plan can use, in units; there may be gaps between them


def cells_of(
    dates: Dates, fee: Floats, ranks: Indices, unit: float, step: float, exact: bool
) -> Cells:
    """Build the grid problem.

    ``fee`` is each job's price for a time unit saved, and ``ranks`` lists the jobs by rank.
    """
    anchors = _anchors(dates)
    times = _Times._make(
        _in_units(getattr(dates, field), unit, dates.longest, exact) for field in _Times._fields
    )
    if exact:
        counts = np.concatenate(
            (times.shortest, times.longest, _in_units(anchors, unit, 0.0, True))
        )
        require(not (counts % 1).any(), "the times do not lie on the certificate's grid")
    option_count = float((times.longest - times.shortest + 1).sum())
    grid = _Grid(unit, step, exact, _points(dates, anchors, unit, option_count))

    lengths = [np.arange(int(times.shortest[j]), int(times.longest[j]) + 1) for j in ranks]
    rank = np.repeat(np.arange(ranks.size), list(map(len, lengths)))
    length = np.concatenate(lengths)
    cost = np.full((rank.size, grid.points.size), np.inf)
    for by_end, j, units in zip(cost, ranks[rank], length, strict=True):
        by_end[units:] = _option_costs(dates, fee, times, grid, j, units)
    return Cells(rank, length, cost, _stop_costs(dates, times, grid))


def _option_costs(
    dates: Dates, fee: Floats, times: _Times, grid: _Grid, j: int, length: int
) -> Floats:
    """Return the cost in steps of job j with this length, for each point at which it can start."""
    start = grid.points[: max(grid.points.size - length, 0)]
    leeway = 0.0 if grid.exact else 1.0  # How far a true start and time can lie above the cell's.
    longest_time = min(length + leeway, times.longest[j])
    soonest_end = np.maximum(start, times.release[j]) + max(length, times.shortest[j])
    latest_end = np.minimum(start + leeway + longest_time, times.deadline[j])
    # A job's cost is linear while it is early and never falls after that, so it is least at its
    # soonest end, or at the end nearest to the start of its window.
    if grid.exact:
        ends = np.array([soonest_end])
    else:
        ends = np.array([soonest_end, np.minimum(times.opens[j], latest_end).clip(min=soonest_end)])

    earliness, tardiness = times.opens[j] - ends, ends - times.due[j]
    if_early = dates.beta[j] * grid.unit * earliness + dates.early_job[j]
    if_late = dates.gamma[j] * grid.unit * tardiness + dates.late_job[j]
    miss_cost = np.where(earliness > ON_EDGE * ends, if_early, 0)
    miss_cost = np.where(tardiness > ON_EDGE * ends, if_late, miss_cost)
    cost = (dates.alpha[j] * grid.unit * ends - dates.floor[j] + miss_cost).min(axis=0)
    cost += fee[j] * grid.unit * (times.longest[j] - longest_time)
    cost += 4 * ON_EDGE * (cost + dates.floor[j])  # Rounding must not cost a whole step below.

    spans_no_gap = grid.points[length:] - start == length
    is_released = start + leeway >= times.release[j]
    meets_deadline = soonest_end - latest_end <= ON_EDGE * soonest_end
    steps = np.floor(cost.clip(min=0.0) / grid.step)
    return np.where(spans_no_gap & is_released & meets_deadline, steps, np.inf)


def _stop_costs(dates: Dates, times: _Times, grid: _Grid) -> Floats:
    """Charge each of m machines 1/m of the makespan's price on its own end, which is never more."""
    soonest = dates.soonest_finish / grid.unit  # The makespan up to here is unavoidable.
    beyond = (grid.points - (round(soonest) if grid.exact else soonest)).clip(min=0.0)
    # The last factor keeps rounding from costing a whole step.
    steps = np.floor(dates.theta * grid.unit * beyond / grid.step * (1 + 16 * ON_EDGE))
    costs: Floats = steps / dates.machines
    if dates.machines == 1:  # It cannot stop before it has had the time for all jobs.
        costs[: int(np.floor(times.shortest).sum())] = np.inf
    return costs


def _in_units(times: Floats, unit: float, longest: Floats | float, exact: bool) -> Floats:
    """Divide times by the unit. On an exact grid, those within rounding of a whole become whole.

    A time may have come from a subtraction from its job's ``longest`` time, and have that rounding.
    """
    counts = times / unit
    if not exact:
        return counts
    allowed = ROUNDING * np.abs(counts) + OFF_GRID * longest / unit
    return np.where(np.abs(counts - counts.round()) <= allowed, counts.round(), counts)


def _anchors(dates: Dates) -> Floats:
    """List the times that can hold a job in place: releases, deadlines and priced window edges."""
    priced_starts = dates.opens[dates.beta + dates.early_job > 0]
    priced_ends = dates.due[dates.gamma + dates.late_job > 0]
    edges = np.concatenate((priced_starts, priced_ends, dates.deadline))
    return np.union1d(dates.release, edges[(dates.release.min() < edges) & (edges < dates.horizon)])


def _points(dates: Dates, anchors: Floats, unit: float, option_count: float) -> Floats:
    """List the grid points that some best plan keeps to, in units.

    A block of jobs that no anchor holds can move until one does. So every job lies within the total
    work of some anchor, and long stretches between anchors can be left out.
    """
    work = float(dates.longest.sum())
    # The last factors keep a time that is on the grid from being rounded down by a whole unit.
    low = np.floor((anchors - work - unit).clip(min=anchors[0]) / unit * (1 + ON_EDGE))
    high = np.floor((anchors + work + unit).clip(max=dates.horizon) / unit * (1 + 8 * ON_EDGE))
    low[1:] = np.maximum(low[1:], high[:-1] + 1)  # No point is listed twice.
    cells = option_count * (high - low + 1).sum()
    require(cells <= MOST_CELLS and high[-1] < LAST_POINT, "the certificate's grid is too fine")
    ranges = zip(low, high, strict=True)
    return np.concatenate([np.arange(first, last + 1) for first, last in ranges])
