"""Solve a degenerate core under weights that rise in wide steps.

The *core* is a large set of jobs near break-even between their longest time and, for a fee, their
shortest. Each may here be short by any *fraction* from 0 to 1. The *count* at a time is the number
of jobs that are longer. Under stepped weights, the cost is far from quadratic in the counts, so the
cells of ``levels.py`` would model it poorly. But the dual is then small.

The dual *potential* π(t) starts with the greatest weight as its slope. For each *step* of the
weights it has one *threshold*, a time at which its slope falls by the step's height. The unknowns
are the *rises*, each a step's height times its threshold. The dual's gradient by a rise is the
count at that threshold, less the number of ranks below the step. So at the optimum, just so many
jobs are longer than each threshold as there are lesser weights to give them, or it rests at 0.

A job's reduced cost is its fee, less π(longest) − π(shortest). As in ``newton.py``, each *level* of
an augmented Lagrangian method moves the job's fraction by its reduced cost over a *penalty*, and
Newton's method maximises the dual that results. Its Hessian has the same form too, with each
threshold as a cell. A threshold's *curvature* is how far its rise must move to change its count by
one. That changes as it moves, so it is measured anew at every step.

The duality gap has two parts: the *line gap*, from counts that miss their goals, and the *regret*,
which jobs would gain by choosing anew. Once it meets the target, the fractions are rounded. The
caller computes the true cost and bound, so this file need only aim well.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.positions.assignment.degenerate.cells import DegenerateCore, gather
from duewindow._solvers.positions.assignment.degenerate.hessian import MOMENTS, TOTAL, Hessian
from duewindow._solvers.positions.assignment.degenerate.newton import (
    DualPoint,
    line_search,
    newton_step,
)
from duewindow._solvers.positions.assignment.degenerate.rounding import round_fractions
from duewindow._solvers.positions.assignment.degenerate.tuning import (
    FIXING_PENALTIES,
    LEAST_CURVATURE,
    MAX_NEWTON_STEPS,
    MAX_STEP_LEVELS,
    NEWTON_AIM,
    PENALTY_FALL,
    RUN_RANKS,
    SPAN_RANKS,
    STEPS_SETTLED,
    UNEVEN,
)
from duewindow._solvers.positions.assignment.line import FlowState, fill_counts
from duewindow._solvers.positions.assignment.unfixed import Graph, Unfixed, contract
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.tolerances import TINY
from duewindow._types import Counts, Floats, Ids, Mask

NOT_MEASURED = np.inf  # in place of a line gap


class Steps(NamedTuple):
    """The steps from the greatest weight down, which is the order of their thresholds in time.

    The ranks are cut into runs of ``RUN_RANKS``, and each run in which the weights rise is a step.
    """

    run: Ids  # which run it is
    height: Floats  # how far the weights rise in it
    longer: Floats  # how many jobs must be longer than its threshold: the mean rank of the rise


class CoreJobs(NamedTuple):
    """By job of the core."""

    shortest: Floats
    longest: Floats
    fee: Floats
    centre: Floats  # its fraction when the level began
    fractions: Floats  # at the last evaluation
    reduced_cost: Floats  # at the last evaluation


class Potential(NamedTuple):
    """π(t) = intercept + slope · t on each *piece*. Piece ``c`` has ``c`` thresholds below it."""

    piece_of: Ids  # by node of the core's graph
    intercept: Floats  # by piece
    slope: Floats  # by piece


class Groups(NamedTuple):
    """The Hessian's terms: runs of fractional jobs whose two times lie in the same two pieces."""

    lower_piece: Ids
    upper_piece: Ids
    moments: Floats  # A job spans a threshold wholly or not at all, so only TOTAL is ever set.


def has_wide_steps(weights: Floats) -> bool:
    """Tell whether the weights' rise over a few dozen ranks says little about the next such."""
    rises = np.diff(weights[:: 2 * RUN_RANKS])
    return bool(np.abs(np.diff(rises)).sum() > UNEVEN * rises.sum())


def solve_steps(state: FlowState, graph: Graph, target_gap: float, limits: Limits) -> Floats:
    """Choose anew for the graph's jobs, in ``state.short``. Return descending thresholds by rank.

    ``target_gap`` is the absolute duality gap to aim for before rounding.
    """
    steps = _steps_of(state.weights)
    dual = _Dual(state, graph, steps)
    rise = steps.height * dual.times_at(steps.longer)
    mean_reduced_cost = float(np.abs(dual.core.reduced_cost).mean())
    penalty = max(mean_reduced_cost, target_gap / graph.job.size, TINY) / PENALTY_FALL
    for _ in range(MAX_STEP_LEVELS):
        point = dual.maximise(rise, penalty, NEWTON_AIM * target_gap)
        rise = point.rise
        if point.line_gap + point.regret <= target_gap or limits.out_of_time():
            break
        if point.line_gap <= point.regret:  # Newton's method converged.
            penalty /= PENALTY_FALL
        is_near = np.abs(dual.jobs.reduced_cost) <= FIXING_PENALTIES * penalty
        if is_near.sum() <= is_near.size / 2:  # A new graph pays only if it is much smaller.
            dual = dual.with_only(is_near)
    round_fractions(dual.graph, dual.core, dual.jobs.fractions, state.short)
    return _thresholds_by_rank(steps, dual.thresholds(rise), state.weights.size)


def _steps_of(weights: Floats) -> Steps:
    """Merge the rises of the ascending weights within each run of ranks into one step."""
    rises = np.diff(weights)
    run_starts = np.arange(0, weights.size - 1, RUN_RANKS)
    height = np.add.reduceat(rises, run_starts)
    ranks_below = np.arange(1, weights.size)  # by rise
    moment = np.add.reduceat(rises * ranks_below, run_starts)
    run = np.flatnonzero(height)[::-1]
    return Steps(run.astype(np.uint32), height[run], moment[run] / height[run])


def _thresholds_by_rank(steps: Steps, by_step: Floats, n: int) -> Floats:
    """Give each of the n − 1 pairs of neighbouring ranks the threshold of its run."""
    by_run = np.zeros(n // RUN_RANKS + 1)
    by_run[steps.run] = by_step
    # A run that does not rise takes the threshold of the next, so that they all descend.
    descending = np.maximum.accumulate(by_run[::-1])[::-1]
    return descending.repeat(RUN_RANKS)[: n - 1]


class _Dual:
    """The dual as a function of the steps' rises, for the graph's jobs with all others held."""

    def __init__(self, state: FlowState, graph: Graph, steps: Steps) -> None:
        self.state = state
        self.graph = graph
        self.steps = steps
        self.core = core = gather(graph, state.short)
        self.time = state.line.time
        self.node_time = self.time[graph.line_index]
        self.slope = float(state.weights[-1]) - np.append(0.0, steps.height.cumsum())  # by piece
        size = core.member.size
        self.jobs = CoreJobs(
            shortest=self.node_time[core.lower],
            longest=self.node_time[core.upper],
            fee=state.line.cost[graph.job[core.member]],
            centre=np.empty(size),
            fractions=core.was_short.astype(np.float64),
            reduced_cost=np.empty(size),
        )
        lower_piece, upper_piece = np.empty((2, size), np.uint32)
        self.groups = Groups(lower_piece, upper_piece, np.zeros((size, MOMENTS)))
        self.groups_in_use = 0
        self.count_jumps = np.empty(self.node_time.size)  # scratch space for `times_at`

    def with_only(self, is_kept: Mask) -> "_Dual":
        """Fix the other jobs at their nearer choice, and return the dual of those that are kept."""
        state, graph, member = self.state, self.graph, self.core.member
        state.short[graph.job[member]] = self.jobs.fractions.round()
        fill_counts(state)
        kept = member[is_kept]
        smaller = contract(state.line, Unfixed(graph.job[kept], graph.reduced_cost[kept]))
        dual = _Dual(state, smaller, self.steps)
        dual.jobs.fractions[:] = self.jobs.fractions[is_kept][dual.core.member]
        return dual

    def thresholds(self, rise: Floats) -> Floats:
        """Return the steps' thresholds, kept on the line and in ascending order."""
        return np.sort(np.clip(rise / self.steps.height, 0.0, self.time[-1]))

    def times_at(self, wanted: Floats) -> Floats:
        """Return the time at which the count falls to each of these, at the present fractions."""
        order = np.argsort(-wanted, axis=None, kind="stable")
        descending = wanted.ravel()[order]
        _fill_count_jumps(self.core, self.jobs.fractions, self.count_jumps)
        found = np.empty(wanted.size)
        line_index = self.graph.line_index
        _find_times(self.time, self.state.counts, line_index, self.count_jumps, descending, found)
        times = np.empty(wanted.size)
        times[order] = found
        return times.reshape(wanted.shape)

    def evaluate(self, rise: Floats, penalty: float) -> DualPoint:
        """Set the fractions to the jobs' best responses, and return the gradient and the regret.

        The line search does not need the line gap, so that is left to ``measure``.
        """
        thresholds = self.thresholds(rise)
        rise = self.steps.height * thresholds
        intercept = np.append(0.0, rise.cumsum())
        nodes_below = self.node_time.searchsorted(thresholds, "right")
        nodes_in = np.diff(nodes_below, prepend=0, append=self.node_time.size)
        piece_of = np.repeat(np.arange(intercept.size, dtype=np.uint32), nodes_in)
        potential = Potential(piece_of, intercept, self.slope)
        count_jumps = np.zeros(intercept.size)
        regret, self.groups_in_use = _respond(
            self.core, self.jobs, potential, 1 / penalty, self.groups, count_jumps
        )

        arc = self.time.searchsorted(thresholds, "right") - 1  # −1 below the shortest time
        all_jobs = self.state.short.size
        counts = np.where(arc < 0, all_jobs, self.state.counts[arc]) + count_jumps.cumsum()[:-1]
        gradient = counts - self.steps.longer
        gradient[(thresholds == 0) & (gradient < 0)] = 0.0  # No threshold can fall further.
        return DualPoint(rise, gradient, NOT_MEASURED, regret)

    def measure(self, point: DualPoint) -> tuple[Floats, float]:
        """Return the curvature of each threshold and of the top piece, and the line gap.

        A threshold's *goal* is the time at which its count would be right. Its curvature is the
        secant from there to where it is, and its line gap is the triangle under its gradient.
        """
        height = self.steps.height
        thresholds = self.thresholds(point.rise)
        wanted = self.steps.longer[:, None] + [SPAN_RANKS, 0.0, -SPAN_RANKS]
        before_goal, goal, after_goal = self.times_at(wanted).T
        width = np.maximum(after_goal, thresholds) - np.minimum(before_goal, thresholds)
        curvature = height * width / (np.abs(point.gradient) + 2 * SPAN_RANKS)
        # Heights can be many digits apart, so a floor set by the mean would swamp the least.
        least = LEAST_CURVATURE * curvature[curvature > 0].min(initial=height.min()) + TINY
        curvature = np.append(curvature, 0.0).clip(min=least)
        line_gap = 0.5 * float(np.abs(height * point.gradient * (goal - thresholds)).sum())
        return curvature, line_gap

    def hessian(self, curvature: Floats) -> Hessian:
        """Return the Hessian at the last evaluation. Cell ``c`` is the threshold above piece ``c``.

        The top piece has no threshold, but jobs end in it, so it gets a cell that none spans.
        """
        border = np.append(0.0, curvature.cumsum())
        lower_piece = self.groups.lower_piece[: self.groups_in_use]
        upper_piece = self.groups.upper_piece[: self.groups_in_use]
        return Hessian(border, curvature, lower_piece, upper_piece, self.groups.moments)

    def maximise(self, rise: Floats, penalty: float, enough: float) -> DualPoint:
        """Take one step of the augmented Lagrangian method, by Newton's method from ``rise``.

        It ends when the line gap is under ``enough``, or well under the regret.
        """
        self.jobs.centre[:] = self.jobs.fractions
        point = self.evaluate(rise, penalty)
        curvature, line_gap = self.measure(point)
        for _ in range(MAX_NEWTON_STEPS):
            goal = max(enough, point.regret * STEPS_SETTLED)
            if line_gap <= goal:
                break
            gradient = np.append(point.gradient, 0.0)  # The top piece's cell is no unknown.
            step = newton_step(self.hessian(curvature), gradient, line_gap, goal)[:-1]
            rests_at_zero = (point.rise == 0) & (point.gradient == 0)
            step[rests_at_zero] = 0.0
            point = line_search(step, point, lambda rise: self.evaluate(rise, penalty))
            curvature, line_gap = self.measure(point)
        return point._replace(line_gap=line_gap)


@lean_kernel
def _respond(
    core: DegenerateCore,
    jobs: CoreJobs,
    potential: Potential,
    inverse_penalty: float,
    groups: Groups,
    count_jumps: Floats,
) -> tuple[float, int]:
    """Set each job's reduced cost, and its fraction to clip(centre − reduced cost / penalty).

    Fill in ``groups``. Add to ``count_jumps``, by piece, numbers whose running sum is how far the
    fractions move the count at each threshold. Return the regret, and the number of groups.
    """
    piece_of, intercept, slope = potential
    lower_piece, upper_piece, moments = groups
    regret = 0.0
    found = 0
    for i in range(jobs.fee.size):
        low, up = piece_of[core.lower[i]], piece_of[core.upper[i]]
        between = intercept[up] - intercept[low]
        rise = between + slope[up] * jobs.longest[i] - slope[low] * jobs.shortest[i]
        reduced_cost = jobs.fee[i] - rise
        unclipped = jobs.centre[i] - inverse_penalty * reduced_cost
        fraction = min(max(unclipped, 0.0), 1.0)
        jobs.reduced_cost[i] = reduced_cost
        jobs.fractions[i] = fraction
        regret += fraction * reduced_cost - min(reduced_cost, 0.0)
        if fraction != core.was_short[i]:
            count_jumps[low] -= fraction - core.was_short[i]
            count_jumps[up] += fraction - core.was_short[i]
        if fraction == unclipped and low != up:  # A small move of a threshold moves this job.
            if found == 0 or lower_piece[found - 1] != low or upper_piece[found - 1] != up:
                lower_piece[found] = low
                upper_piece[found] = up
                moments[found, TOTAL] = 0.0
                found += 1
            moments[found - 1, TOTAL] += inverse_penalty
    return regret, found


@lean_kernel
def _fill_count_jumps(core: DegenerateCore, fractions: Floats, count_jumps: Floats) -> None:
    """Fill in, by node, how much more the fractions move the count above it than that below."""
    for node in range(count_jumps.size):
        count_jumps[node] = 0.0
    for i in range(fractions.size):
        count_jumps[core.lower[i]] -= fractions[i] - core.was_short[i]
        count_jumps[core.upper[i]] += fractions[i] - core.was_short[i]


@lean_kernel
def _find_times(
    time: Floats,
    counts: Counts,
    line_index: Ids,
    count_jumps: Floats,
    wanted: Floats,
    found: Floats,
) -> None:
    """Fill in ``found`` with the first time above which the count is at most each wanted one.

    ``wanted`` descends, so one walk up the sorted ``time`` serves all. ``counts`` holds the count
    above each time, before the moves in ``count_jumps``. Those lie at the indices ``line_index``.
    """
    k = 0
    node = 0  # the next one to pass
    moved = 0.0
    for i in range(wanted.size):
        while True:
            if node < line_index.size and line_index[node] == k:
                moved += count_jumps[node]
                node += 1
            if k == time.size - 1 or counts[k] + moved <= wanted[i]:
                break
            # Between nodes the count only falls. If it is still too high before the next, skip.
            if node < line_index.size and counts[line_index[node] - 1] + moved > wanted[i]:
                k = line_index[node]
            else:
                k += 1
        found[i] = time[k]
