"""The best starts and lengths for jobs in a fixed order, where their costs are convex.

A *route* lists the jobs machine by machine. Let F(t) be the least cost of a machine's first jobs,
if they must be done by t. F is convex and piecewise linear, and never rises. The next job turns it
into the next F in four steps:

1. Cut off the times before the job's release.
2. Shift F by the job's length. Compression adds one piece, whose slope is minus the job's fee.
3. Add the job's own cost: α for each time unit, β for each before its window, γ for each after.
4. Take the running minimum, which makes F level from the job's best end on.

A pass backward then ends each job at its best end, or when the next job starts if that is sooner.
Only slopes decide those times, so F's values are not kept.

Lump sums are not convex. So it is settled beforehand which jobs escape theirs, and that becomes a
limit on their ends. With several machines the makespan's price is left out. The plan is priced
in full afterwards, so in these cases it is true but may not be the best. The same goes for
stops, which it sees only as they shift the dates on a machine's own clock.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._solvers.timeline.plant import routed
from duewindow._types import Floats, Indices

WORK = tuning.CONVEX_TIMING_WORK
KINKS_A_JOB = 3  # the most that a job leaves in F: for its compression and its window's two edges
ROOM_FOR_A_JOB, SPARE_KINKS = 5, 8  # what must be free before a job is added; what is added for it


class _Function(NamedTuple):
    """F, with room to grow. Kernels pass the ``count`` of kinks in use beside it.

    ``slope[i]`` holds from ``kink[i]`` on. The last slope is 0. Before the first kink the jobs
    cannot be done.
    """

    kink: Floats
    slope: Floats


class _Terms(NamedTuple):
    """What holds for all jobs."""

    makespan: float  # its price, which the last job pays
    finish_by: float  # a deadline for all
    drift: float  # the relative error that sums over the jobs may leave in a time


class _Choices(NamedTuple):
    """By job: the ends that escape its lump sums, and what the forward pass finds."""

    soonest: Floats
    latest: Floats  # It is ignored if the job cannot be done by then.
    best_end: Floats  # if no later job is in the way
    best_start: Floats  # Before this, the earlier jobs lose more than compressing this one costs.


def convex_timing(
    line: Timeline,
    route: Indices,
    known: Floats | None = None,
    *,
    finish_by: float = np.inf,
    work: float = WORK,
    limits: Limits = UNTIMED,
) -> TimelinePlan:
    """Time a route. A job that escapes a lump sum at its ``known`` end escapes it here too.

    With no ends known, jobs escape late lump sums where they can. ``finish_by`` is a deadline for
    all jobs. ``work`` caps the jobs times the kinks: past it, neighbouring slopes are averaged.
    If the time runs out between two batches, it raises ``TimeoutError``.
    """
    n = line.n
    on = None if line.plant is None else routed(line.plant, line.jobs, route)
    jobs = line.jobs if on is None else on.jobs
    choices = _Choices(*_ends_without_lumps(jobs, known, line.drift), np.empty(n), np.empty(n))
    terms = _Terms(line.makespan if line.machines == 1 else 0.0, finish_by, line.drift)
    room = int(min(KINKS_A_JOB * n, max(work / n, tuning.LEAST_KINKS))) + SPARE_KINKS
    function = _Function(np.zeros(room), np.zeros(room))
    count = 1  # With no jobs, F is level from time 0.
    batch = int(tuning.CONVEX_TIMING_BATCH / room) + 2
    for first in range(0, route.size, batch):  # Python sees Ctrl-C between batches.
        if first and limits.out_of_time():
            raise TimeoutError
        positions = first, min(first + batch, route.size)
        count = _forward(jobs, route, positions, terms, function, count, choices)
    time, end = np.empty(n), np.empty(n)
    _backward(jobs, route, choices, time, end)
    if on is not None:  # Take the setups out again, so that extreme times stay exact.
        saved = jobs["longest"] - time
        time = np.where(time == jobs["shortest"], on.bare["shortest"], on.bare["longest"] - saved)
    return make_plan(line, route, time, end)


def _ends_without_lumps(jobs: Table, known: Floats | None, drift: float) -> tuple[Floats, Floats]:
    """Return each job's soonest and latest end, if it is to escape the lump sums that it should."""
    soonest = np.zeros(jobs.size)
    not_late = jobs["late_lump"] > 0
    if known is not None:
        not_late &= known - jobs["due"] <= drift * known
        not_early = (jobs["early_lump"] > 0) & (jobs["opens"] - known <= drift * known)
        soonest[not_early] = jobs["opens"][not_early]
    return soonest, np.where(not_late, jobs["due"], np.inf)


@lean_kernel
def _forward(
    jobs: Table,
    route: Indices,
    positions: tuple[int, int],
    terms: _Terms,
    f: _Function,
    count: int,
    choices: _Choices,
) -> int:
    """Add the jobs in ``range(*positions)`` of the route to F, and note their best ends and starts.

    Return F's new count of kinks.
    """
    kink, slope = f
    first, stop = positions
    for position in range(first, stop):
        j = route[position]
        if j == NEXT_MACHINE:
            kink[0] = slope[0] = 0.0
            count = 1
            continue
        job = jobs[j]
        count = _cut_before(f, _thinned(f, count), job.release)

        # Where F falls faster than the fee, the job is compressed; beyond that, it is not.
        steep = signed(0)  # the count of such pieces
        if job.shortest < job.longest:
            steep = np.searchsorted(slope[:count], -job.fee)
            count = _insert(f, count, steep, kink[steep], -job.fee)
        choices.best_start[j] = kink[steep]
        for i in range(count):
            kink[i] += job.shortest if i <= steep else job.longest

        # Add its own cost. The latest end that it may have is a kink with an infinite slope.
        count = _cut_before(f, count, choices.soonest[j])
        count = _add_kink(f, count, job.opens, -job.beta, 0.0)
        count = _add_kink(f, count, job.due, 0.0, job.gamma)
        is_last = route[position + 1] == NEXT_MACHINE
        completion_price = job.alpha + terms.makespan if is_last else job.alpha
        for i in range(count):
            slope[i] += completion_price
        latest = min(job.deadline, terms.finish_by)
        if kink[0] - choices.latest[j] <= terms.drift * kink[0]:
            latest = min(latest, choices.latest[j])
        count = _add_kink(f, count, latest, 0.0, np.inf)

        # Take the running minimum.
        while count > 1 and slope[count - 2] >= 0:
            count -= 1
        slope[count - 1] = 0.0
        choices.best_end[j] = kink[count - 1]
    return count


@lean_kernel
def _backward(jobs: Table, route: Indices, choices: _Choices, time: Floats, end: Floats) -> None:
    """Fill in each job's ``time`` and ``end``, from each machine's last job to its first."""
    next_start = np.inf
    for position in range(route.size - 1, -1, -1):
        j = route[position]
        if j == NEXT_MACHINE:
            next_start = np.inf
            continue
        end[j] = min(next_start, choices.best_end[j])
        time[j] = min(max(end[j] - choices.best_start[j], jobs[j].shortest), jobs[j].longest)
        next_start = end[j] - time[j]


@subroutine
def _insert(f: _Function, count: int, place: int, kink: float, slope: float) -> int:
    """Insert a piece at an index. Return the new count of kinks, as the helpers below do too."""
    for i in range(count, place, -1):
        f.kink[i], f.slope[i] = f.kink[i - 1], f.slope[i - 1]
    f.kink[place], f.slope[place] = kink, slope
    return count + 1


@subroutine
def _add_kink(f: _Function, count: int, time: float, before: float, after: float) -> int:
    """Add ``before`` to the slopes before a time, and ``after`` to those after it."""
    if time == np.inf or before == after:  # There is no such date, or both are 0.
        return count
    place = count
    while place > 0 and f.kink[place - 1] >= time:
        place -= 1
    if place > 0:
        count = _insert(f, count, place, time, f.slope[place - 1])
    for i in range(count):
        f.slope[i] += before if i < place else after
    return count


@subroutine
def _cut_before(f: _Function, count: int, time: float) -> int:
    """Drop the part of the function that lies before a time."""
    dropped = 0
    while dropped + 1 < count and f.kink[dropped + 1] <= time:
        dropped += 1
    if dropped:
        for i in range(count - dropped):
            f.kink[i], f.slope[i] = f.kink[i + dropped], f.slope[i + dropped]
    f.kink[0] = max(f.kink[0], time)
    return count - dropped


@subroutine
def _thinned(f: _Function, count: int) -> int:
    """Make room for a job, if it is short, by merging the steeper half of the pieces in pairs.

    A merged piece has the mean slope of the two, so the function stays convex. Steep pieces are
    the least likely to hold the best end.
    """
    if count + ROOM_FOR_A_JOB <= f.kink.size:
        return count
    pairs = count // 4
    for i in range(pairs):
        first, middle, last = f.kink[2 * i], f.kink[2 * i + 1], f.kink[2 * i + 2]
        share = (middle - first) / (last - first) if last > first else 0.5
        f.kink[i] = first
        f.slope[i] = share * f.slope[2 * i] + (1 - share) * f.slope[2 * i + 1]
    for i in range(pairs, count - pairs):
        f.kink[i], f.slope[i] = f.kink[i + pairs], f.slope[i + pairs]
    return count - pairs
