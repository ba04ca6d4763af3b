"""The bound of a price π(t) ≥ 0 on the machines' time.

Every plan uses at most m machines until its makespan. So it costs at least what the jobs would
pay one by one, with ∫π over their runs, plus the least of θ·T − m·∫π up to T.
"""

import math

import numpy as np

from duewindow._jit import lean_kernel
from duewindow._model.result import Certificate
from duewindow._types import Floats
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.require import require, rows_of

BATCH = 5_000_000  # jobs times knots


def bound(dates: Dates, fee: Floats, proof: Certificate) -> float:
    given, prices = (rows_of(proof, key, 1).ravel() for key in ("knots", "prices"))
    require(given.size == prices.size, "the certificate needs one price for each knot")
    require((prices >= 0).all() and (np.diff(given) > 0).all(), "the price of time is no curve")
    begin, horizon = float(dates.release.min()), dates.horizon
    if not given.size or horizon <= begin:
        return 0.0
    knots = np.unique(np.append(given, (begin, horizon)).clip(begin, horizon))
    prices = np.interp(knots, given, prices)
    paid = np.append(
        0, (np.diff(knots) * (prices[:-1] + prices[1:]) / 2).cumsum(dtype=np.longdouble)
    )
    curve = np.array([knots, prices, paid, np.append(np.diff(prices) / np.diff(knots), 0)], float)
    jobs, least = np.column_stack((*dates[:11], fee)), np.empty(fee.size)
    for first in range(0, fee.size, batch := 1 + BATCH // knots.size):
        _least_costs(jobs[first : first + batch], curve, least[first : first + batch])
    # θ·T − m·∫π is least at an end of a cell, or where m·π falls to θ.
    level = knots + (dates.theta / dates.machines - prices) / curve[3]
    level = np.where(curve[3] < 0, level, knots).clip(knots, np.append(knots[1:], horizon))
    finish = np.append(knots, level).clip(dates.soonest_finish, horizon)
    cell = np.searchsorted(knots, finish, side="right") - 1
    until = (
        curve[2, cell]
        + (finish - knots[cell]) * (prices[cell] + np.interp(finish, knots, prices)) / 2
    )
    closing = dates.theta * (finish - dates.soonest_finish) - dates.machines * until
    # A result may pick huge prices, so their rounding counts against it.
    total = math.fsum(least - dates.floor) + closing.min() - ON_EDGE / 2 * fee.size * curve[2, -1]
    return float(_rounded_up(dates, fee, proof, total))


def _rounded_up(dates: Dates, fee: Floats, proof: Certificate, total: float) -> float:
    """Where only lump sums are paid, and all are multiples of a step, so is every plan's cost."""
    if "step" not in (proof.data or {}):
        return total
    step = rows_of(proof, "step", 1).ravel()
    require(step.size == 1 and step[0] > 0, "the certificate needs one step above 0")
    rates = dates.alpha + dates.beta + dates.gamma + fee * (dates.shortest < dates.longest)
    counts = np.append(dates.early_job, dates.late_job) / step[0]
    is_whole = np.abs(counts - counts.round()) <= 2e-14 * counts
    require(is_whole.all() and not rates.any() and not dates.theta, "costs are not in such steps")
    return max(total, float(step[0] * np.ceil(total / step[0] * (1 - 1e-12) - 1e-7)))


@lean_kernel
def _least_costs(jobs: Floats, curve: Floats, least: Floats) -> None:
    """Between its two extreme times, a job starts at its release or where π equals its fee."""
    knots, prices = curve[0], curve[1]
    for j in range(least.size):
        job = jobs[j]
        shortest, longest, release, fee = job[0], job[1], job[9], job[11]
        best = _least_on_line(job, curve, release, longest, 1.0)
        if shortest < longest:
            best = min(best, _least_on_line(job, curve, release, shortest, 1.0))
            best = min(best, _least_on_line(job, curve, release, shortest, 0.0))
            for k in range(knots.size - 1):
                if prices[k + 1] < fee <= prices[k]:
                    start = max(knots[k] + (fee - prices[k]) / curve[3, k], release)
                    best = min(best, _least_on_line(job, curve, start, shortest, 0.0))
        least[j] = best


@lean_kernel
def _least_on_line(job: Floats, curve: Floats, start: float, time: float, drag: float) -> float:
    """Move the end on from ``start + time``. The start follows if ``drag`` is 1, and else stays."""
    longest, alpha, beta, gamma, early_job, late_job = (
        job[1],
        job[2],
        job[3],
        job[4],
        job[5],
        job[6],
    )
    opens, due, fee, knots = job[7], job[8], job[11], curve[0]
    end = start + time
    stop = min(job[10], knots[-1], np.inf if drag else start + longest)
    best, a, b = np.inf, 0, 0  # the cells of the start and of the end
    while end - stop <= 2 * ON_EDGE * end:
        while a + 1 < knots.size and (
            knots[a + 1] + time <= end if drag else knots[a + 1] <= start
        ):
            a += 1
        while b + 1 < knots.size and knots[b + 1] <= end:
            b += 1
        begin = end - time if drag else start
        x, y = begin - knots[a], end - knots[b]
        cost = (curve[2, b] - curve[2, a]) + y * (curve[1, b] + y * curve[3, b] / 2)
        cost -= x * (curve[1, a] + x * curve[3, a] / 2)
        cost += alpha * end + fee * (longest - (time if drag else end - start))
        cost += beta * max(opens - end, 0.0) + gamma * max(end - due, 0.0)
        is_early, is_late = opens - end > 2 * ON_EDGE * end, end - due > 2 * ON_EDGE * end
        best = min(best, cost + early_job * is_early + late_job * is_late)
        if end >= stop:
            break
        following = min(stop, opens if opens > end else np.inf, due if due > end else np.inf)
        if b + 1 < knots.size:
            following = min(following, knots[b + 1])
        if drag and a + 1 < knots.size:
            following = min(following, knots[a + 1] + time)
        # Up to there the cost is a parabola.
        slope = alpha + gamma * (end >= due) - beta * (end < opens) + curve[1, b] + y * curve[3, b]
        slope -= curve[1, a] + x * curve[3, a] if drag else fee
        curvature = curve[3, b] - drag * curve[3, a]
        if 0 < -slope < curvature * (following - end):
            lump = early_job * (end < opens) + late_job * (end >= due)
            best = min(best, cost + lump - slope * slope / (2 * curvature))
        end = following
    return best
