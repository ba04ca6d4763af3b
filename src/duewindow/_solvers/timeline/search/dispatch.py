"""Routes from priorities, and the classical rules that give them."""

from collections.abc import Iterator
from heapq import heappop, heappush, heapreplace

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.timeline.jobs import NEXT_MACHINE, Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._types import Floats, Indices


def route_of(line: Timeline, order: Indices, machine: Indices) -> Indices:
    """Gather each machine's jobs, in order. ``machine`` is by position."""
    marks = np.append(machine, np.arange(line.machines))
    route: Indices = np.append(order, [NEXT_MACHINE] * line.machines)[marks.argsort(kind="stable")]
    return route


def dispatched(line: Timeline, order: Indices, time: Floats, *, wait: bool = True) -> Indices:
    """Give each job in turn to the first free machine.

    Without ``wait``, a machine passes over jobs that are not released, rather than stand idle.
    """
    release = line.jobs["release"][order]
    if line.machines == 1 and (wait or not release.any()):
        return np.append(order, NEXT_MACHINE)
    turns, machine = np.empty(line.n, np.int64), np.empty(line.n, np.int64)
    arrivals = np.arange(line.n) if wait else release.argsort(kind="stable")
    _dispatch(release, time[order], arrivals, line.machines, turns, machine)
    return route_of(line, order[turns], machine)


def held_to(line: Timeline, order: Indices, time: Floats, latest: Floats, finish: float) -> Indices:
    """Bring jobs forward in an order so that they end by their ``latest`` times, if they can.

    This is Smith's rule for deadlines: it dispatches in reverse, from the ``finish``.
    """
    backward, turns = order[::-1], np.empty((2, line.n), np.int64)
    release = np.maximum(finish * (1 - line.drift) - latest[backward], 0.0)
    _dispatch(release, time[backward], release.argsort(kind="stable"), line.machines, turns[0], turns[1])
    return backward[turns[0, ::-1]]


@kernel
def _dispatch(
    release: Floats, time: Floats, arrivals: Indices, machines: int, turns: Indices, machine: Indices
) -> None:
    """Jobs are numbered by priority, and join the queue in the order of ``arrivals``."""
    free = [(0.0, k) for k in range(machines)]
    queue, arrived = [arrivals[0]], 1
    for turn in range(release.size):
        now, k = free[0]
        if not queue:
            queue.append(arrivals[arrived])
            arrived += 1
        now = max(now, release[queue[0]])
        while arrived < release.size and release[arrivals[arrived]] <= now:
            heappush(queue, arrivals[arrived])
            arrived += 1
        j = heappop(queue)
        turns[turn], machine[turn] = j, k
        heapreplace(free, (now + time[j], k))


def by_due_date(jobs: Table) -> Indices:
    """Order by earliest due date or deadline, and then by the shorter time."""
    return np.lexsort((jobs["longest"], np.minimum(jobs["due"], jobs["deadline"])))


def rule_orders(line: Timeline) -> Iterator[Indices]:
    """Yield the orders that are best in some special case."""
    jobs = line.jobs
    yield (order := by_due_date(jobs))
    with np.errstate(divide="ignore", invalid="ignore"):
        smith = jobs["longest"] / (jobs["alpha"] + jobs["gamma"] * (jobs["due"] < line.horizon))
    yield np.lexsort((-jobs["longest"], np.nan_to_num(smith, nan=0.0, posinf=np.inf)))
    if jobs["late_lump"].any():
        is_late = np.zeros(line.n, np.int64)
        _give_up_late_jobs(jobs[order], line.machines, is_late)
        yield order[np.lexsort((np.where(is_late, smith[order], 0.0), is_late))]


@kernel
def _give_up_late_jobs(jobs: Table, machines: int, is_late: Indices) -> None:
    """While a job is late, give up the one whose lump sum is least for its time.

    With equal lump sums that is Moore and Hodgson's rule, and with equal times the greedy one.
    """
    kept, work = [(np.inf, 0)], 0.0
    for j in range(jobs.size):
        job = jobs[j]
        if job.longest > 0 and job.deadline == np.inf:
            heappush(kept, (job.late_lump / job.longest, j))
        work += job.longest
        while work > machines * job.due * (1 + 1e-12) and len(kept) > 1 and not is_late[j]:
            worst = heappop(kept)[1]
            is_late[worst], work = 1, work - jobs[worst].longest
