"""The smoothed bound, with its gradient and Hessian in the prices at the knots.

Each job's minimum becomes a softmin over a few ends: one centred on each knot, and its own dates.
Its temperature is in proportion to its time, so that one number in units of price serves all.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine, unsigned
from duewindow._solvers.timeline.jobs import FORGIVEN, Job, Table, cost_at
from duewindow._solvers.timeline.price.curve import Curve, cell_of, price_at
from duewindow._types import Floats, Indices

NEGLIGIBLE = 14.0  # temperatures above the least cost
OWN_DATES = 4
NARROW = 24  # A job that touches more knots adds to the Hessian only as one of a sample.


class Options(NamedTuple):
    """Room for one job's options."""

    end: Floats
    time: Floats
    cost: Floats
    cell: Indices  # of the start
    use: Floats  # by knot: how much of its price one option pays
    mean_use: Floats
    touched: Indices  # the knots whose mean use is not 0


class Sums(NamedTuple):
    """What a pass adds up. The Hessian is the covariance of the uses, over the temperature."""

    load: Floats  # by knot: the gradient, before the time on offer is taken off
    hessian: Floats  # but for the products of the rows of `wide`
    wide: Floats  # the mean uses of the sampled jobs, scaled
    middle: Floats  # by job: the mean middle of its run, the likeliest one, and the mean time


def new_options(knots: int) -> Options:
    (end, time, cost), (use, mean) = np.empty((3, 4 * knots + 2 * OWN_DATES)), np.zeros((2, knots))
    return Options(
        end, time, cost, np.empty(end.size, np.int64), use, mean, np.empty(knots, np.int64)
    )


@subroutine
def _list_options(job: Job, curve: Curve, time: float, out: Options, count: int) -> int:
    soonest, latest = job.release + time, min(job.deadline, curve.knot[-1])
    if soonest - latest > 2 * FORGIVEN * soonest:
        return count
    fee, half, previous = job.fee * (job.longest - time), time / 2, -np.inf
    for date in (soonest, job.opens, job.due, latest):
        end = max(min(date, latest), soonest)
        if end > previous:
            head, tail, previous = cell_of(curve, end), cell_of(curve, end - time), end
            paid = price_at(curve, head, end)[1] - price_at(curve, tail, end - time)[1]
            out.end[count], out.time[count], out.cell[count] = end, time, tail
            out.cost[count], count = cost_at(job, end, FORGIVEN) + fee + paid, count + 1
    knot, first, stop = (
        curve.knot,
        cell_of(curve, soonest - half) + 1,
        cell_of(curve, latest - half) + 1,
    )
    for k in range(unsigned(first), unsigned(stop)):
        end, before = knot[k] + half, unsigned(k - 1)
        paid = time * curve.price[k] + half * half / 2 * (curve.rise[k] - curve.rise[before])
        head, tail = k, before
        if end > knot[k + 1] or end - time < knot[before]:  # The run covers other knots too.
            while head + 2 < knot.size and knot[head + 1] < end:
                head = unsigned(head + 1)
            while tail > 0 and knot[tail] > end - time:
                tail = unsigned(tail - 1)
            paid = price_at(curve, head, end)[1] - price_at(curve, tail, end - time)[1]
        i = unsigned(count)
        out.end[i], out.time[i], out.cell[i] = end, time, tail
        out.cost[i], count = cost_at(job, end, FORGIVEN) + fee + paid, count + 1
        end += (knot[k + 1] - knot[k]) / 2
        if 8 * time > knot[k + 1] - knot[k] and end < latest:  # Else π could dip unseen here.
            while head + 2 < knot.size and knot[head + 1] < end:
                head = unsigned(head + 1)
            while tail + 2 < knot.size and knot[tail + 1] <= end - time:
                tail = unsigned(tail + 1)
            paid = price_at(curve, head, end)[1] - price_at(curve, tail, end - time)[1]
            out.end[count], out.time[count], out.cell[count] = end, time, tail
            out.cost[count], count = cost_at(job, end, FORGIVEN) + fee + paid, count + 1
    return count


@subroutine
def _fill_use(curve: Curve, start: float, end: float, cell: int, use: Floats) -> int:
    """Integrate each knot's hat function over a run. Return the last knot that it touches."""
    use[cell] = 0.0
    while True:
        left, right = curve.knot[cell], curve.knot[cell + 1]
        first, last = max(start, left), min(end, right)
        far = (last - first) * ((first - left) + (last - left)) / (2 * (right - left))
        use[cell], use[cell + 1] = use[cell] + (last - first) - far, far
        cell += 1
        if end <= right or cell == curve.knot.size - 1:
            return cell


@lean_kernel
def smooth_pass(
    jobs: Table, curve: Curve, heat: tuple[float, float], stride: int, options: Options, sums: Sums
) -> tuple[float, float]:
    """Add up the jobs. Return the sum of their softmins, and how far that is below their minima."""
    total = smoothing = 0.0
    for j in range(jobs.size):
        job, listed = jobs[j], signed(0)
        for turn in range(1 + (job.shortest < job.longest)):
            listed = _list_options(
                job, curve, job.shortest if turn else job.longest, options, listed
            )
        temperature, least, weight, count = (
            heat[0] * max(job.longest, heat[1]),
            np.inf,
            0.0,
            signed(0),
        )
        for i in range(unsigned(listed)):
            least = min(least, options.cost[i])
        for i in range(unsigned(listed)):  # Keep those that count, with weights for their costs.
            if options.cost[i] - least < NEGLIGIBLE * temperature:
                options.end[count], options.time[count] = options.end[i], options.time[i]
                options.cost[count] = np.exp((least - options.cost[i]) / temperature)
                options.cell[count], weight = options.cell[i], weight + options.cost[count]
                count += 1
        total, smoothing = total + least, smoothing + temperature * np.log(weight)
        scale = (1 if count <= NARROW else stride * (j % stride == 0)) / temperature
        touched = _add_options(curve, options, count, weight, scale, sums, j)
        for a in options.touched[:touched]:
            sums.load[a] += options.mean_use[a]
            if count <= NARROW:
                for b in options.touched[:touched]:
                    sums.hessian[a, b] -= scale * options.mean_use[a] * options.mean_use[b]
            elif scale:
                sums.wide[j // stride, a] = options.mean_use[a] * np.sqrt(scale)
        for a in options.touched[:touched]:
            options.mean_use[a] = 0.0
    return total - smoothing, smoothing


@subroutine
def _add_options(
    curve: Curve, options: Options, count: int, weight: float, scale: float, sums: Sums, j: int
) -> int:
    """Average a job's options by their weights. Return how many knots they touch."""
    use, touched, likeliest, middle, time = options.use, signed(0), 0.0, 0.0, 0.0
    for i in range(unsigned(count)):
        share, end, first = options.cost[i] / weight, options.end[i], unsigned(options.cell[i])
        last = unsigned(_fill_use(curve, end - options.time[i], end, first, use) + 1)
        middle, time = middle + share * (end - options.time[i] / 2), time + share * options.time[i]
        if share > likeliest:
            likeliest, sums.middle[j, 1] = share, end - options.time[i] / 2
        for a in range(first, last):
            if share * use[a] > 0:
                if not options.mean_use[a]:
                    options.touched[touched], touched = a, touched + 1
                options.mean_use[a] += share * use[a]
                for b in range(first, last if scale else first):
                    sums.hessian[a, b] += scale * share * use[a] * use[b]
    sums.middle[j, 0], sums.middle[j, 2] = middle, time
    return touched
