"""One round of the line flow in one kernel, for jobs so few that calls cost more than work.

Each job is long, or short for a fee, and the longest takes the least weight. That is a min-cost
flow on the line of the jobs' sorted times, their *ends*. The flow on an arc is its *count*, the
number of jobs that are longer. A job has *regret* if the dual solution, the *potential*, says that
its other choice is cheaper. Choices without regret are optimal.

This joins the same kernels as ``flow.py`` does, with no heuristic first. It lists the jobs whose
choice could change, repairs their choices by shortest paths, and then orders the jobs and checks
them all. If that finds any regret, the caller falls back on the full engine.
"""

import numpy as np

from duewindow._jit import inline, kernel, signed
from duewindow._solvers.positions.assignment.dijkstra import Heap, Labels
from duewindow._solvers.positions.assignment.line import FlowState, Line, is_upper_end, job_of
from duewindow._solvers.positions.assignment.proof import Proof, Slopes, price_part, prove_part
from duewindow._solvers.positions.assignment.repair import (
    EMPTY_SLOT,
    Segments,
    fill_shares,
    remove_regrets,
)
from duewindow._solvers.positions.assignment.tuning import MEMO_SLOTS
from duewindow._solvers.positions.assignment.unfixed import (
    Graph,
    Unfixed,
    fill_central,
    fill_graph,
    list_unfixed,
)
from duewindow._types import Counts, Flags, Floats


@inline
def _fill_counts(line: Line, short: Flags, counts: Counts) -> None:
    """Walk up the line, and count the jobs whose chosen time lies above each end."""
    longer = short.size
    for k in range(counts.size):
        end = signed(line.owner[k])
        is_chosen = is_upper_end(end) ^ signed(short[job_of(end)])  # 1 or 0, with no branch
        longer -= is_chosen
        counts[k] = longer


@kernel
def solve_small(line: Line, weights: Floats, short: Flags, out: Proof) -> tuple[float, int]:
    """Repair the choices in ``short``, and fill in the proof.

    ``weights`` ascend. Return the lower bound, and how many jobs still have regret.
    """
    n = short.size
    ends = line.time.size
    # As plain literals, these two would make Numba compile the kernels below a second time.
    start = signed(0)
    step = signed(1)
    # Allocating is a good part of the work at this size, so arrays of one type share a block.
    floats = np.zeros((5, ends))
    ids = np.zeros((6, ends + 1), np.uint32)
    flows = np.zeros((2, ends), np.int32)
    counts, offset = flows[0], flows[1]

    # List the jobs whose choice could change. No count can move by more than n ranks.
    _fill_counts(line, short, counts)
    central = np.zeros((ends, 2))
    fill_central(line.time, counts, weights, n, central, start, ends)
    unfixed = Unfixed(job=ids[0], reduced_cost=floats[0])
    members, _ = list_unfixed(line, short, central, unfixed, start, n)

    # Contract the line to their ends.
    graph = Graph(
        line_index=ids[1],
        node=ids[2][: 2 * members],
        first_incident=ids[3],
        incident=ids[4],
        job=unfixed.job[:members],
        reduced_cost=unfixed.reduced_cost[:members],
    )
    tally = ids[5]
    nodes = fill_graph(line.node, graph, tally)

    # Make their choices optimal.
    memo_offset = np.zeros((nodes, MEMO_SLOTS), np.int32)
    memo_offset.fill(EMPTY_SLOT)
    memo_cost = np.zeros((nodes, MEMO_SLOTS))
    segments = Segments(
        graph.line_index, line.time, counts, weights, offset, memo_offset, memo_cost
    )
    indices = np.zeros((5, nodes), np.int64)
    search = Labels(
        potential=floats[1],
        distance=floats[2][:nodes],
        parent=indices[0],
        via=indices[1],
        reached=indices[2],
        heap=Heap(node=indices[3], key=floats[3], slot=indices[4]),
    )
    search.distance.fill(np.inf)
    remove_regrets(graph, segments, search, short, central, step, start)
    slopes = Slopes(up_to=graph.line_index[:nodes], share=floats[4][:nodes])
    fill_shares(segments, search.potential, slopes.share)

    # Order the jobs, and check them all against the potential.
    _fill_counts(line, short, counts)
    state = FlowState(line, weights, short, counts)
    weighted_time, _ = prove_part(state, slopes, out, start, ends)
    jobs_part, _, with_regret = price_part(line.node, line.cost, short, out.potential, start, n)
    return weighted_time + jobs_part, with_regret
