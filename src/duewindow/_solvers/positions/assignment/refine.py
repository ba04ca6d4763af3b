"""The second warm start, for when the grid is too coarse: flips priced one at a time.

Prices are linear in the counts here, and a Fenwick tree keeps them exact at every node.
That settles tied jobs, and jobs whose two times fall into one cell. A flip must
gain half a rank to pay for itself, so jobs closer to break-even than that trade places
in pairs.
"""

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.positions.assignment.line import regret_of
from duewindow._solvers.positions.assignment.unfixed import Graph
from duewindow._solvers.shared.tolerances import HALF_RANK, LEAST_SPAN, TINY
from duewindow._solvers.shared.visiting import stride
from duewindow._types import Flags, Floats, Indices

PASSES = 8
PATIENCE = 64  # Failed trades in a row that end a round.
JOBS_PER_CALL = 1 << 20  # Python sees Ctrl-C between calls.
CHANGE, MOMENT = 0, 1  # The tree's columns: changes of count, and those times ``rise_per_rank``.


def refine(graph: Graph, short: Flags, rise_per_rank: Floats, turn: int) -> float:
    """Flip unfixed jobs one by one, and return how many ranks the counts moved.

    ``rise_per_rank`` is, at each node, how far one more job on every arc lifts the potential.
    """
    tree, before = np.zeros((graph.line_index.size + 1, 2)), short[graph.job]
    size = graph.job.size
    for number in range(turn * PASSES, (turn + 1) * PASSES):
        step, flips = stride(number, size), 0
        for begin in range(0, size, JOBS_PER_CALL):
            end = min(begin + JOBS_PER_CALL, size)
            flips += _sweep(graph, short, rise_per_rank, tree, step, begin, end)
        if flips <= size // 2000:
            break
    change = short[graph.job] - before.astype(np.float64)
    nodes = graph.line_index.size
    lower, upper = (np.bincount(graph.node[side::2], change, nodes) for side in (0, 1))
    return float(np.abs((lower - upper).cumsum()).max())


def trade(graph: Graph, short: Flags, rise_per_rank: Floats) -> int:
    """Pair the jobs keenest to be short with those keenest to be long. Count the trades."""
    span = rise_per_rank[graph.node[1::2]] - rise_per_rank[graph.node[0::2]]
    span = np.maximum(span, LEAST_SPAN * span.max() + TINY)
    ranked = np.argsort(graph.reduced_cost / span, kind="stable")
    is_short = short[graph.job[ranked]] == 1
    tree = np.zeros((graph.line_index.size + 1, 2))
    return _trade(
        graph, short, rise_per_rank, tree, ranked[~is_short], ranked[is_short][::-1].copy()
    )


@inline
def _raise_counts(tree: Floats, rise_per_rank: Floats, node: int, change: float) -> None:
    """Add ``change`` to every count above the node."""
    i = node + 1
    while i < tree.shape[0]:
        tree[i, CHANGE] += change
        tree[i, MOMENT] += change * rise_per_rank[node]
        i += i & -i


@inline
def _lift(tree: Floats, rise_per_rank: Floats, node: int) -> float:
    """Return how far the flips so far have moved the node's potential."""
    changes = moment = 0.0
    i = node
    while i > 0:
        changes += tree[i, CHANGE]
        moment += tree[i, MOMENT]
        i &= i - 1
    return float(changes * rise_per_rank[node] - moment)


@inline
def _gain(graph: Graph, short: Flags, rise_per_rank: Floats, tree: Floats, d: int) -> float:
    """Price a flip. It moves its own price by one rank, half of that against itself."""
    low, high = signed(graph.node[2 * d]), signed(graph.node[2 * d + 1])
    rise = _lift(tree, rise_per_rank, high) - _lift(tree, rise_per_rank, low)
    regret = regret_of(graph.reduced_cost[d] - rise, short[graph.job[d]])
    return float(regret - HALF_RANK * (rise_per_rank[high] - rise_per_rank[low]))


@inline
def _flip(graph: Graph, short: Flags, rise_per_rank: Floats, tree: Floats, d: int) -> None:
    change = 2.0 * short[graph.job[d]] - 1.0
    short[graph.job[d]] ^= 1
    _raise_counts(tree, rise_per_rank, signed(graph.node[2 * d]), change)
    _raise_counts(tree, rise_per_rank, signed(graph.node[2 * d + 1]), -change)


@lean_kernel
def _sweep(
    graph: Graph, short: Flags, rise_per_rank: Floats, tree: Floats, step: int, begin: int, end: int
) -> int:
    flips = 0
    for turn in range(begin, end):
        d = turn * step % graph.job.size
        if _gain(graph, short, rise_per_rank, tree, d) > 0.0:
            _flip(graph, short, rise_per_rank, tree, d)
            flips += 1
    return flips


@lean_kernel
def _trade(
    graph: Graph, short: Flags, rise_per_rank: Floats, tree: Floats, longs: Indices, shorts: Indices
) -> int:
    trades = failures = 0
    for i in range(min(longs.size, shorts.size)):
        gain = _gain(graph, short, rise_per_rank, tree, longs[i])
        _flip(graph, short, rise_per_rank, tree, longs[i])
        works = gain + _gain(graph, short, rise_per_rank, tree, shorts[i]) > 0.0
        _flip(graph, short, rise_per_rank, tree, shorts[i] if works else longs[i])
        trades, failures = trades + works, 0 if works else failures + 1
        if failures == PATIENCE:
            break
    return trades
