"""The jobs' part of the smoothed bound, with its gradient and Hessian in the prices at the knots.

The machines' time has a price π(t), which is linear between *knots*. In the Lagrangian bound each
job picks the run that is cheapest with ∫π added. That minimum has kinks, so for Newton's method it
is replaced by a softmin at a temperature τ, over a few *options* i with costs c_i:

    softmin = −τ · log Σ_i exp(−c_i / τ).

An option's cost is linear in the prices at the knots. Its *use* of a knot is the factor on that
price: the integral, over the run, of the knot's hat function. With the options weighted by
exp(−c_i / τ), the gradient is the mean use, and the Hessian is minus the uses' covariance over τ.

The options are runs centred on the knots, and runs that end on the job's own dates. They are only
a sample of all runs, so this is no true bound. It serves to choose π, which ``curve`` then values.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed, subroutine, unsigned
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.jobs import FORGIVEN, Job, Table, cost_at
from duewindow._solvers.timeline.price.curve import Curve, cell_of, price_at
from duewindow._types import Floats, Indices

OWN_DATES = 4  # a job's soonest end, the two edges of its window, and its latest end

# The columns of `Sums.preferred`. A run's middle is halfway between its start and its end.
MEAN_MIDDLE, LIKELIEST_MIDDLE, MEAN_TIME = PREFERENCES = range(3)


class Temperature(NamedTuple):
    """A job's τ is in proportion to its time, so that one number in units of price serves all."""

    per_time: float
    least_time: float  # Shorter jobs count as this long.


class Options(NamedTuple):
    """Scratch space for one job."""

    end: Floats  # by option
    time: Floats
    cost: Floats
    weight: Floats
    start_cell: Indices  # the last knot at or before its start
    use: Floats  # by knot, for one option
    mean_use: Floats  # by knot; all 0 between two jobs
    touched: Indices  # the knots whose mean use is not 0


class Sums(NamedTuple):
    """What a pass adds up. The negated Hessian is ``hessian − sampled.T @ sampled``."""

    load: Floats  # by knot: the sum of the mean uses, which is the gradient
    hessian: Floats
    sampled: Floats  # by sampled job with many options, and by knot: its mean use, scaled
    preferred: Floats  # by job, in the columns `PREFERENCES`


def new_options(knots: int) -> Options:
    """Make room for a job at each of two times, with two options for each knot and its dates."""
    most = 2 * (2 * knots + OWN_DATES)
    end, time, cost, weight = np.empty((4, most))
    use, mean_use = np.zeros((2, knots))
    start_cell, touched = np.empty(most, np.int64), np.empty(knots, np.int64)
    return Options(end, time, cost, weight, start_cell, use, mean_use, touched)


@lean_kernel
def smooth_pass(
    jobs: Table, curve: Curve, temperature: Temperature, stride: int, options: Options, sums: Sums
) -> tuple[float, float]:
    """Add the jobs to ``sums``. Return the sum of their softmins, and its distance from the minima.

    A job's Hessian costs the square of its options. So of the jobs with many, only those at every
    ``stride``-th place count, ``stride`` times over, and one matrix product later finishes them.
    """
    minima = smoothing = 0.0
    for j in range(jobs.size):
        job = jobs[j]
        listed = signed(0)
        for time in (job.longest, job.shortest):
            listed = _list_options(job, curve, time, options, listed)
            if job.shortest >= job.longest:
                break

        # Weigh the options, and close up those that count.
        tau = temperature.per_time * max(job.longest, temperature.least_time)
        least = np.inf
        for i in range(unsigned(listed)):
            least = min(least, options.cost[i])
        count = signed(0)
        total_weight = 0.0
        for i in range(unsigned(listed)):
            if options.cost[i] - least < tuning.NEGLIGIBLE_TEMPERATURES * tau:
                options.end[count] = options.end[i]
                options.time[count] = options.time[i]
                options.start_cell[count] = options.start_cell[i]
                options.weight[count] = np.exp((least - options.cost[i]) / tau)
                total_weight += options.weight[count]
                count += 1
        minima += least
        smoothing += tau * np.log(total_weight)

        # The covariance is the mean product of the uses, less the product of their means.
        if count <= tuning.FEW_OPTIONS:
            scale = 1 / tau
        elif j % stride == 0:
            scale = stride / tau
        else:
            scale = 0.0
        touched = _average_options(curve, options, count, total_weight, scale, sums, j)
        for a in options.touched[:touched]:
            sums.load[a] += options.mean_use[a]
            if count <= tuning.FEW_OPTIONS:
                for b in options.touched[:touched]:
                    sums.hessian[a, b] -= scale * options.mean_use[a] * options.mean_use[b]
            elif scale:
                sums.sampled[j // stride, a] = options.mean_use[a] * np.sqrt(scale)
        for a in options.touched[:touched]:
            options.mean_use[a] = 0.0
    return minima - smoothing, smoothing


@subroutine
def _list_options(job: Job, curve: Curve, time: float, out: Options, count: int) -> int:
    """Append a job's options of one length to the first ``count`` in ``out``. Return the count."""
    knot = curve.knot
    soonest, latest = job.release + time, min(job.deadline, knot[-1])
    if soonest - latest > 2 * FORGIVEN * soonest:  # This plain sum errs twice as much as a plan.
        return count
    fee = job.fee * (job.longest - time)

    # Runs that end on the job's own dates, where its cost has kinks.
    previous_end = -np.inf
    for date in (soonest, job.opens, job.due, latest):
        end = max(min(date, latest), soonest)
        if end > previous_end:
            previous_end = end
            start_cell, end_cell = cell_of(curve, end - time), cell_of(curve, end)
            paid = _paid(curve, start_cell, end_cell, end, time)
            out.end[count], out.time[count], out.start_cell[count] = end, time, start_cell
            out.cost[count] = cost_at(job, end, FORGIVEN) + fee + paid
            count += 1

    half = time / 2
    first_knot, stop_knot = cell_of(curve, soonest - half) + 1, cell_of(curve, latest - half) + 1
    for k in range(unsigned(first_knot), unsigned(stop_knot)):
        # The run that is centred on knot k. If it covers no other knot, ∫π has a closed form.
        end = knot[k] + half
        start_cell, end_cell = unsigned(k - 1), k
        paid = time * curve.price[k] + half * half / 2 * (curve.rise[k] - curve.rise[start_cell])
        if end > knot[k + 1] or end - time < knot[start_cell]:
            while end_cell + 2 < knot.size and knot[end_cell + 1] < end:
                end_cell = unsigned(end_cell + 1)
            while start_cell > 0 and knot[start_cell] > end - time:
                start_cell = unsigned(start_cell - 1)
            paid = _paid(curve, start_cell, end_cell, end, time)
        i = unsigned(count)
        out.end[i], out.time[i], out.start_cell[i] = end, time, start_cell
        out.cost[i] = cost_at(job, end, FORGIVEN) + fee + paid
        count += 1

        # The run that is centred on the next cell. Without it, π could dip unseen by a long job.
        width = knot[k + 1] - knot[k]
        end += width / 2
        if tuning.WIDE_CELL * time > width and end < latest:
            while end_cell + 2 < knot.size and knot[end_cell + 1] < end:
                end_cell = unsigned(end_cell + 1)
            while start_cell + 2 < knot.size and knot[start_cell + 1] <= end - time:
                start_cell = unsigned(start_cell + 1)
            paid = _paid(curve, start_cell, end_cell, end, time)
            out.end[count], out.time[count], out.start_cell[count] = end, time, start_cell
            out.cost[count] = cost_at(job, end, FORGIVEN) + fee + paid
            count += 1
    return count


@subroutine
def _paid(curve: Curve, start_cell: int, end_cell: int, end: float, time: float) -> float:
    """Return ∫π over a run, given the cells in which it starts and ends."""
    _, up_to_end = price_at(curve, end_cell, end)
    _, up_to_start = price_at(curve, start_cell, end - time)
    return up_to_end - up_to_start


@subroutine
def _average_options(
    curve: Curve,
    options: Options,
    count: int,
    total_weight: float,
    scale: float,
    sums: Sums,
    j: int,
) -> int:
    """Average job j's first ``count`` options by their weights. Return how many knots they touch.

    This fills ``mean_use``, ``touched`` and the job's preferences. It also adds the mean product
    of the uses, times ``scale``, to the Hessian.
    """
    use = options.use
    touched = signed(0)
    largest_share = mean_middle = mean_time = 0.0
    for i in range(unsigned(count)):
        share = options.weight[i] / total_weight
        end, time = options.end[i], options.time[i]
        middle = end - time / 2
        mean_middle += share * middle
        mean_time += share * time
        if share > largest_share:
            largest_share = share
            sums.preferred[j, LIKELIEST_MIDDLE] = middle
        first_knot = unsigned(options.start_cell[i])
        stop_knot = unsigned(_fill_use(curve, end - time, end, first_knot, use) + 1)
        for a in range(first_knot, stop_knot):
            if share * use[a] > 0:
                if not options.mean_use[a]:
                    options.touched[touched] = a
                    touched += 1
                options.mean_use[a] += share * use[a]
                if scale:
                    for b in range(first_knot, stop_knot):
                        sums.hessian[a, b] += scale * share * use[a] * use[b]
    sums.preferred[j, MEAN_MIDDLE] = mean_middle
    sums.preferred[j, MEAN_TIME] = mean_time
    return touched


@subroutine
def _fill_use(curve: Curve, start: float, end: float, cell: int, use: Floats) -> int:
    """Fill ``use`` for a run that starts in ``cell``. Return the last knot that it touches.

    The time that the run spends in a cell is shared by the cell's two knots, the nearer taking
    more.
    """
    use[cell] = 0.0
    while True:
        left, right = curve.knot[cell], curve.knot[cell + 1]
        first, last = max(start, left), min(end, right)
        to_right = (last - first) * ((first - left) + (last - left)) / (2 * (right - left))
        use[cell] = use[cell] + (last - first) - to_right
        use[cell + 1] = to_right
        cell += 1
        if end <= right or cell == curve.knot.size - 1:
            return cell
