"""The exact step: an out-of-kilter method on the line contracted to the doubts.

Each job sends a unit of flow down from its upper end, along the line or, if it is short, by
an arc of its own to its lower end. So the residual graph has three kinds of arc:

- down a segment, for the cost of one more unit there;
- up a segment, for a refund of its last unit;
- from a doubt's chosen end to its other end, which is a flip.

Only a flip can have a negative reduced cost, and that is its job's regret. For each such job,
Dijkstra's search looks for a way back to the chosen end that is shorter than the regret. That
closes a negative cycle, and a unit is sent round it. If there is none, the distances move the
potential until the regret is gone. Neither gives any other job more regret, so one pass over
the jobs is enough, and rounding cannot make it loop.

Costs and potentials are measured from the central potential, which keeps them small.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.positions.assignment.descent import stride
from duewindow._solvers.positions.assignment.doubts import POTENTIAL, Graph
from duewindow._solvers.positions.assignment.heap import Heap, drop_least, lower_key
from duewindow._solvers.positions.assignment.line import (
    Line,
    central_slope,
    is_upper_end,
    job_of,
    other_end,
    regret_of,
    weight_at,
)
from duewindow._solvers.positions.assignment.proof import CENTRAL, Slopes
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._types import Counts, Flags, Floats, Ids, Indices

WORK_PER_CALL = 5_000_000  # Arcs scanned. Python sees Ctrl-C between calls.
MEMO = 8  # Costs remembered for each segment; a power of two.
NO_OFFSET = 2**31 - 1
ALONG_LINE = -1
NEXT_UNIT, LAST_UNIT = 0, -1


class Segments(NamedTuple):
    """The convex cost of each segment, summed from its arcs on demand."""

    line_index: Ids  # by node
    time: Floats
    counts: Counts
    weights: Floats
    offset: Counts  # how far flips have moved the segment's counts
    memo_offset: Counts  # [segment, offset % MEMO]
    memo_cost: Floats


class Search(NamedTuple):
    """Dijkstra's state, by node. Between searches every distance is infinite."""

    potential: Floats
    distance: Floats
    parent: Indices
    via: Indices  # the doubt whose flip reached the node, or ALONG_LINE
    reached: Indices  # a list of the nodes with a finite distance
    heap: Heap


def repair(
    line: Line, weights: Floats, short: Flags, counts: Counts, graph: Graph, central: Floats
) -> Slopes:
    """Make the doubts' choices optimal with all others held, and return the potential."""
    nodes, doubts = graph.line_index.size, graph.job.size
    segments, search = _new_segments(line, weights, counts, graph), _new_search(nodes)
    # In sorted order, each search would only push the next job's regret along the line.
    turn, step = 0, stride(0, doubts or 1)
    while turn < doubts:
        turn, _ = _remove_regrets(graph, segments, search, short, central, step, turn)
    shares = np.empty(nodes)
    _fill_shares(segments, search.potential, shares)
    return Slopes(graph.line_index, shares)


def _new_segments(line: Line, weights: Floats, counts: Counts, graph: Graph) -> Segments:
    nodes = graph.line_index.size
    offset, memo_offset = np.zeros(nodes, np.int32), np.empty((nodes, MEMO), np.int32)
    memo_offset.fill(NO_OFFSET)
    memo_cost = np.empty((nodes, MEMO))
    return Segments(graph.line_index, line.time, counts, weights, offset, memo_offset, memo_cost)


def _new_search(nodes: int) -> Search:
    distance = np.empty(nodes)
    distance.fill(np.inf)
    parent, via, reached, queue, slot = np.empty((5, nodes), np.int64)
    heap = Heap(queue, np.empty(nodes), slot)
    return Search(np.zeros(nodes), distance, parent, via, reached, heap)


@lean_kernel
def _remove_regrets(
    graph: Graph,
    segments: Segments,
    search: Search,
    short: Flags,
    central: Floats,
    step: int,
    first_turn: int,
) -> tuple[int, int]:
    """Visit the doubts ``step`` apart. Return the turn to go on from, and the arcs scanned."""
    potential, work = search.potential, 0
    for turn in range(first_turn, graph.job.size):
        doubt = turn * step % graph.job.size
        lower, upper = signed(graph.node[2 * doubt]), signed(graph.node[2 * doubt + 1])
        is_short = short[graph.job[doubt]]
        rise = potential[upper] - potential[lower]
        regret = regret_of(graph.reduced_cost[doubt] - rise, is_short)
        if regret <= 0.0 or regret <= SUM_NOISE * abs(central[graph.line_index[upper], POTENTIAL]):
            continue
        if work > WORK_PER_CALL:
            return turn, work
        chosen, other = (lower, upper) if is_short else (upper, lower)
        reached, scanned = _shortest_path(graph, segments, search, short, other, chosen, regret)
        work += scanned
        way_back = search.distance[chosen]
        if way_back < regret:
            short[graph.job[doubt]] ^= 1
            _augment(graph, segments, search, short, other, chosen)
        _update_potential(search, reached, min(way_back, regret))
    return graph.job.size, work


@lean_kernel
def _shortest_path(
    graph: Graph,
    segments: Segments,
    search: Search,
    short: Flags,
    source: int,
    target: int,
    limit: float,
) -> tuple[int, int]:
    """Search no further than ``limit``. Return the numbers of nodes reached and arcs scanned."""
    heap, distance = search.heap, search.distance
    distance[source] = heap.key[0] = 0.0
    heap.node[0] = search.reached[0] = source
    queued = reached = scanned = 1
    while queued and heap.key[0] < min(limit, distance[target]):
        u = heap.node[0]
        queued -= 1
        drop_least(heap, queued)
        for v in (u + 1, u - 1):
            if 0 <= v < distance.size:
                cost = _line_cost(segments, u, v)
                is_new = _relax(search, u, v, cost, ALONG_LINE, limit, queued, reached)
                queued, reached = queued + is_new, reached + is_new
        begin, stop = signed(graph.first[u]), signed(graph.first[u + 1])
        for i in range(begin, stop):
            end = signed(graph.incident[i])
            doubt = job_of(end)
            is_short = short[graph.job[doubt]]
            is_chosen = is_upper_end(end) != is_short
            if is_chosen:
                v = signed(graph.node[other_end(end)])
                cost = -regret_of(graph.reduced_cost[doubt], is_short)
                is_new = _relax(search, u, v, cost, doubt, limit, queued, reached)
                queued, reached = queued + is_new, reached + is_new
        scanned += 2 + stop - begin
    return reached, scanned


@inline
def _relax(
    search: Search, u: int, v: int, cost: float, via: int, limit: float, queued: int, reached: int
) -> bool:
    """Offer ``v`` the arc from ``u``, and tell whether that added it to the heap and the list.

    The arc of a job that still has regret counts as free.
    """
    potential, distance = search.potential, search.distance
    offer = distance[u] + max(cost - (potential[u] - potential[v]), 0.0)
    is_new = False
    if offer < min(distance[v], limit):
        is_new = distance[v] == np.inf
        if is_new:
            search.reached[reached], search.heap.slot[v] = v, queued
        distance[v], search.parent[v], search.via[v] = offer, u, via
        lower_key(search.heap, v, offer)
    return is_new


@inline
def _augment(
    graph: Graph, segments: Segments, search: Search, short: Flags, source: int, target: int
) -> None:
    """Send a unit along the shortest path."""
    v = target
    while v != source:
        u = search.parent[v]
        if search.via[v] == ALONG_LINE:
            segments.offset[min(u, v)] += u - v  # One more going down, one fewer going up.
        else:
            short[graph.job[search.via[v]]] ^= 1
        v = u


@inline
def _update_potential(search: Search, reached: int, horizon: float) -> None:
    """Raise each node by how much nearer than ``horizon`` it is, and forget the search."""
    for i in range(reached):
        v = search.reached[i]
        search.potential[v] += max(horizon - search.distance[v], 0.0)
        search.distance[v] = np.inf


@inline
def _line_cost(segments: Segments, u: int, v: int) -> float:
    """Price a unit of flow from node ``u`` to its neighbour ``v``."""
    is_down = v < u
    cost = _unit_cost(segments, min(u, v), NEXT_UNIT if is_down else LAST_UNIT)
    return cost if is_down else -cost


@inline
def _unit_cost(segments: Segments, s: int, unit: int) -> float:
    """Price the next unit of flow on segment ``s``, or the last one there."""
    offset = segments.offset[s] + unit
    memo = offset & (MEMO - 1)
    if segments.memo_offset[s, memo] != offset:
        segments.memo_offset[s, memo] = offset
        segments.memo_cost[s, memo] = _sum_arcs(segments, s, offset)
    return float(segments.memo_cost[s, memo])


@lean_kernel
def _sum_arcs(segments: Segments, s: int, offset: int) -> float:
    time, counts, weights = segments.time, segments.counts, segments.weights
    total = 0.0
    for k in range(segments.line_index[s], segments.line_index[s + 1]):
        above_central = weight_at(weights, counts[k] + offset) - central_slope(weights, counts[k])
        total += (time[k + 1] - time[k]) * above_central
    return total


@lean_kernel
def _fill_shares(segments: Segments, potential: Floats, shares: Floats) -> None:
    """Express the rise of the potential up to each node as a share of its range."""
    for v in range(shares.size):
        shares[v], s = CENTRAL, v - 1
        if v > 0 and (potential[v] != potential[s] or segments.offset[s] != 0):
            least = _unit_cost(segments, s, LAST_UNIT)
            room = _unit_cost(segments, s, NEXT_UNIT) - least
            rise = potential[v] - potential[s]
            shares[v] = min(max((rise - least) / room, 0.0), 1.0) if room > 0.0 else 0.0
