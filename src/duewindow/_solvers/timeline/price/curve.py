"""A piecewise-linear price of time, and the exact bound that it gives."""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline.jobs import FORGIVEN, ZONES, Job, Table, in_zone
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._types import Floats

BATCH = 5_000_000  # jobs times knots


class Curve(NamedTuple):
    """π at rising knots, from the first release to the horizon."""

    knot: Floats
    price: Floats
    area: Floats  # ∫π up to each knot
    rise: Floats  # the slope after each knot


def curve_of(knots: Floats, prices: Floats) -> Curve:
    widths = np.diff(knots)
    areas = (widths * (prices[1:] + prices[:-1]) / 2).cumsum(dtype=np.longdouble)
    rises = np.append(np.diff(prices) / widths, 0.0)
    return Curve(knots, prices, np.append(0.0, areas).astype(float), rises)


def curve_of_plan(plan: TimelinePlan) -> Curve:
    """Price each moment at what delaying the rest of its block costs.

    Where Smith's rule is best, that is the best curve. Elsewhere it is a start.
    """
    line, jobs = plan.line, plan.line.jobs
    order = plan.route[: np.argmax(plan.route == NEXT_MACHINE)]
    slopes = jobs["alpha"] + jobs["gamma"] * (plan.end > jobs["due"])
    slopes -= jobs["beta"] * (plan.end < jobs["opens"])
    start, end = plan.start[order], plan.end[order]
    tails = np.append(slopes[order][::-1].cumsum()[::-1], 0.0) + line.makespan / line.machines
    breaks = np.append(np.flatnonzero(start[1:] > end[:-1]) + 1, order.size)
    block_end = breaks[np.searchsorted(breaks, np.arange(order.size), side="right")]
    behind = np.where(block_end < order.size, tails[block_end], 0.0)
    times = np.column_stack((start, end)).ravel()
    prices = np.column_stack((tails[:-1] - behind, tails[1:] - behind)).ravel().clip(min=0.0)
    ends = jobs["release"].min(), line.horizon
    knots = np.unique(np.append(times, ends).clip(*ends))
    return curve_of(knots, np.interp(knots, times, prices) if order.size else 0 * knots)


def exact_bound(line: Timeline, curve: Curve, limits: Limits) -> tuple[float, Floats] | None:
    """Return the bound, and each job's least net cost with its time paid for."""
    least, batch = np.empty(line.n), BATCH // curve.knot.size + 1
    for first in range(0, line.n, batch):
        if first and limits.out_of_time():
            return None
        _least_costs(line.jobs[first : first + batch], curve, least[first : first + batch])
    # The machines are on offer until the makespan, which costs θ.
    times = np.append(curve.knot, _crossings(curve, line.makespan / line.machines))
    times = times.clip(line.least_makespan, curve.knot[-1])
    cell = np.searchsorted(curve.knot, times, side="right") - 1
    into = times - curve.knot[cell]
    area = curve.area[cell] + into * (curve.price[cell] + into * curve.rise[cell] / 2)
    offered = line.machines * area - line.makespan * (times - line.least_makespan)
    noise = FORGIVEN * (line.n * float(curve.area[-1]) + line.unavoidable)
    return math.fsum(least) - float(offered.max()) - noise, least


def _crossings(curve: Curve, price: float) -> Floats:
    falls = np.flatnonzero((curve.price[:-1] > price) & (curve.price[1:] < price))
    times: Floats = curve.knot[falls] + (price - curve.price[falls]) / curve.rise[falls]
    return times


@subroutine
def price_at(curve: Curve, cell: int, time: float) -> tuple[float, float]:
    """Return π at a time in a cell, and its integral up to there."""
    into = time - curve.knot[cell]
    price = curve.price[cell] + into * curve.rise[cell]
    return price, curve.area[cell] + into * (price + curve.price[cell]) / 2


@subroutine
def cell_of(curve: Curve, time: float) -> int:
    after = signed(np.searchsorted(curve.knot, time, side="right"))
    return min(max(after, 1), curve.knot.size - 1) - 1


@lean_kernel
def _least_costs(jobs: Table, curve: Curve, least: Floats) -> None:
    """A job is partly compressed only from its release, or from where π falls to its fee."""
    for j in range(jobs.size):
        job = jobs[j]
        best = _scan(job, curve, job.longest, np.nan)
        if job.shortest < job.longest:
            best = min(best, _scan(job, curve, job.shortest, np.nan))
            best = min(best, _scan(job, curve, 0.0, job.release))
            for k in range(curve.knot.size - 1):
                if curve.price[k] >= job.fee > curve.price[k + 1]:
                    start = curve.knot[k] + (job.fee - curve.price[k]) / curve.rise[k]
                    best = min(best, _scan(job, curve, 0.0, max(start, job.release)))
        least[j] = best - job.floor


@lean_kernel
def _scan(job: Job, curve: Curve, time: float, start: float) -> float:
    """Minimise over the ends at a fixed time, or at a fixed start if that is not NaN."""
    slides, last_cell, best = np.isnan(start), curve.knot.size - 2, np.inf
    soonest = job.release + time if slides else start + job.shortest
    latest = min(curve.knot[-1], np.inf if slides else start + job.longest)
    for zone in ZONES:
        first, last, cost, slope = in_zone(job, zone, soonest, latest)
        if first > last:
            continue
        now, head, tail = (
            first,
            cell_of(curve, first),
            cell_of(curve, first - time if slides else start),
        )
        while True:  # The cost is quadratic from `now` to `until`.
            head_moves = curve.knot[head + 1] if head < last_cell else np.inf
            tail_moves = curve.knot[tail + 1] + time if slides and tail < last_cell else np.inf
            until, began = min(head_moves, tail_moves, last), now - time if slides else start
            (price, area), (old_price, old_area) = (
                price_at(curve, head, now),
                price_at(curve, tail, began),
            )
            value = cost + slope * (now - first) + (area - old_area)
            value += job.fee * (job.longest - (time if slides else now - start))
            rise = slope + price - (old_price if slides else job.fee)
            bend, width = curve.rise[head] - curve.rise[tail] * slides, until - now
            if rise < 0 < bend:
                width = min(width, -rise / bend)
            best = min(best, value, value + width * (rise + width * bend / 2))
            if until >= last:
                break
            now, head, tail = until, head + (head_moves <= until), tail + (tail_moves <= until)
    return best
