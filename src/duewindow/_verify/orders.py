"""Recompute the bound of a certificate of kind "orders", by going through all orders.

Each moment lies before the window, in it or after it, and what it costs there depends only on
which jobs' points have passed. A row of multipliers prices the capacity in the first two regions,
and a cap on the resources or on the rest of the cost. Every row bounds every schedule. Orders
are built a job at a time, and dropped once some row reaches the certificate's bound.
"""

import itertools
import math

import numpy as np

from duewindow._model.problem import Problem
from duewindow._model.result import Result
from duewindow._types import Floats, Indices
from duewindow._verify.jobs import Linear, linear
from duewindow._verify.require import require, rows_of
from duewindow._verify.terms import Terms

MOST_JOBS, MOST_ENTRIES = 14, 2e8
DIVE = 30  # partial sequences
SPANS = list(itertools.combinations_with_replacement(range(3), 2))
SAME = 1e-12  # Partial sequences whose costs differ by less than this share are treated as one.


def recompute_bound(problem: Problem, terms: Terms, result: Result) -> tuple[float, float]:
    """Return the bound on the net cost, and the size of its terms."""
    return capped_bound(problem, terms, result, None, None)


def capped_bound(
    problem: Problem, terms: Terms, result: Result, budget: float | None, limit: float | None
) -> tuple[float, float]:
    """Bound the net cost without resources under a budget, or the resources under a net limit."""
    certificate, jobs = result.certificate, linear(problem.jobs)
    assert certificate is not None
    require(len(problem.jobs) <= MOST_JOBS, "there are too many jobs to go through their orders")
    rows, claim = rows_of(certificate, "rows", 4), rows_of(certificate, "bound", 1)
    require(len(rows) and claim.size == 1, "the certificate needs rows, and one bound")
    timing, resource, _, mu = rows.T
    sound = (timing == 1 if limit is None else timing >= 0) & (mu >= 0)
    sound &= resource == 1 if budget is None else resource >= 0
    require(sound.all(), "a row of the certificate has a multiplier out of range")
    cap = resource * (budget or 0.0) + timing * (limit or 0.0)
    ways = terms.ways_to_be_late()
    choices = [
        [way for way, (_, lump) in enumerate(ways) if lump[j] < np.inf]
        for j in range(len(jobs.fee))
    ]
    bound = math.inf
    for picks in itertools.product(*choices):
        gamma, lump = (np.choose(picks, part) for part in zip(*ways, strict=True))
        orders = _Orders(jobs, terms, gamma, lump, rows, cap)
        # Under a false claim hardly an order is dropped. A dive finds one that refutes it, and
        # the claim is lowered to that order's bound.
        reach = min(claim.item(), orders.least(claim.item(), DIVE))
        bound = min(bound, orders.least(reach))
    return bound, abs(bound) + terms.steepest * float(np.sum(result.time))


class _Orders:
    def __init__(
        self, jobs: Linear, terms: Terms, gamma: Floats, lump: Floats, rows: Floats, cap: Floats
    ) -> None:
        rule, alpha, beta, self.n = terms.rule, terms.alpha, terms.beta, gamma.size
        self.jobs, self.terms, self.lag = jobs, terms, int(rule.by_start)
        require(len(rows) * 3 << self.n <= MOST_ENTRIES, "the certificate has too many rows")
        self.timing, self.resource, sigma, mu = rows.astype(np.longdouble).T
        self.sigma, mu = sigma * (rule.start is not None), mu * (rule.size is not None)
        self.start = rule.start or 0.0
        constant = mu * (rule.size or 0.0) + cap
        rounding = (
            4 * np.finfo(np.longdouble).eps * (abs(constant) + self.sigma.clip(min=0) * self.start)
        )
        self.constant, self.charges = constant + rounding, (self.sigma, mu, 0.0)
        self.lumps = (terms.early_job, np.zeros(self.n), lump)
        self.passed = np.array(list(itertools.product((0, 1), repeat=self.n)))[:, ::-1]
        waiting = 1 - self.passed
        holding = self.passed @ np.maximum(beta - alpha, 0)
        excess = holding + waiting @ np.maximum(alpha - beta, 0)
        if rule.start is None:
            early = excess + np.minimum(alpha, beta).sum() + terms.theta + terms.moving
        else:
            early = excess + max(terms.lingering, 0.0)
        delay = terms.theta + waiting @ alpha
        self.weights = (
            early,
            delay + terms.stretching * (rule.size is None),
            delay + waiting @ gamma,
        )
        self.idle = np.append(early[:-1], max(-terms.lingering, 0.0)) * (rule.start is not None)
        self.idle_later = np.minimum(holding + max(terms.lingering, 0.0), self.idle[-1])
        self.rest = np.full((3, 1 << self.n, len(rows)), np.inf, np.longdouble)
        self.rest[2 * self.lag :, -1] = 0
        counts = self.passed.sum(axis=1)
        for count, j, (first, last) in itertools.product(range(self.n)[::-1], range(self.n), SPANS):
            done = np.flatnonzero((counts == count) & (waiting[:, j] == 1))
            total = self._job(done, j, first, last) + self.rest[last, done + (1 << j)]
            self.rest[first, done] = np.minimum(self.rest[first, done], total)

    def _job(self, done: Indices, j: int, first: int, last: int) -> Floats:
        """Price job j after the sets ``done``, from one region to another, for each row."""
        passed, own = done + (self.lag << j), self.lag * self.terms.alpha[j]
        regions = range(first, last + 1)
        weight = np.min(
            [
                np.outer(self.weights[r][passed] + own, self.timing) + self.charges[r]
                for r in regions
            ],
            axis=0,
        )
        compressed = weight * self.jobs.shortest[j] + self.resource * self.jobs.fee[j]
        lump = self.lumps[first if self.lag else last][j] * self.timing
        cost: Floats = np.minimum(weight * self.jobs.jobs.time[j], compressed) + lump
        return cost

    def least(self, claim: float, beam: int | None = None) -> float:
        """Return the least bound of any order. It is no more than the claim needs.

        With a beam, only so many cheapest partial sequences go on, and the result is no bound.
        """
        region = np.arange(1 + self.lag)
        done, idle = 0 * region, np.full(region.size, self.idle[0])
        cost, least = np.zeros((region.size, self.timing.size), np.longdouble), math.inf
        for placed in range(1, self.n + 1):
            parts = []
            for j, (first, last) in itertools.product(range(self.n), SPANS):
                old = np.flatnonzero((region == first) & (self.passed[done, j] == 0))
                now = done[old] + (1 << j)
                spent = cost[old] + self._job(done[old], j, first, last)
                is_early = (first if self.lag else last) == 0
                rate = np.minimum(idle[old], self.idle[now]) if is_early else idle[old]
                hope = np.minimum(rate, self.idle_later[now]) if last == 0 else rate
                waiting = self.start * np.minimum(-self.sigma, np.outer(hope, self.timing))
                bound = (spent + self.rest[last, now] + waiting - self.constant).max(axis=1)
                require(not np.isnan(bound).any(), "the recomputed bound is not a number")
                going = (bound < claim - SAME * abs(claim)) & (placed < self.n)
                least = min(least, float(bound.min(where=~going, initial=np.inf)))
                parts.append([a[going] for a in (now, 0 * now + last, rate, spent, bound)])
            done, region, idle, cost, bounds = map(np.concatenate, zip(*parts, strict=True))
            if beam is not None:
                done, region, idle, cost = (
                    a[bounds.argsort()[:beam]] for a in (done, region, idle, cost)
                )
            require(cost.size <= MOST_ENTRIES, "the certificate's rows rule out too few orders")
            if not done.size:
                break
            # Ties would multiply, so partial sequences of equal costs are merged at their least.
            mark = np.round(
                (cost @ np.sqrt(2.0 + np.arange(cost.shape[1]))).astype(float)
                / (SAME * claim or 1.0)
            )
            _, one, group = np.unique(
                [done, region, idle, mark], axis=1, return_index=True, return_inverse=True
            )
            merged = cost[one]
            np.minimum.at(merged, group.ravel(), cost)
            done, region, idle, cost = done[one], region[one], idle[one], merged
        return least
