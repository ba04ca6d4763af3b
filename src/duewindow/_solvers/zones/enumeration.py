"""The exact step for a few jobs with any data: list the orders that could still be better.

The time line has three *regions*: before the window, in it, and after it. Given a *row* of
Lagrange multipliers, what a job costs depends only on the set of jobs before it and on the regions
in which it runs (`regions.py`). So a dynamic programme over subsets gives, for each row, a lower
bound on every way to finish a schedule.

Partial sequences then grow one job at a time, and are dropped as soon as some row shows that they
cannot beat the best plan. An order that survives is solved exactly (`split.py`), and its
multipliers become a new row. Once no unsolved order survives, the rows are the proof.

A set of jobs is an integer with a bit for each job. A job's *point* is the moment that is held
against the window: its completion, or its start if ``lag`` is 1.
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
    bar_empty_regions,
    idle_rates,
    job_cost,
    region_weights,
)
from duewindow._solvers.zones.split import Order, Split, best_for_split
from duewindow._solvers.zones.tuning import (
    BEAM_GROWTH,
    ENUMERATION_WORK,
    FIRST_BEAM,
    MOST_ENUMERATED_JOBS,
    MOST_LEVERAGE,
    MOST_SUBSETS,
    ROWS_A_ROUND,
    SOLVE_WORK,
    WIDEST_BEAM,
)
from duewindow._types import Floats, Indices

# The regions in which a job can begin and end.
SPANS = [(first, last) for first in REGIONS for last in REGIONS if first <= last]
ALL_JOBS = -1  # As an index into a table by set, this is the last: the set of all jobs.
ROUNDING_ULPS = 8  # A bound is lowered by this many units in the last place of its constant.


class Partial(NamedTuple):
    """Partial sequences with equally many jobs. Each field has an entry for each sequence."""

    done: Indices  # the set of its jobs
    region: Indices  # where its last job ends
    idle_rate: Floats  # the least price of idle time, in any gap before the window so far
    cost: Floats  # by row
    steps: Indices  # by position: the job times the number of regions, plus its point's region

    def only(self, chosen: Any) -> "Partial":
        """Keep the sequences that a mask or an array of indices selects."""
        return Partial(*(field[chosen] for field in self))


class _Survivors(NamedTuple):
    """The whole orders that no row rules out."""

    orders: Indices  # each as in `Partial.steps`
    bounds: Floats
    least_dropped: float  # the least bound of any sequence that a row ruled out
    is_complete: bool  # False if the beam left some sequences out


def can_enumerate(model: Model) -> bool:
    """Tell whether the jobs are few enough. Each that may take a later due date counts twice."""
    if model.n > MOST_ENUMERATED_JOBS:
        return False
    return 1 << (model.n + int(model.delayable.sum())) <= MOST_SUBSETS


def enumerate_orders(incumbent: ZoneIncumbent) -> None:
    """Improve the plan, and prove a bound if the work allows."""
    model = incumbent.model
    enumeration = _Enumeration(incumbent)
    bound = math.inf
    delayable = np.flatnonzero(model.delayable)
    for picks in itertools.product((False, True), repeat=delayable.size):
        delayed = np.zeros(model.n, bool)
        delayed[delayable] = picks
        variant_bound = enumeration.bound_orders(model.with_delayed(delayed))
        if variant_bound is None:
            return
        bound = min(bound, variant_bound)
    if bound < math.inf:
        data = {"rows": np.array(enumeration.rows), "bound": np.array(bound)}
        incumbent.prove(bound, "orders", data)


class _Enumeration:
    """The rows and the work left, which all ways to assign later due dates share."""

    def __init__(self, incumbent: ZoneIncumbent) -> None:
        self.incumbent = incumbent
        self.work_left = ENUMERATION_WORK * incumbent.limits.effort
        timing, resource = incumbent.aim.factors(0.0)
        self.rows = [bar_empty_regions(incumbent.model, Row(timing, resource, 0.0, 0.0))]

    def bound_orders(self, model: Model) -> float | None:
        """Return a bound on all orders of this model, or ``None`` on giving up."""
        incumbent = self.incumbent
        tables = _Tables(incumbent, model)
        beam = FIRST_BEAM
        solved: set[bytes] = set()
        while self.work_left > 0 and beam <= WIDEST_BEAM and not incumbent.limits.out_of_time():
            tables.extend(self.rows)
            orders, bounds, least_dropped, is_complete = tables.survivors(incumbent.cutoff, beam)
            self.work_left -= tables.take_work()
            unsolved = [i for i in bounds.argsort() if orders[i].tobytes() not in solved]
            if not unsolved:
                if is_complete:
                    return min(least_dropped, float(bounds.min(initial=math.inf)))
                beam *= BEAM_GROWTH
                continue
            # Orders of nearly equal bounds tend to fall to the same row, so spread the picks.
            for i in unsolved[:: math.ceil(len(unsolved) / ROWS_A_ROUND)]:
                solved.add(orders[i].tobytes())
                self._solve(model, orders[i])
        return None

    def _solve(self, model: Model, steps: Indices) -> None:
        """Offer an order's best plan, and keep its multipliers if they are new."""
        incumbent = self.incumbent
        sequence, region = np.divmod(steps, len(REGIONS))
        split = Split(int((region == BEFORE_START).sum()), int((region != AFTER_END).sum()))
        plan, row = best_for_split(
            Order(model, sequence),
            split if model.has_lumps else None,
            incumbent.aim,
            incumbent.cost,
            incumbent.limits.out_of_time,
        )
        incumbent.offer(plan)
        self.work_left -= SOLVE_WORK
        if not any(np.allclose(row, old, rtol=INPUT_ROUNDING, atol=0) for old in self.rows):
            self.rows.append(row)


class _Tables:
    """``rest[region, set, row]`` is the least that the jobs outside the set add, from there on."""

    def __init__(self, incumbent: ZoneIncumbent, model: Model) -> None:
        self.model = model
        self.aim = incumbent.aim
        self.entries = 0  # the work done
        c = model.columns
        # Beside one huge job, the bound is a small difference of large terms.
        leverage = model.steepest * c.longest.sum() / (incumbent.cost or math.inf)
        self.precision: Any = np.longdouble if leverage > MOST_LEVERAGE else np.float64
        sets = np.arange(1 << model.n)
        self.member = ((sets[:, None] >> np.arange(model.n)) & 1).astype(bool)  # by set and job
        left = ~self.member
        sums = Sums(
            waiting_left=left @ model.wait_price,
            holding_passed=self.member @ np.maximum(c.beta - c.alpha, 0.0),
            alpha_left=left @ c.alpha,
            gamma_left=left @ c.gamma,
        )
        self.weights = region_weights(model, sums)
        self.idle_rates = idle_rates(model, self.weights)
        # By set: no later gap can have a lower idle rate than this.
        self.idle_floor = np.minimum(
            model.unfinished_price + sums.holding_passed, self.idle_rates[ALL_JOBS]
        )
        self.lumps = np.array([c.early_lump, np.zeros(model.n), c.late_lump])  # by region and job
        self.rows = np.empty((0, len(Row._fields)), self.precision)
        self.rest = np.empty((len(REGIONS), sets.size, 0), self.precision)

    def take_work(self) -> int:
        """Return the work done since the last call."""
        entries = self.entries
        self.entries = 0
        return entries

    def extend(self, rows: list[Row]) -> None:
        """Add the tables of the rows that are new, from the largest sets down to the empty one."""
        n = self.model.n
        new = np.array(rows, self.precision)[len(self.rows) :]
        if not len(new):
            return
        rest = np.full((len(REGIONS), 1 << n, len(new)), np.inf, self.precision)
        if self.model.prices.lag:  # The last job's start counts, so it may run on past the window.
            rest[AFTER_END, ALL_JOBS] = 0.0
        else:
            rest[:, ALL_JOBS] = 0.0
        set_size = self.member.sum(axis=1)
        for size in reversed(range(n)):
            sets = np.flatnonzero(set_size == size)
            _, job = np.nonzero(~self.member[sets])  # each job that may follow each set
            done = np.repeat(sets, n - size)
            for first, last in SPANS:
                total = self._step_cost(new, done, job, first, last) + rest[last, done | (1 << job)]
                least = total.reshape(sets.size, n - size, -1).min(axis=1)
                rest[first, sets] = np.minimum(rest[first, sets], least)
        self.rows = np.vstack((self.rows, new))
        self.rest = np.dstack((self.rest, rest))

    def _step_cost(
        self, rows: Floats, done: Indices, job: Indices, first: int, last: int
    ) -> Floats:
        """Price, by row, each job that follows its set ``done`` and spans these two regions."""
        row = Row(*rows.T)
        self.entries += job.size * len(rows)
        passed, point_region = done, last
        own_delay: Floats | float = 0.0
        if self.model.prices.lag:  # It has passed while it runs, but still delays its own end.
            passed, point_region = done | (1 << job), first
            own_delay = self.model.columns.alpha[job]
        capacity_prices = (row.start, row.size, 0.0)
        weight = np.minimum.reduce(
            [
                (self.weights[r, passed] + own_delay)[:, None] * row.timing + capacity_prices[r]
                for r in range(first, last + 1)
            ]
        )
        lump = self.lumps[point_region, job, None] * row.timing
        cost: Floats = job_cost(self.model, job[:, None], weight, row.resource) + lump
        return cost

    def _bounds(self, partial: Partial) -> Floats:
        """Return, for each partial sequence, the best bound of any row on its completions.

        That is the cost so far and the least for the rest, less the value of the capacities. Each
        time unit up to the start earns its multiplier, unless standing idle is cheaper still.
        """
        prices = self.model.prices
        row = Row(*self.rows.T)
        later_idle = np.where(partial.region == BEFORE_START, self.idle_floor[partial.done], np.inf)
        idle_rate = np.minimum(partial.idle_rate, later_idle)[:, None] * row.timing
        constant = row.size * prices.size
        constant += self.aim.constant_term(row.timing, row.resource)
        magnitude = constant + np.maximum(row.start, 0) * prices.start
        constant += ROUNDING_ULPS * np.finfo(self.precision).eps * magnitude
        total = partial.cost + self.rest[partial.region, partial.done]
        total += prices.start * np.minimum(-row.start, idle_rate) - constant
        bounds: Floats = total.max(axis=1)
        return bounds

    def survivors(self, cutoff: float, beam: int) -> _Survivors:
        """Grow the sequences whose bounds are below the cutoff, at most ``beam`` of each length."""
        least_dropped = math.inf
        is_complete = True
        partial = self._empty_sequences()
        for _ in range(self.model.n):
            parts = []
            for first, last in SPANS:
                longer = self._longer(partial, first, last)
                bounds = self._bounds(longer)
                dropped = float(bounds.min(where=bounds >= cutoff, initial=np.inf))
                least_dropped = min(least_dropped, dropped)
                parts.append(longer.only(bounds < cutoff))
            partial = _merged(Partial(*map(np.concatenate, zip(*parts, strict=True))), cutoff)
            if partial.done.size > beam:
                partial = partial.only(self._bounds(partial).argsort(kind="stable")[:beam])
                is_complete = False
        bounds = self._bounds(partial).astype(float)
        return _Survivors(partial.steps, bounds, least_dropped, is_complete)

    def _empty_sequences(self) -> Partial:
        """Return the ways to begin. Where starts count, even the first job may be on time."""
        region = np.array([BEFORE_START, IN_WINDOW] if self.model.prices.lag else [BEFORE_START])
        return Partial(
            done=np.zeros_like(region),
            region=region,
            idle_rate=np.full(region.size, self.idle_rates[0]),
            cost=np.zeros((region.size, len(self.rows)), self.precision),
            steps=np.empty((region.size, 0), np.int64),
        )

    def _longer(self, partial: Partial, first: int, last: int) -> Partial:
        """Extend each sequence that ends in region ``first`` by each job, to end in ``last``."""
        parent, job = np.nonzero(~self.member[partial.done] & (partial.region == first)[:, None])
        old = partial.only(parent)
        point_region = first if self.model.prices.lag else last
        done = old.done | (1 << job)
        idle_rate_after = self.idle_rates[done] if point_region == BEFORE_START else np.inf
        return Partial(
            done=done,
            region=np.full(job.size, last),
            idle_rate=np.minimum(old.idle_rate, idle_rate_after),
            cost=old.cost + self._step_cost(self.rows, old.done, job, first, last),
            steps=np.column_stack((old.steps, len(REGIONS) * job + point_region)),
        )


def _merged(partial: Partial, cutoff: float) -> Partial:
    """Keep one of the partial sequences that no row tells apart, at the least of their costs.

    Taking the least keeps every bound valid, even if two unlike sequences are merged by chance.
    """
    if not partial.done.size:
        return partial
    # Equal costs in every row give equal hashes. With irrational factors, unequal ones rarely do.
    factors = np.sqrt(np.arange(2.0, 2 + partial.cost.shape[1]))
    scale = cutoff if 0 < cutoff < math.inf else float(np.abs(partial.cost).min()) or 1.0
    hashes = np.round((partial.cost @ factors).astype(float) / (INPUT_ROUNDING * scale))
    keys = np.array([hashes, partial.idle_rate, partial.region, partial.done])
    order = np.lexsort(keys)
    group_starts = np.flatnonzero(np.append(True, np.diff(keys[:, order]).any(axis=0)))
    cost = np.minimum.reduceat(partial.cost[order], group_starts)
    return partial.only(order[group_starts])._replace(cost=cost)
