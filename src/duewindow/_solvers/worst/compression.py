"""The best resources under a min-max goal, once the outer job is known.

Apart from the resources, a min-max cost is a convex piecewise linear function of two times. One
is the time of the *outer job* (the first, or under slack windows the last). The other is the
*span*, which is the total time of all other jobs. The caller gives that function as planes.

A linear job can be *compressed* from its longest time toward its shortest, at a fixed price for
each time unit saved. A unit saved on any of the other jobs shortens the span alike, so this is a
continuous knapsack problem: compress the cheapest jobs first, and stop when a shorter span saves
no more than the next job's price. The function is convex, so a binary search finds that job.
At most two jobs end up partly compressed: that one and the outer job.

One sort by price serves every choice of the outer job. The search itself uses exact fractions.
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
    mean_with_slope,
    minimise_over,
    move_origin,
    raised,
    value_at_origin,
    with_slope,
)
from duewindow._types import Floats, Indices


class Choice(NamedTuple):
    """The best compression with one outer job, and the dual solution that proves it best.

    The first ``compressed`` jobs in order of price take their shortest time, and the rest their
    longest. ``times`` holds the exceptions.
    """

    outer: int  # the outer job's index
    cost: float  # with the resources, but without the part that no plan can avoid
    compressed: int
    times: dict[int, Fraction]  # by job: the outer job, and the last one to be compressed
    shares: Plane  # the dual solution: a weight for each of the cost's original planes
    span_weight: float  # what that dual solution charges for each time unit of the span


class JobsByPrice:
    """The jobs in order of their price for each time unit saved, with prefix sums in that order.

    Attributes
    ----------
    longest, shortest, fee, price
        Arrays by job. ``fee`` is the cost of compressing a job fully. ``price`` is the cost for
        each time unit, and is infinite for a job that cannot be compressed.
    order
        The jobs by ascending price.
    compressible
        The number of jobs with a finite price.
    """

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self.longest = jobs.time
        self.shortest = times_with(jobs, jobs.max_resource)
        self.fee = jobs.resource_cost * jobs.max_resource
        saving = self.longest - self.shortest
        with np.errstate(over="ignore"):
            self.price = np.divide(self.fee, saving, np.full(len(jobs), np.inf), where=saving > 0)
        ascending, order = sort_with_order(self.price)
        self.order = order.astype(np.int64)
        self.compressible = int(np.searchsorted(ascending, np.inf))
        # The copy is writable like the other columns, which spares the kernel a second compile.
        self.longest_sums = prefix_sums(self.order, self.longest.copy())
        self.shortest_sums = prefix_sums(self.order, self.shortest)
        self.fee_sums = prefix_sums(self.order, self.fee)

    def resources(self, choice: Choice) -> Floats:
        """Return each job's resource under a choice."""
        resource = np.zeros(len(self.jobs))
        compressed = self.order[: choice.compressed]
        resource[compressed] = self.jobs.max_resource[compressed]
        for job, time in choice.times.items():
            resource[job] = self._resource_for(job, time)
        return resource

    def _resource_for(self, job: int, time: Fraction) -> float:
        """Return the resource that gives a job this time.

        Round toward the shorter time, since a little too long may be charged very steeply.
        """
        longest, rate, most = self.longest[job], self.jobs.rate[job], self.jobs.max_resource[job]
        target = float(time)
        if target > time:
            target = math.nextafter(target, 0.0)
        if target >= longest:
            return 0.0
        if target <= self.shortest[job]:
            return float(most)
        resource = (longest - target) / rate
        if longest - rate * resource > target:
            resource *= 1 + LAST_DIGITS
        return float(min(resource, most))


class _OtherJobs:
    """A view of the jobs by price that skips the outer job. Here k counts the other jobs."""

    def __init__(self, jobs: JobsByPrice, outer: int) -> None:
        self.jobs = jobs
        self.outer = outer
        self.outer_rank = int(np.argmax(jobs.order == outer))
        self.compressible = jobs.compressible
        if self.outer_rank < jobs.compressible:
            self.compressible -= 1

    def job(self, k: int) -> int:
        """Return the k-th cheapest job, counted from 0."""
        return int(self.jobs.order[k if k < self.outer_rank else k + 1])

    def price(self, k: int) -> Fraction:
        """Return the k-th cheapest job's price for each time unit."""
        return Fraction(self.jobs.price[self.job(k)])

    def prefix_length(self, k: int) -> int:
        """Return the length of the shortest prefix of all jobs that holds the k cheapest others."""
        return k if k <= self.outer_rank else k + 1

    def span_and_fees(self, k: int) -> tuple[Fraction, Fraction]:
        """Return the span, and the fees paid, when the k cheapest jobs are fully compressed."""
        jobs, outer = self.jobs, self.outer
        prefix = self.prefix_length(k)
        uncompressed = exact_sum(jobs.longest_sums[-1]) - exact_sum(jobs.longest_sums[prefix])
        work = exact_sum(jobs.shortest_sums[prefix]) + uncompressed
        fees = exact_sum(jobs.fee_sums[prefix])
        # Those sums include the outer job, which counts as compressed if it is in the prefix.
        if self.outer_rank < prefix:
            return work - Fraction(jobs.shortest[outer]), fees - Fraction(jobs.fee[outer])
        return work - Fraction(jobs.longest[outer]), fees


def prefix_sums(order: Indices, values: Floats) -> Floats:
    """Return n + 1 rows. Row k is the sum over the first k jobs, as a float and its error."""
    sums = np.empty((order.size + 1, 2))
    run_clock(order, values, sums)
    return sums


def exact_sum(row: Floats) -> Fraction:
    """Return the sum that one row of ``prefix_sums`` stands for."""
    total, error = row
    return Fraction(total) + Fraction(error)


class _OtherCompression(NamedTuple):
    """How far the jobs other than the outer one are compressed."""

    full: int  # This many of the cheapest take their shortest time.
    times: dict[int, Fraction]  # by job: the time of the next, if compressing it pays at all
    last_price: Fraction  # that job's price for each time unit, or else 0
    span: Fraction
    fees: Fraction


def best_with_outer(jobs: JobsByPrice, planes: list[Plane], outer: int) -> Choice:
    """Minimise the cost plus the resources, with the job ``outer`` as the outer job.

    ``planes`` give the cost as a function of the outer job's time and the span.
    """
    longest = Fraction(jobs.longest[outer])
    most_saving = price = ZERO
    if jobs.price[outer] < math.inf:
        most_saving = longest - Fraction(jobs.shortest[outer])
        price = Fraction(jobs.price[outer])

    cost_by_span = _with_best_outer_time(planes, longest, most_saving, price)
    others = _OtherJobs(jobs, outer)
    best = _compress_others(others, cost_by_span)

    # Now that the span is settled, recover the outer job's time that was best for it.
    at_longest = move_origin(move_origin(planes, SPAN, best.span), OUTER, longest)
    outer_time = longest - best_saving(at_longest, OUTER, price, most_saving)

    at_best_span = move_origin(cost_by_span, SPAN, best.span)
    dual = _dual_plane(at_best_span, best.last_price)
    return Choice(
        outer=outer,
        cost=float(value_at_origin(at_best_span) + best.fees),
        compressed=others.prefix_length(best.full),
        times=best.times | {outer: outer_time},
        shares=dual[SHARES:],
        span_weight=float(dual[SPAN]),
    )


def _with_best_outer_time(
    planes: list[Plane], longest: Fraction, most_saving: Fraction, price: Fraction
) -> list[Plane]:
    """Return the cost as a function of the span alone, with the outer job's resource included.

    Let the outer job take t more than its shortest time. Its resource then costs the higher of 0
    and ``price · (most_saving − t)``, so each plane appears twice: without that term and with it.
    No plane falls as t grows, so t needs no upper bound.
    """
    unpaid = move_origin(planes, OUTER, longest - most_saving)
    paid = [
        with_slope(raised(plane, price * most_saving), OUTER, plane[OUTER] - price)
        for plane in unpaid
    ]
    return minimise_over(unpaid + paid, OUTER)


def _compress_others(others: _OtherJobs, cost_by_span: list[Plane]) -> _OtherCompression:
    """Compress the cheapest jobs, for as long as a shorter span saves more than their price."""

    def does_not_pay(k: int) -> bool:
        """With the k cheapest jobs compressed, tell whether the next should be left alone."""
        span, _ = others.span_and_fees(k)
        flattest, _ = _tangents(move_origin(cost_by_span, SPAN, span))
        return flattest[SPAN] <= others.price(k)

    paying = bisect_left(range(others.compressible), True, key=does_not_pay)
    if paying == 0:
        span, fees = others.span_and_fees(0)
        return _OtherCompression(full=0, times={}, last_price=ZERO, span=span, fees=fees)

    # All jobs before the last that pays are compressed fully, and that one as far as it pays.
    full = paying - 1
    span, fees = others.span_and_fees(full)
    job, price = others.job(full), others.price(full)
    longest = Fraction(others.jobs.longest[job])
    most_saving = longest - Fraction(others.jobs.shortest[job])
    saved = best_saving(move_origin(cost_by_span, SPAN, span), SPAN, price, most_saving)
    return _OtherCompression(
        full=full,
        times={job: longest - saved},
        last_price=price,
        span=span - saved,
        fees=fees + price * saved,
    )


def _dual_plane(at_best_span: list[Plane], last_price: Fraction) -> Plane:
    """Return a tangent at the best span that proves the compression optimal.

    Its slope must be at least the price of every compressed job, and at most that of every job
    that could be compressed further. The flattest tangent meets the second condition, since
    compressing stopped here. If it fails the first, a mean with the steepest tangent meets both.
    """
    flattest, steepest = _tangents(at_best_span)
    if flattest[SPAN] < last_price:
        return mean_with_slope(steepest, flattest, SPAN, last_price)
    return flattest


def _tangents(planes: list[Plane]) -> tuple[Plane, Plane]:
    """Return the flattest and the steepest tangent at the origin, along the span.

    Their slopes are what a slightly shorter span saves, and what a slightly longer one costs.
    """
    top = value_at_origin(planes)
    touching = [plane for plane in planes if plane[CONSTANT] == top]
    touching.sort(key=lambda plane: plane[SPAN])
    return touching[0], touching[-1]
