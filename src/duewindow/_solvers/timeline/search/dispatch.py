"""First plans: the classical rules that order jobs, and list scheduling to make routes of orders.

An *order* lists all jobs by priority. A *route* lists them machine by machine.
"""

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from duewindow._jit import kernel, lean_kernel, signed
from duewindow._solvers.shared.routes import dispatch, first_free, route_of
from duewindow._solvers.timeline.clocks import ON_STOP
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plant import Plant
from duewindow._solvers.timeline.search import tuning
from duewindow._solvers.timeline.search.plant import real_end
from duewindow._types import Floats, Indices

LOAD_ROUNDING = 1e-12  # the share by which a plain sum of times may pass a due date that it meets


def dispatched(line: Timeline, order: Indices, time: Floats, *, wait: bool = True) -> Indices:
    """Give each job in turn to its own machine, or else to the first free one.

    Without ``wait``, a machine passes over jobs that are not released, rather than stand idle.
    In a plant, a job goes to the machine on which it would end first.
    """
    if line.plant is not None:
        turns, machine = np.empty((2, line.n), np.int64)
        if not wait and np.ptp(release := line.jobs["release"][order]) > 0:
            arrivals = release.argsort(kind="stable")
            dispatch(release, time[order], arrivals, line.machines, turns, machine)
            order = order[turns]
        least = line.jobs["longest"]
        share = np.divide(time, least, out=np.ones(line.n), where=time < least)
        free, last = line.plant.machines["ready"].copy(), line.n + np.arange(line.machines)
        _where_soonest(line.plant, order, share, free, last, machine)
        return route_of(order, machine, line.machines)
    if line.own is not None:
        return route_of(order, line.own[order], line.machines)
    return first_free(order, time, line.jobs["release"], line.machines, wait=wait)


@lean_kernel
def _where_soonest(
    plant: Plant, order: Indices, share: Floats, free: Floats, last: Indices, machine: Indices
) -> None:
    """Fill in the ``machine`` for each position of an order, where jobs take a share of their time.

    ``free`` and ``last`` are by machine: the own time at which its last job ends, and that job.
    """
    for position in range(order.size):
        j = order[position]
        soonest, best, best_end = np.inf, 0, 0.0
        for k in range(free.size):
            time = plant.time[plant.machines[k].row, j]
            if time == np.inf:
                continue
            setup = plant.setup_time[
                plant.machines[k].table, plant.family[last[k]], plant.family[j]
            ]
            release = plant.dates[plant.machines[k].clock, j].release
            end = max(free[k] + setup, release) + time * share[j]
            real = real_end(plant, signed(k), end, ON_STOP)
            if real < soonest:
                soonest, best, best_end = real, k, end
        machine[position] = best
        free[best], last[best] = best_end, j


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

    # With setups, jobs of one family run together if they are due at about the same time.
    if line.plant is not None and line.plant.has_batches:
        turn, family = by_due_date.argsort(), line.plant.family[: line.n]
        together = line.plant.families
        while together < line.n:
            together *= tuning.BATCH_GROWTH
            batch = turn // together * line.plant.families + family
            first_turn = np.full(batch.max() + 1, line.n)
            np.minimum.at(first_turn, batch, turn)
            yield np.lexsort((turn, first_turn[batch]))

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
