"""Recompute the bound of a certificate of kind "orders", by going through all orders of a few jobs.

The time line of one machine has three *regions*: before the window, in it and after it. A job's
*point* is the moment that is held against the window: its completion, or under slack windows its
start. What a time unit costs depends only on its region, and on the set of jobs whose points have
passed. A job that runs in several regions is charged the cheapest, which is never too much.

A *row* of the certificate holds Lagrange multipliers: σ and μ for the room before a given window
and in it, and factors on the cost of the timing and of the resources, which price a budget or a
cost limit. Every row bounds the cost of every order, so an order costs at least the most that any
row gives it. Orders are built a job at a time. A table over sets of jobs bounds the cost of
finishing, and a partial order is dropped once some row reaches the bound that the certificate
claims. The least bound of anything dropped or finished holds for all plans, whatever the claim.

The prices α, β, γ and θ are those of a time unit of completion, earliness, tardiness and makespan.
Costs are *net* of what a given window forces on every plan. A set of jobs is an integer, with bit j
for job j.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._types import Floats, Indices, Mask
from duewindow._verify.jobs import Linear, linear
from duewindow._verify.require import certificate_of, numbers_of, require, rows_of
from duewindow._verify.terms import Terms, WayToBeLate

MOST_JOBS = 14  # The tables have 2ⁿ sets, so a certificate for more jobs is refused.
MOST_ENTRIES = 2e8  # Numbers in one table, which bounds the memory that a certificate can demand.
BEAM_WIDTH = 30  # Partial orders that a quick first pass keeps. This affects only the speed.
SAME_COST = 1e-12  # Costs that differ by less than this share of the claim count as equal.

BEFORE, INSIDE, AFTER = REGIONS = range(3)
# The regions in which a job may start and end.
SPANS = list(itertools.combinations_with_replacement(REGIONS, 2))
ALL_DONE = -1  # The set of all jobs is the last in every table.


class _Rows(NamedTuple):
    """The certificate's multipliers. Every array is by row."""

    timing: Floats  # the factor on every cost but that of the resources
    resource: Floats  # the factor on the cost of the resources
    sigma: Floats  # the price of room before a given start; it may be below 0
    mu: Floats  # the price of room in a window of given size
    constant: Floats  # what the row takes off for the given size and for the cap


class _Partials(NamedTuple):
    """Partial orders of equally many jobs. Every array is by partial order."""

    done: Indices  # the set of jobs placed
    region: Indices  # where the last of them ends
    idle_price: Floats  # the least price of idle time at any gap before the window so far
    cost: Floats  # of the jobs placed, with a column for each row of multipliers

    def only(self, chosen: Indices | Mask) -> "_Partials":
        return _Partials._make(field[chosen] for field in self)


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the net cost, and the size of the terms summed for it."""
    return capped_bound(problem, terms, result, None, None)


def capped_bound(
    problem: Problem, terms: Terms, result: Result, budget: float | None, limit: float | None
) -> tuple[float, float]:
    """Return the bound on the objective under at most one cap, and the size of its terms.

    Under a ``budget`` for the resources, the objective is the net cost without them. Under a
    ``limit`` on that net cost, it is the cost of the resources.
    """
    certificate, jobs, n = certificate_of(result), linear(problem.jobs), len(problem.jobs)
    require(n <= MOST_JOBS, "there are too many jobs to go through their orders")
    table = rows_of(certificate, "rows", 4)
    claims = numbers_of(certificate, "bound")
    require(len(table) and claims.size == 1, "the certificate needs rows, and one bound")
    rows = _checked_rows(table, terms, budget, limit)
    require(len(table) * len(REGIONS) * 2**n <= MOST_ENTRIES, "the certificate has too many rows")

    claim, bound = claims.item(), math.inf
    ways = terms.ways_to_be_late()
    choices = [[k for k, way in enumerate(ways) if way.lump[j] < np.inf] for j in range(n)]
    for picks in itertools.product(*choices):  # Each job's way to be late is tried in turn.
        late = WayToBeLate(
            rate=np.choose(picks, [way.rate for way in ways]),
            lump=np.choose(picks, [way.lump for way in ways]),
        )
        orders = _Orders(jobs, terms, late, rows)
        # Under a false claim hardly an order is dropped. A beam search finds one that refutes it,
        # and the claim is lowered to that order's bound.
        reachable = min(claim, orders.least_bound(claim, BEAM_WIDTH))
        bound = min(bound, orders.least_bound(reachable))
    return bound, abs(bound) + terms.steepest * float(np.sum(result.time))


def _checked_rows(table: Floats, terms: Terms, budget: float | None, limit: float | None) -> _Rows:
    """Check that the rows are Lagrange multipliers, and return them in extended precision.

    A cost that is in the objective has the factor 1. One that is capped may have any from 0 on.
    """
    timing, resource, sigma, mu = table.T
    in_range = mu >= 0
    in_range &= timing == 1 if limit is None else timing >= 0
    in_range &= resource == 1 if budget is None else resource >= 0
    require(in_range.all(), "a row of the certificate has a multiplier out of range")
    cap_value = resource * (budget or 0.0) + timing * (limit or 0.0)

    rule = terms.rule
    timing, resource, sigma, mu = table.astype(np.longdouble).T
    if rule.start is None:  # A chosen edge limits nothing.
        sigma = np.zeros_like(sigma)
    if rule.size is None:
        mu = np.zeros_like(mu)
    constant = mu * (rule.size or 0.0) + cap_value
    # A result may pick huge multipliers, so their rounding counts against it.
    magnitude = abs(constant) + sigma.clip(min=0) * (rule.start or 0.0)
    return _Rows(
        timing, resource, sigma, mu, constant + 4 * np.finfo(np.longdouble).eps * magnitude
    )


class _Orders:
    """All orders of the jobs, with one way to be late for each job."""

    def __init__(self, jobs: Linear, terms: Terms, late: WayToBeLate, rows: _Rows) -> None:
        self.jobs = jobs
        self.terms = terms
        self.rows = rows
        self.n = late.rate.size
        # By region: the price of its room, and the lump sum of a job whose point lies there.
        self.room_prices = (rows.sigma, rows.mu, 0.0)
        self.lumps = (terms.early_job, np.zeros(self.n), late.lump)
        # By set and job: 1 if the job is in the set, and else 0.
        self.member = np.array(list(itertools.product((0, 1), repeat=self.n)))[:, ::-1]
        self._price_time(late.rate)
        self.cost_to_finish = self._costs_to_finish()

    def _price_time(self, late_rate: Floats) -> None:
        """Set the prices of a time unit, for each set of jobs whose points have passed.

        Before the window, a job that has passed pays β for it, and one to come pays α. Later on,
        only those to come pay: α, and after the window their late rate too.
        """
        terms, passed, to_come = self.terms, self.member, 1 - self.member
        # The first two sums are what the jobs pay above min(α, β).
        passed_excess = passed @ np.maximum(terms.beta - terms.alpha, 0)
        excess = passed_excess + to_come @ terms.waiting_cost
        net_makespan_price = max(terms.makespan_excess, 0.0)
        if terms.rule.start is None:
            least = np.minimum(terms.alpha, terms.beta).sum()
            before = excess + least + terms.theta + terms.start_price
            self.idle_price = np.zeros(before.size)  # Idle time never helps a chosen start.
        else:
            before = excess + net_makespan_price
            # Idle time costs as much as work, until all is done and the makespan stops growing.
            self.idle_price = before.copy()
            self.idle_price[ALL_DONE] = max(-terms.makespan_excess, 0.0)
        # No set that includes a given one has a lower price of idle time than this.
        self.later_idle_price = np.minimum(
            passed_excess + net_makespan_price, self.idle_price[ALL_DONE]
        )
        delay = terms.theta + to_come @ terms.alpha
        self.weights = (before, delay + terms.chosen_size_price, delay + to_come @ late_rate)

    def _costs_to_finish(self) -> Floats:
        """Return the least cost of the other jobs, by region reached, set done, and row."""
        shape = (len(REGIONS), 1 << self.n, self.rows.timing.size)
        rest = np.full(shape, np.inf, self.rows.timing.dtype)
        if self.terms.rule.by_start:  # The last end is no point, and the widest span is cheapest.
            rest[AFTER, ALL_DONE] = 0
        else:
            rest[:, ALL_DONE] = 0
        set_sizes = self.member.sum(axis=1)
        for size, j in itertools.product(reversed(range(self.n)), range(self.n)):
            done = np.flatnonzero((set_sizes == size) & (self.member[:, j] == 0))
            for first, last in SPANS:
                total = self._job_cost(done, j, first, last) + rest[last, done + (1 << j)]
                rest[first, done] = np.minimum(rest[first, done], total)
        return rest

    def _region_of_point(self, first: int, last: int) -> int:
        return first if self.terms.rule.by_start else last

    def _job_cost(self, done: Indices, j: int, first: int, last: int) -> Floats:
        """Price job j by set and row, if it follows ``done`` from region ``first`` to ``last``."""
        rows = self.rows
        if self.terms.rule.by_start:  # Its point has passed, yet its completion is still to come.
            passed, own_weight = done + (1 << j), self.terms.alpha[j]
        else:
            passed, own_weight = done, 0.0
        by_region = [
            np.outer(self.weights[region][passed] + own_weight, rows.timing)
            + self.room_prices[region]
            for region in range(first, last + 1)
        ]
        weight = np.min(by_region, axis=0)
        compressed = weight * self.jobs.shortest[j] + rows.resource * self.jobs.fee[j]
        lump = self.lumps[self._region_of_point(first, last)][j] * rows.timing
        cost: Floats = np.minimum(weight * self.jobs.longest[j], compressed) + lump
        return cost

    def least_bound(self, claim: float, beam_width: int | None = None) -> float:
        """Return a bound on every order, which is worked out only as far as the claim needs.

        With a beam width, only so many partial orders go on at each step. The result is then no
        bound, but only an estimate from above of what can be proven.
        """
        # The first job's start is a point under slack windows, and may then lie in the window.
        regions = np.array([BEFORE, INSIDE] if self.terms.rule.by_start else [BEFORE])
        partials = _Partials(
            done=np.zeros_like(regions),
            region=regions,
            idle_price=np.full(regions.size, self.idle_price[0]),
            cost=np.zeros((regions.size, self.rows.timing.size), np.longdouble),
        )
        least = math.inf
        for placed in range(1, self.n + 1):
            # Whatever reaches the cutoff is dropped, and so is every order that is complete.
            cutoff = claim - SAME_COST * abs(claim) if placed < self.n else -math.inf
            kept, kept_bounds = [], []
            for j, (first, last) in itertools.product(range(self.n), SPANS):
                longer, bounds = self._extended(partials, j, first, last)
                goes_on = bounds < cutoff
                least = min(least, float(bounds.min(where=~goes_on, initial=np.inf)))
                kept.append(longer.only(goes_on))
                kept_bounds.append(bounds[goes_on])
            partials = _Partials._make(map(np.concatenate, zip(*kept, strict=True)))
            if beam_width is not None:
                partials = partials.only(np.concatenate(kept_bounds).argsort()[:beam_width])
            fits = partials.cost.size <= MOST_ENTRIES
            require(fits, "the certificate's rows rule out too few orders")
            if not partials.done.size:
                break
            partials = _merged(partials, SAME_COST * claim or 1.0)
        return least

    def _extended(
        self, partials: _Partials, j: int, first: int, last: int
    ) -> tuple[_Partials, Floats]:
        """Run job j next, from region ``first`` to ``last``, in each partial order that can.

        Return the longer orders, and for each a bound on every way to finish it.
        """
        rows = self.rows
        old = np.flatnonzero((partials.region == first) & (self.member[partials.done, j] == 0))
        done = partials.done[old] + (1 << j)
        cost = partials.cost[old] + self._job_cost(partials.done[old], j, first, last)
        idle_price = partials.idle_price[old]
        if self._region_of_point(first, last) == BEFORE:
            idle_price = np.minimum(idle_price, self.idle_price[done])
        least_idle_price = idle_price
        if last == BEFORE:  # A cheaper gap may still come.
            least_idle_price = np.minimum(idle_price, self.later_idle_price[done])
        # Work and idle time fill the room before a given start. With σ on that equation, the idle
        # time is best at an extreme: none, which leaves −σ·start, or all of the room.
        start = self.terms.rule.start or 0.0
        idle_cost = start * np.minimum(-rows.sigma, np.outer(least_idle_price, rows.timing))
        bounds = (cost + self.cost_to_finish[last, done] + idle_cost - rows.constant).max(axis=1)
        require(not np.isnan(bounds).any(), "the recomputed bound is not a number")
        return _Partials(done, np.full(done.size, last), idle_price, cost), bounds


def _merged(partials: _Partials, resolution: float) -> _Partials:
    """Merge partial orders in the same state whose costs agree, since ties would multiply.

    Costs are compared through a hash, in steps of ``resolution``. A merged order takes each row's
    least cost, so a false match can only weaken the bound.
    """
    hash_factors = np.sqrt(2.0 + np.arange(partials.cost.shape[1]))
    cost_hash = np.round((partials.cost @ hash_factors).astype(float) / resolution)
    keys = [partials.done, partials.region, partials.idle_price, cost_hash]
    _, representatives, group = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    merged = partials.only(representatives)
    np.minimum.at(merged.cost, group.ravel(), partials.cost)
    return merged
