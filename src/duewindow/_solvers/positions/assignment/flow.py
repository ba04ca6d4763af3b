"""The line-flow engine: an exact assignment of two-time jobs in linear memory.

Two warm starts bring the choices close. The repair step makes them optimal among the
doubtful jobs, and a last pass checks every job against the resulting potential.
"""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.positions.assignment.descent import descend
from duewindow._solvers.positions.assignment.graph import Graph, contract
from duewindow._solvers.positions.assignment.line import (
    Doubts,
    Line,
    Proof,
    climb,
    count_longer,
    find_doubts,
    price_choices,
    prove,
)
from duewindow._solvers.positions.assignment.refine import refine, trade
from duewindow._solvers.positions.assignment.repair import repair
from duewindow._types import Counts, Flags, Floats, Ids

SMALL = 48  # Up to this many jobs or doubts, the repair step is quickest alone.
CROWD = 1000
RADIUS = 3
MAX_REFINEMENTS = 16
NEGLIGIBLE = 1e-14


class Solution(NamedTuple):
    """An optimal order, and the dual solution that bounds its cost from below."""

    order: Ids
    thresholds: Floats
    bound: float


class _State(NamedTuple):
    line: Line
    weights: Floats
    short: Flags
    counts: Counts
    levels: Floats


def solve_line(line: Line, weights: Floats, short: Flags, *, warm: bool = False) -> Solution:
    """Set ``short`` to optimal choices, starting from those in it.

    ``warm`` says that they were optimal for similar weights.
    """
    n = short.size
    state = _State(line, weights, short, np.empty(2 * n, np.int32), np.empty(4 * n))
    proof = Proof(np.empty(n, np.uint32), np.empty(n))
    radius = n
    if n > SMALL:
        count_longer(line.owner, short, state.counts)
        descend(line, weights, short, state.counts, n / 64 if warm else n / 4, state.levels)
        radius = RADIUS
    retried = False
    while True:  # The radius grows each round, so this ends whatever rounding does.
        graph = _doubts_to_repair(state, radius)
        tilt = repair(line, weights, short, state.counts, graph, state.levels)
        count_longer(line.owner, short, state.counts)
        weighted = prove(line, state.counts, weights, graph.stops, tilt, state.levels, proof)
        chosen, regret, wrong = price_choices(line, short, state.levels)
        bound = weighted + chosen
        if wrong == 0 or (retried and regret <= NEGLIGIBLE * abs(bound)) or radius > 4 * n:
            return Solution(proof.order, proof.thresholds[:-1], bound)
        radius, retried = 4 * radius, True


def _doubts_to_repair(state: _State, least: int) -> Graph:
    """Find the jobs in doubt at the least radius, refining them while that pays."""
    few = max(SMALL, state.short.size**0.5 / 2)  # Repairing these costs less than a survey.
    radius, trades = least, state.short.size
    for turn in range(MAX_REFINEMENTS):
        graph, worst = _survey(state, radius)
        if graph.job.size <= few:
            return graph
        stiffness = state.levels[2 * graph.stops + 1] / (radius + 0.5)
        if worst > min(2 / radius, 1.0):
            moved = int(refine(graph, state.short, stiffness, turn))
            radius = max(least, 4 * radius if moved > 4 * radius else moved // 2)
        elif graph.job.size <= CROWD or worst == 0:
            return graph
        else:
            # Trades that do not dwindle are going round in circles.
            earlier, trades, radius = trades, trade(graph, state.short, stiffness), least
            if not 0 < 2 * trades <= earlier:
                break
    return _survey(state, least)[0]


def _survey(state: _State, radius: int) -> tuple[Graph, float]:
    line, weights, short, counts, levels = state
    count_longer(line.owner, short, counts)
    climb(line.time, counts, weights, radius, levels)
    room = Doubts(np.empty(short.size, np.uint32), np.empty(short.size))
    found, worst = find_doubts(line, short, levels, room)
    return contract(line, Doubts(room.job[:found], room.slack[:found])), worst
