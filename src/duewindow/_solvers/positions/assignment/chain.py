"""The optimal costs of a chain of assignments, each with nearly the weights of the last.

This is the method of successive shortest paths. The potential is carried over, and each
segment and each job takes a flow that suits it under the new weights. That leaves some nodes
with an excess of flow, and each unit of it is sent to the nearest node with a deficit. If only
one weight has changed there is about one such unit, however many jobs are at break-even.

The weights may be negative.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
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
    time: Floats  # by node
    excess: Indices  # by node: the flow that enters, less the flow that leaves
    flow: Indices  # by segment; with no excess anywhere, this is its count
    slope: Floats  # by segment
    short: Flags


class Chain:
    """Starts with every job long, and solves each row of weights from the row before."""

    def __init__(self, line: Line) -> None:
        n = line.cost.size
        # Every job is unfixed, and costs are measured from a potential of zero.
        self.graph = graph = contract(line, Unfixed(np.arange(n, dtype=np.uint32), line.cost))
        nodes = graph.line_index.size
        flow = n - np.bincount(graph.node[1::2], minlength=nodes).cumsum()[:-1]
        time, slope = line.time[graph.line_index], np.empty(nodes - 1)
        self.state = State(time, np.zeros(nodes, np.int64), flow, slope, np.zeros(n, np.uint8))
        self.search, self.is_new = new_search(nodes), True

    def costs(self, weights: Floats) -> Floats:
        """Return the least cost for each row of ascending weights."""
        if self.is_new:
            self.state.slope[:], self.is_new = weights[0, self.state.flow - 1], False
        costs = np.empty(len(weights))
        _solve_rows(self.graph, self.state, self.search, weights, weights.cumsum(axis=1), costs)
        return costs


@lean_kernel
def _solve_rows(
    graph: Graph, state: State, search: Labels, weights: Floats, totals: Floats, costs: Floats
) -> int:
    """Fill in the costs, and return the number of nodes that the searches reached."""
    work = 0
    for row in range(costs.size):
        _suit_potential(graph, state, search.potential, weights[row])
        for source in range(state.excess.size):
            while state.excess[source] > 0:
                work += _send_unit(graph, state, search, weights[row], source)
        _record_slopes(state, search.potential, weights[row])
        costs[row] = _cost(graph, state, totals[row])
    return work


@inline
def _push(state: State, tail: int, head: int) -> None:
    state.excess[tail] -= 1
    state.excess[head] += 1


@lean_kernel
def _suit_potential(graph: Graph, state: State, potential: Floats, weights: Floats) -> None:
    """Sum the slopes into a potential, and move flow until no arc has a negative reduced cost."""
    time, flow, short = state.time, state.flow, state.short
    potential[0] = level = 0.0
    shift = 0  # Where it suits, a segment's flow moves as the last one's did, leaving no excess.
    for s in range(flow.size):
        slope = min(max(state.slope[s], weights[0]), weights[-1])
        while slope > weight_at(weights, flow[s] + shift):
            shift += 1
        while slope < weight_at(weights, flow[s] + shift - 1):
            shift -= 1
        flow[s] += shift
        state.excess[s + 1] -= shift
        state.excess[s] += shift
        level += slope * (time[s + 1] - time[s])
        potential[s + 1] = level
    for job in range(short.size):
        lower, upper = signed(graph.node[2 * job]), signed(graph.node[2 * job + 1])
        regret = regret_of(
            graph.reduced_cost[job] - (potential[upper] - potential[lower]), short[job]
        )
        if regret > SUM_NOISE * abs(potential[upper]):
            chosen, other = (lower, upper) if short[job] else (upper, lower)
            short[job] ^= 1
            _push(state, chosen, other)


@lean_kernel
def _send_unit(graph: Graph, state: State, search: Labels, weights: Floats, source: int) -> int:
    """Send a unit to the nearest node with a deficit, and return the number of nodes reached."""
    time, flow, short = state.time, state.flow, state.short
    start_at(search, source)
    queued, reached = signed(0), signed(1)
    u = pop_nearest(search.heap, queued)
    while state.excess[u] >= 0:  # The line joins all nodes, so a deficit is always found.
        for v in (u + 1, u - 1):
            if 0 <= v < time.size:
                rank = flow[v] if v < u else flow[u] - 1  # The next unit down, or the last.
                cost = (time[u] - time[v]) * weight_at(weights, rank)
                is_new = relax(search, u, v, cost, ALONG_LINE, np.inf, queued, reached)
                queued, reached = queued + is_new, reached + is_new
        for i in range(signed(graph.first[u]), signed(graph.first[u + 1])):
            end = signed(graph.incident[i])
            job = job_of(end)
            if is_upper_end(end) != short[job]:
                v = signed(graph.node[other_end(end)])
                cost = -regret_of(graph.reduced_cost[job], short[job])
                is_new = relax(search, u, v, cost, job, np.inf, queued, reached)
                queued, reached = queued + is_new, reached + is_new
        queued -= 1
        u = pop_nearest(search.heap, queued)
    _push(state, source, u)
    update_potential(search, reached, search.distance[u])
    while u != source:
        parent = search.parent[u]
        if search.via[u] == ALONG_LINE:
            flow[min(parent, u)] += parent - u  # One more going down, one fewer going up.
        else:
            short[search.via[u]] ^= 1
        u = parent
    return reached


@lean_kernel
def _record_slopes(state: State, potential: Floats, weights: Floats) -> None:
    """Keep each slope within its range, so that rounding alone never moves flow."""
    time, flow = state.time, state.flow
    for s in range(flow.size):
        slope = (potential[s + 1] - potential[s]) / (time[s + 1] - time[s])
        least, most = weight_at(weights, flow[s] - 1), weight_at(weights, flow[s])
        state.slope[s] = min(max(slope, least), most)


@lean_kernel
def _cost(graph: Graph, state: State, totals: Floats) -> float:
    """Price the flow. ``totals`` are the running sums of the weights."""
    time, flow = state.time, state.flow
    cost = time[0] * totals[-1]
    for s in range(flow.size):
        if flow[s] > 0:
            cost += (time[s + 1] - time[s]) * totals[flow[s] - 1]
    for job in range(state.short.size):
        cost += state.short[job] * graph.reduced_cost[job]
    return float(cost)
