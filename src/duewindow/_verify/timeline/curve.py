"""Recompute the bound of a certificate of kind "curve": a price π(t) ≥ 0 on the machines' time.

This is the Lagrangian relaxation of the machines' capacity. A plan uses at most m machines at any
time, and none after its makespan T. So with θ as the price of the makespan, no plan costs less than

    Σ_jobs min over its runs (its own cost + ∫π over the run)  +  min over T (θ·T − m·∫π up to T).

The certificate gives π by its values at some times, the *knots*, between which it is linear. The
stretch from one knot to the next is a *cell*. Both minima are found exactly, since each function is
a parabola piece by piece. A job pays α, β and γ for a time unit of completion, earliness and
tardiness, and a fee for each time unit saved.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._model.result import Certificate
from duewindow._types import Floats
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.require import OFF_GRID, STEP_MARGIN, has_array, numbers_of, require
from duewindow._verify.timeline.table import Job, JobTable, job_table

BATCH = 5_000_000  # Jobs times knots in one call of the kernel. Ctrl-C works only between calls.
STEP_ROUNDING = 1e-12  # The share of a bound that is taken off before it is rounded up to a step.

# How a job's end moves later: its start follows, or stays while its time grows. These are floats
# because Numba would compile the kernel once for each literal integer or flag.
SLIDE, STRETCH = 1.0, 0.0


class _Curve(NamedTuple):
    """The price of time. Every array is by knot."""

    knots: Floats
    prices: Floats
    integrals: Floats  # of π, from the first knot up to this one
    slopes: Floats  # of π, in the cell that begins here


def bound(dates: Dates, fee: Floats, proof: Certificate) -> float:
    """Return the bound on the cost above what the dates make unavoidable."""
    knots = numbers_of(proof, "knots")
    prices = numbers_of(proof, "prices")
    require(knots.size == prices.size, "the certificate needs one price for each knot")
    require((prices >= 0).all() and (np.diff(knots) > 0).all(), "the price of time is no curve")
    begin, horizon = float(dates.release.min()), dates.horizon
    if not knots.size or horizon <= begin:
        return 0.0
    curve = _curve_between(begin, horizon, knots, prices)

    jobs = job_table(dates, fee)
    least = np.empty(jobs.size)
    batch = 1 + BATCH // curve.knots.size
    for first in range(0, jobs.size, batch):
        _least_costs(jobs[first : first + batch], curve, least[first : first + batch])
    # A result may pick huge prices, so their rounding counts against it.
    rounding = ON_EDGE / 2 * jobs.size * curve.integrals[-1]
    total = math.fsum(least - dates.floor) + _least_makespan_term(dates, curve, horizon) - rounding
    return float(_rounded_up(dates, fee, proof, total))


def _curve_between(begin: float, horizon: float, given: Floats, given_prices: Floats) -> _Curve:
    """Cut or extend the certificate's curve to the times in which some best plan runs."""
    knots = np.unique(np.append(given, (begin, horizon)).clip(begin, horizon))
    prices = np.interp(knots, given, given_prices)
    areas = np.diff(knots) * (prices[:-1] + prices[1:]) / 2
    integrals = np.append(0, areas.cumsum(dtype=np.longdouble)).astype(np.float64)
    slopes = np.append(np.diff(prices) / np.diff(knots), 0)
    return _Curve(knots, prices, integrals, slopes)


def _least_makespan_term(dates: Dates, curve: _Curve, horizon: float) -> float:
    """Return the least of θ·T − m·∫π up to T, without what the soonest makespan costs.

    It lies at a knot, or within a cell where m·π falls to θ.
    """
    knots, prices, integrals, slopes = curve
    crossings = knots + (dates.theta / dates.machines - prices) / slopes
    cell_ends = np.append(knots[1:], horizon)
    crossings = np.where(slopes < 0, crossings, knots).clip(knots, cell_ends)
    makespans = np.append(knots, crossings).clip(dates.soonest_finish, horizon)
    cell = np.searchsorted(knots, makespans, side="right") - 1
    last_prices = np.interp(makespans, knots, prices)
    earned = integrals[cell] + (makespans - knots[cell]) * (prices[cell] + last_prices) / 2
    return float((dates.theta * (makespans - dates.soonest_finish) - dates.machines * earned).min())


def _rounded_up(dates: Dates, fee: Floats, proof: Certificate, total: float) -> float:
    """Round a bound up to the certificate's cost step, if it has one.

    Where only lump sums are paid, and all are multiples of the step, so is every plan's cost.
    """
    if not has_array(proof, "step"):
        return total
    stated = numbers_of(proof, "step")
    require(stated.size == 1 and stated[0] > 0, "the certificate needs one step above 0")
    step = stated[0]
    pays_fee = fee[dates.shortest < dates.longest].any()
    pays_by_time = (dates.alpha + dates.beta + dates.gamma).any() or pays_fee or dates.theta
    counts = np.append(dates.early_job, dates.late_job) / step
    are_multiples = (np.abs(counts - counts.round()) <= OFF_GRID * counts).all()
    require(are_multiples and not pays_by_time, "costs are not in such steps")
    return max(total, float(step * np.ceil(total / step * (1 - STEP_ROUNDING) - STEP_MARGIN)))


@lean_kernel
def _least_costs(jobs: JobTable, curve: _Curve, least: Floats) -> None:
    """Fill ``least`` with each job's least cost over all of its runs, with ∫π included.

    A best run has an extreme time, and may then slide anywhere. Or its time lies in between, and
    then moving its start alone must not pay: it starts at its release, or where π falls to its fee.
    """
    knots, prices = curve.knots, curve.prices
    for j in range(least.size):
        job = jobs[j]
        shortest = job["shortest"]
        release = job["release"]
        fee = job["fee"]
        best = _least_over_ends(job, curve, release, job["longest"], SLIDE)
        if shortest < job["longest"]:
            best = min(best, _least_over_ends(job, curve, release, shortest, SLIDE))
            best = min(best, _least_over_ends(job, curve, release, shortest, STRETCH))
            for cell in range(knots.size - 1):
                if prices[cell + 1] < fee <= prices[cell]:
                    start = max(knots[cell] + (fee - prices[cell]) / curve.slopes[cell], release)
                    best = min(best, _least_over_ends(job, curve, start, shortest, STRETCH))
        least[j] = best


@lean_kernel
def _least_over_ends(job: Job, curve: _Curve, start: float, time: float, move: float) -> float:
    """Return the job's least cost as its end moves on from ``start + time``, by SLIDE or STRETCH.

    The end jumps from one breakpoint to the next: an edge of the window, or a knot under the job's
    start or end. In between the cost is a parabola, whose vertex is tried too.
    """
    knots, prices, integrals, slopes = curve
    opens, due = job["opens"], job["due"]
    slides = move == SLIDE
    end = start + time
    last_end = min(job["deadline"], knots[-1], np.inf if slides else start + job["longest"])
    best = np.inf
    start_cell = end_cell = 0
    while end - last_end <= 2 * ON_EDGE * end:
        # A sliding start is compared through the end, with the very sum that the end jumped to.
        while start_cell + 1 < knots.size and (
            knots[start_cell + 1] + time <= end if slides else knots[start_cell + 1] <= start
        ):
            start_cell += 1
        while end_cell + 1 < knots.size and knots[end_cell + 1] <= end:
            end_cell += 1
        into_start_cell = (end - time if slides else start) - knots[start_cell]
        into_end_cell = end - knots[end_cell]

        # Price the run: ∫π over it, and then the job's own cost but for its lump sums.
        cost = integrals[end_cell] - integrals[start_cell]
        cost += into_end_cell * (prices[end_cell] + into_end_cell * slopes[end_cell] / 2)
        cost -= into_start_cell * (prices[start_cell] + into_start_cell * slopes[start_cell] / 2)
        saved = job["longest"] - (time if slides else end - start)
        cost += job["alpha"] * end + job["fee"] * saved
        cost += job["beta"] * max(opens - end, 0.0) + job["gamma"] * max(end - due, 0.0)
        early_lump = job["early_job"] if opens - end > 2 * ON_EDGE * end else 0.0
        late_lump = job["late_job"] if end - due > 2 * ON_EDGE * end else 0.0
        best = min(best, cost + early_lump + late_lump)
        if end >= last_end:
            break

        next_end = min(last_end, opens if opens > end else np.inf, due if due > end else np.inf)
        if end_cell + 1 < knots.size:
            next_end = min(next_end, knots[end_cell + 1])
        if slides and start_cell + 1 < knots.size:
            next_end = min(next_end, knots[start_cell + 1] + time)

        # Find the parabola that the cost follows up to there.
        slope, lump = job["alpha"], 0.0
        if end >= due:
            slope, lump = slope + job["gamma"], job["late_job"]
        elif end < opens:
            slope, lump = slope - job["beta"], job["early_job"]
        slope = slope + prices[end_cell] + into_end_cell * slopes[end_cell]
        curvature = slopes[end_cell]
        if slides:
            slope -= prices[start_cell] + into_start_cell * slopes[start_cell]
            curvature -= slopes[start_cell]
        else:
            slope -= job["fee"]
        if 0 < -slope < curvature * (next_end - end):  # Its vertex lies on the way.
            best = min(best, cost + lump - slope * slope / (2 * curvature))
        end = next_end
    return best
