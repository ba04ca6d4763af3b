"""The network in which each machine's jobs are a path, for the replay in `grid.py`.

An edge runs one job, waits for one time unit, or stops the machine. Every plan on the grid is a
path for each machine, but a path may also miss or repeat a job. Repeats that no plan can have are
barred where that is cheap: each edge names one job that the next edge may not run.

At first the vertices are the times of the grid, and an edge bars its own job. `arcs.py` turns that
into a network whose edges are pairs of neighbours, and bar the first of the pair. `split_on` then
makes every path run some job exactly once.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel
from duewindow._types import Counts, Floats, Indices
from duewindow._verify.timeline.cells import Cells

NONE = -1  # In place of a job or an option: there is none.
IDLE = -2  # In place of a job: the edge waits, and the bar of the edge before it still holds.
SOURCE = 0  # The vertex at which every path begins.
SINK = -1  # The vertex at which it ends. As an index, this is the last entry of a table by vertex.


class Edges(NamedTuple):
    """The edges, in an order that every path follows. Every array is by edge."""

    tail: Counts  # the vertex that it leaves
    head: Counts  # and the one that it reaches
    bars: Counts  # the job that the next edge may not run
    job: Counts  # the job that it runs
    cost: Floats

    @property
    def vertices(self) -> int:
        """Return the length of a table by vertex, with its last entry for the sink."""
        return int(max(self.tail.max(initial=0), self.head.max(initial=0))) + 2

    def only(self, kept: Indices | Counts) -> "Edges":
        return Edges._make(field[kept] for field in self)


def time_network(cells: Cells) -> tuple[Edges, Indices]:
    """Return the network whose vertices are the times, and the option that each edge runs."""
    times = np.arange(cells.stop_cost.size)
    # A job that could as well end sooner need not be waited for. So waiting ends at the last start
    # that is cheaper than the one before it.
    gains_by_waiting = cells.cost[:, 1:] < cells.cost[:, :-1]
    starts = times[1:] - cells.length[:, None]
    last_wait = starts.max(where=gains_by_waiting, initial=0)
    wait_cost = np.where((times > 0) & (times <= last_wait), 0.0, np.inf)

    # The table has a row for each end, and a column for waiting, for each option and for stopping.
    # Its finite entries are the edges, in order. Options of no time begin where they end, so they
    # must come after the others.
    options = np.argsort(cells.length == 0, kind="stable")
    table = np.column_stack((wait_cost, cells.cost[options].T, cells.stop_cost))
    end, column = (index.astype(np.int32) for index in np.nonzero(table < np.inf))
    job = np.concatenate(([IDLE], cells.job[options], [NONE]), dtype=np.int32)[column]
    tail = end - np.concatenate(([1], cells.length[options], [0]), dtype=np.int32)[column]
    head = np.where(job == NONE, np.int32(SINK), end)
    edges = Edges(tail, head, bars=job, job=job, cost=table[end, column])
    return edges, np.concatenate(([NONE], options, [NONE]))[column]


def split_on(edges: Edges, job: int) -> Edges:
    """Return the network of the paths that run this job exactly once.

    Each vertex v becomes 2v for before the job has run, and 2v + 1 for after. A path may stop only
    after the job, and may run it only before.
    """
    is_reached = np.zeros(edges.vertices, bool)
    is_reached[SOURCE] = True
    is_reached[edges.head] = True
    edges = edges.only(np.flatnonzero(is_reached[edges.tail]))
    before = 2 * (is_reached.cumsum(dtype=np.int32) - 1)  # Only reached vertices get new numbers.

    runs, stops = edges.job == job, edges.head == SINK
    has_copy = np.column_stack((~stops, ~runs))  # By edge: before the job, and after it.
    original, tail_side = (index.astype(np.int32) for index in np.nonzero(has_copy))
    head_side = tail_side | runs[original]  # A side is 0 before the job, and 1 after it.
    copies = edges.only(original)
    head = np.where(stops[original], np.int32(SINK), before[copies.head] + head_side)
    return copies._replace(tail=before[copies.tail] + tail_side, head=head)


def cheapest_paths(edges: Edges) -> tuple[float, Floats, Floats]:
    """Return the cost of the cheapest path, and by edge the least cost before it and after it."""
    before, after = np.empty(edges.cost.size), np.empty(edges.cost.size)
    vertices = edges.vertices
    cheapest = _sweep(edges, vertices, True, before)
    backward = Edges(edges.head, edges.tail, bars=edges.job, job=edges.bars, cost=edges.cost)
    _sweep(backward, vertices, False, after)
    return cheapest, before, after


@kernel
def _sweep(edges: Edges, vertices: int, forward: bool, reach: Floats) -> float:
    """Fill ``reach`` with the least cost of a path up to each edge, and return the cheapest path.

    Unless ``forward``, the edges have been turned round, and paths lead from the sink. Each vertex
    keeps the cost of its best path with the job that this bars, and the best cost with any other
    bar. One of the two is open to every edge.
    """
    tail, head, bars, job, cost = edges
    best = np.full(vertices, np.inf)
    best_bars = np.full(vertices, NONE)
    second = np.full(vertices, np.inf)
    best[SOURCE if forward else SINK] = 0.0
    for turn in range(cost.size):
        edge = turn if forward else cost.size - 1 - turn
        u, v = tail[edge], head[edge]
        is_barred = best_bars[u] == job[edge] >= 0
        reach[edge] = second[u] if is_barred else best[u]
        value = reach[edge] + cost[edge]
        bar = bars[edge]
        if bar == IDLE:  # Waiting is free, and hands on both costs.
            second[v] = min(second[v], second[u])
            bar = best_bars[u]
        if bar != best_bars[v]:
            second[v] = min(second[v], max(value, best[v]))
        if value < best[v]:
            best[v] = value
            best_bars[v] = bar
    return float(best[SINK if forward else SOURCE])
