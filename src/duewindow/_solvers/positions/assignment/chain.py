"""The optimal costs of a chain of assignments, each with nearly the weights of the last.

Each job is long, or *short* for a fee, and the longest takes the least weight. That is a min-cost
flow on the line of the jobs' distinct times, which are its nodes. Each job sends a unit down from
its longest time, and a short job skips to its shortest by an arc of its own. The *segment* between
two neighbouring nodes carries a unit for each job that is longer. With a flow of x there, one more
unit costs the segment's length times ``weights[x]``, so the cost is convex.

A flow is optimal if there is a *potential* at which no residual arc has a negative reduced cost.
Its slope on each segment must lie between ``weights[x - 1]`` and ``weights[x]``. And no job may
have *regret*, which is a gain from its other choice when time is priced by the potential.

This is the method of successive shortest paths. The potential is carried over from the last
weights, and each segment and each job takes a flow that suits it under the new ones. That leaves
some nodes with an excess of flow. Each unit of it is sent to the nearest node with a deficit, which
keeps the reduced costs from turning negative. If only one weight has changed, there is about one
such unit, however many jobs are at break-even.

The weights may be negative. ``split_costs`` uses this for the weights of every split.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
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
    Line,
    is_upper_end,
    job_of,
    other_end,
    regret_of,
    weight_at,
)
from duewindow._solvers.positions.assignment.unfixed import Graph, Unfixed, contract
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._types import Flags, Floats, Indices


class State(NamedTuple):
    """What one assignment hands on to the next. Segment ``s`` joins node ``s`` to ``s + 1``."""

    time: Floats  # by node, ascending
    excess: Indices  # by node: the flow that enters, less the flow that leaves
    flow: Indices  # by segment; with no excess anywhere, the number of jobs that are longer
    slope: Floats  # by segment: that of the potential
    short: Flags  # by job


class Chain:
    """Starts with every job long, and solves each row of weights from the row before."""

    def __init__(self, line: Line) -> None:
        n = line.cost.size
        # The graph holds every job. Its reduced costs are for a potential of 0, so they are fees.
        self.graph = graph = contract(line, Unfixed(np.arange(n, dtype=np.uint32), line.cost))
        nodes = graph.line_index.size
        longest_times_at = np.bincount(graph.node[1::2], minlength=nodes)
        self.state = State(
            time=line.time[graph.line_index],
            excess=np.zeros(nodes, np.int64),
            flow=n - longest_times_at.cumsum()[:-1],
            slope=np.empty(nodes - 1),
            short=np.zeros(n, np.uint8),
        )
        self.search = new_search(nodes)
        self.has_slopes = False

    def costs(self, weights: Floats) -> Floats:
        """Return the least cost for each row of ascending weights."""
        if not self.has_slopes:  # Start with slopes that suit the flow under the first row.
            self.state.slope[:] = weights[0, self.state.flow - 1]
            self.has_slopes = True
        costs = np.empty(len(weights))
        _solve_rows(self.graph, self.state, self.search, weights, weights.cumsum(axis=1), costs)
        return costs


@lean_kernel
def _solve_rows(
    graph: Graph, state: State, search: Labels, weights: Floats, totals: Floats, costs: Floats
) -> int:
    """Fill in the least cost of each row of ``weights``, whose running sums are ``totals``.

    Return the number of nodes that the searches reached, as a measure of the work.
    """
    work = 0
    for row in range(costs.size):
        _fit_flow_to_potential(graph, state, search.potential, weights[row])
        for source in range(state.excess.size):
            while state.excess[source] > 0:
                work += _send_unit(graph, state, search, weights[row], source)
        _record_slopes(state, search.potential, weights[row])
        costs[row] = _cost(graph, state, totals[row])
    return work


@inline
def _move_excess(state: State, tail: int, head: int) -> None:
    """Account for one more unit of flow from ``tail`` to ``head``."""
    state.excess[tail] -= 1
    state.excess[head] += 1


@lean_kernel
def _fit_flow_to_potential(graph: Graph, state: State, potential: Floats, weights: Floats) -> None:
    """Sum the slopes into ``potential``, and move flow until no reduced cost is negative."""
    time, flow, short = state.time, state.flow, state.short
    level = 0.0
    potential[0] = level
    shift = 0  # Where it suits, a segment's flow moves as the last one's did, leaving no excess.
    for segment in range(flow.size):
        slope = min(max(state.slope[segment], weights[0]), weights[-1])
        while slope > weight_at(weights, flow[segment] + shift):
            shift += 1
        while slope < weight_at(weights, flow[segment] + shift - 1):
            shift -= 1
        flow[segment] += shift
        state.excess[segment + 1] -= shift
        state.excess[segment] += shift
        level += slope * (time[segment + 1] - time[segment])
        potential[segment + 1] = level
    for job in range(short.size):
        lower, upper = signed(graph.node[2 * job]), signed(graph.node[2 * job + 1])
        reduced_cost = graph.reduced_cost[job] - (potential[upper] - potential[lower])
        if regret_of(reduced_cost, short[job]) > SUM_NOISE * abs(potential[upper]):
            chosen, other = (lower, upper) if short[job] else (upper, lower)
            short[job] ^= 1
            _move_excess(state, chosen, other)


@lean_kernel
def _send_unit(graph: Graph, state: State, search: Labels, weights: Floats, source: int) -> int:
    """Send a unit from ``source`` to the nearest node with a deficit, and update the potential.

    Return the number of nodes that Dijkstra's search reached.
    """
    time, flow, short = state.time, state.flow, state.short
    start_at(search, source)
    queued = signed(0)  # once the source is taken out
    reached = signed(1)
    node = pop_nearest(search.heap, queued)
    while state.excess[node] >= 0:  # The line joins all nodes, so a deficit is always found.
        for neighbour in (node + 1, node - 1):
            if 0 <= neighbour < time.size:
                # Going down pays for the segment's next unit, and going up refunds its last.
                rank = flow[neighbour] if neighbour < node else flow[node] - 1
                cost = (time[node] - time[neighbour]) * weight_at(weights, rank)
                if relax(search, Arc(node, neighbour, cost, ALONG_LINE), np.inf, queued, reached):
                    queued += 1
                    reached += 1
        for i in range(signed(graph.first_incident[node]), signed(graph.first_incident[node + 1])):
            end = signed(graph.incident[i])
            job = job_of(end)
            is_chosen = is_upper_end(end) != short[job]
            if is_chosen:  # The job can change to its other time.
                cost = -regret_of(graph.reduced_cost[job], short[job])
                arc = Arc(node, signed(graph.node[other_end(end)]), cost, job)
                if relax(search, arc, np.inf, queued, reached):
                    queued += 1
                    reached += 1
        queued -= 1
        node = pop_nearest(search.heap, queued)

    _move_excess(state, source, node)
    update_potential(search, reached, search.distance[node])
    while node != source:  # Follow the path back, and change the flow along it.
        parent = search.parent[node]
        if search.via[node] == ALONG_LINE:
            flow[min(parent, node)] += parent - node  # One more going down, one fewer going up.
        else:
            short[search.via[node]] ^= 1
        node = parent
    return reached


@lean_kernel
def _record_slopes(state: State, potential: Floats, weights: Floats) -> None:
    """Store the potential's slopes, each within its range, so that rounding never moves flow."""
    time, flow = state.time, state.flow
    for segment in range(flow.size):
        slope = (potential[segment + 1] - potential[segment]) / (time[segment + 1] - time[segment])
        least = weight_at(weights, flow[segment] - 1)
        greatest = weight_at(weights, flow[segment])
        state.slope[segment] = min(max(slope, least), greatest)


@lean_kernel
def _cost(graph: Graph, state: State, totals: Floats) -> float:
    """Return the cost of the flow. ``totals`` are the running sums of the weights.

    Each segment costs its length times the sum of as many least weights as it has flow.
    """
    time, flow = state.time, state.flow
    cost = time[0] * totals[-1]  # All jobs are at least as long as the first node.
    for segment in range(flow.size):
        if flow[segment] > 0:
            cost += (time[segment + 1] - time[segment]) * totals[flow[segment] - 1]
    fees = graph.reduced_cost
    for job in range(state.short.size):
        cost += state.short[job] * fees[job]  # Branch-free on purpose: a long job adds 0.
    return float(cost)
