"""Routes from priorities, and the classical rules that give them."""

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.shared.routes import (
    dispatch,
    first_free,
    route_of,
)
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._types import Floats, Indices


def dispatched(line: Timeline, order: Indices, time: Floats, *, wait: bool = True) -> Indices:
    """Give each job in turn to its own machine, or else to the first free one."""
    if line.own is not None:
        return route_of(order, line.own[order], line.machines)
    return first_free(order, time, line.jobs["release"], line.machines, wait=wait)


def held_to(line: Timeline, order: Indices, time: Floats, latest: Floats, finish: float) -> Indices:
    """Bring jobs forward in an order so that they end by their ``latest`` times, if they can.

    This is Smith's rule for deadlines: it dispatches in reverse, from the ``finish``.
    """
    backward, turns = order[::-1], np.empty((2, line.n), np.int64)
    release = np.maximum(finish * (1 - line.drift) - latest[backward], 0.0)
    dispatch(
        release, time[backward], release.argsort(kind="stable"), line.machines, turns[0], turns[1]
    )
    return backward[turns[0, ::-1]]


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
