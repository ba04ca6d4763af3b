"""The line-flow engine, which assigns jobs with two possible times to weights in linear memory.

Each job is *long*, or *short* for a fee, and to *flip* it is to change that. The longest job then
takes the least weight. With the jobs' times sorted along a line, this is a convex min-cost flow:
the flow on an arc, its *count*, is the number of jobs that are longer. The dual solution is a
*potential* over time, and a job's *regret* is what a flip would gain at that potential.

By weak duality, the cost less all regrets is a lower bound. So choices without regret are optimal,
however they were found. This file decides which step to take when:

1. ``descend`` flips jobs against rough prices, which brings the counts close.
2. ``find_unfixed`` lists the *unfixed* jobs: those that would have regret if the counts moved by
   a *radius* of some ranks. While they are many, ``refine`` and ``trade`` improve their choices.
3. ``Repair`` makes their choices optimal, with all other jobs held.
4. ``prove`` and ``price_choices`` check every job against the new potential. If any has regret,
   the engine returns to step 2 with a wider radius.

Step 3 is slow if very many jobs are at break-even together, as a *degenerate core*. They are then
solved approximately and rounded, to within the gap that was asked for. If that fails, step 3 runs
after all, until the gap is met or the time is up.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from duewindow._model.result import PROVEN
from duewindow._solvers.positions.assignment.degenerate.bound import fill_potential, rough_cost
from duewindow._solvers.positions.assignment.degenerate.levels import solve_core
from duewindow._solvers.positions.assignment.degenerate.steps import has_wide_steps, solve_steps
from duewindow._solvers.positions.assignment.degenerate.tail import join_thresholds, tail_of
from duewindow._solvers.positions.assignment.degenerate.tuning import (
    CORE_AIM,
    CORE_LEAST_RADIUS,
    CORE_RADIUS,
    CORE_ROUNDS,
    NEAREST_JOBS,
    ROUNDING_LOSS,
    TAIL_ENDS,
)
from duewindow._solvers.positions.assignment.descent import SCRATCH_ROWS, descend
from duewindow._solvers.positions.assignment.line import FlowState, Line, fill_counts
from duewindow._solvers.positions.assignment.proof import Proof, Slopes, price_choices, prove
from duewindow._solvers.positions.assignment.refine import refine, trade
from duewindow._solvers.positions.assignment.repair import Repair
from duewindow._solvers.positions.assignment.small import solve_small
from duewindow._solvers.positions.assignment.tuning import (
    COLD_START_ERROR,
    FEW_NODES,
    FEW_UNFIXED_PER_ROOT,
    GAP_AIM,
    JOBS_PER_UNFIXED,
    LEAST_RADIUS,
    MAX_REFINEMENTS,
    MOST_POTENTIAL,
    MOST_UNFIXED,
    RADIUS_GROWTH,
    SINGLE_FLIP_RANKS,
    SMALL_JOBS,
    TRADE_ABOVE,
    WARM_START_ERROR,
)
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

EXACT = Limits(gap=LEAST_GAP)
ALL_CENTRAL = Slopes(np.empty(0, np.uint32), np.empty(0))  # the central potential, uncorrected


class LineSolution(NamedTuple):
    """An order, and the dual solution that bounds its cost from below."""

    order: Ids  # by rank of the weights: the job
    thresholds: Floats  # descending: the time at which ranks r and r + 1 are equally good
    bound: float
    excess: float = 0.0  # the cost above the bound, if the limits let the engine stop short


def solve_line(
    line: Line, weights: Floats, short: Flags, limits: Limits = EXACT, *, warm: bool = False
) -> LineSolution:
    """Set ``short`` to optimal choices, or to the best within the limits, from those in it.

    ``weights`` ascend, and none is negative. ``warm`` says that the choices given were optimal for
    similar weights.
    """
    n = short.size
    if n <= SMALL_JOBS:
        proof = Proof(np.empty(n, np.uint32), np.empty(n), np.empty(2 * n))
        bound, jobs_with_regret = solve_small(line, weights, short, proof)
        if jobs_with_regret == 0 and not _could_hide_regret(proof, bound):
            return LineSolution(proof.order, proof.thresholds[:-1], bound)
    return _Solver(line, weights, short, limits).solve(warm)


def _could_hide_regret(proof: Proof, cost: float) -> bool:
    """Tell whether the potential is so high that its rounding error could hide a regret.

    It begins within twice the cost, but a repair can lower the cost by many digits.
    """
    return bool(proof.potential[-1] > MOST_POTENTIAL * cost)


class _Solver:
    """One solve: its arrays, and the best plan and bound of the attempts that stopped short."""

    def __init__(self, line: Line, weights: Floats, short: Flags, limits: Limits) -> None:
        n = short.size
        self.n = n
        self.state = FlowState(line, weights, short, counts=np.empty(2 * n, np.int32))
        self.limits = limits
        # The steps follow each other, so their largest arrays are views of one buffer.
        buffer = np.empty(SCRATCH_ROWS * n)
        self.descent_scratch = buffer.reshape(SCRATCH_ROWS, n)
        self.central = buffer.reshape(2 * n, 2)  # filled by `find_unfixed`
        self.potential = buffer[: 2 * n]  # filled by `prove` or `fill_potential`
        # `keep_best` sets these, with the plan and the thresholds that belong to them.
        self.cost = np.inf
        self.bound = -np.inf

    def solve(self, warm: bool) -> LineSolution:
        """Try a quick repair, then a degenerate core, and then a repair of any length."""
        if self.n > SMALL_JOBS:
            fill_counts(self.state)
            error = self.n * (WARM_START_ERROR if warm else COLD_START_ERROR)
            descend(self.state, error, self.descent_scratch)
            radius = LEAST_RADIUS
        else:
            radius = self.n  # No count can move further.
        return (
            self.repair(radius, only_if_quick=True)
            or self.solve_as_core()
            or self.repair(radius, only_if_quick=False)
            or self.best()
        )

    def repair(self, radius: int, only_if_quick: bool) -> LineSolution | None:
        """Repair the unfixed jobs and check all jobs, in rounds, until none has regret.

        Return the optimum, or None on stopping short. That happens at the limits, or with
        ``only_if_quick`` as soon as the work proves to be long.
        """
        is_retry = False
        potential_to_beat = np.inf
        while True:  # Each round widens the radius or halves the potential, so this ends.
            graph = self.unfixed_to_repair(radius, only_if_quick)
            if only_if_quick and self.is_core(graph):
                return None
            repair = Repair(self.state, graph, self.central)
            finished = repair.advance()
            if not finished:
                if only_if_quick:
                    return None
                finished = self.continue_repair(repair, radius)

            proof, weighted_time = self.order_jobs(repair.slopes())
            jobs_part, regret, jobs_with_regret = price_choices(self.state, proof.potential)
            bound = weighted_time + jobs_part
            cost = bound + regret
            top = proof.potential[-1]
            if finished and _could_hide_regret(proof, cost) and top < potential_to_beat:
                potential_to_beat = top / 2
                continue  # The next round starts from a potential within twice the new cost.

            thresholds = proof.thresholds[:-1]
            is_negligible = is_retry and regret <= NEGLIGIBLE_REGRET * abs(bound)
            # Once a radius beyond n has been tried twice, any regret left is rounding error.
            is_exhausted = finished and radius > RADIUS_GROWTH * self.n
            if jobs_with_regret == 0 or is_negligible or is_exhausted:
                return LineSolution(proof.order, thresholds, bound)
            # The limits apply only once some attempt was slow. What is quick stays exact.
            was_slow = not finished or self.cost < np.inf
            if was_slow:
                self.keep_best(proof.order, cost, thresholds, bound)
                if self.should_stop():
                    return None
            radius *= RADIUS_GROWTH
            is_retry = True

    def continue_repair(self, repair: Repair, radius: int) -> bool:
        """Go on with a long repair until it is near enough, and tell whether it ran to its end."""
        while True:
            # Half of the gap is left for the regrets of the jobs that are held.
            near_enough = radius <= self.n and repair.regret_left() <= self.allowed_gap() / 2
            if near_enough or self.limits.out_of_time():
                return False
            if repair.advance():
                return True

    def unfixed_to_repair(self, least_radius: int, only_if_quick: bool) -> Graph:
        """Improve the choices by cheap flips while that pays, and return the unfixed jobs left."""
        short = self.state.short
        few = max(SMALL_JOBS, FEW_UNFIXED_PER_ROOT * self.n**0.5)
        radius = least_radius
        last_trades = self.n
        for turn in range(MAX_REFINEMENTS):
            graph, worst_regret = self.unfixed_within(radius)
            if graph.job.size <= few or (only_if_quick and self.is_core(graph)):
                return graph
            if graph.job.size > MOST_UNFIXED and self.limits.out_of_time():
                return graph
            # A margin spans the radius, and half a rank from the central slope to its limit.
            rise_per_rank = self.central[graph.line_index, MARGIN] / (radius + 0.5)
            # Regret is measured in margins. Flips pay at a few ranks' worth, or at a whole margin.
            single_flips_pay = worst_regret > min(SINGLE_FLIP_RANKS / radius, 1.0)
            if single_flips_pay:
                ranks_moved = int(refine(graph, short, rise_per_rank, turn))
                # The next move should be smaller than this one, unless this far outran the radius.
                widest = RADIUS_GROWTH * radius
                radius = max(least_radius, widest if ranks_moved > widest else ranks_moved // 2)
            elif graph.job.size <= TRADE_ABOVE or worst_regret == 0:
                return graph
            else:
                trades = trade(graph, short, rise_per_rank)
                if trades == 0 and radius == least_radius:
                    return graph
                if trades == 0 or 2 * trades > last_trades:
                    break  # Trades that do not halve each time are going round in circles.
                radius = least_radius
                last_trades = trades
        graph, _ = self.unfixed_within(least_radius)
        return graph

    def is_core(self, graph: Graph) -> bool:
        """Tell whether the unfixed jobs are so many, and so varied, that repair would be slow."""
        most = max(MOST_UNFIXED, self.n / JOBS_PER_UNFIXED)
        return graph.job.size > most and graph.line_index.size > FEW_NODES

    def solve_as_core(self) -> LineSolution | None:
        """Let the unfixed jobs be short in part, solve that problem, and round the solution.

        Return a solution that meets the limits, or None if a few rounds find none. Each round
        doubles the radius, and aims at half the gap.
        """
        # A gap that rounding rules out is left to the repair step, with one round as its start.
        is_attainable = self.n**2 * self.limits.gap >= ROUNDING_LOSS
        relative_gap = CORE_AIM * (self.limits.gap if is_attainable else PROVEN)
        first_radius = CORE_LEAST_RADIUS + int(CORE_RADIUS * self.n)
        is_stepped = has_wide_steps(self.state.weights)
        solve = solve_steps if is_stepped else solve_core
        last_excess = np.inf
        for turn in range(CORE_ROUNDS if is_attainable else 1):
            radius = first_radius * 2**turn
            graph, _ = self.unfixed_within(radius)
            if graph.job.size == 0:
                break
            target_gap = relative_gap * min(self.cost, rough_cost(self.state)) / 2**turn
            thresholds = solve(self.state, graph, target_gap, self.limits)
            if self.meets_limits(thresholds):
                return self.best()
            if is_attainable and is_stepped:
                self.settle_break_even(radius)
                if self.meets_limits(thresholds):
                    return self.best()
            if is_attainable and self.meets_limits(self.settle_tail(thresholds)):
                return self.best()
            excess = self.cost - self.bound
            if 2 * excess > last_excess:
                break  # This round did not halve the gap.
            last_excess = excess
        return None

    def meets_limits(self, thresholds: Floats) -> bool:
        """Price the choices and the thresholds, keep what is better, and tell whether to stop.

        This leaves the potential of the thresholds in ``self.potential``.
        """
        proof, weighted_time = self.order_jobs(ALL_CENTRAL)
        line_part = fill_potential(self.state, thresholds, self.potential)
        jobs_part, regret, _ = price_choices(self.state, self.potential)
        cost = weighted_time + jobs_part + regret  # The last two add up to the fees.
        self.keep_best(proof.order, cost, thresholds, line_part + jobs_part)
        return self.should_stop()

    def settle_break_even(self, radius: int) -> None:
        """Repair the jobs nearest to break-even under the thresholds that were last priced.

        At a step in the weights, a count that rounding moves by one can cost many times the gap.
        """
        line = self.state.line
        at_ends = self.potential[line.node]
        rise = at_ends[1::2] - at_ends[::2]  # from each job's lower end to its upper end
        distance = np.abs(line.cost - rise)
        self.repair_only(radius, lambda jobs: distance[jobs].argsort()[:NEAREST_JOBS])

    def settle_tail(self, thresholds: Floats) -> Floats:
        """Treat the longest jobs exactly, since rounding one of them can cost more than the gap.

        They are repaired twice. As a problem of their own, with the potential below them held,
        they give better thresholds, which are returned. With the other jobs' choices held, they
        give a better plan.
        """
        line, weights, short, _ = self.state
        tail = tail_of(line, self.potential, TAIL_ENDS)
        tail_solver = _Solver(tail.line, weights[: tail.job.size], short[tail.job], EXACT)
        alone = tail_solver.repair(LEAST_RADIUS, only_if_quick=False) or tail_solver.best()
        longest_time = line.ends[1::2]
        self.repair_only(LEAST_RADIUS, lambda jobs: longest_time[jobs] > tail.cutoff)
        return join_thresholds(tail, thresholds, alone.thresholds)

    def repair_only(self, radius: int, select: Callable[[Ids], Mask | Indices]) -> None:
        """Do one batch of repair on the unfixed jobs that ``select`` picks, with the rest held."""
        unfixed, _ = find_unfixed(self.state, radius, self.central)
        which = select(unfixed.job)
        graph = contract(self.state.line, Unfixed(unfixed.job[which], unfixed.reduced_cost[which]))
        Repair(self.state, graph, self.central).advance()

    def unfixed_within(self, radius: int) -> tuple[Graph, float]:
        """Return the graph of the unfixed jobs, and the worst regret in units of its margin.

        A job's *margin* is how far its regret could move if the counts moved by the radius.
        """
        fill_counts(self.state)
        unfixed, worst_regret = find_unfixed(self.state, radius, self.central)
        return contract(self.state.line, unfixed), worst_regret

    def order_jobs(self, slopes: Slopes) -> tuple[Proof, float]:
        """Order the jobs as they have chosen, and return the sum of weight times time too."""
        proof = Proof(np.empty(self.n, np.uint32), np.empty(self.n), self.potential)
        fill_counts(self.state)
        return proof, prove(self.state, slopes, proof)

    def allowed_gap(self) -> float:
        """Return how far above the best bound a plan may cost."""
        return GAP_AIM * self.limits.gap * max(self.bound, 0.0)

    def should_stop(self) -> bool:
        return self.cost - self.bound <= self.allowed_gap() or self.limits.out_of_time()

    def keep_best(self, order: Ids, cost: float, thresholds: Floats, bound: float) -> None:
        """Remember the best plan and the best bound, which may come from different attempts."""
        if cost < self.cost:
            self.cost = cost
            self.order = order
            self.choices = self.state.short.copy()
        if bound > self.bound:
            self.bound = bound
            self.thresholds = thresholds

    def best(self) -> LineSolution:
        """Go back to the best choices that were kept, and return them with the best bound."""
        self.state.short[:] = self.choices
        excess = max(self.cost - self.bound, 0.0)
        return LineSolution(self.order, self.thresholds, self.bound, excess)
