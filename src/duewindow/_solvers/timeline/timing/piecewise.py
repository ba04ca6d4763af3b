"""The least cost of some jobs on one machine, as a function of the time by which they are done.

Such a function is piecewise linear and never rises. Lump sums make it jump down, so it need not be
convex. It is stored as an array of *rows* (time, value, slope), each of which holds until the next.
Before the first row the jobs cannot be done, and the function is infinite.

To run one more job after those of f, with the cost c(start, end), is to form

    g(t) = min over start ≤ end ≤ t of ( f(start) + c(start, end) ).

Let the start lie in one row of f, and the end in one *zone* of the job: early, on time or late.
Both terms are then linear, so the minimum lies on the border: at the job's shortest or longest
time, or with its start at an edge of the row. Each such case gives a *ramp*: a line that falls over
a range of ends, and then stays level. g is the lower envelope of all ramps.

Values are gross, with what no plan can avoid, since only those have a known relative error. That
error is ``FORGIVEN``. Tiny problems run these kernels as plain Python, so they keep to plain tuples
and few calls.
"""

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.timeline.jobs import FORGIVEN, ZONES, Job, Table, in_zone
from duewindow._types import Floats, Indices

COLUMNS = 3
TIME, VALUE, SLOPE = range(COLUMNS)
NO_JOBS = np.zeros((1, COLUMNS))  # the function that is 0 from time 0 on
FULL = -1  # in place of a count of rows that would not fit
RAMPS_A_ROW = 2 * len(ZONES)
SLIDES = np.nan  # in place of a ramp's start, if that moves with the end
SPARE_ROWS = 8  # A ramp may cross each row once. This covers the rows that its own ends add.


@subroutine
def _ramp(job: Job, f: Floats, row: int, which: int) -> tuple[float, float, float, float, float]:
    """Return one ramp of a row: its first and last end, its first value, its slope, and its start.

    In the first three ramps, one for each zone, the job slides through the row at a fixed time.
    In the other three it stretches from its shortest time to its longest, at a fixed start. A ramp
    that does not exist has its first end after its last.
    """
    first = max(f[row, TIME], job.release)  # For now, `first` and `last` are starts.
    last = f[row + 1, TIME] if row + 1 < len(f) else np.inf
    stretches = which >= len(ZONES)
    if last <= first or (stretches and job.shortest == job.longest):
        return 1.0, 0.0, 0.0, 0.0, 0.0
    slope = f[row, SLOPE]
    value = f[row, VALUE] + slope * (first - f[row, TIME])
    full_fee = job.fee * (job.longest - job.shortest)
    # If the earlier jobs gain more from a time unit than the fee, the job starts as late as it may.
    compression_pays = slope < -job.fee
    if stretches:
        start = last if compression_pays else first
        value += slope * (start - first) + full_fee
        first, last = start + job.shortest, start + job.longest
        slope = -job.fee
    else:
        start = SLIDES
        time = job.longest
        if compression_pays:
            time = job.shortest
            value += full_fee
        first, last = first + time, last + time
    first_end, last_end, own_cost, own_slope = in_zone(job, which % len(ZONES), first, last)
    value += slope * (first_end - first) + own_cost
    if slope + own_slope >= 0:  # No later end is better, so it is level at once.
        return first_end, min(first_end, last_end), value, 0.0, start
    return first_end, last_end, value, slope + own_slope, start


@lean_kernel
def add_job(jobs: Table, j: int, f: Floats, out: Floats, count: int, spare: Floats) -> int:
    """Lower the function in ``out[:count]`` to that of running job j after the jobs of ``f``.

    Return its new count of rows, or ``FULL`` if ``out`` or the scratch ``spare`` is too short.
    """
    for row in range(len(f)):
        for which in range(RAMPS_A_ROW):
            first, last, value, slope, _ = _ramp(jobs[j], f, row, which)
            if first <= last and count != FULL:
                count = _lower(out, count, (first, last, value, slope), spare)
    return count


@lean_kernel
def last_job(jobs: Table, j: int, f: Floats, done_by: float) -> tuple[float, float, float, float]:
    """Find the best run of job j after the jobs of ``f``, if it must end by ``done_by``.

    Return the cost of all of them, and that job's start, time and end.
    """
    job = jobs[j]
    best_value = np.inf
    best_start = best_time = best_end = 0.0
    for row in range(len(f)):
        for which in range(RAMPS_A_ROW):
            first, last, value, slope, start = _ramp(job, f, row, which)
            end = min(last, max(done_by, first))
            value += slope * (end - first)
            if first <= last and first - done_by <= 2 * FORGIVEN * first and value < best_value:
                time = end - start
                if np.isnan(start):  # It slides, at the time that `_ramp` chose.
                    time = job.shortest if f[row, SLOPE] < -job.fee else job.longest
                    start = max(end - time, f[row, TIME])  # Rounding must not cross a jump.
                best_value, best_start, best_time, best_end = value, start, time, end
    return best_value, best_start, best_time, best_end


@lean_kernel
def add_subsets(
    jobs: Table, subsets: tuple[int, int], rows: Floats, first: Indices, spare: Floats
) -> int:
    """Append to ``rows`` the function of each subset in ``range(*subsets)``, in its best order.

    A subset has bit j set if it holds job j, and owns ``rows[first[subset] : first[subset + 1]]``.
    Its function is the least, over its jobs, of running that job last. Return the subset to go on
    from, which is short of the range's end if ``rows`` is full.
    """
    begin, stop = subsets
    for subset in range(begin, stop):
        count = signed(0)
        for j in range(jobs.size):
            if subset & (1 << j):
                others = subset ^ (1 << j)
                before = rows[first[others] : first[others + 1]]
                count = add_job(jobs, j, before, rows[first[subset] :], count, spare)
        if count == FULL:
            return subset
        first[subset + 1] = first[subset] + count
    return stop


@subroutine
def _lower(f: Floats, count: int, ramp: tuple[float, float, float, float], new: Floats) -> int:
    """Replace ``f[:count]`` by its lower envelope with a ramp. Return its rows, or ``FULL``.

    The rows from the ramp's first end on are built in the scratch array ``new``, and copied back.
    A ramp that is lower only by rounding is ignored, so that ties add no rows.
    """
    first, last, value, slope = ramp
    noise = FORGIVEN * abs(value)
    row = count - 1
    while row >= 0 and f[row, TIME] > first:  # It ends at -1 if the ramp begins before `f`.
        row -= 1
    untouched = max(row, 0)
    size = signed(0)
    if row >= 0:
        if _value(f, row, first) <= value + slope * (last - first) + noise:
            return count  # `f` never rises, and is as low already as the ramp ever gets.
        size = _append(new, size, f[row, TIME], f[row, VALUE], f[row, SLOPE])
    if 2 * count + SPARE_ROWS > min(len(f), len(new)):
        return FULL

    now = first
    while now < np.inf:
        # Both are linear from `now` to `until`.
        next_row = f[row + 1, TIME] if row + 1 < count else np.inf
        until = min(next_row, last) if now < last else next_row
        old, old_slope = (_value(f, row, now), f[row, SLOPE]) if row >= 0 else (np.inf, 0.0)
        own = value + slope * (min(now, last) - first)
        own_slope = slope if now < last else 0.0
        above = above_later = own - old  # how far the ramp lies above `f`, now and at `until`
        if until < np.inf:
            above_later += (own_slope - old_slope) * (until - now)
        dips_below = min(above, above_later) < -noise
        crosses = dips_below and max(above, above_later) > noise

        ramp_is_lower = above < 0 if crosses else dips_below
        if ramp_is_lower:
            lower, lower_slope, upper, upper_slope = own, own_slope, old, old_slope
        else:
            lower, lower_slope, upper, upper_slope = old, old_slope, own, own_slope
        size = _append(new, size, now, lower, lower_slope)
        to_crossing = (until - now) * above / (above - above_later) if crosses else np.inf
        if now + to_crossing < until:
            crossing_value = upper + upper_slope * to_crossing
            size = _append(new, size, now + to_crossing, crossing_value, upper_slope)
        now = until
        if until == next_row:
            row += 1

    for i in range(size):
        f[untouched + i, TIME] = new[i, TIME]
        f[untouched + i, VALUE] = new[i, VALUE]
        f[untouched + i, SLOPE] = new[i, SLOPE]
    return untouched + size


@subroutine
def _value(f: Floats, row: int, time: float) -> float:
    """Return the value of a row's line at a time."""
    value: float = f[row, VALUE] + f[row, SLOPE] * (time - f[row, TIME])
    return value


@subroutine
def _append(f: Floats, count: int, time: float, value: float, slope: float) -> int:
    """Add a row to ``f[:count]``, unless it only continues the last. Return the count of rows."""
    if count and f[count - 1, TIME] == time:  # The last row would have no width.
        count -= 1
    if count and f[count - 1, SLOPE] == slope:
        jump = abs(_value(f, count - 1, time) - value)
        if jump <= FORGIVEN * abs(value):
            return count
    f[count, TIME], f[count, VALUE], f[count, SLOPE] = time, value, slope
    return count + 1


def values_at(f: Floats, times: Floats) -> Floats:
    """Evaluate a function. It is infinite before its first row."""
    if not len(f):
        return np.full(times.size, np.inf)
    row = np.searchsorted(f[:, TIME], times, side="right") - 1
    return np.where(row < 0, np.inf, f[row, VALUE] + f[row, SLOPE] * (times - f[row, TIME]))
