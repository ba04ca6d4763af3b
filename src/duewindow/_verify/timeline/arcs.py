"""Turn the network over times into one over pairs of neighbours, for the replay in `grid.py`.

A *node* is an edge of the first network: one option, which is a job with a length, at one place on
the grid, or one unit of idle time. Nodes become the vertices, and an *arc* joins two that can
follow each other. The new network bars paths that run job i, then j, then i again. It also leaves
out each pair that a small change would improve.

That keeps an optimal plan. Of the cheapest plans, take one with the fewest pairs of jobs out of the
certificate's order, and of those one with the least sum of ends. No change of two neighbours
improves on it, so all its arcs stay.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel
from duewindow._types import Counts, Floats, Indices
from duewindow._verify.require import require
from duewindow._verify.timeline.cells import Cells
from duewindow._verify.timeline.network import NONE, SINK, Edges

MOST_ARCS = 200_000_000  # This bounds the memory that a certificate can demand.
LONGER, SHORTER = 1, -1  # From an option to the same job's next, which differs by one time unit.


class Reach(NamedTuple):
    """What the last pruning found out about each edge, at costs less the duals."""

    spent: Floats  # the least that a path has cost once it has taken the edge
    allowed: Floats  # what a path must have cost less than before it, to stay below the cutoff


class _Nodes(NamedTuple):
    """The nodes, by rising end. Node 0 is the start of every path."""

    start: Indices
    end: Indices
    option: Indices  # NONE for idle time, and for node 0
    spent: Floats  # as in `Reach`
    allowed: Floats


def arc_network(cells: Cells, old: Edges, options: Indices, reach: Reach) -> Edges:
    """Return the network of arcs. ``options`` and ``reach`` are by edge of the ``old`` network."""
    is_node = old.head != SINK
    nodes = _Nodes(
        start=np.append(0, old.tail[is_node]),
        end=np.append(0, old.head[is_node]),
        option=np.append(NONE, options[is_node]),
        spent=np.append(0.0, reach.spent[is_node]),
        allowed=np.append(0.0, reach.allowed[is_node]),
    )
    job = np.append(NONE, old.job[is_node]).clip(min=NONE).astype(np.int32)  # IDLE becomes NONE.
    cost = np.append(0.0, old.cost[is_node])
    first_ending_at = np.searchsorted(nodes.end, np.arange(cells.stop_cost.size + 1))
    # A path stops after a job, or at once.
    may_stop = ((job != NONE) | (nodes.end == 0)) & (cells.stop_cost[nodes.end] < np.inf)
    last_nodes = np.flatnonzero(may_stop)

    # There is room for every pair that meets in time, but only what is filled takes memory.
    room = min(int(np.diff(first_ending_at)[nodes.start].sum()), MOST_ARCS)
    tail, head = np.empty((2, room + last_nodes.size), np.int32)
    by_end = cells._replace(
        cost=np.asfortranarray(cells.cost)
    )  # The kernel reads one end at a time.
    count = _list_arcs(by_end, nodes, first_ending_at, tail, head)
    require(count <= room, "the certificate's network is too large")

    # After the arcs come the edges that stop.
    tail, head = tail[: count + last_nodes.size], head[: count + last_nodes.size]
    tail[count:] = last_nodes
    head[count:] = SINK
    edges = Edges(tail, head, bars=job[tail], job=job[head], cost=cost[head])
    edges.job[count:] = NONE
    edges.cost[count:] = cells.stop_cost[nodes.end[last_nodes]]
    return edges


@inline
def _cost_if(cells: Cells, option: int, change: int, end: int) -> float:
    """Price an option at an end if made LONGER or SHORTER. That is infinite if it cannot be."""
    changed = option + change
    is_in_table = 0 <= changed < cells.job.size and end < cells.stop_cost.size
    if is_in_table and cells.job[changed] == cells.job[option]:
        return float(cells.cost[changed, end])
    return np.inf


@lean_kernel
def _list_arcs(
    cells: Cells, nodes: _Nodes, first_ending_at: Indices, tail: Counts, head: Counts
) -> int:
    """Count the arcs, and write as many as there is room for to ``tail`` and ``head``.

    The nodes that end at time t begin at ``first_ending_at[t]``. An arc leads from a node with the
    option ``a``, which ends at the time ``meet``, to one with the option ``b``, which runs from
    there to ``end``. Each comparison below is strict where a tie favours the changed pair.
    """
    cost = cells.cost
    count = 0
    for node in range(1, nodes.start.size):
        b = nodes.option[node]
        meet, end = nodes.start[node], nodes.end[node]
        count_before = count
        for previous in range(first_ending_at[meet], min(first_ending_at[meet + 1], node)):
            if nodes.spent[previous] >= nodes.allowed[node]:  # Such paths reach the cutoff.
                continue
            a = nodes.option[previous]
            if a == NONE:
                # After idle time, a job must not do better by moving or stretching into it.
                stays = (
                    b == NONE
                    or meet == 0
                    or (
                        cost[b, end] < cost[b, end - 1]
                        and cost[b, end] <= _cost_if(cells, b, LONGER, end)
                    )
                )
            elif b == NONE:
                # Nor may it before idle time.
                stays = cost[a, meet] <= min(cost[a, end], _cost_if(cells, a, LONGER, end))
            else:
                # Two jobs must not do better by swapping, or by handing over one time unit.
                both = cost[a, meet] + cost[b, end]
                swapped = cost[b, end - cells.length[a]] + cost[a, end]
                stays = cells.job[a] != cells.job[b] and (
                    both <= swapped if a < b else both < swapped
                )
                if stays:
                    later = _cost_if(cells, a, LONGER, meet + 1) + _cost_if(cells, b, SHORTER, end)
                    stays = both <= later
                if stays:
                    sooner = _cost_if(cells, a, SHORTER, meet - 1) + _cost_if(cells, b, LONGER, end)
                    stays = both < sooner
            if stays:
                if count < tail.size:
                    tail[count] = previous
                    head[count] = node
                count += 1
        if count == count_before:  # No path comes here, so none goes on.
            nodes.spent[node] = np.inf
    return count
