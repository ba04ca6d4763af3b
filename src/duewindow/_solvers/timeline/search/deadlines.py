"""A route that meets every deadline, or a small set of jobs that cannot all meet theirs."""

import math
from collections.abc import Iterator

import numpy as np

from duewindow._errors import DeadlineError
from duewindow._model.jobs import job_labels
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._types import Indices

NODES = 20_000  # of the search, for each unit of effort, at a few jobs
NAMED = 30


class UndecidedError(Exception):
    """The search used up its work or its time."""


def order_within_deadlines(line: Timeline, limits: Limits, always: int) -> Indices:
    """Return an order in which the shortest times, on the first free machine, meet all deadlines.

    Up to ``always`` jobs that compete for time are searched to the end, whatever the effort.
    """
    jobs, orders = line.jobs, []
    for group in _competing(jobs):
        work = math.inf if group.size <= always else NODES * max(limits.effort, 0.1)
        clash = _overload(jobs, group, line)
        if clash is None:
            if (order := _search(jobs, group, line, work, limits)) is not None:
                orders.append(order)
                continue
            clash = group
        raise _clash_error(line, _irreducible(clash, line, work / 10, limits))
    return np.concatenate((*orders, np.flatnonzero(jobs["deadline"] == math.inf)))


def refute_quickly(line: Timeline, limits: Limits) -> None:
    """Raise the clash, if some stretch of time plainly holds too much work."""
    if (clash := _overload(line.jobs, np.arange(line.n), line)) is not None:
        raise _clash_error(line, _irreducible(clash, line, NODES / 10, limits))


def _competing(jobs: Table) -> Iterator[Indices]:
    """Part the jobs with deadlines wherever no job's span crosses."""
    bound = np.flatnonzero(jobs["deadline"] < math.inf)
    bound = bound[jobs["release"][bound].argsort(kind="stable")]
    apart = np.maximum.accumulate(jobs["deadline"][bound])[:-1] <= jobs["release"][bound][1:]
    yield from np.split(bound, np.flatnonzero(apart) + 1) if bound.size else ()


def _overload(jobs: Table, group: Indices, line: Timeline) -> Indices | None:
    """Find the fewest jobs whose work exceeds the time between a release and a deadline."""
    group = group[jobs["deadline"][group].argsort(kind="stable")]
    release, time, deadline = (jobs[f][group] for f in ("release", "shortest", "deadline"))
    deadline = deadline + line.drift * np.abs(deadline)
    if (alone := release + time > deadline).any():
        return group[np.flatnonzero(alone)[:1]]
    starts = np.unique(release)
    for start in starts[:: 1 + starts.size * group.size // 30_000_000]:
        inside = release >= start
        excess = (time * inside).cumsum() - line.machines * (deadline - start)
        if (over := inside & (excess > 0)).any():
            last = int(over.argmax())
            members = np.flatnonzero(inside[: last + 1])
            members = members[time[members].argsort(kind="stable")]
            return np.sort(group[members[time[members].cumsum() >= excess[last]]])
    return None


def _search(
    jobs: Table, group: Indices, line: Timeline, work: float, limits: Limits
) -> Indices | None:
    """Search depth first, earliest deadline first. Return an order, or ``None`` if none exists."""
    group = group[jobs["deadline"][group].argsort(kind="stable")]
    release, time, deadline = (jobs[f][group] for f in ("release", "shortest", "deadline"))
    deadline = deadline + line.drift / 4 * np.abs(deadline)
    seen: dict[bytes, list[tuple[float, ...]]] = {}
    waiting: list[tuple[tuple[int, ...], tuple[float, ...]]] = [((), (0.0,) * line.machines)]
    while waiting:
        order, free = waiting.pop()
        if len(order) == group.size:
            return group[list(order)]
        if work < math.inf and ((work := work - 1 - group.size / 300) < 0 or limits.out_of_time()):
            raise UndecidedError
        left = np.ones(group.size, bool)
        left[list(order)] = False
        rivals = seen.setdefault(np.packbits(left).tobytes(), [])
        if any(all(a <= b for a, b in zip(rival, free, strict=True)) for rival in rivals):
            continue
        rivals.append(free)
        todo = np.flatnonzero(left)
        start = np.maximum(release[todo], free[0])
        end, ready = start + time[todo], np.maximum(free, start.min())
        capacity = np.maximum(deadline[todo, None] - ready, 0.0).sum(axis=1)
        if (end > deadline[todo]).any() or (time[todo].cumsum() > capacity).any():
            continue
        if start.min() == release[todo].min() >= free[-1]:  # Nothing done so far is in the way.
            waiting.clear()
        # Only active schedules: no job waits while another could be done in that time.
        active = np.flatnonzero((start < end.min()) | (end == end.min()))
        for k in active[np.argsort(start[active] > start.min(), kind="stable")][::-1].tolist():
            waiting.append(((*order, int(todo[k])), tuple(sorted((*free[1:], end[k])))))
    return None


def _irreducible(clash: Indices, line: Timeline, work: float, limits: Limits) -> Indices:
    """Drop each job, or run of jobs, without which the rest are still proven to clash."""
    tries, run = 200, clash.size // 2
    while run and clash.size <= 1000:
        for first in reversed(range(0, clash.size, run)):
            rest = np.delete(clash, slice(first, first + run))
            if not rest.size or (tries := tries - 1) < 0:
                continue
            try:
                if _search(line.jobs, rest, line, work / 10, limits) is None:
                    clash = rest
            except UndecidedError:
                continue
        run //= 2
    return np.sort(clash)


def _clash_error(line: Timeline, clash: Indices) -> DeadlineError:
    jobs = line.jobs[clash]
    *others, last = map(repr, job_labels(line.source, clash[:NAMED].tolist()))
    if clash.size > NAMED:
        others, last = [*others, last], f"{clash.size - NAMED:,} more"
    who = f"job {last} cannot meet its deadline: it takes"
    if others:
        how_many = "both" if clash.size == 2 else "all"
        who = (
            f"jobs {', '.join(others)} and {last} cannot {how_many} meet their deadlines: they take"
        )
    where = f" on {line.machines} machines" * (line.machines > 1 < clash.size)
    own = ", each within its own dates" * bool(np.ptp(jobs["release"]) + np.ptp(jobs["deadline"]))
    return DeadlineError(
        f"{who} at least {jobs['shortest'].sum():.12g}, and must run between "
        f"{jobs['release'].min():.15g} and {jobs['deadline'].max():.15g}{where}"
        f"{own}; "
        "move a deadline, or make it a due date"
    )
