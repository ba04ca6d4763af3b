"""Find the best resources for one order, and one *split* of it into early, on-time and late jobs.

That is a linear programme with at most three constraints that tie the jobs together: the work
before the window must fit, so must the work inside it, and a budget or cost limit (the *cap*) must
hold. With a multiplier on each, every job picks its cheapest region and its shortest or longest
time on its own; `regions.py` gives the regions' weights. Cutting planes maximise that Lagrangian.
They also return a convex combination of the jobs' choices that meets the constraints, and by
duality that combination is a best plan.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from duewindow._solvers.frames.plan import Plan
from duewindow._solvers.shared.aim import Aim
from duewindow._solvers.shared.planes import Combination, Cut, Point, maximise, mixed
from duewindow._solvers.shared.tolerances import FIXED_ORDER_GAP, NUDGES
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.regions import (
    BEFORE_START,
    IN_WINDOW,
    REGIONS,
    Row,
    Sums,
    bar_empty_regions,
    idle_rates,
    region_weights,
)
from duewindow._solvers.zones.tuning import WIDENINGS, WIDER
from duewindow._types import Floats, Indices


class Split(NamedTuple):
    """How many jobs are early, and how many are not late."""

    early: int
    punctual: int


class Order:
    """An order, with the prices that depend on nothing else."""

    def __init__(self, model: Model, sequence: Indices) -> None:
        self.model = model
        self.sequence = sequence
        c = model.columns
        alpha, beta, gamma = c.alpha[sequence], c.beta[sequence], c.gamma[sequence]
        sums = Sums(  # by the number of jobs that have passed, from 0 to n
            waiting_left=_suffix_sums(np.maximum(alpha - beta, 0.0)),
            holding_passed=np.append(0.0, np.maximum(beta - alpha, 0.0).cumsum()),
            alpha_left=_suffix_sums(alpha),
            gamma_left=_suffix_sums(gamma),
        )
        weights = region_weights(model, sums)
        # By the number of early jobs: the price of idle time, in the cheapest gap among them.
        self.idle_rates = np.minimum.accumulate(idle_rates(model, weights))
        # By region and position: the price of a time unit of that job.
        if model.prices.lag:  # Its start counts, so it has passed, but still delays its own end.
            self.weights = weights[:, 1:] + alpha
        else:
            self.weights = weights[:, :-1]
        self.lumps_early = np.append(0.0, c.early_lump[sequence].cumsum())  # by `Split.early`
        self.lumps_late = _suffix_sums(c.late_lump[sequence])  # by `Split.punctual`


def _suffix_sums(values: Floats) -> Floats:
    """Return the sum from each position on, and a last 0."""
    return np.append(values[::-1].cumsum()[::-1], 0.0)


def best_for_split(
    order: Order, split: Split | None, aim: Aim, cutoff: float, give_up: Callable[[], bool]
) -> tuple[Plan, Row]:
    """Return the best plan found, and multipliers that bound the split's cost.

    A split of ``None`` ignores the lump sums, and finds the best of all splits. The search ends
    early once the bound has reached ``cutoff``, or ``give_up`` says so.
    """
    lagrangian = _Lagrangian(order, split, aim)
    box = lagrangian.box()
    _, _, most_for_cap = box
    cut = lagrangian.cut_at((0.0, 0.0, most_for_cap / 4))
    mix: Combination[Floats] = [(1.0, cut)]
    for _ in range(WIDENINGS if any(box) else 0):
        mix, cut = maximise(
            lagrangian.cut_at, cut, box, precision=FIXED_ORDER_GAP, finished=give_up
        )
        # If the combination still breaks a constraint, that multiplier's range was too small.
        overruns = np.array([share for share, _ in mix]) @ [part.slope for _, part in mix]
        is_broken = (overruns * box > FIXED_ORDER_GAP**0.5 * abs(cut.value)).any()
        if cut.value >= cutoff or not is_broken:
            break
        box = tuple(WIDER * limit for limit in box)
    return _best_plan(order, mixed(mix, lambda resource: resource), aim), lagrangian.row(cut.at)


def _best_plan(order: Order, resource: Floats, aim: Aim) -> Plan:
    """Time the order with these resources, or with a trace more if that is better.

    Rounding in a combination can push a job just over an edge, or the cost just over a limit.
    """
    model, jobs = order.model, order.model.jobs
    plan = model.plan(order.sequence, resource)
    plans = [plan]
    partial = (resource > 0) & (resource < jobs.max_resource) & (jobs.rate > 0)
    if partial.any() and (model.has_lumps or aim.limit is not None):
        total_work = plan.clock[-1, 0]
        scale = np.maximum(total_work, jobs.time)
        step = np.divide(scale, jobs.rate, where=partial, out=np.zeros(model.n))
        nudged = (np.minimum(resource + share * step, jobs.max_resource) for share in NUDGES)
        plans += [model.plan(order.sequence, more) for more in nudged]
    return min(plans, key=aim.rank)


class _Lagrangian:
    """The Lagrangian of one split, as a function of the multipliers of the start, size and cap.

    Time before a given start is charged as idle at first, and work there earns that price back. So
    the start's multiplier is counted from minus the idle rate, and is never negative.
    """

    def __init__(self, order: Order, split: Split | None, aim: Aim) -> None:
        self.model = order.model
        self.order = order
        self.aim = aim
        self.idle_rate = float(order.idle_rates[-1 if split is None else split.early])
        self.weights = order.weights - np.array([[self.idle_rate], [0.0], [0.0]])
        self.constant = self.idle_rate * self.model.prices.start
        self.barred = np.zeros((len(REGIONS), 1))  # infinite where a position may not be
        if split is not None:
            self.constant += order.lumps_early[split.early] + order.lumps_late[split.punctual]
            # A position's region is the number of edges before it. One on an edge has a choice.
            on_edges = np.array(split)[:, None] - self.model.prices.lag
            position = np.arange(self.model.n)
            first = (position > on_edges).sum(axis=0)
            last = (position >= on_edges).sum(axis=0)
            region = np.array(REGIONS)[:, None]
            self.barred = np.where((first <= region) & (region <= last), 0.0, np.inf)
        c = self.model.columns
        self.shortest = c.shortest[order.sequence]
        self.longest = c.longest[order.sequence]
        self.unit_fee = c.unit_fee[order.sequence]

    def box(self) -> Point:
        """Return a first upper limit for each multiplier, or 0 if its constraint cannot bind.

        Each is a small multiple of the most that a unit of its constraint is likely to be worth.
        """
        model, prices, aim = self.model, self.model.prices, self.aim
        fees = self.unit_fee[(self.unit_fee > 0) & (self.shortest < self.longest)]
        steepest = model.steepest or 1.0
        dearest, cheapest = (fees.max(), fees.min()) if fees.size else (steepest, steepest)
        if aim.budget is not None:
            may_bind = aim.budget < 2 * float(self.unit_fee @ (self.longest - self.shortest))
            for_capacity = 4 * steepest
            for_cap = 2 * steepest / cheapest if may_bind else 0.0
        elif aim.limit is not None:
            for_capacity = 4 * model.n * dearest
            for_cap = 2 * model.n * dearest / steepest
        else:
            for_capacity = 2 * (steepest + dearest)
            for_cap = 0.0
        for_start = for_capacity if 0 < prices.start < 2 * self.longest.sum() else 0.0
        for_size = for_capacity if prices.size > 0 else 0.0
        return for_start, for_size, for_cap

    def row(self, at: Point) -> Row:
        """Restate the multipliers as `regions.py` counts them, so that they serve any split."""
        start, size, cap = at
        timing, resource = self.aim.factors(cap)
        row = Row(timing, resource, start - timing * self.idle_rate, size)
        return bar_empty_regions(self.model, row)

    def cut_at(self, at: Point) -> Cut[Floats]:
        """Return the value at these multipliers, its slope, and the resources that attain it."""
        model, prices = self.model, self.model.prices
        start, size, cap = at
        row = bar_empty_regions(model, Row(*self.aim.factors(cap), start, size))
        priced = row.timing * self.weights + (self.barred + [[row.start], [row.size], [0.0]])
        region = priced.argmin(axis=0)
        position = np.arange(model.n)
        weight = priced[region, position]
        compressed = (weight > row.resource * self.unit_fee) & (self.shortest < self.longest)
        time = np.where(compressed, self.shortest, self.longest)
        timing_cost = float((self.weights[region, position] * time).sum() + self.constant)
        spend = float((self.unit_fee * (self.longest - time)).sum())

        # One huge job and the capacity for it cancel, so these sums need the extra digits.
        over_start = float(time[region == BEFORE_START].sum(dtype=np.longdouble) - prices.start)
        over_size = float(time[region == IN_WINDOW].sum(dtype=np.longdouble) - prices.size)
        over_cap = self.aim.overrun(timing_cost, spend)
        timing_factor, spend_factor = self.aim.factors(0.0)  # A capped part is not minimised.
        value = timing_factor * timing_cost + spend_factor * spend + cap * over_cap
        value += row.start * over_start + row.size * over_size
        share = np.empty(model.n)  # by job: how much of its resource it uses
        share[self.order.sequence] = compressed
        slope = (over_start, over_size, over_cap)
        return Cut(at, value, share * model.jobs.max_resource, lambda: slope)
