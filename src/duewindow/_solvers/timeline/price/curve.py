"""A piecewise-linear price of time, and the exact lower bound that it gives.

Let f_j(s, p) be job j's cost if it starts at s and takes p, and θ the price of the makespan. For
any price π(t) ≥ 0 on the time of m machines, no plan costs less than

    Σ_j min over (s, p) of ( f_j(s, p) + ∫_s^(s+p) π )  +  min over T of ( θ·T − m·∫_0^T π ).

The reason is that a plan with the makespan T runs at most m jobs at once, so its jobs pay no more
for their time than m·∫_0^T π. π is linear between *knots*, and a *cell* is the span between two.
The *horizon* is a time by which some best plan is done. Costs are net of what no plan can avoid,
which for a job is its ``floor``.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine
from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.shared.routes import NEXT_MACHINE
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.jobs import FORGIVEN, ZONES, Job, Table, in_zone
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._types import Floats

FREE = np.nan  # in place of a job's time or start: it follows from the end


class Curve(NamedTuple):
    """π at rising knots, from the first release to the horizon."""

    knot: Floats
    price: Floats
    area: Floats  # ∫π up to each knot
    rise: Floats  # the slope after each knot


def curve_of(knots: Floats, prices: Floats) -> Curve:
    """Return the curve through these prices."""
    widths = np.diff(knots)
    areas = (widths * (prices[1:] + prices[:-1]) / 2).cumsum(dtype=np.longdouble)
    rises = np.append(np.diff(prices) / widths, 0.0)
    return Curve(knots, prices, np.append(0.0, areas).astype(float), rises)


def curve_of_plan(plan: TimelinePlan) -> Curve:
    """Price each moment of a plan's first machine at what delaying the rest of its block costs.

    A *block* is a run of jobs with no idle time between them. Where Smith's rule is best, this is
    the best curve. Elsewhere it is a start.
    """
    line, jobs = plan.line, plan.line.jobs
    order = plan.route[: np.argmax(plan.route == NEXT_MACHINE)]
    start, end = plan.start[order], plan.end[order]
    # What a delay of one time unit costs each job, and then all jobs from each position on.
    slopes = jobs["alpha"] + np.where(plan.end > jobs["due"], jobs["gamma"], 0.0)
    slopes -= np.where(plan.end < jobs["opens"], jobs["beta"], 0.0)
    from_here = np.append(slopes[order][::-1].cumsum()[::-1], 0.0) + line.makespan / line.machines
    # Idle time takes up a delay, so later blocks do not count.
    block_stops = np.append(np.flatnonzero(start[1:] > end[:-1]) + 1, order.size)
    own_stop = block_stops[np.searchsorted(block_stops, np.arange(order.size), side="right")]
    later_blocks = np.where(own_stop < order.size, from_here[own_stop], 0.0)
    at_start, at_end = from_here[:-1] - later_blocks, from_here[1:] - later_blocks

    times = np.column_stack((start, end)).ravel()
    prices = np.column_stack((at_start, at_end)).ravel().clip(min=0.0)
    span = jobs["release"].min(), line.horizon
    knots = np.unique(np.append(times, span).clip(*span))
    return curve_of(knots, np.interp(knots, times, prices) if order.size else np.zeros(knots.size))


def exact_bound(line: Timeline, curve: Curve, limits: Limits) -> tuple[float, Floats] | None:
    """Return the bound, and each job's least cost with its time paid for; None if time runs out."""
    least = np.empty(line.n)
    batch = tuning.EXACT_BOUND_BATCH // curve.knot.size + 1
    for first in range(0, line.n, batch):
        if first and limits.out_of_time():
            return None
        _least_costs(line.jobs[first : first + batch], curve, least[first : first + batch])
    noise = FORGIVEN * (line.n * float(curve.area[-1]) + line.unavoidable)
    return math.fsum(least) - _most_revenue(line, curve) - noise, least


def _most_revenue(line: Timeline, curve: Curve) -> float:
    """Return the maximum over the makespan T of m·∫_0^T π, less the net cost of T.

    It lies at an end of T's range, or where m·π falls through θ, at a knot or between two.
    """
    break_even = line.makespan / line.machines
    falls = np.flatnonzero((curve.price[:-1] > break_even) & (curve.price[1:] < break_even))
    crossings = curve.knot[falls] + (break_even - curve.price[falls]) / curve.rise[falls]
    times = np.append(curve.knot, crossings).clip(line.least_makespan, curve.knot[-1])
    cell = np.searchsorted(curve.knot, times, side="right") - 1
    into = times - curve.knot[cell]
    area = curve.area[cell] + into * (curve.price[cell] + into * curve.rise[cell] / 2)
    revenue = line.machines * area - line.makespan * (times - line.least_makespan)
    return float(revenue.max())


@subroutine
def price_at(curve: Curve, cell: int, time: float) -> tuple[float, float]:
    """Return π at a time in a cell, and its integral up to there."""
    into = time - curve.knot[cell]
    price = curve.price[cell] + into * curve.rise[cell]
    return price, curve.area[cell] + into * (price + curve.price[cell]) / 2


@subroutine
def cell_of(curve: Curve, time: float) -> int:
    """Return the cell that holds a time, or the nearest one."""
    after = signed(np.searchsorted(curve.knot, time, side="right"))
    return min(max(after, 1), curve.knot.size - 1) - 1


@lean_kernel
def _least_costs(jobs: Table, curve: Curve, least: Floats) -> None:
    """Fill ``least`` with each job's minimum of f(s, p) + ∫π over all starts s and times p.

    With the end held, starting later saves π(s) and costs the fee for compression. So a job is
    partly compressed only if it starts at its release, or where π falls through its fee.
    """
    for j in range(jobs.size):
        job = jobs[j]
        best = _least_over_ends(job, curve, job.longest, FREE)
        if job.shortest < job.longest:
            best = min(best, _least_over_ends(job, curve, job.shortest, FREE))
            best = min(best, _least_over_ends(job, curve, FREE, job.release))
            for k in range(curve.knot.size - 1):
                if curve.price[k] >= job.fee > curve.price[k + 1]:
                    start = curve.knot[k] + (job.fee - curve.price[k]) / curve.rise[k]
                    best = min(best, _least_over_ends(job, curve, FREE, max(start, job.release)))
        least[j] = best - job.floor


@lean_kernel
def _least_over_ends(job: Job, curve: Curve, time: float, start: float) -> float:
    """Return a job's least gross cost, with ∫π, over all its ends.

    One of ``time`` and ``start`` is held, and the other is ``FREE``: the job slides, or stretches.
    Its own cost is linear within each zone (early, on time, late), and ∫π is quadratic until its
    start or its end meets a knot. So the ends fall into pieces, each with a parabola to minimise.
    """
    slides = np.isnan(start)
    if slides:
        soonest, latest = job.release + time, curve.knot[-1]
    else:
        soonest, latest = start + job.shortest, min(curve.knot[-1], start + job.longest)
    last_cell = curve.knot.size - 2
    best = np.inf
    for zone in ZONES:
        first, last, first_cost, own_slope = in_zone(job, zone, soonest, latest)
        if first > last:
            continue
        end = first
        end_cell = cell_of(curve, first)
        start_cell = cell_of(curve, first - time if slides else start)
        while True:
            # This piece reaches from `end` to `until`, where the end or the start leaves its cell.
            end_leaves = curve.knot[end_cell + 1] if end_cell < last_cell else np.inf
            start_can_leave = slides and start_cell < last_cell
            start_leaves = curve.knot[start_cell + 1] + time if start_can_leave else np.inf
            until = min(end_leaves, start_leaves, last)

            end_price, end_area = price_at(curve, end_cell, end)
            start_price, start_area = price_at(curve, start_cell, end - time if slides else start)
            cost = first_cost + own_slope * (end - first) + (end_area - start_area)
            if slides:
                cost += job.fee * (job.longest - time)
                slope = own_slope + end_price - start_price
                curvature = curve.rise[end_cell] - curve.rise[start_cell]
            else:
                cost += job.fee * (job.longest - (end - start))
                slope = own_slope + end_price - job.fee
                curvature = curve.rise[end_cell]
            width = until - end
            if slope < 0 < curvature:  # The parabola may bottom out inside the piece.
                width = min(width, -slope / curvature)
            best = min(best, cost, cost + width * (slope + width * curvature / 2))

            if until >= last:
                break
            end = until
            if end_leaves <= until:
                end_cell += 1
            if start_leaves <= until:
                start_cell += 1
    return best
