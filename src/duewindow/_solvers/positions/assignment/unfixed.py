"""Which jobs are unfixed, and the line contracted to their ends."""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel, unsigned
from duewindow._solvers.positions.assignment.line import (
    BLOCK,
    Line,
    central_slope,
    is_upper_end,
    job_of,
    regret_of,
    weight_at,
)
from duewindow._solvers.shared.sums import add
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._threads import in_halves
from duewindow._types import Counts, Flags, Floats, Ids

# The columns of ``central``, which has a row for each sorted end. Side by side, they cost one
# cache miss. The margin is how far the potential could move if the counts moved by the radius.
POTENTIAL, MARGIN = 0, 1
MOST_MARGINS = 8.0  # A larger regret is reported as this many margins; a margin may be zero.


class Unfixed(NamedTuple):
    job: Ids
    reduced_cost: Floats  # under the central potential


class Graph(NamedTuple):
    """The unfixed jobs and their ends. Job ``d`` has the ends ``2d`` and ``2d + 1``.

    Equal times share a node. *Segment* ``s`` is the run of arcs from node ``s`` to ``s + 1``.
    """

    line_index: Ids  # by node
    node: Ids  # by end
    first: Ids  # by node: where its ends begin in ``incident``
    incident: Ids
    job: Ids  # by unfixed job
    reduced_cost: Floats


def find_unfixed(
    line: Line, weights: Floats, short: Flags, counts: Counts, radius: int, central: Floats
) -> tuple[Unfixed, float]:
    """Fill in ``central``. Return the unfixed jobs, and the worst regret in units of its margin."""
    n = short.size
    below, *above = in_halves(fill_central, 2 * n, line.time, counts, weights, radius, central)
    if above:  # As complex numbers, the rows are added five times as fast.
        central[n:].view(complex)[:] += complex(*below)
    job, reduced = np.empty(n, np.uint32), np.empty(n)
    halves = in_halves(list_unfixed, n, line.node, line.cost, short, central, job, reduced)
    found, worst = halves[0]
    for stop, other_worst in halves[1:]:  # The second half's list begins in the middle.
        closed_up, listed = slice(found, found + stop - n // 2), slice(n // 2, stop)
        job[closed_up], reduced[closed_up] = job[listed], reduced[listed]
        found, worst = closed_up.stop, max(worst, other_worst)
    return Unfixed(job[:found], reduced[:found]), worst


@kernel
def fill_central(
    time: Floats,
    counts: Counts,
    weights: Floats,
    radius: int,
    central: Floats,
    begin: int,
    end: int,
) -> tuple[float, float]:
    """Fill in some rows, counting from 0. Return what the next row would hold."""
    potential = error = margin = 0.0
    for k in range(unsigned(begin), unsigned(end)):
        central[k, POTENTIAL], central[k, MARGIN] = potential + error, margin
        length, count = time[unsigned(min(k + 1, time.size - 1))] - time[k], counts[k]
        slope = central_slope(weights, count)
        potential, error = add(potential, error, length * slope)
        most, least = weight_at(weights, count + radius), weight_at(weights, count - 1 - radius)
        margin += length * max(most - slope, slope - least)
    return potential + error, margin


@kernel
def list_unfixed(
    node: Ids,
    cost: Floats,
    short: Flags,
    central: Floats,
    jobs: Ids,
    reduced_costs: Floats,
    first: int,
    stop: int,
) -> tuple[int, float]:
    potentials, margins = np.empty(2 * BLOCK), np.empty(2 * BLOCK)
    found, worst = first, 0.0
    for begin in range(first, stop, BLOCK):
        nodes = node[2 * begin : 2 * min(begin + BLOCK, stop)]
        for end in range(nodes.size):
            potentials[end] = central[nodes[end], POTENTIAL]
            margins[end] = central[nodes[end], MARGIN]
        for i in range(nodes.size // 2):
            job, lower, upper = begin + i, 2 * i, 2 * i + 1
            reduced_cost = cost[job] - (potentials[upper] - potentials[lower])
            regret, margin = regret_of(reduced_cost, short[job]), margins[upper] - margins[lower]
            if (regret > -margin) & (nodes[lower] != nodes[upper]):
                jobs[found], reduced_costs[found] = job, reduced_cost
                found += 1
                if regret > SUM_NOISE * abs(potentials[upper]):
                    worst = max(worst, regret / max(margin, regret / MOST_MARGINS))
    return found, worst


def contract(line: Line, unfixed: Unfixed) -> Graph:
    """Number the unfixed jobs' ends along the line, and list the ends at each node."""
    ends = 2 * unfixed.job.size
    room = np.empty((4, ends + 1), np.uint32)
    graph = Graph(room[0], room[1, :ends], room[2], room[3], *unfixed)
    nodes = fill_graph(line.node, graph, np.zeros(line.node.size, np.uint32))
    return Graph(room[0, :nodes], *graph[1:])


@kernel
def fill_graph(line_node: Ids, out: Graph, tally: Ids) -> int:
    """Sort the ends by counting, and return the number of nodes."""
    node, first = out.node, out.first
    for end in range(node.size):
        node[end] = line_node[2 * out.job[job_of(end)] + is_upper_end(end)]
        tally[node[end]] += 1
    renumbered = tally  # Each entry is read once more, and then holds its node's new number.
    nodes = filled = 0
    for k in range(tally.size):
        if tally[k]:
            filled += tally[k]
            out.line_index[nodes], first[nodes], renumbered[k] = k, filled, nodes
            nodes += 1
    first[nodes] = filled
    for end in range(node.size):
        node[end] = renumbered[node[end]]
        first[node[end]] -= 1
        out.incident[first[node[end]]] = end
    return nodes
