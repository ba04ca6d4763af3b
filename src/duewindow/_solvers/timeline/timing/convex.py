"""The best timing of a route, with lump sums set aside.

The least cost of the first jobs, as a function of the time by which they are done, is convex and
piecewise linear. Each job cuts it at its release, inserts one slope for its compression, adds its
own cost, and takes the running minimum. Only the slopes matter, so values are not kept.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan, make_plan
from duewindow._types import Floats, Indices

WORK = 4e8  # jobs times kinks. Past it, neighbouring slopes are averaged, which costs a little.
BATCH = 1e8


class _Function(NamedTuple):
    """``slope[i]`` holds from ``kink[i]`` on. The last is 0, and before the first lies no plan."""

    kink: Floats
    slope: Floats


class _Choices(NamedTuple):
    """By job: the limits on its end, and then what the way back needs."""

    soonest: Floats
    latest: Floats
    best_end: Floats
    best_start: Floats  # where time is worth the job's fee


def convex_timing(
    line: Timeline,
    route: Indices,
    known: Floats | None = None,
    *,
    finish_by: float = np.inf,
    work: float = WORK,
) -> TimelinePlan:
    """Time a route. A job that escapes a lump sum at its ``known`` end escapes it here too.

    With no ends known, jobs escape late lump sums where they can.
    """
    jobs, n = line.jobs, line.n
    soonest, on_time = np.zeros(n), jobs["late_lump"] > 0
    if known is not None:
        on_time &= known - jobs["due"] <= line.drift * known
        waited = (jobs["early_lump"] > 0) & (jobs["opens"] - known <= line.drift * known)
        soonest[waited] = jobs["opens"][waited]
    choices = _Choices(soonest, np.where(on_time, jobs["due"], np.inf), np.empty(n), np.empty(n))
    size = int(min(3 * n, max(work / n, 64))) + 8
    function, count = _Function(np.zeros(size), np.zeros(size)), 1
    makespan, batch = line.makespan * (line.machines == 1), int(BATCH / size) + 2
    for first in range(0, route.size, batch):  # Python sees Ctrl-C between batches.
        span = first, min(first + batch, route.size)
        count = _forward(
            jobs, route, span, (makespan, finish_by, line.drift), function, count, choices
        )
    time, end = np.empty(n), np.empty(n)
    _backward(jobs, route, choices, time, end)
    return make_plan(line, route, time, end)


@lean_kernel
def _forward(
    jobs: Table,
    route: Indices,
    span: tuple[int, int],
    terms: tuple[float, float, float],
    f: _Function,
    count: int,
    choices: _Choices,
) -> int:
    kink, slope = f
    makespan, finish_by, drift = terms
    for position in range(span[0], span[1]):
        j = route[position]
        if j == NEXT_MACHINE:
            kink[0], slope[0], count = 0.0, 0.0, 1
            continue
        job = jobs[j]
        count = _cut_before(f, _thinned(f, count), job.release)
        dear = signed(0)  # So many slopes are steeper than the fee.
        if job.shortest < job.longest:
            dear = np.searchsorted(slope[:count], -job.fee)
            count = _insert(f, count, dear, kink[dear], -job.fee)
        choices.best_start[j] = kink[dear]
        for i in range(count):
            kink[i] += job.shortest if i <= dear else job.longest
        count = _cut_before(f, count, choices.soonest[j])
        is_last = route[position + 1] == NEXT_MACHINE
        count = _add_kink(f, count, job.opens, -job.beta, 0.0)
        count = _add_kink(f, count, job.due, 0.0, job.gamma)
        for i in range(count):
            slope[i] += job.alpha + makespan * is_last
        latest = min(job.deadline, finish_by)
        if kink[0] - choices.latest[j] <= drift * kink[0]:
            latest = min(latest, choices.latest[j])
        count = _add_kink(f, count, latest, 0.0, np.inf)
        while count > 1 and slope[count - 2] >= 0:
            count -= 1
        slope[count - 1], choices.best_end[j] = 0.0, kink[count - 1]
    return count


@lean_kernel
def _backward(jobs: Table, route: Indices, choices: _Choices, time: Floats, end: Floats) -> None:
    free_until = np.inf
    for position in range(route.size - 1, -1, -1):
        j = route[position]
        if j == NEXT_MACHINE:
            free_until = np.inf
            continue
        end[j] = min(free_until, choices.best_end[j])
        time[j] = min(max(end[j] - choices.best_start[j], jobs[j].shortest), jobs[j].longest)
        free_until = end[j] - time[j]


@subroutine
def _insert(f: _Function, count: int, at: int, kink: float, slope: float) -> int:
    for i in range(count, at, -1):
        f.kink[i], f.slope[i] = f.kink[i - 1], f.slope[i - 1]
    f.kink[at], f.slope[at] = kink, slope
    return count + 1


@subroutine
def _add_kink(f: _Function, count: int, at: float, before: float, after: float) -> int:
    """Add one number to the slopes before a time, and another to those after it."""
    if at == np.inf or before == after:
        return count
    place = count
    while place > 0 and f.kink[place - 1] >= at:
        place -= 1
    if place > 0:
        count = _insert(f, count, place, at, f.slope[place - 1])
    for i in range(count):
        f.slope[i] += before if i < place else after
    return count


@subroutine
def _cut_before(f: _Function, count: int, time: float) -> int:
    gone = 0
    while gone + 1 < count and f.kink[gone + 1] <= time:
        gone += 1
    for i in range(count - gone if gone else 0):
        f.kink[i], f.slope[i] = f.kink[i + gone], f.slope[i + gone]
    f.kink[0] = max(f.kink[0], time)
    return count - gone


@subroutine
def _thinned(f: _Function, count: int) -> int:
    """Make room, if it is short, by merging the steeper half of the pieces in pairs."""
    if count + 5 <= f.kink.size:
        return count
    pairs = count // 4
    for i in range(pairs):
        first, middle, last = f.kink[2 * i], f.kink[2 * i + 1], f.kink[2 * i + 2]
        share = (middle - first) / (last - first) if last > first else 0.5
        f.kink[i], f.slope[i] = first, share * f.slope[2 * i] + (1 - share) * f.slope[2 * i + 1]
    for i in range(pairs, count - pairs):
        f.kink[i], f.slope[i] = f.kink[i + pairs], f.slope[i + pairs]
    return count - pairs
