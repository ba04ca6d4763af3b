"""The second warm start, for when the grid is too coarse: flips priced one at a time.

Prices are linear in the counts here, and a Fenwick tree keeps them exact at every node.
That settles crowds of tied jobs, and jobs whose two times fall into one cell.
"""

import numpy as np

from duewindow._assign.descent import stride
from duewindow._assign.graph import Graph
from duewindow._jit import inline, kernel
from duewindow._types import Flags, Floats

PASSES = 8
JOBS_PER_CALL = 1 << 20  # Python sees Ctrl-C between calls.


def refine(graph: Graph, short: Flags, levels: Floats, radius: int, turn: int) -> float:
    """Improve the doubtful jobs' choices, and return how many ranks the counts moved."""
    stiffness = levels[2 * graph.stops + 1] / (radius + 0.5)
    tree = np.zeros((graph.stops.size + 1, 2))
    before = short[graph.job]
    size = graph.job.size
    for number in range(turn * PASSES, (turn + 1) * PASSES):
        step, flips = stride(number, size), 0
        for begin in range(0, size, JOBS_PER_CALL):
            end = min(begin + JOBS_PER_CALL, size)
            flips += _sweep(graph, short, stiffness, tree, step, begin, end)
        if flips <= size // 2000:
            break
    change = short[graph.job] - before.astype(np.float64)
    at_nodes = np.bincount(graph.node, np.outer(change, [1.0, -1.0]).ravel())
    return float(np.abs(at_nodes.cumsum()).max())


@inline
def _raise_counts(tree: Floats, stiffness: Floats, node: int, change: float) -> None:
    """Add ``change`` to every count above the node."""
    i = node + 1
    while i < tree.shape[0]:
        tree[i, 0] += change
        tree[i, 1] += change * stiffness[node]
        i += i & -i


@inline
def _level(tree: Floats, stiffness: Floats, node: int) -> float:
    """Return how far the flips so far have moved the node's potential."""
    changes = moment = 0.0
    i = node
    while i > 0:
        changes += tree[i, 0]
        moment += tree[i, 1]
        i &= i - 1
    return changes * stiffness[node] - moment  # type: ignore[no-any-return]


@kernel
def _sweep(
    graph: Graph, short: Flags, stiffness: Floats, tree: Floats, step: int, begin: int, end: int
) -> int:
    node, job, slack = graph.node, graph.job, graph.slack
    flips = 0
    for turn in range(begin, end):
        d = turn * step % job.size
        low, high = np.int64(node[2 * d]), np.int64(node[2 * d + 1])
        change = 2.0 * short[job[d]] - 1.0
        rise = _level(tree, stiffness, high) - _level(tree, stiffness, low)
        # A flip moves its own price by one rank, half of it against itself.
        if change * (slack[d] - rise) > 0.5001 * (stiffness[high] - stiffness[low]):
            short[job[d]] ^= 1
            _raise_counts(tree, stiffness, low, change)
            _raise_counts(tree, stiffness, high, -change)
            flips += 1
    return flips
