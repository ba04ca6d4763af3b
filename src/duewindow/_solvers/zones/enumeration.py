"""The exact step for a few jobs with any data: list the orders that could still be better.

For one row of multipliers, the cheapest way to finish a schedule depends only on the set of
jobs done and the region reached, so a table over subsets holds it. Partial sequences grow a
job at a time, and end as soon as some row shows that they cannot beat the best plan. An order
that survives is solved exactly, and its multipliers become a new row. The rows are the proof.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from duewindow._solvers.shared.tolerances import INPUT_ROUNDING
from duewindow._solvers.zones.incumbent import ZoneIncumbent
from duewindow._solvers.zones.model import Model
from duewindow._solvers.zones.regions import (
    AFTER_END,
    BEFORE_START,
    IN_WINDOW,
    REGIONS,
    Row,
    Sums,
    idle_rates,
    job_cost,
    pinned,
    region_weights,
)
from duewindow._solvers.zones.split import Order, Split, best_for_split
from duewindow._types import Floats, Indices

MOST_JOBS = 12
MOST_SUBSETS = 1 << 16  # counted once for each way to assign due dates
WORK = 4e8  # table and candidate entries
SOLVE_WORK = 3e5  # what solving one order counts for
BEAM, WIDEST_BEAM = 200, 100_000
ROWS_A_ROUND = 12
SPANS = [(first, last) for first in REGIONS for last in REGIONS if first <= last]


class Partial(NamedTuple):
    """Partial schedules with equally many jobs."""

    done: Indices  # a bit for each job
    region: Indices
    idle_rate: Floats  # the least at any gap so far
    cost: Floats  # by partial sequence and row
    steps: Indices  # by sequence and position: 3 times the job, plus the region of its point

    def only(self, chosen: Any) -> "Partial":
        return Partial(*(field[chosen] for field in self))


def can_enumerate(model: Model) -> bool:
    return model.n <= MOST_JOBS and 2 ** (model.n + int(model.delayable.sum())) <= MOST_SUBSETS


def enumerate_orders(incumbent: ZoneIncumbent) -> None:
    """Improve the plan, and prove a bound if the work allows."""
    enumeration, model, bound = _Enumeration(incumbent), incumbent.model, math.inf
    delayable = np.flatnonzero(model.delayable)
    for picks in itertools.product((False, True), repeat=delayable.size):
        delayed = np.zeros(model.n, bool)
        delayed[delayable] = picks
        bound = min(bound, enumeration.settle(model.with_delayed(delayed)))
        if bound == -math.inf:
            return
    if bound < math.inf:
        data = {"rows": np.array(enumeration.rows), "bound": np.array(bound)}
        incumbent.prove(bound, "orders", data)


class _Enumeration:
    def __init__(self, incumbent: ZoneIncumbent) -> None:
        self.incumbent, self.work = incumbent, WORK * incumbent.limits.effort
        self.rows = [pinned(incumbent.model, Row(*incumbent.aim.factors(0.0), 0.0, 0.0))]

    @property
    def cutoff(self) -> float:
        return self.incumbent.cost * (1 - self.incumbent.limits.gap / 2)

    def settle(self, model: Model) -> float:
        """Return a bound on all orders of this model, or minus infinity on giving up."""
        tables, beam, solved = _Tables(self.incumbent, model), BEAM, set()
        while self.work > 0 and beam <= WIDEST_BEAM and not self.incumbent.limits.out_of_time():
            tables.extend(self.rows)
            orders, bounds, least, whole = tables.survivors(self.cutoff, beam)
            self.work -= tables.spent()
            fresh = [i for i in bounds.argsort() if orders[i].tobytes() not in solved]
            if not fresh and whole:
                return min(least, float(bounds.min(initial=math.inf)))
            if not fresh:
                beam *= 5
            # Orders of nearly equal bounds tend to fall to the same row, so spread the picks.
            for i in fresh[:: -(-len(fresh) // ROWS_A_ROUND) or 1]:
                solved.add(orders[i].tobytes())
                self._solve(model, orders[i])
        self.incumbent.exhausted = True
        return -math.inf

    def _solve(self, model: Model, steps: Indices) -> None:
        incumbent, (sequence, region) = self.incumbent, np.divmod(steps, len(REGIONS))
        split = Split(int((region == BEFORE_START).sum()), int((region != AFTER_END).sum()))
        plan, row = best_for_split(
            Order(model, sequence),
            split if model.has_lumps else None,
            incumbent.aim,
            incumbent.cost,
            incumbent.limits.out_of_time,
        )
        incumbent.offer(plan)
        self.work -= SOLVE_WORK
        if not any(np.allclose(row, old, rtol=INPUT_ROUNDING, atol=0) for old in self.rows):
            self.rows.append(row)


class _Tables:
    """For each subset, region and row: the least that the remaining jobs add."""

    def __init__(self, incumbent: ZoneIncumbent, model: Model) -> None:
        self.model, self.aim, self.entries, c = model, incumbent.aim, 0, model.columns
        # Beside one huge job, the bound is a small difference of large terms.
        leverage = model.steepest * c.longest.sum() / (incumbent.cost or math.inf)
        self.precision: Any = np.longdouble if leverage > 1e4 else np.float64
        sets = np.arange(1 << model.n)
        self.member = (sets[:, None] >> np.arange(model.n) & 1).astype(bool)
        left, holding = ~self.member, np.maximum(c.beta - c.alpha, 0.0)
        sums = Sums(left @ model.haste, self.member @ holding, left @ c.alpha, left @ c.gamma)
        self.weights = region_weights(model, sums)
        self.idle_rates = idle_rates(model, self.weights)
        # No later gap can have a lower idle rate than this.
        self.idle_floor = np.minimum(model.lingering + sums.holding_passed, self.idle_rates[-1])
        self.lumps = np.array([c.early_lump, 0 * c.alpha, c.late_lump])
        self.rows = np.empty((0, len(Row._fields)), self.precision)
        self.rest = np.empty((len(REGIONS), sets.size, 0), self.precision)

    def spent(self) -> int:
        entries, self.entries = self.entries, 0
        return entries

    def extend(self, rows: list[Row]) -> None:
        """Add the tables of the rows that are new."""
        new, n = np.array(rows, self.precision)[len(self.rows) :], self.model.n
        rest = np.full((len(REGIONS), 1 << n, len(new)), np.inf, self.precision)
        rest[AFTER_END if self.model.prices.lag else slice(None), -1] = 0.0
        count = self.member.sum(axis=1)
        for size in range(n - 1, -1, -1) if len(new) else ():
            sets = np.flatnonzero(count == size)
            job = np.nonzero(~self.member[sets])[1]
            done = np.repeat(sets, n - size)
            for first, last in SPANS:
                total = self._step(new, done, job, first, last) + rest[last, done | 1 << job]
                least = total.reshape(sets.size, n - size, -1).min(axis=1)
                rest[first, sets] = np.minimum(rest[first, sets], least)
        self.rows, self.rest = np.vstack((self.rows, new)), np.dstack((self.rest, rest))

    def _step(self, rows: Floats, done: Indices, job: Indices, first: int, last: int) -> Floats:
        """Price, by row, a job that follows a set and runs from one region to another."""
        lag, row = self.model.prices.lag, Row(*rows.T)
        self.entries += job.size * len(rows)
        passed, own = done | lag << job, lag * self.model.columns.alpha[job]
        charges = (row.start, row.size, 0.0)
        weight = np.minimum.reduce(
            [
                (self.weights[r, passed] + own)[:, None] * row.timing + charges[r]
                for r in range(first, last + 1)
            ]
        )
        lump = self.lumps[first if lag else last, job, None] * row.timing
        cost: Floats = job_cost(self.model, job[:, None], weight, row.resource) + lump
        return cost

    def _bounds(self, some: Partial) -> Floats:
        """Return the best bound of any row on the schedules that begin so.

        It is the cost so far and the least for the rest, less the Lagrangian's constant. Time up
        to the start earns σ for each unit, unless standing idle in some gap is cheaper still.
        """
        prices, row = self.model.prices, Row(*self.rows.T)
        may_idle = np.where(some.region == BEFORE_START, self.idle_floor[some.done], np.inf)
        idle_rate = np.minimum(some.idle_rate, may_idle)[:, None] * row.timing
        constant = row.size * prices.size
        constant += self.aim.constant_term(row.timing, row.resource)
        size = constant + np.maximum(row.start, 0) * prices.start
        constant += 8 * np.finfo(self.precision).eps * size
        total = some.cost + self.rest[some.region, some.done]
        total += prices.start * np.minimum(-row.start, idle_rate) - constant
        bounds: Floats = total.max(axis=1)
        return bounds

    def survivors(self, cutoff: float, beam: int) -> tuple[Indices, Floats, float, bool]:
        """Return the orders below the cutoff, their bounds, and the least bound of any other.

        The last value says whether that is all of them, or the beam left some out.
        """
        lag, least, whole = self.model.prices.lag, math.inf, True
        region = np.array([BEFORE_START, IN_WINDOW][: 1 + lag])
        cost = np.zeros((region.size, len(self.rows)), self.precision)
        idle_rate = np.full(region.size, self.idle_rates[0])
        some = Partial(0 * region, region, idle_rate, cost, np.empty((region.size, 0), np.int64))
        for _ in range(self.model.n):
            parts = []
            for first, last in SPANS:
                longer = self._longer(some, first, last)
                bounds = self._bounds(longer)
                least = min(least, float(bounds.min(where=bounds >= cutoff, initial=np.inf)))
                parts.append(longer.only(bounds < cutoff))
            some = _merged(Partial(*map(np.concatenate, zip(*parts, strict=True))), cutoff)
            if some.done.size > beam:
                some, whole = some.only(self._bounds(some).argsort(kind="stable")[:beam]), False
        return some.steps, self._bounds(some).astype(float), least, whole

    def _longer(self, some: Partial, first: int, last: int) -> Partial:
        parent, job = np.nonzero(~self.member[some.done] & (some.region == first)[:, None])
        old, status = some.only(parent), first if self.model.prices.lag else last
        done = old.done | 1 << job
        gap_rate = self.idle_rates[done] if status == BEFORE_START else np.inf
        return Partial(
            done,
            np.full(job.size, last),
            np.minimum(old.idle_rate, gap_rate),
            old.cost + self._step(self.rows, old.done, job, first, last),
            np.column_stack((old.steps, len(REGIONS) * job + status)),
        )


def _merged(some: Partial, cutoff: float) -> Partial:
    """Keep one of the partial sequences that no row tells apart, at the least of their costs."""
    if not some.done.size:
        return some
    # Equal rows of costs get equal marks. With irrational factors, unequal ones rarely do.
    mixture = np.sqrt(np.arange(2.0, 2 + some.cost.shape[1]))
    scale = cutoff if 0 < cutoff < math.inf else float(np.abs(some.cost).min()) or 1.0
    mark = np.round((some.cost @ mixture).astype(float) / (INPUT_ROUNDING * scale))
    keys = np.array([mark, some.idle_rate, some.region, some.done])
    order = np.lexsort(keys)
    starts = np.flatnonzero(np.append(True, np.diff(keys[:, order]).any(axis=0)))
    cost = np.minimum.reduceat(some.cost[order], starts)
    return some.only(order[starts])._replace(cost=cost)
