"""One round of the line flow in one kernel, for jobs so few that calls cost more than work.

It joins the same kernels as ``flow.py`` does, with every job unfixed and no warm start.
"""

import numpy as np

from duewindow._jit import inline, kernel, signed
from duewindow._solvers.positions.assignment.dijkstra import Heap, Labels
from duewindow._solvers.positions.assignment.line import Line, is_upper_end, job_of
from duewindow._solvers.positions.assignment.proof import Proof, Slopes, price_part, prove_part
from duewindow._solvers.positions.assignment.repair import (
    MEMO,
    NO_OFFSET,
    Segments,
    fill_shares,
    remove_regrets,
)
from duewindow._solvers.positions.assignment.unfixed import (
    Graph,
    fill_central,
    fill_graph,
    list_unfixed,
)
from duewindow._types import Counts, Flags, Floats


@inline
def _count(line: Line, short: Flags, counts: Counts) -> None:
    longer = short.size
    for k in range(counts.size):
        end = signed(line.owner[k])
        longer -= is_upper_end(end) ^ signed(short[job_of(end)])
        counts[k] = longer


@kernel
def solve_small(line: Line, weights: Floats, short: Flags, out: Proof) -> tuple[float, int]:
    """Repair the choices and fill in the proof. Return the bound, and how many jobs have regret."""
    n, ends, first = short.size, line.time.size, signed(0)
    floats, ids = np.zeros((5, ends)), np.zeros((6, ends + 1), np.uint32)
    counts, central = np.zeros((2, ends), np.int32), np.zeros((ends, 2))
    _count(line, short, counts[0])
    fill_central(line.time, counts[0], weights, n, central, first, ends)
    jobs = list_unfixed(line.node, line.cost, short, central, ids[0], floats[0], first, n)[0]
    graph = Graph(ids[1], ids[2][: 2 * jobs], ids[3], ids[4], ids[0][:jobs], floats[0][:jobs])
    nodes = fill_graph(line.node, graph, ids[5])

    memo_offset, memo_cost = np.zeros((nodes, MEMO), np.int32), np.zeros((nodes, MEMO))
    distance, shares, room = floats[1][:nodes], floats[2][:nodes], np.zeros((5, nodes), np.int64)
    memo_offset.fill(NO_OFFSET)
    distance.fill(np.inf)
    segments = Segments(ids[1], line.time, counts[0], weights, counts[1], memo_offset, memo_cost)
    heap = Heap(room[0], floats[3], room[1])
    search = Labels(floats[4], distance, room[2], room[3], room[4], heap)
    remove_regrets(graph, segments, search, short, central, signed(1), first)
    fill_shares(segments, search.potential, shares)

    _count(line, short, counts[0])
    slopes = Slopes(graph.line_index[:nodes], shares)
    weighted_time = prove_part(line, counts[0], weights, slopes, out, first, ends)[0]
    jobs_part, _, regretful = price_part(line.node, line.cost, short, out.potential, first, n)
    return weighted_time + jobs_part, regretful
