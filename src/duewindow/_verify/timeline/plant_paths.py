"""The paths of one machine of a plant on its grid, for the check in `plant.py`.

A *node* is an option, which is a job with a length, at one end on the grid. A path runs nodes one
after another, with their setups and perhaps idle time between. It may miss or repeat a job.

Of the cheapest plans on the grid, take one with the fewest pairs of jobs out of the certificate's
order, and of those one with the least sum of ends. It keeps three rules, so paths may be held to
them:

1. Neighbours of one family, with no idle time between, gain nothing by a swap. That changes no
   setup. If it ties, they are in order.
2. A job after idle time would cost more one unit sooner.
3. A job before idle time would cost no less one unit later.

The sweep forward uses the third only within a family, where it keeps a job from repeating.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel
from duewindow._types import Floats, Indices
from duewindow._verify.require import require
from duewindow._verify.timeline.arcs import MOST_ARCS
from duewindow._verify.timeline.network import NONE, SINK, Edges
from duewindow._verify.timeline.plant_cells import MachineGrid

FIRST_ROOM = 1 << 22  # for arcs. The sweep is repeated with more if that is too little.


class _Machine(NamedTuple):
    job: Indices  # by option
    length: Indices
    family: Indices
    first: Indices  # by family: its first option. One more entry holds the count of options.
    cost: Floats  # by end and option
    setup_time: Indices
    setup_cost: Floats


class _Reached(NamedTuple):
    """The least costs of paths, by end. The first is by option too, and the others by family."""

    node: Floats  # that end with this node
    family: Floats  # with any node of this family
    rested: Floats  # with one that rule 3 lets idle time follow, at this end or sooner
    changed: Floats  # that are set up for this family just now, from another or from the start
    changed_sooner: Floats  # or at this end or sooner


def _machine(on_grid: MachineGrid) -> _Machine:
    cells, family = on_grid.cells, on_grid.family
    first = np.searchsorted(family, np.arange(family[-1] + 2))
    cost = np.ascontiguousarray(cells.cost.T)
    return _Machine(
        cells.job, cells.length, family, first, cost, on_grid.setup_time, on_grid.setup_cost
    )


def cheapest_path(on_grid: MachineGrid, duals: Floats) -> tuple[float, _Reached]:
    """Return the least cost of a path that runs some job, and the labels."""
    machine = _machine(on_grid)
    by_family = np.full((4, len(machine.cost), machine.first.size - 1), np.inf)
    reached = _Reached(np.full(machine.cost.shape, np.inf), *by_family)
    batch = 1 + 10**8 // machine.job.size**2  # Ctrl-C works only between calls of a kernel.
    for begin in range(0, len(machine.cost), batch):
        _sweep_forward(machine, duals, begin, min(begin + batch, len(machine.cost)), reached)
    return float((reached.family.min(axis=1) + on_grid.cells.stop_cost).min()), reached


@inline
def _stays_in_order(machine: _Machine, a: int, a_end: int, b: int, b_end: int) -> bool:
    """Apply rule 1 to option a before option b."""
    both = machine.cost[a_end, a] + machine.cost[b_end, b]
    b_first = a_end + machine.length[b] - machine.length[a]
    swapped = machine.cost[b_first, b] + machine.cost[b_end, a]
    return bool(machine.job[a] != machine.job[b] and (both <= swapped if a < b else both < swapped))


@lean_kernel
def _sweep_forward(
    machine: _Machine, duals: Floats, begin: int, stop: int, reached: _Reached
) -> None:
    """Label the ends from ``begin`` up to ``stop``."""
    cost, setup_time, setup_cost = machine.cost, machine.setup_time, machine.setup_cost
    families = machine.first.size - 1
    for end in range(begin, stop):
        for g in range(families if end else 0):
            reached.rested[end, g] = reached.rested[end - 1, g]
        for b in range(machine.job.size):
            if cost[end, b] == np.inf:
                continue
            g, start = machine.family[b], end - machine.length[b]
            meet = start - setup_time[g, g]  # where a job of its family would end
            best = reached.changed[start, g]
            if start > 0 and cost[end, b] < cost[end - 1, b]:  # Rule 2 lets it follow idle time.
                best = min(best, reached.changed_sooner[start - 1, g])
                if meet > 0:
                    best = min(best, reached.rested[meet - 1, g] + setup_cost[g, g])
            for a in range(machine.first[g], machine.first[g + 1] if meet > 0 else 0):
                value = reached.node[meet, a] + setup_cost[g, g]
                if value < best and _stays_in_order(machine, a, meet, b, end):
                    best = value
            value = best + (cost[end, b] - duals[machine.job[b]])
            reached.node[end, b] = value
            reached.family[end, g] = min(reached.family[end, g], value)
            if end + 1 < len(cost) and cost[end + 1, b] >= cost[end, b]:
                reached.rested[end, g] = min(reached.rested[end, g], value)
        for g in range(families):
            best = setup_cost[families, g] if end == setup_time[families, g] else np.inf
            for f in range(families):
                if f != g and end >= setup_time[f, g]:
                    best = min(best, reached.family[end - setup_time[f, g], f] + setup_cost[f, g])
            reached.changed[end, g] = best
            reached.changed_sooner[end, g] = min(best, reached.changed_sooner[max(end - 1, 0), g])


def network_below(on_grid: MachineGrid, duals: Floats, limit: float) -> Edges:
    """Return the network of the paths that cost less than ``limit`` at these duals.

    Its vertices are the nodes, and for each end the idle time after each family and at the start.
    """
    machine, stop_cost = _machine(on_grid), on_grid.cells.stop_cost
    reached = cheapest_path(on_grid, duals)[1]
    times, options = machine.cost.shape
    idle = np.vstack((np.full_like(reached.rested[:1], np.inf), reached.rested[:-1]))
    before = np.hstack((reached.node, idle, np.zeros((times, 1))))
    may_stop = reached.node + stop_cost[:, None] < limit

    room, count = 0, FIRST_ROOM
    while count > room:
        require(count <= MOST_ARCS, "the certificate's network is too large")
        room = count
        tail, head = np.empty((2, room), np.int64)
        setup_cost, after = np.empty(room), np.full(before.shape, np.inf)
        after[:, :options] = np.where(may_stop, stop_cost[:, None], np.inf)
        count = _sweep_backward(machine, duals, limit, before, after, (tail, head, setup_cost))

    # Number the vertices in use. The first of all is the start.
    is_used = after < np.inf
    is_used[0, -1] = True
    end, column = np.nonzero(is_used)
    number = (is_used.cumsum() - 1).astype(np.int32)
    is_job, option = column < options, column.clip(max=options - 1)
    job = np.where(is_job, machine.job[option], NONE).astype(np.int32)
    cost = np.where(is_job, machine.cost[end, option], 0.0)
    tails, heads = number[tail[:count][::-1]], number[head[:count][::-1]]
    last = np.flatnonzero(is_job & may_stop[end, option]).astype(np.int32)
    return Edges(
        tail=np.append(tails, last),
        head=np.append(heads, np.full(last.size, SINK, np.int32)),
        bars=np.append(job[tails], job[last]),
        job=np.append(job[heads], np.full(last.size, NONE, np.int32)),
        cost=np.append(cost[heads] + setup_cost[:count][::-1], stop_cost[end[last]]),
    )


@lean_kernel
def _sweep_backward(
    machine: _Machine,
    duals: Floats,
    limit: float,
    before: Floats,
    after: Floats,
    arcs: tuple[Indices, Indices, Floats],
) -> int:
    """Count the arcs on paths below the limit, and write as many as fit, from the last one back.

    ``before`` and ``after`` are by end and column: the least cost of a path up to a vertex with its
    own, and from it on. The columns are the options, and then the kinds of idle time.
    """
    tail, head, arc_cost = arcs
    cost, options, columns = machine.cost, machine.job.size, before.shape[1]
    count = 0
    for end in range(len(cost) - 1, 0, -1):
        for b in range(columns - 1, -1, -1):
            if after[end, b] == np.inf:
                continue
            is_job = b < options
            g = machine.family[b] if is_job else b - options
            onward = after[end, b] + (cost[end, b] - duals[machine.job[b]] if is_job else 0.0)
            for a in range(columns):
                f = machine.family[a] if a < options else a - options
                meet, setup_cost = end - 1, 0.0
                if is_job:
                    meet = end - machine.length[b] - machine.setup_time[f, g]
                    setup_cost = machine.setup_cost[f, g]
                if meet < 0 or before[meet, a] + setup_cost + onward >= limit:
                    continue
                if not is_job:
                    may_join = f == g and (a >= options or cost[end, a] >= cost[meet, a])
                elif a >= options:
                    may_join = meet == 0 or cost[end, b] < cost[end - 1, b]
                else:
                    may_join = f != g or _stays_in_order(machine, a, meet, b, end)
                if may_join:
                    after[meet, a] = min(after[meet, a], setup_cost + onward)
                    if count < tail.size:
                        tail[count], head[count] = meet * columns + a, end * columns + b
                        arc_cost[count] = setup_cost
                    count += 1
    return count
