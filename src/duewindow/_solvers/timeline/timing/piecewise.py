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

Times are on the machine's own clock, and a job's dates are real. Within one *spell* between two
stops these differ by a constant, so each spell in which the job may end gives ramps of its own. A
setup delays the function before the job, and adds its cost.

Values are gross, with what no plan can avoid, since only those have a known relative error. That
error is ``FORGIVEN``. Tiny problems run these kernels as plain Python, so they keep to plain tuples
and few calls.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.timeline.clocks import OFFSET, SINCE, SOONEST, UNTIL
from duewindow._solvers.timeline.jobs import FORGIVEN, ZONES, Job, Table, in_zone
from duewindow._types import Floats, Indices

COLUMNS = 3
TIME, VALUE, SLOPE = range(COLUMNS)
FULL = -1  # in place of a count of rows that would not fit
RAMPS_A_ROW = 2 * len(ZONES)
NO_RAMP = 1.0, 0.0, 0.0, 0.0, 0.0  # Its first end is after its last.
SLIDES = np.nan  # in place of a ramp's start, if that moves with the end
SPARE_ROWS = 8  # A ramp may cross each row once. This covers the rows that its own ends add.

Setting = tuple[float, float, float, float, float, float]  # what `_setting` returns


class Workplace(NamedTuple):
    """One machine, and the jobs as it sees them."""

    jobs: Table  # with their times there, which are infinite if they may not run
    clock: Floats
    family: Indices  # by job
    setup_time: Floats  # from and to. One more row is for the machine's first job.
    setup_cost: Floats


@subroutine
def _spells_for(job: Job, f: Floats, setup: float, clock: Floats) -> tuple[int, int]:
    """Return the range of the spells in which a job may best end. In the first, it is released.

    Waiting longer cannot pay once ``f`` is level and the job's window is open.
    """
    first = 0
    while clock[first, UNTIL] < job.release:
        first += 1
    release = max(job.release, clock[first, SINCE]) - clock[first, OFFSET]
    latest = max(f[len(f) - 1, TIME] + setup, release) + job.longest
    last = first
    while clock[last, UNTIL] < max(latest + clock[last, OFFSET], job.opens):
        last += 1
    return first, last + 1


@subroutine
def _setting(
    job: Job, setup: tuple[float, float], clock: Floats, first: int, spell: int
) -> Setting:
    """Return the setup's time and cost, the own release, and the spell's real ends and offset."""
    release = max(job.release, clock[first, SINCE]) - clock[first, OFFSET]
    soonest, until, offset = clock[spell, SOONEST], clock[spell, UNTIL], clock[spell, OFFSET]
    return setup[0], setup[1], release, soonest, until, offset


@subroutine
def _ramp(
    job: Job, f: Floats, row: int, which: int, setting: Setting
) -> tuple[float, float, float, float, float]:
    """Return one ramp of a row: its first and last end, its first value, its slope, and its start.

    In the first three ramps, one for each zone, the job slides through the row at a fixed time.
    In the other three it stretches from its shortest time to its longest, at a fixed start. A ramp
    that does not exist has its first end after its last.
    """
    setup_time, setup_cost, release, soonest, until, offset = setting
    set_up_at = f[row, TIME] + setup_time
    first = max(set_up_at, release)  # For now, `first` and `last` are starts.
    last = f[row + 1, TIME] + setup_time if row + 1 < len(f) else np.inf
    stretches = which >= len(ZONES)
    if last <= first or (stretches and job.shortest == job.longest):
        return NO_RAMP
    slope = f[row, SLOPE]
    value = f[row, VALUE] + slope * (first - set_up_at) + setup_cost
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
    real = max(first + offset, soonest), min(last + offset, until)
    first_end, last_end, own_cost, own_slope = in_zone(job, which % len(ZONES), real[0], real[1])
    value += slope * (first_end - (first + offset)) + own_cost
    if first_end > last_end:
        return NO_RAMP
    first_end, last_end = first_end - offset, last_end - offset
    if slope + own_slope >= 0:  # No later end is better, so it is level at once.
        return first_end, first_end, value, 0.0, start
    return first_end, last_end, value, slope + own_slope, start


@lean_kernel
def add_job(
    place: Workplace, j: int, before: int, f: Floats, out: Floats, count: int, spare: Floats
) -> int:
    """Lower the function in ``out[:count]`` to that of running job j after the jobs of ``f``.

    ``before`` is the row of the setups for the last of those. Return the new count of rows, or
    ``FULL`` if ``out`` or the scratch ``spare`` is too short.
    """
    job, family = place.jobs[j], place.family[j]
    setup = place.setup_time[before, family], place.setup_cost[before, family]
    if not len(f) or job.longest == np.inf:
        return count
    first_spell, stop_spell = _spells_for(job, f, setup[0], place.clock)
    for spell in range(first_spell, stop_spell):
        setting = _setting(job, setup, place.clock, first_spell, spell)
        for row in range(len(f)):
            for which in range(RAMPS_A_ROW):
                first, last, value, slope, _ = _ramp(job, f, row, which, setting)
                if first <= last and count != FULL:
                    count = _lower(out, count, (first, last, value, slope), spare)
    return count


@lean_kernel
def last_job(
    place: Workplace, j: int, before: int, f: Floats, done_by: float
) -> tuple[float, float, float, float]:
    """Find the best run of job j after the jobs of ``f``, if it must end by ``done_by``.

    Return the cost of all of them, the time by which the others must be done, and this job's time
    and end.
    """
    job, family = place.jobs[j], place.family[j]
    setup = place.setup_time[before, family], place.setup_cost[before, family]
    best_value = np.inf
    best_free = best_time = best_end = 0.0
    if not len(f):
        return best_value, best_free, best_time, best_end
    first_spell, stop_spell = _spells_for(job, f, setup[0], place.clock)
    for spell in range(first_spell, stop_spell):
        setting = _setting(job, setup, place.clock, first_spell, spell)
        for row in range(len(f)):
            for which in range(RAMPS_A_ROW):
                first, last, value, slope, start = _ramp(job, f, row, which, setting)
                end = min(last, max(done_by, first))
                value += slope * (end - first)
                rounding = 2 * FORGIVEN * (first + place.clock[spell, OFFSET])
                if first <= last and first - done_by <= rounding and value < best_value:
                    time = end - start
                    if np.isnan(start):  # It slides, at the time that `_ramp` chose.
                        time = job.shortest if f[row, SLOPE] < -job.fee else job.longest
                        start = end - time
                    free = max(start - setup[0], f[row, TIME])  # Rounding must not cross a jump.
                    best_value, best_free, best_time, best_end = value, free, time, end
    return best_value, best_free, best_time, best_end


@lean_kernel
def add_subsets(
    place: Workplace, states: tuple[int, int], rows: Floats, first: Indices, spare: Floats
) -> int:
    """Append to ``rows`` the function of each state in ``range(*states)``, in its best order.

    A subset has bit j set if it holds job j. With F families, the *state* subset · F + g is that
    subset with a job of family g last. It owns ``rows[first[state] : first[state + 1]]``. State 0
    is the machine before any job. Return the state to go on from, which is short of the range's end
    if ``rows`` is full.
    """
    begin, stop = states
    families = place.setup_time.shape[1]
    for state in range(begin, stop):
        subset, family = state // families, state % families
        count = signed(0)
        for j in range(place.jobs.size):
            if subset & (1 << j) and place.family[j] == family:
                others = subset ^ (1 << j)
                for last in range(families):
                    previous = others * families + last
                    f = rows[first[previous] : first[previous + 1]]
                    before = signed(last if others else families)
                    count = add_job(place, j, before, f, rows[first[state] :], count, spare)
        if count == FULL:
            return state
        first[state + 1] = first[state] + count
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
