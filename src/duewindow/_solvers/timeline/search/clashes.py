"""Decide exactly whether deadlines can be met, and name a few jobs that clash if they cannot.

All jobs take their shortest times here, and those without a deadline run last. Two things prove a
clash. One is an *overload*: the jobs that must run between some release time and some deadline need
more time than the machines have there. The other is a depth-first search that finds no order. That
search takes exponential time, so it may end undecided.

Both see only the relaxation of a plant, so they can prove a clash there, but not rule one out. For
a few jobs, the programme over subsets decides.
"""

import math
from collections.abc import Iterator

import numpy as np

from duewindow._errors import DeadlineError, Time
from duewindow._model.jobs import job_labels
from duewindow._solvers.shared.limits import UNTIMED, Limits
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.timing.subsets import best_by_subsets
from duewindow._solvers.timeline.tuning import FEW_JOBS
from duewindow._types import Floats, Indices

MOST_NAMED_JOBS = 30  # in an error message
REMEDY = "move a deadline, or make it a due date"


class UndecidedError(Exception):
    """The search used up its nodes or its time."""


def order_within_deadlines(line: Timeline, limits: Limits) -> Indices:
    """Return an order that meets all deadlines if each job takes the first free machine.

    Raise ``DeadlineError`` for a proven clash, and ``UndecidedError`` if neither is found. A few
    jobs that compete for time are searched to the end, whatever the limits.
    """
    orders = []
    for group in _competing(line.jobs):
        nodes = tuning.CLASH_NODES * max(limits.effort, tuning.LEAST_CLASH_EFFORT)
        if group.size <= FEW_JOBS:
            nodes = math.inf
        if (clash := _overload(line, group)) is not None:
            raise _clash_error(line, _shrunk(line, clash, nodes, limits))
        if (order := _search(line, group, nodes, limits)) is None:
            raise _clash_error(line, _shrunk(line, group, nodes, limits))
        orders.append(order)
    return np.concatenate((*orders, np.flatnonzero(line.jobs["deadline"] == math.inf)))


def route_by_subsets(line: Timeline) -> Indices:
    """Return a route within the deadlines for a few jobs, or name deadlines that clash.

    Without prices each function has one row, so the programme cannot run out of memory.
    """
    if (found := best_by_subsets(line, UNTIMED)) is not None:
        return found[0].route
    jobs = line.jobs.copy()
    for j in np.flatnonzero(jobs["deadline"] < math.inf):  # Drop each that is not to blame.
        jobs["deadline"][j] = math.inf
        if best_by_subsets(line._replace(jobs=jobs), UNTIMED) is not None:
            jobs["deadline"][j] = line.jobs["deadline"][j]
    clash = np.flatnonzero(jobs["deadline"] < math.inf)
    raise DeadlineError(
        f"{_who_cannot(line, clash)} on these machines, with any stops and setups: the work must "
        "be done by ",
        Time(jobs["deadline"][clash].max(), "end"),
        f"; {REMEDY}",
    )


def refuse_overload(line: Timeline, limits: Limits) -> None:
    """Raise ``DeadlineError`` if some stretch of time plainly holds too much work."""
    if (clash := _overload(line, np.arange(line.n))) is not None:
        raise _clash_error(line, _shrunk(line, clash, tuning.CLASH_NODES, limits))


def _competing(jobs: Table) -> Iterator[Indices]:
    """Split the jobs with deadlines into groups, at each moment that lies in no job's span."""
    bound = np.flatnonzero(jobs["deadline"] < math.inf)
    if not bound.size:
        return
    bound = bound[jobs["release"][bound].argsort(kind="stable")]
    is_apart = np.maximum.accumulate(jobs["deadline"][bound])[:-1] <= jobs["release"][bound][1:]
    yield from np.split(bound, np.flatnonzero(is_apart) + 1)


def _by_deadline(
    jobs: Table, group: Indices, forgiven: float
) -> tuple[Indices, Floats, Floats, Floats]:
    """Sort a group by deadline. Return it, with its releases, times and deadlines.

    Each deadline is later by the share ``forgiven`` of itself, to allow for rounding.
    """
    group = group[jobs["deadline"][group].argsort(kind="stable")]
    deadline = jobs["deadline"][group]
    deadline = deadline + forgiven * np.abs(deadline)
    return group, jobs["release"][group], jobs["shortest"][group], deadline


def _overload(line: Timeline, group: Indices) -> Indices | None:
    """Return a few jobs whose work exceeds the time between a release and a deadline, if any do."""
    group, release, time, deadline = _by_deadline(line.jobs, group, line.drift)
    if (fails_alone := release + time > deadline).any():
        return group[np.flatnonzero(fails_alone)[:1]]
    starts = np.unique(release)
    stride = 1 + starts.size * group.size // tuning.OVERLOAD_WORK
    for start in starts[::stride]:
        is_inside = release >= start
        excess = np.where(is_inside, time, 0.0).cumsum() - line.machines * (deadline - start)
        if (is_over := is_inside & (excess > 0)).any():
            last = int(is_over.argmax())
            members = np.flatnonzero(is_inside[: last + 1])
            members = members[time[members].argsort(kind="stable")]
            # The shortest jobs are left out, for as long as some excess remains.
            return np.sort(group[members[time[members].cumsum() >= excess[last]]])
    return None


def _search(line: Timeline, group: Indices, nodes: float, limits: Limits) -> Indices | None:
    """Search depth first, earliest deadline first. Return an order, or ``None`` if none exists.

    A node is the start of an order, with the times at which the machines then fall free, sorted.
    """
    # These are plain sums, so more rounding is forgiven than in a plan. The caller checks the plan.
    group, release, time, deadline = _by_deadline(line.jobs, group, line.drift / 4)
    seen: dict[bytes, list[tuple[float, ...]]] = {}  # by the set of jobs that are left
    waiting: list[tuple[tuple[int, ...], tuple[float, ...]]] = [((), (0.0,) * line.machines)]
    while waiting:
        order, free = waiting.pop()
        if len(order) == group.size:
            return group[list(order)]
        nodes -= 1 + group.size / tuning.JOBS_A_NODE
        if nodes < math.inf and (nodes < 0 or limits.out_of_time()):
            raise UndecidedError

        is_left = np.ones(group.size, bool)
        is_left[list(order)] = False
        rivals = seen.setdefault(np.packbits(is_left).tobytes(), [])
        if any(all(a <= b for a, b in zip(rival, free, strict=True)) for rival in rivals):
            continue  # Another order did the same jobs, and freed every machine as soon.
        rivals.append(free)

        left = np.flatnonzero(is_left)
        start = np.maximum(release[left], free[0])
        end = start + time[left]
        usable_from = np.maximum(free, start.min())
        # Prune if the work that is due by some deadline exceeds the machines' time before it.
        capacity = np.maximum(deadline[left, None] - usable_from, 0.0).sum(axis=1)
        if (end > deadline[left]).any() or (time[left].cumsum() > capacity).any():
            continue
        if start.min() == release[left].min() >= free[-1]:
            waiting.clear()  # Nothing done so far is in the way, so no other start can be better.

        # Only active schedules: no job waits while another could be done in that time.
        active = np.flatnonzero((start < end.min()) | (end == end.min()))
        soonest_first = active[np.argsort(start[active] > start.min(), kind="stable")]
        for k in reversed(soonest_first.tolist()):  # The last one in is the first one out.
            waiting.append(((*order, int(left[k])), tuple(sorted((*free[1:], end[k])))))
    return None


def _shrunk(line: Timeline, clash: Indices, nodes: float, limits: Limits) -> Indices:
    """Drop each job, or run of jobs, without which the rest are still proven to clash."""
    tries_left = tuning.SHRINKING_TRIES
    run = clash.size // 2
    while run and clash.size <= tuning.MOST_SHRUNK_JOBS:
        for first in reversed(range(0, clash.size, run)):
            rest = np.delete(clash, slice(first, first + run))
            if not rest.size or not tries_left:
                continue
            tries_left -= 1
            try:
                if _search(line, rest, nodes / tuning.SHRINKING_SHARES, limits) is None:
                    clash = rest
            except UndecidedError:
                continue
        run //= 2
    return np.sort(clash)


def _who_cannot(line: Timeline, clash: Indices) -> str:
    names = [repr(name) for name in job_labels(line.source, clash[:MOST_NAMED_JOBS].tolist())]
    if clash.size > MOST_NAMED_JOBS:
        names.append(f"{clash.size - MOST_NAMED_JOBS:,} more")
    if clash.size == 1:
        return f"job {names[0]} cannot meet its deadline"
    how_many = "both" if clash.size == 2 else "all"
    return f"jobs {', '.join(names[:-1])} and {names[-1]} cannot {how_many} meet their deadlines"


def _clash_error(line: Timeline, clash: Indices) -> DeadlineError:
    jobs = line.jobs[clash]
    take = "it takes" if clash.size == 1 else "they take"
    where = f" on {line.machines} machines" if line.machines > 1 and clash.size > 1 else ""
    if np.ptp(jobs["release"]) > 0 or np.ptp(jobs["deadline"]) > 0:
        where += ", each within its own dates"
    return DeadlineError(
        f"{_who_cannot(line, clash)}: {take} at least ",
        Time(jobs["shortest"].sum(), "length"),
        ", and must run between ",
        Time(jobs["release"].min(), "start"),
        " and ",
        Time(jobs["deadline"].max(), "end"),
        Time(max(jobs["deadline"].max() - jobs["release"].min(), 0.0), "room"),
        f"{where}; {REMEDY}",
    )
