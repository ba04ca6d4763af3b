"""The exact step: an out-of-kilter method on the line contracted to the unfixed jobs.

Each job sends a unit of flow down from its upper end, along the line or, if it is short, by
an arc of its own to its lower end. So the residual graph has three kinds of arc:

- down a segment, for the cost of one more unit there;
- up a segment, for a refund of its last unit;
- from an unfixed job's chosen end to its other end, which is a flip.

Only a flip can have a negative reduced cost, and that is its job's regret. For each such job,
Dijkstra's search looks for a way back to the chosen end that is shorter than the regret. That
closes a negative cycle, and a unit is sent round it. If there is none, the distances move the
potential until the regret is gone. Neither gives any other job more regret, so one pass over
the jobs is enough, and rounding cannot make it loop.

Costs and potentials are measured from the central potential, which keeps them small.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed, subroutine
from duewindow._solvers.positions.assignment.dijkstra import (
    ALONG_LINE,
    Labels,
    new_search,
    pop_nearest,
    relax,
    start_at,
    update_potential,
)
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
from duewindow._solvers.positions.assignment.unfixed import POTENTIAL, Graph
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.shared.visiting import stride
from duewindow._types import Counts, Flags, Floats, Ids

WORK_PER_CALL = 5_000_000  # Arcs scanned. Python sees Ctrl-C and the clock between calls.
FEW_NODES = 64
MEMO = 8  # Costs remembered for each segment; a power of two.
NO_OFFSET = 2**31 - 1
NEXT_UNIT, LAST_UNIT = signed(0), signed(-1)


class Segments(NamedTuple):
    """The convex cost of each segment, summed from its arcs on demand."""

    line_index: Ids  # by node
    time: Floats
    counts: Counts
    weights: Floats
    offset: Counts  # how far flips have moved the segment's counts
    memo_offset: Counts  # [segment, offset % MEMO]
    memo_cost: Floats


class Repair:
    """Makes the unfixed jobs' choices optimal with all others held, a batch of work at a time.

    The potential proves a bound after every batch, and only the regret left weakens it.
    """

    def __init__(
        self,
        line: Line,
        weights: Floats,
        short: Flags,
        counts: Counts,
        graph: Graph,
        central: Floats,
    ) -> None:
        self.graph, self.short, self.central = graph, short, central
        self.segments = _new_segments(line, weights, counts, graph)
        self.search = new_search(graph.line_index.size)
        # In sorted order, each search would only push the next job's regret along the line.
        # That cannot go far among few nodes, and then the cache matters more.
        has_few_nodes = graph.line_index.size <= FEW_NODES
        self.turn, self.step = 0, 1 if has_few_nodes else stride(0, graph.job.size)

    def advance(self) -> bool:
        """Do a batch of work, and tell whether that was the last."""
        self.turn, _ = remove_regrets(
            self.graph, self.segments, self.search, self.short, self.central, self.step, self.turn
        )
        return self.turn == self.graph.job.size

    def regret_left(self) -> float:
        graph = self.graph
        at_ends = self.search.potential[graph.node]
        reduced_cost = graph.reduced_cost - (at_ends[1::2] - at_ends[::2])
        regrets = np.where(self.short[graph.job], reduced_cost, -reduced_cost)
        return float(np.maximum(regrets, 0.0).sum())

    def slopes(self) -> Slopes:
        shares = np.empty(self.graph.line_index.size)
        fill_shares(self.segments, self.search.potential, shares)
        return Slopes(self.graph.line_index, shares)


def _new_segments(line: Line, weights: Floats, counts: Counts, graph: Graph) -> Segments:
    nodes = graph.line_index.size
    offset, memo_offset = np.zeros(nodes, np.int32), np.empty((nodes, MEMO), np.int32)
    memo_offset.fill(NO_OFFSET)
    memo_cost = np.empty((nodes, MEMO))
    return Segments(graph.line_index, line.time, counts, weights, offset, memo_offset, memo_cost)


@lean_kernel
def remove_regrets(
    graph: Graph,
    segments: Segments,
    search: Labels,
    short: Flags,
    central: Floats,
    step: int,
    first_turn: int,
) -> tuple[int, int]:
    """Visit the unfixed jobs ``step`` apart. Return the next turn, and the arcs scanned."""
    potential, work = search.potential, 0
    for turn in range(first_turn, graph.job.size):
        member = turn * step % graph.job.size
        lower, upper = signed(graph.node[2 * member]), signed(graph.node[2 * member + 1])
        is_short = short[graph.job[member]]
        rise = potential[upper] - potential[lower]
        regret = regret_of(graph.reduced_cost[member] - rise, is_short)
        if regret <= 0.0 or regret <= SUM_NOISE * abs(central[graph.line_index[upper], POTENTIAL]):
            continue
        if work > WORK_PER_CALL:
            return turn, work
        chosen, other = (lower, upper) if is_short else (upper, lower)
        reached, scanned = _shortest_path(graph, segments, search, short, other, chosen, regret)
        work += scanned
        way_back = search.distance[chosen]
        if way_back < regret:
            short[graph.job[member]] ^= 1
            _augment(graph, segments, search, short, other, chosen)
        update_potential(search, reached, min(way_back, regret))
    return graph.job.size, work


@subroutine
def _shortest_path(
    graph: Graph,
    segments: Segments,
    search: Labels,
    short: Flags,
    source: int,
    target: int,
    limit: float,
) -> tuple[int, int]:
    """Search no further than ``limit``. Return the numbers of nodes reached and arcs scanned."""
    heap, distance = search.heap, search.distance
    start_at(search, source)
    queued = reached = scanned = signed(1)
    while queued and heap.key[0] < min(limit, distance[target]):
        queued -= 1
        u = pop_nearest(heap, queued)
        for v in (u + 1, u - 1):
            if 0 <= v < distance.size:
                cost = _line_cost(segments, u, v)
                is_new = relax(search, u, v, cost, ALONG_LINE, limit, queued, reached)
                queued, reached = queued + is_new, reached + is_new
        begin, stop = signed(graph.first[u]), signed(graph.first[u + 1])
        for i in range(begin, stop):
            end = signed(graph.incident[i])
            member = job_of(end)
            is_short = short[graph.job[member]]
            is_chosen = is_upper_end(end) != is_short
            if is_chosen:
                v = signed(graph.node[other_end(end)])
                cost = -regret_of(graph.reduced_cost[member], is_short)
                is_new = relax(search, u, v, cost, member, limit, queued, reached)
                queued, reached = queued + is_new, reached + is_new
        scanned += 2 + stop - begin
    return reached, scanned


@subroutine
def _augment(
    graph: Graph, segments: Segments, search: Labels, short: Flags, source: int, target: int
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
def _line_cost(segments: Segments, u: int, v: int) -> float:
    """Price a unit of flow from node ``u`` to its neighbour ``v``."""
    is_down = v < u
    cost = _unit_cost(segments, min(u, v), NEXT_UNIT if is_down else LAST_UNIT)
    return cost if is_down else -cost


@subroutine
def _unit_cost(segments: Segments, s: int, unit: int) -> float:
    """Price the next unit of flow on segment ``s``, or the last one there."""
    offset = segments.offset[s] + unit
    memo = offset & (MEMO - 1)
    if segments.memo_offset[s, memo] != offset:
        segments.memo_offset[s, memo] = offset
        segments.memo_cost[s, memo] = _sum_arcs(segments, s, offset)
    return float(segments.memo_cost[s, memo])


@subroutine
def _sum_arcs(segments: Segments, s: int, offset: int) -> float:
    time, counts, weights = segments.time, segments.counts, segments.weights
    total = 0.0
    for k in range(segments.line_index[s], segments.line_index[s + 1]):
        above_central = weight_at(weights, counts[k] + offset) - central_slope(weights, counts[k])
        total += (time[k + 1] - time[k]) * above_central
    return total


@lean_kernel
def fill_shares(segments: Segments, potential: Floats, shares: Floats) -> None:
    """Express the rise of the potential up to each node as a share of its range."""
    for v in range(shares.size):
        shares[v], s = CENTRAL, v - 1
        if v > 0 and (potential[v] != potential[s] or segments.offset[s] != 0):
            least = _unit_cost(segments, s, LAST_UNIT)
            room = _unit_cost(segments, s, NEXT_UNIT) - least
            rise = potential[v] - potential[s]
            shares[v] = min(max((rise - least) / room, 0.0), 1.0) if room > 0.0 else 0.0
