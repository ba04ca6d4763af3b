"""Orders on several machines."""

from heapq import heappop, heappush, heapreplace

import numpy as np

from duewindow._jit import kernel
from duewindow._types import Floats, Indices

NEXT_MACHINE = -1
"""A *route* lists the jobs machine by machine, with this after each machine's.

A solver for several machines takes a route wherever it takes a sequence.
"""


def route_of(order: Indices, machine: Indices, machines: int) -> Indices:
    """Gather each machine's jobs, in order. ``machine`` is by position."""
    marks = np.append(machine, np.arange(machines))
    route: Indices = np.append(order, [NEXT_MACHINE] * machines)[marks.argsort(kind="stable")]
    return route


def jobs_and_machines(route: Indices) -> tuple[Indices, Indices]:
    """Return a route's sequence, and each job's machine."""
    is_job = route != NEXT_MACHINE
    sequence, machine = route[is_job], np.empty(np.count_nonzero(is_job), np.int64)
    machine[sequence] = np.repeat(np.arange(route.size - sequence.size), queue_lengths(route))
    return sequence, machine


def queue_lengths(route: Indices) -> Indices:
    return np.diff(np.flatnonzero(route == NEXT_MACHINE), prepend=-1) - 1


def first_free(
    order: Indices, time: Floats, release: Floats, machines: int, *, wait: bool = True
) -> Indices:
    """Give each job in turn to the first free machine.

    Without ``wait``, a machine passes over jobs that are not released, rather than stand idle.
    """
    if machines == 1 and (wait or not release.any()):
        return np.append(order, NEXT_MACHINE)
    release, (turns, machine) = release[order], np.empty((2, order.size), np.int64)
    arrivals = np.arange(order.size) if wait else release.argsort(kind="stable")
    dispatch(release, time[order], arrivals, machines, turns, machine)
    return route_of(order[turns], machine, machines)


@kernel
def dispatch(
    release: Floats,
    time: Floats,
    arrivals: Indices,
    machines: int,
    turns: Indices,
    machine: Indices,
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
