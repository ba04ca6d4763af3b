"""The second warm start, for when the grid is too coarse: flips priced one at a time.

Prices are linear in the counts here, and a Fenwick tree keeps them exact at every node.
That settles crowds of tied jobs, and jobs whose two times fall into one cell. A flip must
gain half a rank to pay for itself, so crowds closer to break-even than that trade places
in pairs.
"""

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.positions.assignment.descent import stride
from duewindow._solvers.positions.assignment.graph import Graph
from duewindow._types import Flags, Floats, Indices

PASSES = 8
HALF = 0.5 + 1e-14  # Just over, so that tied jobs stay put.
PATIENCE = 64  # Failed trades in a row that end a round.
JOBS_PER_CALL = 1 << 20  # Python sees Ctrl-C between calls.


def refine(graph: Graph, short: Flags, stiffness: Floats, turn: int) -> float:
    """Flip doubtful jobs one by one, and return how many ranks the counts moved.

    ``stiffness`` is, at each node, how far one more job on every arc lifts the potential.
    """
    tree, before = np.zeros((graph.stops.size + 1, 2)), short[graph.job]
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


def trade(graph: Graph, short: Flags, stiffness: Floats) -> int:
    """Pair the jobs keenest to be short with those keenest to be long. Count the trades."""
    span = stiffness[graph.node[1::2]] - stiffness[graph.node[0::2]]
    ranked = np.argsort(graph.slack / np.maximum(span, 1e-12 * span.max() + 1e-300), kind="stable")
    is_short = short[graph.job[ranked]] == 1
    tree = np.zeros((graph.stops.size + 1, 2))
    return _trade(graph, short, stiffness, tree, ranked[~is_short], ranked[is_short][::-1].copy())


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
    return float(changes * stiffness[node] - moment)


@inline
def _gain(graph: Graph, short: Flags, stiffness: Floats, tree: Floats, d: int) -> float:
    """Price a flip. It moves its own price by one rank, half of that against itself."""
    low, high = signed(graph.node[2 * d]), signed(graph.node[2 * d + 1])
    rise = _level(tree, stiffness, high) - _level(tree, stiffness, low)
    regret = (2.0 * short[graph.job[d]] - 1.0) * (graph.slack[d] - rise)
    return float(regret - HALF * (stiffness[high] - stiffness[low]))


@inline
def _flip(graph: Graph, short: Flags, stiffness: Floats, tree: Floats, d: int) -> None:
    change = 2.0 * short[graph.job[d]] - 1.0
    short[graph.job[d]] ^= 1
    _raise_counts(tree, stiffness, signed(graph.node[2 * d]), change)
    _raise_counts(tree, stiffness, signed(graph.node[2 * d + 1]), -change)


@lean_kernel
def _sweep(
    graph: Graph, short: Flags, stiffness: Floats, tree: Floats, step: int, begin: int, end: int
) -> int:
    flips = 0
    for turn in range(begin, end):
        d = turn * step % graph.job.size
        if _gain(graph, short, stiffness, tree, d) > 0.0:
            _flip(graph, short, stiffness, tree, d)
            flips += 1
    return flips


@lean_kernel
def _trade(
    graph: Graph, short: Flags, stiffness: Floats, tree: Floats, long: Indices, brief: Indices
) -> int:
    trades = failures = 0
    for i in range(min(long.size, brief.size)):
        gain = _gain(graph, short, stiffness, tree, long[i])
        _flip(graph, short, stiffness, tree, long[i])
        works = gain + _gain(graph, short, stiffness, tree, brief[i]) > 0.0
        _flip(graph, short, stiffness, tree, brief[i] if works else long[i])
        trades, failures = trades + works, 0 if works else failures + 1
        if failures == PATIENCE:
            break
    return trades
