"""Solve a core under weights that rise in wide steps, where the line's cost is far from quadratic.

The potential then bends only at one threshold for each step, so those are the unknowns. The
augmented Lagrangian method and the resistor network are those of ``newton.py``, with a cell for
each threshold. But the cells move with the thresholds, and are measured anew at each step.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._solvers.positions.assignment.degenerate.cells import Cells, DegenerateCore, gather
from duewindow._solvers.positions.assignment.degenerate.newton import (
    FORCING,
    MAX_STEPS,
    SPLIT,
    Balance,
    search_along,
    solve_network,
)
from duewindow._solvers.positions.assignment.degenerate.rounding import round_shares
from duewindow._solvers.positions.assignment.line import Line, fill_counts
from duewindow._solvers.positions.assignment.unfixed import Graph, Unfixed, contract
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.tolerances import LEAST_RESISTANCE, TINY
from duewindow._types import Counts, Flags, Floats, Ids, Mask

RUN = 16  # The rises within this many ranks share a threshold.
SPAN = 1.0  # Ranks on each side over which a threshold's resistance is measured.
MAX_LEVELS = 16
EASING = 4.0  # The penalty falls by this factor from one level to the next.
REACH = 4.0  # A job with a reduced cost of more penalties than this is fixed.
SETTLED = 0.15  # An imbalance of this share of the regret is not worth another step.


class Steps(NamedTuple):
    """The steps from the greatest weight down, which is the order of their thresholds in time."""

    run: Ids  # which run of ranks it is
    height: Floats
    longer: Floats  # how many jobs must be longer than the threshold


class Members(NamedTuple):
    """By job of the core."""

    shortest: Floats
    longest: Floats
    fee: Floats
    start: Floats  # its share of shortness when the level began
    shares: Floats
    reduced_cost: Floats  # at the last answer


def has_wide_steps(weights: Floats) -> bool:
    """Tell whether the rise over a few dozen ranks says little about the next."""
    rises = np.diff(weights[:: 2 * RUN])
    return bool(np.abs(np.diff(rises)).sum() > rises.sum() / 2)


def solve_steps(
    line: Line,
    weights: Floats,
    short: Flags,
    counts: Counts,
    graph: Graph,
    allowance: float,
    limits: Limits,
) -> Floats:
    """Choose anew for the unfixed jobs. Return thresholds that aim at a gap of ``allowance``."""
    steps, core = _steps_of(weights), gather(graph, short)
    dual = _Dual(line, float(weights[-1]), counts, graph, core, steps)
    rise = steps.height * dual.times_at(steps.longer[:, None])[:, 0]
    penalty = (
        max(float(np.abs(core.reduced_cost).mean()), allowance / core.member.size, TINY) / EASING
    )
    for _ in range(MAX_LEVELS):
        rise, _, imbalance, regret = dual.balance(rise, penalty, allowance / 4)
        if imbalance + regret <= allowance or limits.out_of_time():
            break
        if imbalance <= regret:
            penalty /= EASING
        is_near = np.abs(dual.members.reduced_cost) <= REACH * penalty
        if is_near.sum() <= is_near.size / 2:
            graph, shares = _fix_others(line, short, counts, graph, dual, is_near)
            dual = _Dual(line, float(weights[-1]), counts, graph, gather(graph, short), steps)
            dual.members.shares[:] = shares[dual.core.member]
    round_shares(graph, dual.core, dual.members.shares, short)
    by_run = np.zeros(weights.size // RUN + 1)
    by_run[steps.run] = dual.thresholds(rise)
    # A run that does not rise takes the threshold of the next, so that they all descend.
    return np.maximum.accumulate(by_run[::-1])[::-1].repeat(RUN)[: weights.size - 1]


def _fix_others(
    line: Line, short: Flags, counts: Counts, graph: Graph, dual: "_Dual", is_near: Mask
) -> tuple[Graph, Floats]:
    """Settle the jobs that are far from break-even. Return the graph and shares of the rest."""
    member, shares = dual.core.member, dual.members.shares
    short[graph.job[member]] = shares.round()
    fill_counts(line, short, counts)
    kept = member[is_near]
    return contract(line, Unfixed(graph.job[kept], graph.reduced_cost[kept])), shares[is_near]


def _steps_of(weights: Floats) -> Steps:
    rises, firsts = np.diff(weights), np.arange(0, weights.size - 1, RUN)
    height = np.add.reduceat(rises, firsts)
    moment = np.add.reduceat(rises * np.arange(1, weights.size), firsts)
    run = np.flatnonzero(height)[::-1]
    return Steps(run.astype(np.uint32), height[run], moment[run] / height[run])


class _Dual:
    """The dual as a function of each step's *rise*: its height times its threshold."""

    def __init__(
        self,
        line: Line,
        greatest: float,
        counts: Counts,
        graph: Graph,
        core: DegenerateCore,
        steps: Steps,
    ) -> None:
        self.time, self.counts, self.core, self.steps = line.time, counts, core, steps
        self.line_index, self.node_time = graph.line_index, line.time[graph.line_index]
        self.slope = greatest - np.append(0.0, steps.height.cumsum())
        shares, fee = core.was_short.astype(np.float64), line.cost[graph.job[core.member]]
        ends = self.node_time[core.lower], self.node_time[core.upper]
        self.members = Members(*ends, fee, shares.copy(), shares, np.empty(fee.size))
        self.sums, self.bundles = np.zeros((fee.size, 9)), 0
        self.bundle_cells = np.empty((2, fee.size), np.uint32)
        self.change = np.empty(self.node_time.size)

    def thresholds(self, rise: Floats) -> Floats:
        return np.sort(np.clip(rise / self.steps.height, 0.0, self.time[-1]))

    def times_at(self, wanted: Floats) -> Floats:
        """Find where the count falls to each of these, with the core short by its shares."""
        order, times = np.argsort(-wanted, axis=None, kind="stable"), np.empty(wanted.size)
        found = np.empty(wanted.size)
        _spread_gains(self.core, self.members.shares, self.change)
        _find_times(
            self.time, self.counts, self.line_index, self.change, wanted.ravel()[order], found
        )
        times[order] = found
        return times.reshape(wanted.shape)

    def answer(self, rise: Floats, penalty: float) -> Balance:
        """Let the jobs answer. The imbalance is left to ``measure``."""
        at = self.thresholds(rise)
        # Between two thresholds, the potential is a level plus a slope times the time.
        level = np.append(0.0, (self.steps.height * at).cumsum())
        nodes_in = np.diff(
            self.node_time.searchsorted(at, "right"), prepend=0, append=self.node_time.size
        )
        cell_of = np.repeat(np.arange(level.size, dtype=np.uint32), nodes_in)
        moved = np.zeros(level.size)
        regret, self.bundles = _answer(
            self.core,
            self.members,
            cell_of,
            (level, self.slope),
            1 / penalty,
            self.sums,
            self.bundle_cells,
            moved,
        )
        arc = self.time.searchsorted(at, "right") - 1
        counts = np.where(arc < 0, self.time.size // 2, self.counts[arc]) + moved.cumsum()[:-1]
        surplus = counts - self.steps.longer
        surplus[(at == 0) & (surplus < 0)] = 0.0  # No threshold can fall further.
        return Balance(self.steps.height * at, surplus, np.inf, regret)

    def measure(self, now: Balance) -> tuple[Floats, float]:
        """Return each threshold's resistance, as a secant up to its goal, and the imbalance."""
        height, at = self.steps.height, self.thresholds(now.rise)
        before, goal, after = self.times_at(self.steps.longer[:, None] + [SPAN, 0.0, -SPAN]).T
        width = np.maximum(after, at) - np.minimum(before, at)
        resistance = height * width / (np.abs(now.surplus) + 2 * SPAN)
        # Heights can be many digits apart, so a floor set by the mean would swamp the least.
        least = LEAST_RESISTANCE * resistance[resistance > 0].min(initial=height.min()) + TINY
        resistance = np.append(resistance, 0.0).clip(min=least)
        return resistance, 0.5 * float(np.abs(height * now.surplus * (goal - at)).sum())

    def balance(self, rise: Floats, penalty: float, enough: float) -> Balance:
        """Take one step of the augmented Lagrangian method, by Newton's method."""
        self.members.start[:] = self.members.shares
        now = self.answer(rise, penalty)
        resistance, imbalance = self.measure(now)
        for _ in range(MAX_STEPS):
            goal = max(enough, now.regret * SETTLED)
            if imbalance <= goal:
                break
            lower, upper = self.bundle_cells[:, : self.bundles]
            border, step = np.append(0.0, resistance.cumsum()), np.zeros(resistance.size)
            cells = Cells(border, resistance, lower, border, border, lower, upper)
            solve_network(
                cells,
                self.sums,
                np.append(now.surplus, 0.0),
                max(FORCING * imbalance, goal / 2),
                step,
            )
            is_pinned = (now.rise == 0) & (now.surplus == 0)
            step[:-1][is_pinned] = 0.0
            now = search_along(step[:-1], now, lambda rise: self.answer(rise, penalty))
            resistance, imbalance = self.measure(now)
        return now._replace(imbalance=imbalance)


@lean_kernel
def _answer(
    core: DegenerateCore,
    members: Members,
    cell_of: Ids,
    potential: tuple[Floats, Floats],
    pace: float,
    sums: Floats,
    bundle_cells: Ids,
    moved: Floats,
) -> tuple[float, int]:
    """Fill in the shares, and the counts' moves as differences. Return the regret and bundles."""
    level, slope = potential
    regret, last = 0.0, -1
    for i in range(members.fee.size):
        a, b = cell_of[core.lower[i]], cell_of[core.upper[i]]
        rise = level[b] - level[a] + slope[b] * members.longest[i] - slope[a] * members.shortest[i]
        members.reduced_cost[i] = reduced = members.fee[i] - rise
        wish = members.start[i] - pace * reduced
        members.shares[i] = share = min(max(wish, 0.0), 1.0)
        regret += share * reduced - min(reduced, 0.0)
        if share != core.was_short[i]:
            moved[a] -= share - core.was_short[i]
            moved[b] += share - core.was_short[i]
        if share == wish and a != b:
            if last < 0 or bundle_cells[0, last] != a or bundle_cells[1, last] != b:
                last += 1
                bundle_cells[0, last], bundle_cells[1, last], sums[last, SPLIT] = a, b, 0.0
            sums[last, SPLIT] += pace
    return regret, last + 1


@lean_kernel
def _spread_gains(core: DegenerateCore, shares: Floats, change: Floats) -> None:
    """Fill in how the count above each node differs from that below, owing to the shares."""
    for node in range(change.size):
        change[node] = 0.0
    for i in range(shares.size):
        change[core.lower[i]] -= shares[i] - core.was_short[i]
        change[core.upper[i]] += shares[i] - core.was_short[i]


@lean_kernel
def _find_times(
    time: Floats, counts: Counts, line_index: Ids, change: Floats, wanted: Floats, found: Floats
) -> None:
    """Walk up the line, to the first end above which the count is at most each wanted one."""
    k = node = 0
    moved = 0.0
    for i in range(wanted.size):
        while True:
            if node < line_index.size and line_index[node] == k:
                moved += change[node]
                node += 1
            if k == time.size - 1 or counts[k] + moved <= wanted[i]:
                break
            ahead = line_index[node] if node < line_index.size else 0
            k = ahead if ahead and counts[ahead - 1] + moved > wanted[i] else k + 1
        found[i] = time[k]
