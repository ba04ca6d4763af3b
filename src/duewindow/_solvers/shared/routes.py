"""Orders on several machines, and list scheduling to make them.

A *route* is one array that lists the jobs machine by machine, with ``NEXT_MACHINE`` after each
machine's. So [2, 0, -1, 1, -1] runs jobs 2 and 0 on the first machine, and job 1 on the second. A
solver for several machines takes a route wherever it takes a sequence.
"""

from heapq import heappop, heappush, heapreplace

import numpy as np

from duewindow._jit import kernel
from duewindow._types import Floats, Indices

NEXT_MACHINE = -1  # in a route, in place of a job


def route_of(order: Indices, machine: Indices, machines: int) -> Indices:
    """Return the route that runs ``order[i]`` on ``machine[i]``, and keeps the order on each."""
    entries = np.append(order, [NEXT_MACHINE] * machines)
    owners = np.append(machine, np.arange(machines))
    route: Indices = entries[owners.argsort(kind="stable")]
    return route


def jobs_and_machines(route: Indices) -> tuple[Indices, Indices]:
    """Return a route's sequence, and each job's machine."""
    is_job = route != NEXT_MACHINE
    sequence = route[is_job]
    machines = route.size - sequence.size
    machine = np.empty(sequence.size, np.int64)
    machine[sequence] = np.repeat(np.arange(machines), queue_lengths(route))
    return sequence, machine


def predecessors(route: Indices, machine: Indices) -> Indices:
    """Return, by job, the job before it. For the first job on machine k that is n + k.

    ``machine`` is by job. A job that the route lacks counts as a first one.
    """
    is_job = route != NEXT_MACHINE
    before = np.full(machine.size, NEXT_MACHINE)
    before[route[is_job]] = np.append(NEXT_MACHINE, route[:-1])[is_job]
    return np.where(before == NEXT_MACHINE, machine.size + machine, before)


def queue_lengths(route: Indices) -> Indices:
    """Return the number of jobs on each machine."""
    return np.diff(np.flatnonzero(route == NEXT_MACHINE), prepend=-1) - 1


def first_free(
    order: Indices, time: Floats, release: Floats, machines: int, *, wait: bool = True
) -> Indices:
    """Return the route that gives each job of ``order`` in turn to the first free machine.

    ``time`` and ``release`` are by job. Without ``wait``, a machine passes over jobs that are not
    released, rather than stand idle.
    """
    if machines == 1 and (wait or not release.any()):
        return np.append(order, NEXT_MACHINE)
    release = release[order]
    turns, machine = np.empty((2, order.size), np.int64)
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
    """Schedule a list: whenever a machine falls free, start the most urgent job in the queue.

    Jobs are numbered by priority, the most urgent first, and ``release`` and ``time`` are by job.
    They join the queue in the order of ``arrivals``, each once it is released, so none passes one
    ahead of it there. For each turn, ``turns`` gets the job that starts and ``machine`` its
    machine.
    """
    free = [(0.0, k) for k in range(machines)]  # a heap of the times at which they fall free
    queue = [arrivals[0]]  # a heap of jobs
    arrived = 1
    for turn in range(release.size):
        now, k = free[0]
        if not queue:  # The machine waits for the next arrival.
            queue.append(arrivals[arrived])
            arrived += 1
        now = max(now, release[queue[0]])
        while arrived < release.size and release[arrivals[arrived]] <= now:
            heappush(queue, arrivals[arrived])
            arrived += 1
        j = heappop(queue)
        turns[turn], machine[turn] = j, k
        heapreplace(free, (now + time[j], k))
