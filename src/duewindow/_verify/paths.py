"""The cheapest path along a time grid, which bounds a leaf of the tree in `cores.py`.

A *path* is a schedule on one machine in which a job may run any number of times, each at its cost
less its dual λ. A true plan is a path that runs each job once, so for any λ, Σλ plus the cheapest
path is a lower bound. Dynamic programming finds that path, because the order is known in each of
its four sections: some best plan follows Smith's rule there, by falling ratio of weight to time.

    prompt jobs | idle | early jobs | one job across the window's start | inside jobs |
    one job across the window's end | late jobs

The prices α, β, γ and θ are those of a time unit of completion, earliness, tardiness and makespan.
*Prompt* jobs are the early ones with α > β, which run from time 0. A job's *point* is the moment
that is held against the window: its completion, or under slack windows its start. An *option* is a
job with one of its times. Times are in steps of the grid, and costs are *net* of what a given
window forces on every plan.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._types import Floats, Indices, Mask
from duewindow._verify.terms import Terms

# The roles that a job can have in a path, as bits. Their values are part of the saved format.
BEFORE = 1  # prompt or early
OPENING = 2  # across the window's start
INSIDE = 4
CLOSING = 8  # across the window's end
LATE = 16  # in the first way to be late
DELAYED = 32  # in the second, which is to move its own window
ANY_ROLE = BEFORE | OPENING | INSIDE | CLOSING | LATE | DELAYED

# The marks of a path, on which the tree can branch. They are the window's start and size, how long
# before the start the early jobs end, how long after it the inside jobs begin and end, and how long
# after the window the late jobs begin.
START, SIZE, EARLY_END, INSIDE_BEGIN, INSIDE_END, LATE_BEGIN = MARKS = range(6)

BARRED = 1e290  # This cost is as good as infinite, but a factor of 0 cancels it.


class Grid(NamedTuple):
    """The jobs on a grid."""

    unit: float  # the time of one step
    shortest: Indices  # by job, in steps
    longest: Indices
    total: int  # the sum of the longest times, in steps
    work: float  # the same, as a time
    unit_fee: Floats  # by job: the price of a time unit saved


class Scope(NamedTuple):
    """The paths that a node of the tree allows."""

    roles: Indices  # by job: a bit for each role that it may have
    shortest: Indices  # by job: the range of its time
    longest: Indices
    low: Indices  # by mark: its range
    high: Indices


def cheapest_path(terms: Terms, grid: Grid, scope: Scope, dual: Floats, done_early: bool) -> float:
    """Return the least cost of a path in the scope, with each run of job j cheaper by dual[j].

    If ``done_early``, the paths are those that are done before a given start.
    """
    return _Paths(terms, grid, scope, dual, done_early).cheapest()


def _trailing_minimum(values: Floats, width: int) -> Floats:
    """Return the least of each value and the ``width - 1`` before it, in linear time.

    Cut into blocks of that width, each such run is the end of one block and the start of the next.
    """
    padded = np.pad(values, (width - 1, -(values.size - 1) % width), constant_values=np.inf)
    blocks = padded.reshape(-1, width)
    from_block_start = np.minimum.accumulate(blocks, axis=1).ravel()
    to_block_end = np.minimum.accumulate(blocks[:, ::-1], axis=1)[:, ::-1].ravel()
    return np.minimum(to_block_end[: values.size], from_block_start[width - 1 :][: values.size])


class _Paths:
    """The paths in one scope.

    Its arrays are by option. A *table* holds the least cost of a part of a path, by the time at
    which that part ends, or for the late jobs begins. An option that starts at index t of a table
    costs ``slope * t + own``.
    """

    def __init__(
        self, terms: Terms, grid: Grid, scope: Scope, dual: Floats, done_early: bool
    ) -> None:
        self.terms = terms
        self.grid = grid
        self.scope = scope
        self.done_early = done_early
        rule = terms.rule

        counts = scope.longest - scope.shortest + 1
        job = np.repeat(np.arange(counts.size), counts)
        first_option = counts.cumsum() - counts
        self.job = job
        self.time = scope.shortest[job] + np.arange(job.size) - first_option[job]
        saved = grid.longest[job] - self.time
        self.is_extreme = (saved == 0) | (self.time == grid.shortest[job])
        # An option pays this wherever it runs.
        self.base_cost = (grid.unit_fee * grid.unit)[job] * saved - dual[job]
        # A job that is not early has waited for the start, beyond what is unavoidable.
        least_start = scope.low[START] * grid.unit if rule.start is None else rule.start
        self.wait_cost = (terms.waiting_cost * least_start)[job]

        self.roles = scope.roles[job]
        if done_early:
            self.roles &= BEFORE
        if rule.start == 0:
            self.roles &= ~BEFORE
        if rule.size is not None and rule.size >= grid.work:  # No job need pass the window's end.
            self.roles &= BEFORE | OPENING | INSIDE

    def cheapest(self) -> float:
        """Fill the tables section by section, and return the least cost of a whole path."""
        terms, unit = self.terms, self.grid.unit
        early = self._before_the_window()
        self._confine(early[::-1], EARLY_END)

        inside = np.full(self.scope.high[SIZE] + 1, np.inf)  # by the time since the window's start
        inside[0] = early[-1]
        self._cross(OPENING, early, early.size - 1, inside, 0)
        self._confine(inside, INSIDE_BEGIN)
        slope = terms.alpha[self.job] * unit
        own = self.base_cost + self.wait_cost + (slope + terms.theta * unit) * self.time
        self._append(inside, self._may_be(INSIDE), slope, own)
        self._confine(inside, INSIDE_END)

        makespan_to_the_start = 0.0
        if not self.done_early:
            makespan_to_the_start = max(terms.makespan_excess, 0.0) * (terms.rule.start or 0.0)
        if self.scope.low[SIZE] < self.scope.high[SIZE]:
            return makespan_to_the_start + self._finish_in_a_range_of_sizes(inside, slope, own)
        size = int(self.scope.low[SIZE])
        size_cost = terms.chosen_size_price * unit * size
        return makespan_to_the_start + size_cost + self._finish_at_one_size(early, inside, size)

    def _finish_at_one_size(self, early: Floats, inside: Floats, size: int) -> float:
        """Return the least cost of a path that stops in the window, or goes on beyond its end."""
        closed = np.full(self.grid.total + 1, np.inf)  # by the time since the window's end
        closed[0] = inside[size]
        self._cross(CLOSING, early, early.size - 1, closed, size)  # One job spans the whole window.
        self._cross(CLOSING, inside, 0, closed, size)
        return float(min(inside.min(), (closed + self._late_jobs(size)).min()))

    def _finish_in_a_range_of_sizes(self, inside: Floats, slope: Floats, own: Floats) -> float:
        """Bound the paths whose window's size is chosen from a range, with the cost of that size.

        Some best end of the window lies on a job's point. What the late jobs cost is concave in
        the size, so it is at least the chord between the two ends of the range. ``slope`` and
        ``own`` price the options inside the window.
        """
        low, high = int(self.scope.low[SIZE]), int(self.scope.high[SIZE])
        size = np.arange(low, high + 1)
        share = (size - low) / (high - low)
        late_at_low = self._late_jobs(low).clip(max=BARRED)
        late_at_high = self._late_jobs(high).clip(max=BARRED)
        reached = inside[low:] + self.terms.chosen_size_price * self.grid.unit * size
        if not self.terms.rule.by_start:  # The window closes as a job ends.
            return float((reached + (1 - share) * late_at_low[0] + share * late_at_high[0]).min())
        best = math.inf  # The window closes as a job starts, and the late jobs follow that one.
        for option in np.flatnonzero(self._may_be(CLOSING)):
            time = self.time[option]
            late = (1 - share) * late_at_low[time] + share * late_at_high[time]
            best = min(best, float((reached + own[option] + slope[option] * size + late).min()))
        return best

    def _before_the_window(self) -> Floats:
        """Return the table of the prompt and early jobs, which ends at the window's start."""
        terms, unit, job = self.terms, self.grid.unit, self.job
        least_start, room = int(self.scope.low[START]), int(self.scope.high[START])
        slope = (terms.alpha - terms.beta)[job] * unit
        rate = slope  # for each step of the option's own time
        if terms.rule.by_start:
            rate = rate + terms.beta[job] * unit
        if self.done_early:
            rate = rate + terms.makespan_excess * unit
        own = self.base_cost + rate * self.time + terms.early_job[job]

        prompt = np.append(0.0, np.full(room, np.inf))  # by the time since 0
        self._append(prompt, self._may_be(BEFORE) & (slope > 0), slope, own)
        if terms.rule.start is not None:
            table = np.minimum.accumulate(prompt)  # The machine may stand idle in between.
        else:
            # The start is the prompt work plus the time left before it, and must be in its range.
            price = terms.chosen_start_price * unit
            steps = np.arange(room + 1)
            table = _trailing_minimum(prompt + price * steps, room - least_start + 1)
            table += price * steps[::-1]
        # An early job pays for its distance from the window's start, which is at index `room`.
        is_early = self._may_be(BEFORE) & (slope <= 0)
        self._append(table, is_early, slope, own - slope * room, zero_times_last=True)
        return table

    def _late_jobs(self, size: int) -> Floats:
        """Return the least cost of the late jobs, by how long after the window they begin."""
        terms, unit, job = self.terms, self.grid.unit, self.job
        alpha = terms.alpha[job] * unit
        by_way = []
        for role, late in zip((LATE, DELAYED), terms.ways_to_be_late(), strict=False):
            own_lateness = 0.0 if terms.rule.by_start else late.rate[job]
            rate = alpha + (own_lateness + terms.theta) * unit
            own = self.base_cost + self.wait_cost + alpha * size + rate * self.time + late.lump[job]
            slope = alpha + late.rate[job] * unit
            # No edge holds the late jobs in, so their cost is concave in each time, and the two
            # extreme times are enough.
            is_open = self._may_be(role) & np.isfinite(own) & self.is_extreme
            by_way.append((self.time[is_open], slope[is_open], own[is_open]))
        times, slope, own = map(np.concatenate, zip(*by_way, strict=True))

        table = np.zeros(self.grid.total + 1)  # A path may stop at any time.
        clock = np.arange(self.grid.total + 1.0)
        for option in _smith_order(slope, times)[::-1].tolist():
            time = times[option]
            starts = slice(table.size - time)
            with_option = table[time:] + (slope[option] * clock[starts] + own[option])
            np.minimum(table[starts], with_option, out=table[starts])
        self._confine(table, LATE_BEGIN)
        return table

    def _append(
        self, table: Floats, chosen: Mask, slope: Floats, own: Floats, zero_times_last: bool = False
    ) -> None:
        """Let the paths in a table go on with any of the chosen options, in Smith's order."""
        options = np.flatnonzero(chosen & (self.time < table.size))
        order = _smith_order(slope[options], self.time[options], zero_times_last)
        clock = np.arange(float(table.size))
        for option in options[order].tolist():
            time = self.time[option]
            starts = slice(table.size - time)
            with_option = table[starts] + (slope[option] * clock[starts] + own[option])
            np.minimum(table[time:], with_option, out=table[time:])

    def _cross(self, role: int, source: Floats, origin: int, target: Floats, edge: int) -> None:
        """Let one job with this role lead from the table ``source`` to an edge or beyond it.

        Times here count from the window's start, which is at index ``origin`` of ``source``. The
        edge is at the time ``edge``, and at index 0 of the table ``target``.
        """
        may_cross = self._may_be(role)
        for time in np.unique(self.time[may_cross]).tolist():
            options = np.flatnonzero(may_cross & (self.time == time))[:, None]
            begin = np.arange(edge - time, edge)  # It starts before the edge, and reaches it.
            if role == CLOSING:  # It starts by the edge, and ends after it.
                begin += 1
            begin = begin[(begin >= -origin) & (begin + origin < source.size)]
            begin = begin[begin + time - edge < target.size]
            end = begin + time
            cost = self._timing_cost(self.job[options], begin, end)
            cheapest = (cost + self.base_cost[options] + self.wait_cost[options]).min(axis=0)
            target[end - edge] = np.minimum(target[end - edge], source[begin + origin] + cheapest)

    def _timing_cost(self, job: Indices, begin: Indices, end: Indices) -> Floats:
        """Price runs across an edge, by job and by their times since the window's start."""
        terms, unit, size = self.terms, self.grid.unit, self.scope.high[SIZE]
        point = begin if terms.rule.by_start else end
        cost: Floats = (terms.alpha[job] * end + terms.theta * (end - np.maximum(begin, 0))) * unit
        cost += np.where(point < 0, terms.early_job[job] - terms.beta[job] * point * unit, 0.0)
        if_late = [
            late.rate[job] * (point - size) * unit + late.lump[job]
            for late in terms.ways_to_be_late()
        ]
        cost += np.where(point > size, np.min(if_late, axis=0), 0.0)
        return cost

    def _may_be(self, role: int) -> Mask:
        """Tell for each option whether it may have this role."""
        allowed: Mask = (self.roles & role) != 0
        return allowed

    def _confine(self, table: Floats, mark: int) -> None:
        """Bar the entries of a table whose index is outside the scope's range for this mark."""
        time = np.arange(table.size)
        table[(time < self.scope.low[mark]) | (time > self.scope.high[mark])] = np.inf


def _smith_order(slope: Floats, time: Indices, zero_times_last: bool = False) -> Indices:
    """Order options by falling ratio of slope to time. Those of no time go first, or else last."""
    ratio = np.where(time > 0, slope / time, -np.inf if zero_times_last else np.inf)
    return np.argsort(-ratio, kind="stable")
