"""The best resources for one order and one split of it into early, on-time and late jobs.

That is a linear programme, so combining the choices at the best multipliers solves it.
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
    idle_rates,
    pinned,
    region_weights,
)
from duewindow._types import Floats, Indices

WIDENINGS, WIDER = 4, 1e3  # An impossible split has no best multipliers, only ever larger ones.


class Split(NamedTuple):
    """How many jobs are early, and how many are not late."""

    early: int
    punctual: int


class Order:
    """An order with its weights, by region and position, and its idle rates, by gap."""

    def __init__(self, model: Model, sequence: Indices) -> None:
        self.model, self.sequence = model, sequence
        c, lag = model.columns, model.prices.lag
        alpha, beta, gamma = c.alpha[sequence], c.beta[sequence], c.gamma[sequence]
        holding = np.append(0.0, np.maximum(beta - alpha, 0.0).cumsum())
        sums = Sums(_tails(np.maximum(alpha - beta, 0.0)), holding, _tails(alpha), _tails(gamma))
        weights = region_weights(model, sums)
        self.idle_rates = np.minimum.accumulate(idle_rates(model, weights))
        # A job held by its start has passed while it runs, but still delays its own end.
        self.weights = weights[:, lag : model.n + lag] + lag * alpha
        self.lumps_early = np.append(0.0, c.early_lump[sequence].cumsum())
        self.lumps_late = _tails(c.late_lump[sequence])


def _tails(values: Floats) -> Floats:
    return np.append(values[::-1].cumsum()[::-1], 0.0)


def best_for_split(
    order: Order, split: Split | None, aim: Aim, cutoff: float, give_up: Callable[[], bool]
) -> tuple[Plan, Row]:
    """Return the best plan found, and multipliers that bound the split's cost.

    Without lump sums the split may be ``None``, for the best of all. The search ends once
    the bound reaches ``cutoff``.
    """
    lagrangian = _Lagrangian(order, split, aim)
    box = lagrangian.box()
    cut = lagrangian.cut_at((0.0, 0.0, box[2] / 4))
    mix: Combination[Floats] = [(1.0, cut)]
    for _ in range(WIDENINGS if any(box) else 0):
        mix, cut = maximise(
            lagrangian.cut_at, cut, box, precision=FIXED_ORDER_GAP, finished=give_up
        )
        unmet = np.array([share for share, _ in mix]) @ [part.slope for _, part in mix]
        if cut.value >= cutoff or not (unmet * box > FIXED_ORDER_GAP**0.5 * abs(cut.value)).any():
            break
        box = tuple(WIDER * limit for limit in box)
    return _best_plan(order, mixed(mix, lambda resource: resource), aim), lagrangian.row(cut.at)


def _best_plan(order: Order, resource: Floats, aim: Aim) -> Plan:
    """Rounding in a combination can push a job over an edge, so try a little more resource too."""
    model, most = order.model, order.model.jobs.max_resource
    plans = [model.plan(order.sequence, resource)]
    partial = (resource > 0) & (resource < most) & (model.jobs.rate > 0)
    if partial.any() and (model.has_lumps or aim.limit is not None):
        work = np.maximum(plans[0].clock[-1, 0], model.jobs.time)
        step = np.divide(work, model.jobs.rate, where=partial, out=most * 0)
        nudged = (np.minimum(resource + share * step, most) for share in NUDGES)
        plans += [model.plan(order.sequence, more) for more in nudged]
    return min(plans, key=aim.rank)


class _Lagrangian:
    """The multipliers are those of the start (above its least), of the size, and of the cap."""

    def __init__(self, order: Order, split: Split | None, aim: Aim) -> None:
        self.model, self.order, self.aim = order.model, order, aim
        self.idle_rate = float(order.idle_rates[-1 if split is None else split.early])
        self.weights = order.weights - np.array([[self.idle_rate], [0.0], [0.0]])
        self.constant = self.idle_rate * self.model.prices.start
        self.barred = np.zeros((len(REGIONS), 1))  # infinite where a position may not be
        if split is not None:
            self.constant += order.lumps_early[split.early] + order.lumps_late[split.punctual]
            position, region = np.arange(self.model.n), np.array(REGIONS)[:, None]
            edges = np.array(split)[:, None] - self.model.prices.lag  # The jobs that may cross.
            first, last = (position > edges).sum(axis=0), (position >= edges).sum(axis=0)
            self.barred = np.where((first <= region) & (region <= last), 0.0, np.inf)
        c, sequence = self.model.columns, order.sequence
        self.shortest, self.longest = c.shortest[sequence], c.longest[sequence]
        self.unit_fee = c.unit_fee[sequence]

    def box(self) -> Point:
        """Limit each multiplier in its own unit, and to 0 where its constraint cannot bind."""
        model, prices, aim = self.model, self.model.prices, self.aim
        fees = self.unit_fee[(self.unit_fee > 0) & (self.shortest < self.longest)]
        steepest = model.steepest or 1.0
        dearest, cheapest = (fees.max(), fees.min()) if fees.size else (steepest, steepest)
        capacity, cap = 2 * (steepest + dearest), 0.0
        if aim.budget is not None:
            binds = aim.budget < 2 * float(self.unit_fee @ (self.longest - self.shortest))
            capacity, cap = 4 * steepest, 2 * steepest / cheapest * binds
        elif aim.limit is not None:
            capacity, cap = 4 * model.n * dearest, 2 * model.n * dearest / steepest
        restrictive = 0 < prices.start < 2 * self.longest.sum()
        return capacity * restrictive, capacity * (prices.size > 0), cap

    def row(self, at: Point) -> Row:
        timing, resource = self.aim.factors(at[2])
        return pinned(self.model, Row(timing, resource, at[0] - timing * self.idle_rate, at[1]))

    def cut_at(self, at: Point) -> Cut[Floats]:
        model, prices = self.model, self.model.prices
        row = pinned(model, Row(*self.aim.factors(at[2]), at[0], at[1]))
        priced = row.timing * self.weights + (self.barred + [[row.start], [row.size], [0.0]])
        region, position = priced.argmin(axis=0), np.arange(model.n)
        weight = priced[region, position]
        compressed = (weight > row.resource * self.unit_fee) & (self.shortest < self.longest)
        time = np.where(compressed, self.shortest, self.longest)
        timing_cost = float((self.weights[region, position] * time).sum() + self.constant)
        spend = float((self.unit_fee * (self.longest - time)).sum())
        # One huge job and the capacity for it cancel, so these sums need the extra digits.
        overruns = (
            float(time[region == BEFORE_START].sum(dtype=np.longdouble) - prices.start),
            float(time[region == IN_WINDOW].sum(dtype=np.longdouble) - prices.size),
            self.aim.overrun(timing_cost, spend),
        )
        free = self.aim.factors(0.0)
        value = free[0] * timing_cost + free[1] * spend + at[2] * overruns[2]
        value += row.start * overruns[0] + row.size * overruns[1]
        resource = np.empty(model.n)
        resource[self.order.sequence] = compressed
        return Cut(at, value, resource * model.jobs.max_resource, lambda: overruns)
