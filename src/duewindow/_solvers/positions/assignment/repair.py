"""The line flow's exact step: an out-of-kilter method for the jobs that are still in doubt.

Each job is *long*, or *short* for a fee, and to *flip* it is to change that. Its two times are its
*ends*, and all ends lie sorted on a line. Each job sends a unit of flow down from its upper end:
along the line or, if it is short, by an arc of its own to its lower end. The flow on an arc of the
line is its *count*, and one more unit there costs the arc's length times ``weights[count]``.

Only some jobs are *unfixed*, and may flip. They are the graph's *members*, its nodes are their
ends, and a *segment* is the run of arcs between two neighbouring nodes. So the residual graph has
three kinds of arc:

- down a segment, for the cost of one more unit there;
- up a segment, for a refund of its last unit;
- from a member's chosen end to its other end, which is a flip.

The node potentials start as the *central* potential, whose slope on each arc lies between the cost
of the last unit and that of the next. So only a flip can have a negative reduced cost, and the size
of that is its job's *regret*. For each such job, Dijkstra's search looks for a way back to the
chosen end that is shorter than the regret. That closes a negative cycle, and a unit is sent round
it. If there is none, the distances move the potential until the regret is gone. Neither gives any
other job more regret, so one pass over the jobs is enough, and rounding cannot make it loop. With
no negative reduced cost left, the members' choices are optimal.

Costs and potentials are measured from the central potential, which keeps them small.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed, subroutine
from duewindow._solvers.positions.assignment.dijkstra import (
    ALONG_LINE,
    Arc,
    Labels,
    new_search,
    pop_nearest,
    relax,
    start_at,
    update_potential,
)
from duewindow._solvers.positions.assignment.line import (
    FlowState,
    central_slope,
    is_upper_end,
    job_of,
    other_end,
    regret_of,
    weight_at,
)
from duewindow._solvers.positions.assignment.proof import CENTRAL, Slopes
from duewindow._solvers.positions.assignment.tuning import FEW_NODES, MEMO_SLOTS, WORK_PER_CALL
from duewindow._solvers.positions.assignment.unfixed import POTENTIAL, Graph
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._solvers.shared.visiting import stride
from duewindow._types import Counts, Flags, Floats, Ids

EMPTY_SLOT = 2**31 - 1  # in ``Segments.memo_offset``; no flow can move this far

# Added to an arc's count, these give the rank of the weight that prices a unit of its flow.
NEXT_UNIT, LAST_UNIT = signed(0), signed(-1)


class Segments(NamedTuple):
    """The convex cost of each segment, summed from its arcs on demand."""

    line_index: Ids  # by node: its index in ``time``
    time: Floats  # the sorted ends of all jobs
    counts: Counts  # by arc, as they were when the repair began
    weights: Floats
    offset: Counts  # by segment: how far flips have since moved its counts
    # Recent sums, by segment and by offset modulo MEMO_SLOTS:
    memo_offset: Counts  # the offset that the slot holds, or EMPTY_SLOT
    memo_cost: Floats


class Repair:
    """Makes the unfixed jobs' choices optimal with all others held, a batch of work at a time.

    It changes ``state.short``, and leaves ``state.counts`` as they were. ``central`` is the table
    that ``find_unfixed`` filled in. The potential proves a bound after every batch, and only the
    regret left weakens it.
    """

    def __init__(self, state: FlowState, graph: Graph, central: Floats) -> None:
        self.graph = graph
        self.short = state.short
        self.central = central
        self.segments = _new_segments(state, graph)
        self.search = new_search(graph.line_index.size)
        # In sorted order, each search would only push the next job's regret along the line.
        # That cannot go far among few nodes, and then the cache matters more.
        has_few_nodes = graph.line_index.size <= FEW_NODES
        self.step = 1 if has_few_nodes else stride(0, graph.job.size)
        self.turn = 0

    def advance(self) -> bool:
        """Do a batch of work, and tell whether that was the last."""
        self.turn, _ = remove_regrets(
            self.graph, self.segments, self.search, self.short, self.central, self.step, self.turn
        )
        return self.turn == self.graph.job.size

    def regret_left(self) -> float:
        """Return the sum of the members' regrets at the present potential."""
        graph = self.graph
        at_ends = self.search.potential[graph.node]
        rise = at_ends[1::2] - at_ends[::2]  # from each member's lower end to its upper end
        reduced_cost = graph.reduced_cost - rise
        regrets = np.where(self.short[graph.job], reduced_cost, -reduced_cost)
        return float(np.maximum(regrets, 0.0).sum())

    def slopes(self) -> Slopes:
        """Return the present potential, in the form that extends it to the whole line."""
        shares = np.empty(self.graph.line_index.size)
        fill_shares(self.segments, self.search.potential, shares)
        return Slopes(self.graph.line_index, shares)


def _new_segments(state: FlowState, graph: Graph) -> Segments:
    line, weights, _, counts = state
    nodes = graph.line_index.size
    offset = np.zeros(nodes, np.int32)
    memo_offset = np.empty((nodes, MEMO_SLOTS), np.int32)
    memo_offset.fill(EMPTY_SLOT)
    memo_cost = np.empty((nodes, MEMO_SLOTS))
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
    """Remove the members' regrets one by one, until all are gone or a batch of work is done.

    Turn ``t`` visits member ``t * step`` modulo their number, starting with ``first_turn``.
    ``central`` serves only to tell a regret from rounding error. Return the next turn, which is the
    number of members if all are done, and the number of arcs scanned.
    """
    potential = search.potential
    work = 0
    for turn in range(first_turn, graph.job.size):
        member = turn * step % graph.job.size
        lower, upper = signed(graph.node[2 * member]), signed(graph.node[2 * member + 1])
        is_short = short[graph.job[member]]
        rise = potential[upper] - potential[lower]
        regret = regret_of(graph.reduced_cost[member] - rise, is_short)
        # The first test spares most members the scattered read in the second.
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
    """Search the residual graph from ``source`` for ``target``, no further than ``limit``.

    The distances and paths are left in ``search``. Return the numbers of nodes reached and of arcs
    scanned.
    """
    heap, distance = search.heap, search.distance
    start_at(search, source)
    queued = reached = scanned = signed(1)
    while queued > 0 and heap.key[0] < min(limit, distance[target]):
        queued -= 1
        node = pop_nearest(heap, queued)
        for neighbour in (node + 1, node - 1):
            if 0 <= neighbour < distance.size:
                arc = Arc(node, neighbour, _line_cost(segments, node, neighbour), ALONG_LINE)
                if relax(search, arc, limit, queued, reached):
                    queued += 1
                    reached += 1
        begin, stop = signed(graph.first_incident[node]), signed(graph.first_incident[node + 1])
        for i in range(begin, stop):
            end = signed(graph.incident[i])
            member = job_of(end)
            is_short = short[graph.job[member]]
            is_chosen = is_upper_end(end) != is_short
            if is_chosen:
                cost = -regret_of(graph.reduced_cost[member], is_short)
                arc = Arc(node, signed(graph.node[other_end(end)]), cost, member)
                if relax(search, arc, limit, queued, reached):
                    queued += 1
                    reached += 1
        scanned += 2 + stop - begin  # two neighbours, and the ends at this node
    return reached, scanned


@subroutine
def _augment(
    graph: Graph, segments: Segments, search: Labels, short: Flags, source: int, target: int
) -> None:
    """Send a unit along the path that the search found, which flips every job on it."""
    node = target
    while node != source:
        parent = search.parent[node]
        if search.via[node] == ALONG_LINE:
            # One more unit going down, and one fewer going up.
            segments.offset[min(parent, node)] += parent - node
        else:
            short[graph.job[search.via[node]]] ^= 1
        node = parent


@inline
def _line_cost(segments: Segments, node: int, neighbour: int) -> float:
    """Price a unit of flow from a node to its neighbour: a cost going down, a refund going up."""
    is_down = neighbour < node
    cost = _unit_cost(segments, min(node, neighbour), NEXT_UNIT if is_down else LAST_UNIT)
    return cost if is_down else -cost


@subroutine
def _unit_cost(segments: Segments, segment: int, unit: int) -> float:
    """Price the ``NEXT_UNIT`` or the ``LAST_UNIT`` of a segment's flow, from memory if possible."""
    offset = segments.offset[segment] + unit
    slot = offset & (MEMO_SLOTS - 1)
    if segments.memo_offset[segment, slot] != offset:
        segments.memo_offset[segment, slot] = offset
        segments.memo_cost[segment, slot] = _sum_arcs(segments, segment, offset)
    return float(segments.memo_cost[segment, slot])


@subroutine
def _sum_arcs(segments: Segments, segment: int, offset: int) -> float:
    """Return Σ length · (weights[count + offset] − central slope) over the arcs of a segment."""
    time, counts, weights = segments.time, segments.counts, segments.weights
    total = 0.0
    for k in range(segments.line_index[segment], segments.line_index[segment + 1]):
        above_central = weight_at(weights, counts[k] + offset) - central_slope(weights, counts[k])
        total += (time[k + 1] - time[k]) * above_central
    return total


@lean_kernel
def fill_shares(segments: Segments, potential: Floats, shares: Floats) -> None:
    """Fill in, for the segment below each node, where the potential's rise lies in its range.

    The share is 0 at the cost of the segment's last unit, and 1 at that of its next. Giving each of
    its arcs that share of its own range of slopes yields the same rise. A segment that the repair
    left alone is marked ``CENTRAL``.
    """
    for node in range(shares.size):
        shares[node] = CENTRAL
        below = node - 1  # the node below, and the segment from there
        if node > 0 and (potential[node] != potential[below] or segments.offset[below] != 0):
            least = _unit_cost(segments, below, LAST_UNIT)
            spread = _unit_cost(segments, below, NEXT_UNIT) - least
            rise = potential[node] - potential[below]
            shares[node] = min(max((rise - least) / spread, 0.0), 1.0) if spread > 0.0 else 0.0
