"""Find a price of time that gives a high Lagrangian bound, by Newton's method.

The price π(t) is linear between *knots*, and the bound is concave in the prices there. It has
kinks, so it is smoothed: each minimum in it becomes a softmin at some *temperature*. The
*smoothing* is what that takes off the bound. A warm, coarse problem is easy and a cold, fine one
is accurate, so the fit goes through *levels*, each starting from the curve of the one before.
First the knots double. Then the temperature falls, and the sample of jobs grows whenever its own
error would exceed the smoothing.

Any π ≥ 0 gives a true bound once it is valued exactly, so nothing here can make a bound wrong.
"""

from contextlib import suppress

import numpy as np

from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._solvers.timeline.price.curve import Curve, curve_of, curve_of_plan
from duewindow._solvers.timeline.price.elimination import solve_symmetric
from duewindow._solvers.timeline.price.smoothed import Fit, SmoothedBound, SpentError
from duewindow._types import Floats

__all__ = ["Fit", "fit_curve", "preferences"]


def fit_curve(
    plan: TimelinePlan, knots: int, precision: float, limits: Limits, coarser: Fit | None = None
) -> Fit | None:
    """Fit a curve with so many knots, until smoothing is only the share ``precision`` of the bound.

    The start is the ``coarser`` fit, or else a curve read off the plan. If the work or the time
    runs out first, the answer is the latest fit, perhaps to a sample of the jobs, or None.
    """
    line = plan.line
    if coarser is None:
        curve = curve_of_plan(plan)
        count = tuning.FIRST_KNOTS
        temperature = _first_temperature(plan, curve)
    else:
        curve = coarser.curve
        count = knots
        temperature = tuning.REHEATING * coarser.temperature
    smoothed = SmoothedBound(line, _sample(line.jobs, tuning.SAMPLE_JOBS), limits)
    newton = _Newton(smoothed, coarser)
    smoothing_share = 1.0
    with suppress(SpentError):
        for _ in range(tuning.MOST_LEVELS):
            lacks_knots = count < knots or curve.knot.size < knots / tuning.SPARSE_KNOTS
            if smoothing_share > tuning.SETTLED_SMOOTHING or lacks_knots:
                curve = _moved_to(line, curve, _place_knots(plan, count, newton.fit))
            fit = newton.maximise(curve, temperature)
            curve = fit.curve
            unsmoothed = max(fit.value + fit.smoothing, tuning.LEAST_BOUND * plan.cost)
            smoothing_share = fit.smoothing / unsmoothed
            sample_size = smoothed.jobs.size
            sample_error = tuning.SAMPLE_ERROR / sample_size**0.5
            if count < knots:
                count = min(2 * count, knots)
                temperature /= tuning.COOLING_WITH_KNOTS
            elif sample_size < line.n and smoothing_share <= max(sample_error, precision):
                smoothed.jobs = _sample(line.jobs, tuning.SAMPLE_GROWTH * sample_size)
            elif smoothing_share > precision:
                temperature /= tuning.COOLING
            else:
                break
    return newton.fit


def preferences(line: Timeline, fit: Fit, limits: Limits) -> Floats | None:
    """Return when and how long each job would run at the fitted price; None if time runs out.

    The columns are the mean middle of its run, the likeliest middle, and its mean time.
    """
    if len(fit.preferred) == line.n:
        return fit.preferred
    try:  # The fit was to a sample.
        return SmoothedBound(line, line.jobs, limits).at(fit.curve, fit.temperature).preferred
    except SpentError:
        return None


def _first_temperature(plan: TimelinePlan, curve: Curve) -> float:
    """Return a share of the prices' scale: the highest one, or the stakes for a unit of work."""
    jobs = plan.line.jobs
    lumps = float((jobs["late_lump"] + jobs["early_lump"]).sum())
    scale: float = max(float(curve.price.max()), (plan.cost + lumps) / jobs["longest"].sum())
    return scale / tuning.FIRST_TEMPERATURE_SHARES


def _sample(jobs: Table, size: int) -> Table:
    """Return at least ``size`` jobs, or all. Sorted by due date, every k-th is a fair sample."""
    stride = jobs.size // size
    if stride <= 1:
        return jobs
    return jobs[jobs["due"].argsort(kind="stable")[stride // 2 :: stride]]


def _place_knots(plan: TimelinePlan, count: int, fit: Fit | None) -> Floats:
    """Return up to ``count`` knots, dense where the plan works and where the fit's price changes.

    The plan's starts cut the time into spans. Each span gets a weight, and the knots lie at equal
    steps of the total weight.
    """
    line = plan.line
    first, last = line.jobs["release"].min(), line.horizon
    starts = np.sort(plan.start)[:: 1 + line.n // tuning.SAMPLE_JOBS]
    marks = np.unique(np.append(starts, (first, plan.end.max(), last)).clip(first, last))
    # A long span keeps a margin at each side. Its middle weighs little, however long it is.
    margin = tuning.KNOT_MARGIN * line.jobs["longest"].sum() / (line.machines * min(count, line.n))
    long = np.flatnonzero(np.diff(marks) > tuning.LONG_GAP * margin)
    marks = np.sort(np.concatenate((marks, marks[long] + margin, marks[long + 1] - margin)))
    weight = np.minimum(np.diff(marks), tuning.LONG_GAP * margin)
    if fit is not None:
        prices = np.interp(marks, fit.curve.knot, fit.curve.price)
        change = np.sqrt(weight * np.abs(np.diff(prices)))
        weight = weight / weight.sum() + tuning.PRICE_CHANGE_WEIGHT * change / (change.sum() or 1.0)
    weight_up_to = np.append(0.0, weight.cumsum())
    knots = np.interp(np.linspace(0, weight_up_to[-1], count), weight_up_to, marks)
    knots[[0, -1]] = first, last
    return np.unique(knots)


def _moved_to(line: Timeline, curve: Curve, knots: Floats) -> Curve:
    """Return the curve on other knots. At the horizon, time is worth only the makespan's price."""
    prices = np.interp(knots, curve.knot, curve.price)
    prices[-1] = line.makespan / line.machines
    return curve_of(knots, prices)


class _Newton:
    """Projected Newton steps, damped as Levenberg and Marquardt do.

    The damping carries over from level to level. ``fit`` is always the latest accepted one, so it
    is at hand when the work runs out in the middle of a level.
    """

    def __init__(self, smoothed: SmoothedBound, fit: Fit | None) -> None:
        self.smoothed = smoothed
        self.fit = fit
        self.damping = tuning.FIRST_DAMPING

    def maximise(self, curve: Curve, temperature: float) -> Fit:
        """Raise the smoothed bound from this curve, with its knots held."""
        fit = self.fit = self.smoothed.at(curve, temperature)
        damper = _damping_matrix(curve, self.smoothed.line.machines, temperature)
        for _ in range(tuning.MOST_NEWTON_STEPS):
            step = _projected_step(fit, fit.hessian + self.damping * damper)
            # `@` would hand a large matrix to threads, whose number changes the last digits.
            curvature = np.einsum("ij,j->i", fit.hessian, step) @ step
            predicted = fit.gradient @ step - curvature / 2
            # Under heavy damping, a small step does not show that the peak is near.
            if 0 <= predicted <= tuning.NEGLIGIBLE_GAIN * fit.smoothing and self.damping <= 1:
                break
            trial = self.smoothed.at(curve_of(curve.knot, fit.curve.price + step), temperature)
            gained = trial.value - fit.value
            if gained > tuning.GOOD_GAIN * predicted > 0:
                self.damping = max(self.damping / tuning.DAMPING_FALL, tuning.LEAST_DAMPING)
            elif not gained > tuning.POOR_GAIN * abs(predicted):  # NaN counts as poor.
                self.damping = min(tuning.DAMPING_RISE * self.damping, tuning.MOST_DAMPING)
            if gained > 0:
                fit = self.fit = trial
        return fit


def _damping_matrix(curve: Curve, machines: int, temperature: float) -> Floats:
    """Return the matrix that penalises a step's differences between neighbouring knots.

    Jobs answer to differences in price, so it is those that a step must keep small.
    """
    widths = np.diff(curve.knot)
    widths = np.minimum(widths, tuning.WIDEST_DAMPED_CELL * np.median(widths))
    by_cell = widths * machines / temperature
    matrix = np.diag((np.append(by_cell, 0) + np.append(0, by_cell)) * tuning.DIAGONAL_BOOST)
    matrix -= np.diag(by_cell, 1) + np.diag(by_cell, -1)
    return matrix


def _projected_step(fit: Fit, damped_hessian: Floats) -> Floats:
    """Return the Newton step, cut so that no price falls below 0.

    The last price is held, and so is each that is 0 and would fall.
    """
    price = fit.curve.price
    free = np.flatnonzero((price > 0) | (fit.gradient > 0))
    free = free[free < price.size - 1]
    step = np.zeros(price.size)
    solution = fit.gradient[free]
    solve_symmetric(damped_hessian[np.ix_(free, free)], solution)
    if np.isfinite(solution).all():  # Otherwise no step is taken, and the level ends.
        step[free] = solution
    return np.maximum(step, -price)
