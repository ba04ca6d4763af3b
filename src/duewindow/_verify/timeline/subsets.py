"""Check a certificate of kind "subsets", by finding the optimum of a few jobs again.

The certificate holds nothing. For each set of jobs, a dynamic programme finds the least cost of
running them on one machine and being done by time t. That function is piecewise linear and never
rises. It is the least, over the set's last job, of the function for the other jobs extended by that
one. A second programme shares the jobs out among identical machines, and a search picks the
makespan.

A set is an integer, with bit j for job j. All functions lie in one table of *pieces*, whose rows
are (time, cost, slope). Those of set s are the rows from ``first[s]`` up to ``first[s + 1]``. A job
pays α, β and γ for a time unit of completion, earliness and tardiness, and the makespan costs θ.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel, lean_kernel, signed
from duewindow._model.result import Certificate
from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.require import require
from duewindow._verify.timeline.envelope import (
    COST,
    LAST_TIME,
    NO_ROOM,
    PIECE_WIDTH,
    SEGMENT_WIDTH,
    SLOPE,
    TIME,
    running_minimum,
)
from duewindow._verify.timeline.table import Job, JobTable, job_table

# These two bound the time and the memory that a certificate can demand.
MOST_JOBS = 16
MOST_PIECES = 100_000_000
FIRST_PIECES = 4096  # The rows of the table at first. It doubles whenever it is full.
SETS_PER_CALL = 256  # Ctrl-C works only between calls of a kernel.

# The four sides of the rectangle of a job's starts and times. Along the first two its start moves,
# at an extreme time. Along the others its time grows, from an extreme start.
AT_LONGEST, AT_SHORTEST, FROM_SOONEST, FROM_LATEST = range(4)
SIDES = 4
# Where a job ends, against its window.
EARLY, ON_TIME, LATE = range(3)
ZONES = 3


class _Makespans(NamedTuple):
    """A range of the candidates for the makespan, by their indices."""

    low: int
    high: int
    least_cost: float  # of the jobs, which is at `high`


def bound(dates: Dates, fee: Floats, proof: Certificate) -> float:
    """Return the least cost of any plan, above what the dates make unavoidable."""
    require(fee.size <= MOST_JOBS, f"subsets prove nothing about over {MOST_JOBS} jobs")
    pieces, first = _functions_of_all_sets(job_table(dates, fee))
    return float(_least_with_makespan(dates, pieces, first) - dates.floor.sum())


def _functions_of_all_sets(jobs: JobTable) -> tuple[Floats, Indices]:
    """Return the table of pieces, and the row at which each set's begin."""
    sets = 1 << jobs.size
    pieces = np.zeros((FIRST_PIECES, PIECE_WIDTH))
    first = np.zeros(sets + 1, np.int64)
    first[1] = 1  # The empty set has one piece: it costs 0 from time 0 on.
    done = 1
    while done < sets:
        stop = min(done + SETS_PER_CALL, sets)
        done = _fill_sets(jobs, done, stop, pieces, first)
        if done < stop:
            require(len(pieces) < MOST_PIECES, "the subsets take too much memory")
            pieces = np.vstack((pieces, np.empty_like(pieces)))
    return pieces, first


def _least_with_makespan(dates: Dates, pieces: Floats, first: Indices) -> float:
    """Return the least cost of all jobs, plus θ for each time unit beyond the soonest makespan.

    Between the times at which pieces begin, that sum is concave, so only those are candidates. The
    jobs' cost only falls with time, and the makespan's only rises. So a range of candidates costs
    at least the first at its high end plus the second at its low end, and is halved only if that
    is below the best so far.
    """
    # One machine runs the last set, which is that of all jobs. Of several, one may run any set.
    first_row = first[-2] if dates.machines == 1 else 0
    makespans = np.unique(pieces[first_row : first[-1], TIME])
    require(makespans.size, "no plan meets the deadlines")
    makespan_cost = dates.theta * (makespans - dates.soonest_finish)

    def cost_of_jobs(index: int) -> float:
        return _least_cost_by(pieces, first, makespans[index], dates.machines)

    last = makespans.size - 1
    everything = _Makespans(0, last, cost_of_jobs(last))
    best = everything.least_cost + makespan_cost[last]
    ranges = [everything]
    while ranges:
        ranges.sort(key=lambda part: -makespan_cost[part.low] - part.least_cost)
        low, high, least_cost = ranges.pop()  # This is the most promising.
        if low < high and makespan_cost[low] + least_cost < best:
            middle = (low + high) // 2
            cost = cost_of_jobs(middle)
            best = min(best, cost + makespan_cost[middle])
            ranges += [_Makespans(low, middle, cost), _Makespans(middle + 1, high, least_cost)]
    return float(best)


@kernel
def _least_cost_by(pieces: Floats, first: Indices, makespan: float, machines: int) -> float:
    """Return the least cost of all jobs on this many machines, if all are done by ``makespan``."""
    on_one = np.full(first.size - 1, np.inf)
    for subset in range(on_one.size):
        for row in range(first[subset], first[subset + 1]):
            if pieces[row, TIME] <= makespan:
                elapsed = makespan - pieces[row, TIME]
                on_one[subset] = pieces[row, COST] + pieces[row, SLOPE] * elapsed
    best = on_one.copy()
    for _ in range(machines - 1):
        # One more machine takes a part of each set. Sets go downward, so that the rest of a set
        # still has its cost without that machine.
        for subset in range(on_one.size - 1, 0, -1):
            part = subset
            while 2 * part > subset:  # Machines are alike, so let the new one have the highest job.
                best[subset] = min(best[subset], on_one[part] + best[subset - part])
                part = (part - 1) & subset  # This is the next smaller part.
    return float(best[-1])


@kernel
def _fill_sets(jobs: JobTable, begin: int, stop: int, pieces: Floats, first: Indices) -> int:
    """Add the functions of the sets from ``begin`` up to ``stop`` to ``pieces`` and ``first``.

    Return the first set that is not done, which is ``stop`` unless the table is full.
    """
    for subset in range(begin, stop):
        most_segments = 0
        for j in range(len(jobs)):
            if subset >> j & 1:
                others = subset - (1 << j)
                most_segments += SIDES * ZONES * (first[others + 1] - first[others])
        segments = np.empty((most_segments, SEGMENT_WIDTH))
        count = signed(0)
        for j in range(len(jobs)):
            if subset >> j & 1:
                others = subset - (1 << j)
                before = pieces[first[others] : first[others + 1]]
                count = _list_segments(jobs[j], before, segments, count)
        written = running_minimum(segments[:count], pieces[first[subset] :])
        if written == NO_ROOM:
            return subset
        first[subset + 1] = first[subset] + written
    return stop


@lean_kernel
def _list_segments(job: Job, before: Floats, segments: Floats, count: int) -> int:
    """List the costs of running a job last, by its end, after jobs whose pieces are ``before``.

    Append them to the ``count`` segments that are there, and return the new count. While the job
    starts within one piece and ends in one zone, the cost is linear in its start and in its time.
    So for any end, it is least on a side of their rectangle.
    """
    shortest, longest = job["shortest"], job["longest"]
    opens, due = job["opens"], job["due"]
    sides = SIDES if shortest < longest else 1  # With a fixed time, AT_LONGEST is all there is.
    for row in range(len(before)):
        soonest = max(before[row, TIME], job["release"])
        latest = before[row + 1, TIME] if row + 1 < len(before) else np.inf
        if soonest >= latest:
            continue
        for side in range(sides):
            start = latest if side == FROM_LATEST else soonest
            time = longest if side == AT_LONGEST else shortest
            first_end = start + time
            if side < FROM_SOONEST:
                last_end, slope = latest + time, before[row, SLOPE]
            else:
                last_end, slope = start + longest, -job["fee"]
            cost = before[row, COST] + before[row, SLOPE] * (start - before[row, TIME])
            cost += job["fee"] * (longest - time)
            last_end = min(last_end, job["deadline"])

            for zone in range(ZONES):
                # Find the range of ends, from low to high, that lie in this zone.
                if zone == EARLY:
                    low, high = first_end, min(last_end, opens)
                    miss_cost = job["beta"] * (opens - low) + job["early_job"]
                    own_slope = job["alpha"] - job["beta"]
                elif zone == ON_TIME:
                    low, high = max(first_end, opens), min(last_end, due)
                    miss_cost = 0.0
                    own_slope = job["alpha"]
                else:
                    low, high = max(first_end, due), last_end
                    miss_cost = job["gamma"] * (low - due) + job["late_job"]
                    own_slope = job["alpha"] + job["gamma"]
                if low < np.inf and low - high <= 2 * ON_EDGE * low:
                    own_cost = job["alpha"] * low + miss_cost
                    falling = min(slope + own_slope, 0.0)
                    segments[count, TIME] = low
                    segments[count, COST] = cost + slope * (low - first_end) + own_cost
                    segments[count, SLOPE] = falling
                    # If the cost does not fall, only its first point can lower a running minimum.
                    segments[count, LAST_TIME] = max(low, high) if falling else low
                    count += 1
    return count
