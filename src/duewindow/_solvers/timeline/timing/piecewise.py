"""The least cost of some jobs, as a function of the time by which they are done.

It never rises, and lump sums make it jump down. A function is an array of rows (time, value,
slope), each of which holds until the next. Adding a job gives a few *ramps* for each row: lines
that fall over a range of ends, and then stay level. The new function is their lower envelope.
Values are gross, since only those have a known relative error.
"""

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.timeline.jobs import FORGIVEN, ZONES, Job, Table, in_zone
from duewindow._types import Floats, Indices

TIME, VALUE, SLOPE = range(3)
NO_JOBS = np.zeros((1, 3))
FULL = -1  # in place of a count of rows that would not fit


@subroutine
def _ramp(job: Job, f: Floats, row: int, which: int) -> tuple[float, float, float, float, float]:
    """Return a ramp's first and last end, first value and slope, and its job's start if fixed.

    A row gives two ranges of ends: one at a fixed time, and one at a fixed start, over which the
    job shrinks. Each range has a ramp in each zone.
    """
    first, slope = max(f[row, TIME], job.release), f[row, SLOPE]
    last = f[row + 1, TIME] if row + 1 < len(f) else np.inf
    shrinks, fee = which >= len(ZONES), job.fee * (job.longest - job.shortest)
    if last <= first or (shrinks and job.shortest == job.longest):
        return 1.0, 0.0, 0.0, 0.0, 0.0
    value = f[row, VALUE] + slope * (first - f[row, TIME])
    time_is_dear = slope < -job.fee
    if shrinks:
        start = last if time_is_dear else first
        value += slope * (start - first) + fee
        first, last, slope, choice = start + job.shortest, start + job.longest, -job.fee, start
    else:
        time = job.shortest if time_is_dear else job.longest
        first, last, value, choice = first + time, last + time, value + fee * time_is_dear, np.nan
    begin, end, cost, own_slope = in_zone(job, which % len(ZONES), first, last)
    value += slope * (begin - first) + cost
    if slope + own_slope >= 0:
        return begin, min(begin, end), value, 0.0, choice
    return begin, end, value, slope + own_slope, choice


@lean_kernel
def add_job(jobs: Table, j: int, f: Floats, out: Floats, count: int, spare: Floats) -> int:
    """Lower the function in ``out[:count]`` to that of ``f`` and then job j. Return its rows."""
    for row in range(len(f)):
        for which in range(2 * len(ZONES)):
            first, last, value, slope, _ = _ramp(jobs[j], f, row, which)
            if first <= last and count != FULL:
                count = _lower(out, count, (first, last, value, slope), spare)
    return count


@lean_kernel
def last_job(jobs: Table, j: int, f: Floats, done_by: float) -> tuple[float, float, float, float]:
    """Return the least cost of ``f`` and then job j, and that job's start, time and end."""
    job, best = jobs[j], (np.inf, 0.0, 0.0, 0.0)
    for row in range(len(f)):
        for which in range(2 * len(ZONES)):
            first, last, value, slope, start = _ramp(job, f, row, which)
            end = min(last, max(done_by, first))
            value += slope * (end - first)
            if first <= last and first - done_by <= 2 * FORGIVEN * first and value < best[0]:
                time = end - start
                if np.isnan(start):
                    time = job.shortest if f[row, SLOPE] < -job.fee else job.longest
                    start = max(end - time, f[row, TIME])  # Rounding must not cross a jump.
                best = value, start, time, end
    return best


@lean_kernel
def add_subsets(
    jobs: Table, sets: tuple[int, int], rows: Floats, first: Indices, spare: Floats
) -> int:
    """Append the function of each set in a range, a bit to a job. Return the set to go on from."""
    for jobs_in in range(sets[0], sets[1]):
        count = signed(0)
        for j in range(jobs.size):
            if jobs_in >> j & 1:
                rest = jobs_in ^ 1 << j
                f, out = rows[first[rest] : first[rest + 1]], rows[first[jobs_in] :]
                count = add_job(jobs, j, f, out, count, spare)
        if count == FULL:
            return jobs_in
        first[jobs_in + 1] = first[jobs_in] + count
    return sets[1]


@subroutine
def _lower(f: Floats, count: int, ramp: tuple[float, float, float, float], new: Floats) -> int:
    """Take the lower envelope of a function and a ramp, by way of the spare array ``new``."""
    first, last, value, slope = ramp
    row = count - 1
    while row >= 0 and f[row, TIME] > first:
        row -= 1
    noise, kept, size = FORGIVEN * abs(value), max(row, 0), signed(0)
    if row >= 0:
        if _value(f, row, first) <= value + slope * (last - first) + noise:
            return count
        size = _append(new, size, f[row, TIME], f[row, VALUE], f[row, SLOPE])
    if 2 * count + 8 > min(len(f), len(new)):
        return FULL
    now = first
    while now < np.inf:  # Both are linear from `now` to `until`.
        next_row = f[row + 1, TIME] if row + 1 < count else np.inf
        until = min(next_row, last) if now < last else next_row
        old, old_slope = (_value(f, row, now), f[row, SLOPE]) if row >= 0 else (np.inf, 0.0)
        own, own_slope = value + slope * (min(now, last) - first), slope * (now < last)
        above = later_above = own - old
        if until < np.inf:
            later_above += (own_slope - old_slope) * (until - now)
        crosses = min(above, later_above) < -noise and max(above, later_above) > noise
        if above < 0 if crosses else min(above, later_above) < -noise:
            old, old_slope, own, own_slope = own, own_slope, old, old_slope
        size = _append(new, size, now, old, old_slope)
        width = (until - now) * above / (above - later_above) if crosses else np.inf
        if now + width < until:
            size = _append(new, size, now + width, own + own_slope * width, own_slope)
        now, row = until, row + (until == next_row)
    for i in range(size):
        f[kept + i, TIME], f[kept + i, VALUE], f[kept + i, SLOPE] = new[i, 0], new[i, 1], new[i, 2]
    return kept + size


@subroutine
def _value(f: Floats, row: int, time: float) -> float:
    value: float = f[row, VALUE] + f[row, SLOPE] * (time - f[row, TIME])
    return value


@subroutine
def _append(f: Floats, count: int, time: float, value: float, slope: float) -> int:
    if count and f[count - 1, TIME] == time:
        count -= 1
    if count and f[count - 1, SLOPE] == slope:  # noqa: SIM102
        if abs(_value(f, count - 1, time) - value) <= FORGIVEN * abs(value):
            return count
    f[count, TIME], f[count, VALUE], f[count, SLOPE] = time, value, slope
    return count + 1


def values_at(f: Floats, times: Floats) -> Floats:
    """Evaluate a function. It is infinite before its first row."""
    if not len(f):
        return np.full(times.size, np.inf)
    row = np.searchsorted(f[:, TIME], times, side="right") - 1
    return np.where(row < 0, np.inf, f[row, VALUE] + f[row, SLOPE] * (times - f[row, TIME]))
