"""Reduced-cost fixing for the line flow: find the jobs whose choice is still in doubt.

Each job is *long*, or *short* for a fee. Its two times are its *ends*, and all ends lie sorted on a
line. An arc joins two neighbouring ends, and its *count* is the number of jobs that are longer.
The dual solution is a *potential* over time, whose slope on an arc must lie between
``weights[count - 1]`` and ``weights[count]``. The *central* potential takes about the middle.

A job's reduced cost is its fee, less the potential's rise between its ends. Its *regret* is what
the other choice would gain: the reduced cost if it is short, and the negative of that if long.

Suppose that no count is further than some *radius* from its optimal value. That limits how far each
slope can still move, and so how far a job's regret can: its *margin*. A job whose regret is below
minus its margin has made the right choice, and is fixed. The rest are *unfixed*. The radius is only
a guess, so the caller checks all jobs at the end, and widens it if need be.

``find_unfixed`` lists the unfixed jobs. ``contract`` builds the graph that has only their ends as
nodes, on which the later steps work.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import kernel, unsigned
from duewindow._solvers.positions.assignment.halves import close_gap
from duewindow._solvers.positions.assignment.line import (
    FlowState,
    Line,
    central_slope,
    is_upper_end,
    job_of,
    regret_of,
    weight_at,
)
from duewindow._solvers.positions.assignment.tuning import GATHER_BLOCK, MOST_MARGINS
from duewindow._solvers.shared.sums import add
from duewindow._solvers.shared.tolerances import SUM_NOISE
from duewindow._threads import in_halves
from duewindow._types import Counts, Flags, Floats, Ids

# The columns of the table ``central``, which has a row for each sorted end: the central potential
# there, and how far that could move if the counts moved by the radius. A job's margin is the
# difference of the second between its ends. Side by side, the two cost one cache miss.
POTENTIAL, MARGIN = 0, 1


class Unfixed(NamedTuple):
    """A list of jobs. An index into it is called a *member*."""

    job: Ids
    reduced_cost: Floats  # under the central potential


class Graph(NamedTuple):
    """The line, contracted to the ends of the unfixed jobs.

    Member ``m`` has the lower end ``2m`` and the upper end ``2m + 1``. Nodes are numbered up the
    line, and equal times share one. *Segment* ``s`` is the run of arcs from node ``s`` to the next.
    """

    line_index: Ids  # by node: its index among the sorted ends of the whole line
    node: Ids  # by end
    first_incident: Ids  # by node, and one more: where its ends begin in ``incident``
    incident: Ids  # the ends, sorted by node
    job: Ids  # by member
    reduced_cost: Floats  # by member, under the central potential


def find_unfixed(state: FlowState, radius: int, central: Floats) -> tuple[Unfixed, float]:
    """Return the unfixed jobs, and the worst regret in units of its job's margin.

    ``state.counts`` must be up to date, and ``radius`` is in ranks. This fills in ``central``.
    """
    line, weights, short, counts = state
    n = short.size
    totals = in_halves(fill_central, 2 * n, line.time, counts, weights, radius, central)
    if len(totals) == 2:
        # The upper half was summed from 0, so it lacks the totals of the lower. With each row
        # viewed as one complex number, NumPy adds them five times as fast.
        potential, margin = totals[0]
        central[n:].view(complex)[:] += complex(potential, margin)

    found = Unfixed(np.empty(n, np.uint32), np.empty(n))
    halves = in_halves(list_unfixed, n, line, short, central, found)
    stops, worst_regrets = zip(*halves, strict=True)
    size = close_gap(found, stops, n)
    return Unfixed(found.job[:size], found.reduced_cost[:size]), max(worst_regrets)


@kernel
def fill_central(
    time: Floats,
    counts: Counts,
    weights: Floats,
    radius: int,
    central: Floats,
    begin: int,
    stop: int,
) -> tuple[float, float]:
    """Fill in the rows of ``central`` from ``begin`` to ``stop``, with both sums starting at 0.

    ``time`` holds the sorted ends, and ``counts`` the count of the arc above each. An arc adds its
    length times its central slope to the potential. To the margin it adds its length times the
    furthest that the slope could move within ``radius`` ranks. Return what the next row would hold.
    """
    potential = rounding_error = margin = 0.0
    for k in range(unsigned(begin), unsigned(stop)):
        central[k, POTENTIAL] = potential + rounding_error
        central[k, MARGIN] = margin
        length = time[unsigned(min(k + 1, time.size - 1))] - time[k]  # 0 above the last end
        count = counts[k]
        slope = central_slope(weights, count)
        potential, rounding_error = add(potential, rounding_error, length * slope)
        greatest = weight_at(weights, count + radius)
        least = weight_at(weights, count - 1 - radius)
        margin += length * max(greatest - slope, slope - least)
    return potential + rounding_error, margin


@kernel
def list_unfixed(
    line: Line, short: Flags, central: Floats, out: Unfixed, begin: int, stop: int
) -> tuple[int, float]:
    """List the unfixed among the jobs from ``begin`` to ``stop``, in ``out`` from ``begin`` on.

    A job is unfixed if its two times differ, and its regret is above minus its margin. Return where
    the list stops, and the worst regret in units of its margin, which is 0 if all are within
    rounding error.
    """
    node, fee = line.node, line.cost
    jobs, reduced_costs = out
    potentials = np.empty(2 * GATHER_BLOCK)
    margins = np.empty(2 * GATHER_BLOCK)
    found = begin
    worst = 0.0
    for first in range(begin, stop, GATHER_BLOCK):
        # The scattered reads get a loop of their own, so that their cache misses overlap.
        nodes = node[2 * first : 2 * min(first + GATHER_BLOCK, stop)]
        for end in range(nodes.size):
            potentials[end] = central[nodes[end], POTENTIAL]
            margins[end] = central[nodes[end], MARGIN]
        for i in range(nodes.size // 2):
            job = first + i
            lower, upper = 2 * i, 2 * i + 1
            reduced_cost = fee[job] - (potentials[upper] - potentials[lower])
            regret = regret_of(reduced_cost, short[job])
            margin = margins[upper] - margins[lower]
            # `&` in place of `and` makes this one branch, which is seldom taken.
            if (regret > -margin) & (nodes[lower] != nodes[upper]):
                jobs[found] = job
                reduced_costs[found] = reduced_cost
                found += 1
                if regret > SUM_NOISE * abs(potentials[upper]):
                    # This is regret / margin, capped so that a margin of 0 does no harm.
                    worst = max(worst, regret / max(margin, regret / MOST_MARGINS))
    return found, worst


def contract(line: Line, unfixed: Unfixed) -> Graph:
    """Build the graph whose nodes are the distinct times of these jobs."""
    ends = 2 * unfixed.job.size
    columns = np.empty((4, ends + 1), np.uint32)  # One allocation serves all four.
    line_index = columns[0]
    node = columns[1, :ends]
    first_incident = columns[2]
    incident = columns[3]
    job, reduced_cost = unfixed
    graph = Graph(line_index, node, first_incident, incident, job, reduced_cost)
    nodes = fill_graph(line.node, graph, np.zeros(line.node.size, np.uint32))
    return Graph(line_index[:nodes], node, first_incident, incident, job, reduced_cost)


@kernel
def fill_graph(line_node: Ids, out: Graph, tally: Ids) -> int:
    """Fill in the graph of the jobs in ``out.job`` by a counting sort. Return the number of nodes.

    ``line_node`` is ``Line.node``, each end's index on the whole line. ``tally`` is scratch space,
    with a zero for every such index.
    """
    node, first_incident = out.node, out.first_incident
    # Count the unfixed ends at each index of the line.
    for end in range(node.size):
        node[end] = line_node[2 * out.job[job_of(end)] + is_upper_end(end)]
        tally[node[end]] += 1

    # Make a node of each index that has any. For now, `first_incident` is where its ends stop.
    renumbered = tally  # Each entry is read once more, and then holds its node's number.
    nodes = filled = 0
    for k in range(tally.size):
        if tally[k]:
            filled += tally[k]
            out.line_index[nodes] = k
            first_incident[nodes] = filled
            renumbered[k] = nodes
            nodes += 1
    first_incident[nodes] = filled

    # Fill each node's list from the back, which moves `first_incident` to where it begins.
    for end in range(node.size):
        node[end] = renumbered[node[end]]
        first_incident[node[end]] -= 1
        out.incident[first_incident[node[end]]] = end
    return nodes
