"""Turn the cheap part of one machine's paths into an explicit graph, for the exact step of `grid/`.

A *node* is a job with a start and an end, or one unit of idle time after a family's job. An arc
joins two nodes with just their setup between them. The forward labels of `paths.py` tell the
cheapest path up to each node. One sweep backward finds the cheapest path on from it, and keeps only
the arcs on some path below a limit. That is a small part of all, so the sweep visits only those.

A graph's arcs have no cost. So a setup that has one becomes a node of its own, which runs no job.
"""

from typing import Any, NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.timeline.families.cells import Changes
from duewindow._solvers.timeline.families.paths import (
    Labels,
    Paths,
    may_follow,
    may_rest_after,
    may_wait_for,
)
from duewindow._solvers.timeline.grid.graph import IDLE, TOO_LARGE, Graph
from duewindow._solvers.timeline.grid.lattice import Cells
from duewindow._types import Counts, Floats


class _Places(NamedTuple):
    """Labels by end and *column*: each option, idle time after each family, and then at the start.

    The last column at end 0 is the source. A place's *key* is its index in the flat array.
    """

    up_to: Floats  # the least cost of a path that ends with this node
    onward: Floats  # of finishing a path after it, over the arcs that are kept


class _Arcs(NamedTuple):
    tail: Counts  # keys
    head: Counts
    cost: Floats


def linked_paths(paths: Paths, duals: Floats, limit: float, most_arcs: int) -> Graph | None:
    """Return the graph of the paths that cost less than ``limit``, or None if it is too large.

    The labels in ``paths`` must be those of these duals.
    """
    cells, changes, labels = paths.station.cells, paths.station.changes, paths.labels
    times, options = cells.cost.shape
    idle = np.full((times, changes.time.shape[0]), np.inf)
    idle[0, -1] = 0.0
    if paths.may_wait:
        idle[1:, :-1] = np.minimum.accumulate(labels.resting[:-1])
        idle[:, -1] = 0.0
    up_to = np.hstack((labels.node, idle))
    places = _Places(up_to, np.full(up_to.shape, np.inf))
    arcs = _Arcs(np.empty(most_arcs, np.int32), np.empty(most_arcs, np.int32), np.empty(most_arcs))
    count = _list_arcs(cells, changes, labels, duals[cells.job], limit, places, arcs)
    if count == TOO_LARGE:
        return None

    is_kept = places.onward.ravel() < np.inf
    is_kept[up_to.shape[1] - 1] = True  # the source
    end, column = np.divmod(np.flatnonzero(is_kept), up_to.shape[1])
    number = is_kept.cumsum(dtype=np.int32) - 1
    tail, head = number[arcs.tail[:count][::-1]], number[arcs.head[:count][::-1]]
    is_job, option = column < options, np.minimum(column, options - 1)
    nodes = (
        np.where(is_job, cells.job[option], IDLE),
        np.where(is_job, option, IDLE),
        end,
        np.where(is_job, cells.cost[end, option], 0.0),
        np.where(is_job, cells.exit[end], np.inf),
    )
    return _with_setup_nodes(nodes, tail, head, arcs.cost[:count][::-1])


def _with_setup_nodes(nodes: tuple[Any, ...], tail: Counts, head: Counts, cost: Floats) -> Graph:
    """Make a graph of arcs that are sorted by head. A costly one becomes tail → setup → head."""
    costly = np.flatnonzero(cost)
    job, option, end, own_cost, exit = nodes
    if costly.size:
        before = head[costly]
        job, option = np.insert(job, before, IDLE), np.insert(option, before, IDLE)
        end, exit = np.insert(end, before, end[tail[costly]]), np.insert(exit, before, np.inf)
        own_cost = np.insert(own_cost, before, cost[costly])
        # These are the new numbers of the old nodes, and those of the setups.
        moved = np.arange(nodes[0].size) + np.bincount(before, minlength=nodes[0].size).cumsum()
        setups = before + np.arange(costly.size)
        tail, head = np.append(moved[tail], setups), np.append(moved[head], moved[before])
        head[costly] = setups
        by_head = head.argsort(kind="stable")
        tail, head = tail[by_head], head[by_head]
    first = np.append(0, np.bincount(head, minlength=job.size).cumsum())
    job, option, end, first, tail = (a.astype(np.int32) for a in (job, option, end, first, tail))
    return Graph(job, option, end, own_cost, exit, first, tail)


@lean_kernel
def _list_arcs(
    cells: Cells,
    changes: Changes,
    labels: Labels,
    duals: Floats,
    limit: float,
    places: _Places,
    arcs: _Arcs,
) -> int:
    """List the arcs by falling head, and fill ``onward``. Return their count, or TOO_LARGE."""
    options, families = cells.job.size, changes.time.shape[1]
    columns = places.up_to.shape[1]
    count = signed(0)
    for end in range(len(cells.cost) - 1, 0, -1):
        for family in range(families, -1, -1):  # the idle nodes
            onward = places.onward[end, options + family]
            if onward == np.inf:
                continue
            if count + columns > arcs.tail.size:
                return TOO_LARGE
            head = end * columns + options + family
            count = _try(places, arcs, count, end - 1, options + family, head, 0.0, onward, limit)
            last = min(family + 1, families)  # No job precedes idle time at the start.
            for other in range(changes.first_option[family], changes.first_option[last]):
                if may_rest_after(cells, end - 1, other):
                    count = _try(places, arcs, count, end - 1, other, head, 0.0, onward, limit)

        family = families - 1
        for option in range(options - 1, -1, -1):
            while option < changes.first_option[family]:
                family -= 1
            if places.up_to[end, option] + cells.exit[end] < limit:
                places.onward[end, option] = min(places.onward[end, option], cells.exit[end])
            if places.onward[end, option] == np.inf:
                continue
            if count + columns > arcs.tail.size:
                return TOO_LARGE
            head = end * columns + option
            onward = places.onward[end, option] + cells.cost[end, option] - duals[option]
            for old in range(families + 1):
                before = end - cells.length[option] - changes.time[old, family]
                if before < 0:
                    continue
                cost = changes.cost[old, family]
                if before == 0 or may_wait_for(cells, end, option):
                    count = _try(
                        places, arcs, count, before, options + old, head, cost, onward, limit
                    )
                if old == families or labels.done[before, old] + cost + onward >= limit:
                    continue
                for other in range(changes.first_option[old], changes.first_option[old + 1]):
                    is_reached = places.up_to[before, other] < np.inf
                    if is_reached and (
                        old != family or may_follow(cells, other, option, before, end)
                    ):
                        count = _try(places, arcs, count, before, other, head, cost, onward, limit)
    return count


@subroutine
def _try(
    places: _Places,
    arcs: _Arcs,
    count: int,
    end: int,
    column: int,
    head: int,
    cost: float,
    onward: float,
    limit: float,
) -> int:
    """Keep the arc from a place to ``head``, if a path below the limit uses it. Return the count.

    ``onward`` is the least cost of finishing a path with the head.
    """
    if places.up_to[end, column] + cost + onward >= limit:
        return count
    places.onward[end, column] = min(places.onward[end, column], cost + onward)
    arcs.tail[count] = end * places.up_to.shape[1] + column
    arcs.head[count] = head
    arcs.cost[count] = cost
    return count + 1
