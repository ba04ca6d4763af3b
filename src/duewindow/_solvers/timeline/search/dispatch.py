"""First plans: the classical rules that order jobs, and list scheduling to make routes of orders.

An *order* lists all jobs by priority. A *route* lists them machine by machine.
"""

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from duewindow._jit import kernel
from duewindow._solvers.shared.routes import dispatch, first_free, route_of
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._types import Floats, Indices

LOAD_ROUNDING = 1e-12  # the share by which a plain sum of times may pass a due date that it meets


def dispatched(line: Timeline, order: Indices, time: Floats, *, wait: bool = True) -> Indices:
    """Give each job in turn to its own machine, or else to the first free one.

    Without ``wait``, a machine passes over jobs that are not released, rather than stand idle.
    """
    if line.own is not None:
        return route_of(order, line.own[order], line.machines)
    return first_free(order, time, line.jobs["release"], line.machines, wait=wait)


def held_to(line: Timeline, order: Indices, time: Floats, latest: Floats, finish: float) -> Indices:
    """Bring jobs forward in an order so that they end by their ``latest`` times, if they can.

    This is Smith's rule for deadlines. It dispatches in reverse from the ``finish``, where a latest
    end becomes a release time.
    """
    backward = order[::-1]
    release = np.maximum(finish * (1 - line.drift) - latest[backward], 0.0)
    turns, machine = np.empty((2, line.n), np.int64)
    dispatch(release, time[backward], release.argsort(kind="stable"), line.machines, turns, machine)
    return backward[turns[::-1]]


def rule_orders(line: Timeline) -> Iterator[Indices]:
    """Yield the orders that are best in some special case."""
    jobs = line.jobs
    # The earliest due date is best if no job need be late.
    by_due_date = np.lexsort((jobs["longest"], np.minimum(jobs["due"], jobs["deadline"])))
    yield by_due_date

    # Smith's ratio of time to price is best if every job must be.
    price = jobs["alpha"] + np.where(jobs["due"] < line.horizon, jobs["gamma"], 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = jobs["longest"] / price
    yield np.lexsort((-jobs["longest"], np.nan_to_num(ratio, nan=0.0, posinf=np.inf)))

    # With lump sums, some jobs are given up. They run last, by that ratio.
    if jobs["late_lump"].any():
        is_late = np.zeros(line.n, np.int64)
        _give_up_late_jobs(jobs[by_due_date], line.machines, is_late)
        yield by_due_date[np.lexsort((np.where(is_late, ratio[by_due_date], 0.0), is_late))]


@kernel
def _give_up_late_jobs(jobs: Table, machines: int, is_late: Indices) -> None:
    """Take jobs by due date. While one is late, give up the one with the least lump sum per time.

    With equal lump sums that is Moore and Hodgson's rule, and with equal times the greedy one.
    Those that are given up get a 1 in ``is_late``.
    """
    kept = [(np.inf, 0)]  # a heap. Its first entry only tells Numba the type, and is never taken.
    work = 0.0
    for j in range(jobs.size):
        job = jobs[j]
        if job.longest > 0 and job.deadline == np.inf:
            heappush(kept, (job.late_lump / job.longest, j))
        work += job.longest
        while work > machines * job.due * (1 + LOAD_ROUNDING) and len(kept) > 1 and not is_late[j]:
            cheapest = heappop(kept)[1]
            is_late[cheapest] = 1
            work -= jobs[cheapest].longest
