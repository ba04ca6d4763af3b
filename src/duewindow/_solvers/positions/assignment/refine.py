"""The line flow's second heuristic: flips priced one at a time, where the first was too coarse.

Each job is *long*, or *short* for a fee, and to *flip* it is to change that. Its two times are its
*ends*. The *count* at a time is the number of jobs that are longer, so a flip changes the counts
between the job's ends by one. The dual *potential* is steeper where the count is higher, and a
job's *regret* is what a flip would gain at the present potential.

Only the jobs whose choice is in doubt take part. They are the *members* of a graph, whose nodes are
their ends. The potential is taken to be linear in the counts here. Let ``rise_per_rank[v]`` be how
far one more job on every arc lifts it at node v. Then changes c_u to all counts above the nodes u
lift it at v by

    Σ over u < v of c_u · (rise_per_rank[v] − rise_per_rank[u]).

A Fenwick tree keeps the two prefix sums in that formula, so a flip is priced or made in logarithmic
time. That settles tied jobs, and jobs whose two times fell into one cell of the descent's grid.

A flip moves its own price by one rank, and so loses half a rank on average. ``refine`` makes the
flips that gain more. Jobs closer to break-even than that can only gain in pairs that flip opposite
ways, which ``trade`` looks for. Only speed depends on this file, since an exact repair follows.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, lean_kernel, signed
from duewindow._solvers.positions.assignment.line import regret_of
from duewindow._solvers.positions.assignment.tuning import (
    JOBS_PER_CALL,
    JOBS_PER_LAST_FLIP,
    MOST_FAILED_TRADES,
    REFINE_PASSES,
)
from duewindow._solvers.positions.assignment.unfixed import Graph
from duewindow._solvers.shared.tolerances import HALF_RANK, LEAST_SPAN, TINY
from duewindow._solvers.shared.visiting import stride
from duewindow._types import Flags, Floats, Indices

CHANGE, MOMENT = 0, 1  # The tree's columns, which sum c_u and c_u · rise_per_rank[u].


class Prices(NamedTuple):
    """How far the flips so far have moved the potential."""

    rise_per_rank: Floats  # by node
    tree: Floats  # A Fenwick tree, in which node u has the row u + 1.


def _new_prices(rise_per_rank: Floats) -> Prices:
    return Prices(rise_per_rank, np.zeros((rise_per_rank.size + 1, 2)))


def refine(graph: Graph, short: Flags, rise_per_rank: Floats, turn: int) -> float:
    """Flip members one by one while that gains, and return the most that any count moved.

    ``turn`` numbers the calls, so that each visits the members in fresh orders.
    """
    prices = _new_prices(rise_per_rank)
    was_short = short[graph.job]
    members = graph.job.size
    for number in range(turn * REFINE_PASSES, (turn + 1) * REFINE_PASSES):
        step = stride(number, members)
        flips = 0
        for begin in range(0, members, JOBS_PER_CALL):
            flips += _sweep(graph, short, prices, step, begin, min(begin + JOBS_PER_CALL, members))
        if flips <= members // JOBS_PER_LAST_FLIP:
            break

    shortened = short[graph.job] - was_short.astype(np.float64)  # 1, 0 or −1
    nodes = graph.line_index.size
    at_lower_ends = np.bincount(graph.node[0::2], shortened, nodes)
    at_upper_ends = np.bincount(graph.node[1::2], shortened, nodes)
    return float(np.abs((at_lower_ends - at_upper_ends).cumsum()).max())


def trade(graph: Graph, short: Flags, rise_per_rank: Floats) -> int:
    """Flip pairs of a long and a short member, the most promising first. Count the pairs flipped.

    Members are compared by reduced cost over *span*, which is how far one rank moves that cost.
    """
    span = rise_per_rank[graph.node[1::2]] - rise_per_rank[graph.node[0::2]]
    span = np.maximum(span, LEAST_SPAN * span.max() + TINY)
    ranked = np.argsort(graph.reduced_cost / span, kind="stable")
    is_short = short[graph.job[ranked]] == 1
    longs = ranked[~is_short]  # A low reduced cost favours becoming short,
    shorts = ranked[is_short][::-1].copy()  # and a high one becoming long.
    return _trade(graph, short, _new_prices(rise_per_rank), longs, shorts)


@inline
def _add_to_counts_above(prices: Prices, node: int, change: float) -> None:
    """Add ``change`` to every count above the node."""
    rise_per_rank, tree = prices
    row = node + 1
    while row < tree.shape[0]:
        tree[row, CHANGE] += change
        tree[row, MOMENT] += change * rise_per_rank[node]
        row += row & -row  # Add the lowest set bit.


@inline
def _lift(prices: Prices, node: int) -> float:
    """Return how far the flips so far have moved the node's potential."""
    rise_per_rank, tree = prices
    changes = moment = 0.0
    row = node
    while row > 0:
        changes += tree[row, CHANGE]
        moment += tree[row, MOMENT]
        row &= row - 1  # Clear the lowest set bit.
    return float(changes * rise_per_rank[node] - moment)


@inline
def _gain(graph: Graph, short: Flags, prices: Prices, member: int) -> float:
    """Return what a member's flip would gain: its regret, less half a rank between its ends."""
    lower, upper = signed(graph.node[2 * member]), signed(graph.node[2 * member + 1])
    rise = _lift(prices, upper) - _lift(prices, lower)
    regret = regret_of(graph.reduced_cost[member] - rise, short[graph.job[member]])
    return float(regret - HALF_RANK * (prices.rise_per_rank[upper] - prices.rise_per_rank[lower]))


@inline
def _flip(graph: Graph, short: Flags, prices: Prices, member: int) -> None:
    """Flip a member. If it becomes long, the counts between its ends rise, and else they fall."""
    change = 1.0 if short[graph.job[member]] else -1.0
    short[graph.job[member]] ^= 1
    _add_to_counts_above(prices, signed(graph.node[2 * member]), change)
    _add_to_counts_above(prices, signed(graph.node[2 * member + 1]), -change)


@lean_kernel
def _sweep(graph: Graph, short: Flags, prices: Prices, step: int, begin: int, stop: int) -> int:
    """Take the turns from ``begin`` to ``stop`` of a pass, and return the number of flips.

    Turn ``t`` offers a flip to member ``t * step``, modulo their number.
    """
    flips = 0
    for turn in range(begin, stop):
        member = turn * step % graph.job.size
        if _gain(graph, short, prices, member) > 0.0:
            _flip(graph, short, prices, member)
            flips += 1
    return flips


@lean_kernel
def _trade(graph: Graph, short: Flags, prices: Prices, longs: Indices, shorts: Indices) -> int:
    """Flip ``longs[i]`` with ``shorts[i]`` wherever the two gain together. Count those pairs."""
    trades = failures = 0
    for i in range(min(longs.size, shorts.size)):
        # The second flip can be priced only once the first is made.
        first_gain = _gain(graph, short, prices, longs[i])
        _flip(graph, short, prices, longs[i])
        pays = first_gain + _gain(graph, short, prices, shorts[i]) > 0.0
        _flip(graph, short, prices, shorts[i] if pays else longs[i])  # Complete it, or undo it.
        if pays:
            trades += 1
            failures = 0
        else:
            failures += 1
        if failures == MOST_FAILED_TRADES:
            break
    return trades
