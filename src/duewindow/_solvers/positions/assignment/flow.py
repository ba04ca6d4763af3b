"""The line-flow engine: an assignment of two-time jobs in linear memory.

Two warm starts bring the choices close. The repair step makes them optimal among the unfixed jobs,
and a last pass checks every job against the resulting potential. Where that would be slow, the
unfixed jobs are solved as a degenerate core, to within the gap that was asked for.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from duewindow._model.result import PROVEN
from duewindow._solvers.positions.assignment.degenerate.bound import fill_potential, rough_cost
from duewindow._solvers.positions.assignment.degenerate.levels import solve_core
from duewindow._solvers.positions.assignment.degenerate.steps import has_wide_steps, solve_steps
from duewindow._solvers.positions.assignment.degenerate.tail import joined, tail_of
from duewindow._solvers.positions.assignment.descent import descend
from duewindow._solvers.positions.assignment.line import Line, fill_counts
from duewindow._solvers.positions.assignment.proof import Proof, Slopes, price_choices, prove
from duewindow._solvers.positions.assignment.refine import refine, trade
from duewindow._solvers.positions.assignment.repair import FEW_NODES, Repair
from duewindow._solvers.positions.assignment.small import solve_small
from duewindow._solvers.positions.assignment.unfixed import (
    MARGIN,
    Graph,
    Unfixed,
    contract,
    find_unfixed,
)
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.tolerances import LEAST_GAP, NEGLIGIBLE_REGRET
from duewindow._types import Flags, Floats, Ids, Indices, Mask

SMALL = 48  # Up to this many jobs, or unfixed ones, the repair step is quickest alone.
CORE = 1000  # More unfixed jobs than this are worth trading in pairs.
RADIUS = 3
MAX_REFINEMENTS = 16

# Refining and repair are not even tried on more unfixed jobs than this, unless they have few times.
MOST_UNFIXED = 6000
CORE_ROUNDS = 4
TAIL = 4000  # The ends at the top of the line that are settled exactly.
NEAREST = 2000  # And so are this many jobs near break-even, under wide steps.
CORE_RADIUS = 1 / 512  # of the jobs; the descent leaves the counts nearer than this
ROUNDING_LOSS = 2.0  # Over n², the least gap at which rounding a core is likely to succeed.
SWAMPED = 64.0  # times the cost
AIM = 0.5  # The share of the gap asked for at which the engine stops.
CORE_AIM = 0.35  # The share that a core may have before it is rounded.

EXACT = Limits(gap=LEAST_GAP)
ALL_CENTRAL = Slopes(np.empty(0, np.uint32), np.empty(0))


class LineSolution(NamedTuple):
    """An order, and the dual solution that bounds its cost from below."""

    order: Ids
    thresholds: Floats
    bound: float
    excess: float = 0.0  # the cost above the bound, if the limits let the engine stop short


def solve_line(
    line: Line, weights: Floats, short: Flags, limits: Limits = EXACT, *, warm: bool = False
) -> LineSolution:
    """Set ``short`` to optimal choices, or to the best within the limits, from those in it.

    ``warm`` says that they were optimal for similar weights.
    """
    if (n := short.size) <= SMALL:
        proof = Proof(np.empty(n, np.uint32), np.empty(n), np.empty(2 * n))
        bound, regretful = solve_small(line, weights, short, proof)
        if not regretful and not _is_swamped(proof, bound):
            return LineSolution(proof.order, proof.thresholds[:-1], bound)
    return _Solver(line, weights, short, limits).solve(warm)


def _is_swamped(proof: Proof, cost: float) -> bool:
    """Tell whether the potential is so high that its rounding could hide a regret.

    It begins within twice the cost, but a repair can lower the cost by many digits.
    """
    return bool(proof.potential[-1] > SWAMPED * cost)


class _Solver:
    def __init__(self, line: Line, weights: Floats, short: Flags, limits: Limits) -> None:
        n = short.size
        self.line, self.weights, self.short, self.limits = line, weights, short, limits
        self.counts = np.empty(2 * n, np.int32)
        # The steps follow each other, so their largest arrays are views of one buffer.
        buffer = np.empty(4 * n)
        self.descent_room = buffer.reshape(4, n)
        self.central = buffer.reshape(2 * n, 2)
        self.potential = buffer[: 2 * n]
        # The best of the attempts that stopped short. Bound and order may come from two.
        self.cost, self.bound = np.inf, -np.inf

    def solve(self, warm: bool) -> LineSolution:
        n = radius = self.short.size
        if n > SMALL:
            fill_counts(self.line, self.short, self.counts)
            error = n / 64 if warm else n / 4
            descend(self.line, self.weights, self.short, self.counts, error, self.descent_room)
            radius = RADIUS
        solution = self.repair(radius, patient=False) or self.solve_as_core()
        return solution or self.repair(radius, patient=True) or self.best()

    def repair(self, radius: int, patient: bool) -> LineSolution | None:
        """Return the optimum, or None on stopping short: at the limits, or if impatient, soon."""
        line, short, n = self.line, self.short, self.short.size
        retried, last_top = False, np.inf
        while True:  # Each round widens the radius or halves the potential, so this ends.
            graph = self.unfixed_to_repair(radius, patient)
            if not patient and self.is_core(graph):
                return None
            repair = Repair(line, self.weights, short, self.counts, graph, self.central)
            while not (finished := repair.advance()):
                if not patient:
                    return None
                near_enough = radius <= n and repair.regret_left() <= self.allowance() / 2
                if near_enough or self.limits.out_of_time():
                    break
            proof, weighted_time = self.rank(repair.slopes())
            jobs_part, regret, regretful = price_choices(line, short, proof.potential)
            bound = weighted_time + jobs_part
            if finished and _is_swamped(proof, bound + regret) and proof.potential[-1] < last_top:
                last_top = proof.potential[-1] / 2
                continue
            negligible = retried and regret <= NEGLIGIBLE_REGRET * abs(bound)
            if regretful == 0 or negligible or (finished and radius > 4 * n):
                return LineSolution(proof.order, proof.thresholds[:-1], bound)
            was_slow = not finished or self.cost < np.inf
            if was_slow and self.keep(proof.order, bound + regret, proof.thresholds[:-1], bound):
                return None
            radius, retried = 4 * radius, True

    def unfixed_to_repair(self, least_radius: int, patient: bool) -> Graph:
        """Improve the choices by cheap flips while that pays, and return the unfixed jobs left."""
        n = self.short.size
        few = max(SMALL, n**0.5 / 2)  # Repairing these costs less than finding them again.
        radius, last_trades = least_radius, n
        for turn in range(MAX_REFINEMENTS):
            graph, worst_regret = self.unfixed_within(radius)
            if graph.job.size <= few or (not patient and self.is_core(graph)):
                return graph
            if graph.job.size > MOST_UNFIXED and self.limits.out_of_time():
                return graph
            # A margin spans the radius, and half a rank from the central slope to its limit.
            rise_per_rank = self.central[graph.line_index, MARGIN] / (radius + 0.5)
            single_flips_pay = worst_regret > min(2 / radius, 1.0)  # Two ranks, or a margin.
            if single_flips_pay:
                ranks_moved = int(refine(graph, self.short, rise_per_rank, turn))
                overshot = ranks_moved > 4 * radius
                radius = max(least_radius, 4 * radius if overshot else ranks_moved // 2)
            elif graph.job.size <= CORE or worst_regret == 0:
                return graph
            else:
                trades = trade(graph, self.short, rise_per_rank)
                if trades == 0 and radius == least_radius:
                    return graph
                if trades == 0 or 2 * trades > last_trades:
                    break  # Trades that do not dwindle are going round in circles.
                radius, last_trades = least_radius, trades
        return self.unfixed_within(least_radius)[0]

    def is_core(self, graph: Graph) -> bool:
        most = max(MOST_UNFIXED, self.short.size / 100)
        return graph.job.size > most and graph.line_index.size > FEW_NODES

    def solve_as_core(self) -> LineSolution | None:
        """Return a solution that meets the limits, or None if a few rounds find none."""
        line, weights, short, counts = self.line, self.weights, self.short, self.counts
        # A gap that rounding rules out is left to the repair step, with one round as its start.
        attainable = short.size**2 * self.limits.gap >= ROUNDING_LOSS
        gap = CORE_AIM * (self.limits.gap if attainable else PROVEN)
        radius, last_excess = 4 * RADIUS + int(CORE_RADIUS * short.size), np.inf
        is_stepped = has_wide_steps(weights)
        solve = solve_steps if is_stepped else solve_core
        for turn in range(CORE_ROUNDS if attainable else 1):
            graph, _ = self.unfixed_within(radius << turn)
            if graph.job.size == 0:
                break
            allowance = gap * min(self.cost, rough_cost(line, weights, short, counts)) / 2**turn
            thresholds = solve(line, weights, short, counts, graph, allowance, self.limits)
            if self.offer(thresholds):
                return self.best()
            if is_stepped and attainable:
                self.settle_break_even(radius << turn)
                if self.offer(thresholds):
                    return self.best()
            if attainable and self.offer(self.settle_tail(thresholds)):
                return self.best()
            if 2 * (self.cost - self.bound) > last_excess:
                break
            last_excess = self.cost - self.bound
        return None

    def offer(self, thresholds: Floats) -> bool:
        """Price the choices and the thresholds, and tell whether the limits say to stop."""
        line = self.line
        proof, weighted_time = self.rank(ALL_CENTRAL)
        line_part = fill_potential(line.time, self.counts, self.weights, thresholds, self.potential)
        jobs_part, regret, _ = price_choices(line, self.short, self.potential)
        cost = weighted_time + jobs_part + regret
        return self.keep(proof.order, cost, thresholds, line_part + jobs_part)

    def settle_break_even(self, radius: int) -> None:
        """Repair the jobs nearest to break-even at the last offer.

        At a step, a count that rounding moves by one can cost many times the gap.
        """
        line, at_ends = self.line, self.potential[self.line.node]
        distance = np.abs(line.cost - (at_ends[1::2] - at_ends[::2]))
        self.repair_only(radius, lambda jobs: distance[jobs].argsort()[:NEAREST])

    def settle_tail(self, thresholds: Floats) -> Floats:
        """Make the longest jobs' choices exact, and return the thresholds with theirs exact too.

        The first holds all other choices, and the second the potential below those jobs.
        """
        line, weights, short = self.line, self.weights, self.short
        tail = tail_of(line, self.potential, TAIL)
        inner = _Solver(tail.line, weights[: tail.job.size], short[tail.job], EXACT)
        alone = inner.repair(RADIUS, patient=True) or inner.best()
        self.repair_only(RADIUS, lambda jobs: line.ends[2 * jobs + 1] > tail.foot)
        return joined(tail, thresholds, alone.thresholds)

    def repair_only(self, radius: int, select: Callable[[Ids], Mask | Indices]) -> None:
        """Do one batch of repair on some of the unfixed jobs, with all others held."""
        line, weights, short = self.line, self.weights, self.short
        unfixed, _ = find_unfixed(line, weights, short, self.counts, radius, self.central)
        which = select(unfixed.job)
        graph = contract(line, Unfixed(unfixed.job[which], unfixed.reduced_cost[which]))
        Repair(line, weights, short, self.counts, graph, self.central).advance()

    def unfixed_within(self, radius: int) -> tuple[Graph, float]:
        """Return the graph of the unfixed jobs, and the worst regret in units of its margin."""
        line, short = self.line, self.short
        fill_counts(line, short, self.counts)
        unfixed, worst = find_unfixed(line, self.weights, short, self.counts, radius, self.central)
        return contract(line, unfixed), worst

    def rank(self, slopes: Slopes) -> tuple[Proof, float]:
        """Order the jobs as they have chosen, and return the sum of weight times time too."""
        n = self.short.size
        proof = Proof(np.empty(n, np.uint32), np.empty(n), self.potential)
        fill_counts(self.line, self.short, self.counts)
        return proof, prove(self.line, self.counts, self.weights, slopes, proof)

    def allowance(self) -> float:
        return AIM * self.limits.gap * max(self.bound, 0.0)

    def keep(self, order: Ids, cost: float, thresholds: Floats, bound: float) -> bool:
        """Remember an attempt's better parts, and tell whether the limits say to stop."""
        if cost < self.cost:
            self.cost, self.order, self.choices = cost, order, self.short.copy()
        if bound > self.bound:
            self.bound, self.thresholds = bound, thresholds
        return self.cost - self.bound <= self.allowance() or self.limits.out_of_time()

    def best(self) -> LineSolution:
        self.short[:] = self.choices
        excess = max(self.cost - self.bound, 0.0)
        return LineSolution(self.order, self.thresholds, self.bound, excess)
