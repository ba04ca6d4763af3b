"""The line-flow engine: an exact assignment of two-time jobs in linear memory.

Two warm starts bring the choices close. The repair step makes them optimal among the
doubts, and a last pass checks every job against the resulting potential.
"""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.positions.assignment.descent import descend
from duewindow._solvers.positions.assignment.doubts import MARGIN, Graph, contract, find_doubts
from duewindow._solvers.positions.assignment.line import Line, fill_counts
from duewindow._solvers.positions.assignment.proof import Proof, price_choices, prove
from duewindow._solvers.positions.assignment.refine import refine, trade
from duewindow._solvers.positions.assignment.repair import repair
from duewindow._solvers.shared.tolerances import NEGLIGIBLE_REGRET
from duewindow._types import Flags, Floats, Ids

SMALL = 48  # Up to this many jobs or doubts, the repair step is quickest alone.
CROWD = 1000  # More doubts than this are worth trading in pairs.
RADIUS = 3
MAX_REFINEMENTS = 16


class Solution(NamedTuple):
    """An optimal order, and the dual solution that bounds its cost from below."""

    order: Ids
    thresholds: Floats
    bound: float


def solve_line(line: Line, weights: Floats, short: Flags, *, warm: bool = False) -> Solution:
    """Set ``short`` to optimal choices, starting from those in it.

    ``warm`` says that they were optimal for similar weights.
    """
    return _Solver(line, weights, short).solve(warm)


class _Solver:
    def __init__(self, line: Line, weights: Floats, short: Flags) -> None:
        n = short.size
        self.line, self.weights, self.short = line, weights, short
        self.counts = np.empty(2 * n, np.int32)
        # The steps follow each other, so their largest arrays are views of one buffer.
        buffer = np.empty(4 * n)
        self.descent_room = buffer.reshape(4, n)
        self.central = buffer.reshape(2 * n, 2)
        self.proof = Proof(np.empty(n, np.uint32), np.empty(n), potential=buffer[: 2 * n])

    def solve(self, warm: bool) -> Solution:
        line, weights, short, counts = self.line, self.weights, self.short, self.counts
        n = radius = short.size
        if n > SMALL:
            fill_counts(line, short, counts)
            descend(line, weights, short, counts, n / 64 if warm else n / 4, self.descent_room)
            radius = RADIUS
        retried = False
        while True:  # The radius grows each round, so this ends whatever rounding does.
            graph = self.doubts_to_repair(radius)
            slopes = repair(line, weights, short, counts, graph, self.central)
            fill_counts(line, short, counts)
            weighted_time = prove(line, counts, weights, slopes, self.proof)
            jobs_part, regret, regretful = price_choices(line, short, self.proof.potential)
            bound = weighted_time + jobs_part
            negligible = retried and regret <= NEGLIGIBLE_REGRET * abs(bound)
            if regretful == 0 or negligible or radius > 4 * n:
                return Solution(self.proof.order, self.proof.thresholds[:-1], bound)
            radius, retried = 4 * radius, True

    def doubts_to_repair(self, least_radius: int) -> Graph:
        """Improve the choices by cheap flips while that pays, and return the doubts left."""
        n = self.short.size
        few = max(SMALL, n**0.5 / 2)  # Repairing these costs less than finding them again.
        radius, last_trades = least_radius, n
        for turn in range(MAX_REFINEMENTS):
            graph, worst_regret = self.doubts_within(radius)
            if graph.job.size <= few:
                return graph
            # A margin spans the radius, and half a rank from the central slope to its limit.
            rise_per_rank = self.central[graph.line_index, MARGIN] / (radius + 0.5)
            single_flips_pay = worst_regret > min(2 / radius, 1.0)  # Two ranks, or a margin.
            if single_flips_pay:
                ranks_moved = int(refine(graph, self.short, rise_per_rank, turn))
                overshot = ranks_moved > 4 * radius
                radius = max(least_radius, 4 * radius if overshot else ranks_moved // 2)
            elif graph.job.size <= CROWD or worst_regret == 0:
                return graph
            else:
                trades = trade(graph, self.short, rise_per_rank)
                if trades == 0 or 2 * trades > last_trades:
                    break  # Trades that do not dwindle are going round in circles.
                radius, last_trades = least_radius, trades
        return self.doubts_within(least_radius)[0]

    def doubts_within(self, radius: int) -> tuple[Graph, float]:
        """Return the graph of the doubts, and the worst regret in units of its margin."""
        line, short = self.line, self.short
        fill_counts(line, short, self.counts)
        doubts, worst = find_doubts(line, self.weights, short, self.counts, radius, self.central)
        return contract(line, doubts), worst
