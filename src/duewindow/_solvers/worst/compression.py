"""The best compression once the outer job is known.

The others all add to the span alike, so they are compressed in order of their price for each
time unit, until the cost of the span falls more slowly than that.
"""

import math
from bisect import bisect_left
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from duewindow._model.internal import times_with
from duewindow._model.jobs import Jobs
from duewindow._solvers.frames.clock import run_clock
from duewindow._solvers.shared.sorting import sort_with_order
from duewindow._solvers.shared.tolerances import LAST_DIGITS
from duewindow._solvers.worst.planes import (
    CONSTANT,
    OUTER,
    SHARES,
    SPAN,
    ZERO,
    Plane,
    best_saving,
    fix,
    height,
    minimise_out,
    mix,
)
from duewindow._types import Floats


class Choice(NamedTuple):
    """The best plan with one outer job, and the dual solution that proves it."""

    outer: int
    cost: float  # net
    full: int  # how many of the cheapest jobs, the outer one aside, take their shortest time
    times: dict[int, Fraction]  # of the outer job, and of one that is partly compressed
    shares: Plane  # of each case
    span_weight: float


class PriceList:
    """The jobs by their price for each time unit saved, with running sums in that order."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self.longest, self.shortest = jobs.time, times_with(jobs, jobs.max_resource)
        self.fee, saving = jobs.resource_cost * jobs.max_resource, self.longest - self.shortest
        with np.errstate(over="ignore"):
            self.price = np.divide(self.fee, saving, np.full(len(jobs), np.inf), where=saving > 0)
        ascending, order = sort_with_order(self.price)
        self.order = order.astype(np.int64)
        self.compressible = int(np.searchsorted(ascending, np.inf))
        self.sums = np.empty((3, len(jobs) + 1, 2))
        # The copy is writable like the others, which spares a second compile.
        for column, sums in zip(
            (self.longest.copy(), self.shortest, self.fee), self.sums, strict=True
        ):
            run_clock(self.order, column, sums)

    def resources(self, choice: Choice) -> Floats:
        """Return each job's resource."""
        resource, full = np.zeros(len(self.jobs)), self.order[: choice.full]
        resource[full] = self.jobs.max_resource[full]
        for job, time in choice.times.items():
            resource[job] = self._resource_for(job, time)
        return resource

    def _resource_for(self, job: int, time: Fraction) -> float:
        """Round toward the shorter time: a little too long may be charged very steeply."""
        longest, rate, most = self.longest[job], self.jobs.rate[job], self.jobs.max_resource[job]
        target = float(time) if float(time) <= time else math.nextafter(float(time), 0.0)
        if target >= longest:
            return 0.0
        if target <= self.shortest[job]:
            return float(most)
        resource = (longest - target) / rate
        if longest - rate * resource > target:
            resource *= 1 + LAST_DIGITS
        return float(min(resource, most))


class Others:
    """The price list without the outer job."""

    def __init__(self, jobs: PriceList, outer: int) -> None:
        self.jobs, self.outer = jobs, outer
        self.rank = int(np.argmax(jobs.order == outer))
        self.compressible = jobs.compressible - (self.rank < jobs.compressible)

    def job(self, k: int) -> int:
        """Return the k-th cheapest, from 0."""
        return int(self.jobs.order[k + (k >= self.rank)])

    def price(self, k: int) -> Fraction:
        return Fraction(self.jobs.price[self.job(k)])

    def reach(self, k: int) -> int:
        """Return how far along the whole list the k cheapest go."""
        return k + (k > self.rank)

    def span_and_spend(self, k: int) -> tuple[Fraction, Fraction]:
        """Return their work and their fees when the k cheapest are compressed."""
        jobs, outer, reach = self.jobs, self.outer, self.reach(k)
        longest, shortest, fees = (exact(sums[reach]) for sums in jobs.sums)
        span = shortest + exact(jobs.sums[0, -1]) - longest
        if reach > self.rank:
            return span - Fraction(jobs.shortest[outer]), fees - Fraction(jobs.fee[outer])
        return span - Fraction(jobs.longest[outer]), fees


def exact(moment: Floats) -> Fraction:
    """Add a reading of a running sum to its rounding error."""
    return Fraction(moment[0]) + Fraction(moment[1])


def best_with_outer(jobs: PriceList, planes: list[Plane], outer: int) -> Choice:
    """Minimise the planes plus the resources, over the outer job's time and the span."""
    longest = Fraction(jobs.longest[outer])
    room, price = ZERO, ZERO
    if jobs.price[outer] < math.inf:
        room, price = longest - Fraction(jobs.shortest[outer]), Fraction(jobs.price[outer])
    lines, others = _with_best_outer_time(planes, longest, room, price), Others(jobs, outer)

    def does_not_pay(k: int) -> bool:
        flattest, _ = _tangents(fix(lines, SPAN, others.span_and_spend(k)[0]))
        return flattest[SPAN] <= others.price(k)

    # All before the last that pays are compressed fully, and that one as far as it pays.
    touched = bisect_left(range(others.compressible), True, key=does_not_pay)
    full, last_price, times = max(touched - 1, 0), ZERO, {}
    span, spend = others.span_and_spend(full)
    if touched:
        job, last_price = others.job(full), others.price(full)
        most = Fraction(jobs.longest[job]) - Fraction(jobs.shortest[job])
        saved = best_saving(fix(lines, SPAN, span), SPAN, last_price, most)
        span, spend = span - saved, spend + last_price * saved
        times[job] = Fraction(jobs.longest[job]) - saved
    at_span, uncompressed = fix(lines, SPAN, span), fix(fix(planes, SPAN, span), OUTER, longest)
    times[outer] = longest - best_saving(uncompressed, OUTER, price, room)
    dual, steepest = _tangents(at_span)
    if dual[SPAN] < last_price:
        dual = mix(steepest, dual, SPAN, last_price)
    cost = float(height(at_span) + spend)
    return Choice(outer, cost, others.reach(full), times, dual[SHARES:], float(dual[SPAN]))


def _with_best_outer_time(
    planes: list[Plane], longest: Fraction, room: Fraction, price: Fraction
) -> list[Plane]:
    """Return lines in the span alone.

    Count the outer job's time from its shortest. Its resource costs the higher of 0 and
    ``price · (room − time)``. No plane falls with that time, so it needs no upper bound.
    """
    free = fix(planes, OUTER, longest - room)
    paid = [(p[CONSTANT] + price * room, p[OUTER] - price, *p[SPAN:]) for p in free]
    return minimise_out(free + paid, OUTER)


def _tangents(lines: list[Plane]) -> tuple[Plane, Plane]:
    """Return the flattest and the steepest of the lines that are highest at the origin."""
    top = height(lines)
    touching = sorted((p for p in lines if p[CONSTANT] == top), key=lambda p: p[SPAN])
    return touching[0], touching[-1]
