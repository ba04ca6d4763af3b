"""Fit the price of time by Newton's method, on ever more knots at ever lower temperatures."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.plan import TimelinePlan
from duewindow._solvers.timeline.price.curve import Curve, curve_of, curve_of_plan
from duewindow._solvers.timeline.price.softmin import Sums, new_options, smooth_pass
from duewindow._types import Floats

FIRST_KNOTS = 16
SAMPLE = 4000  # So many jobs stand for all at the first levels.
BATCH = 2_000_000  # jobs times knots
MOST_LEVELS, MOST_STEPS = 40, 20
WIDE_ROWS = 2000
WORK = 3e9  # jobs times knots, over all passes
SETTLED = 0.05  # Knots follow the curve until smoothing costs only this share of the bound.


class Fit(NamedTuple):
    """The smoothed bound at one curve and temperature."""

    curve: Curve
    heat: float
    value: float
    smoothing: float  # how much of that the temperature has taken off
    gradient: Floats
    hessian: Floats  # negated
    middle: Floats  # as in `Sums`


class _SpentError(Exception):
    """The work or the time has run out."""


def fit_curve(
    plan: TimelinePlan, knots: int, precision: float, limits: Limits, coarser: Fit | None = None
) -> Fit | None:
    """Cool until smoothing costs only a share ``precision`` of the bound.

    If the work or the time runs out first, the answer may be a fit to a sample of the jobs.
    """
    line, fit, damping, share = plan.line, coarser, 1e-2, 1.0
    if coarser is None:
        curve, count = curve_of_plan(plan), FIRST_KNOTS
        lumps = float((line.jobs["late_lump"] + line.jobs["early_lump"]).sum())
        heat = max(float(curve.price.max()), (plan.cost + lumps) / line.jobs["longest"].sum()) / 16
    else:
        curve, count, heat = coarser.curve, knots, 4 * coarser.heat
    smoothed = _Smoothed(line, _sample(line.jobs, SAMPLE), limits)
    with suppress(_SpentError):
        for _ in range(MOST_LEVELS):
            if share > SETTLED or count < knots or curve.knot.size < knots / 1.5:
                times = _knots(plan, count, fit)
                prices = np.interp(times, curve.knot, curve.price)
                prices[-1] = line.makespan / line.machines  # Time is not scarce at the horizon.
                curve = curve_of(times, prices)
            for fit, damping in smoothed.ascend(curve, heat, damping):  # noqa: B007, B020
                curve = fit.curve
            assert fit is not None
            share, size = (
                fit.smoothing / max(fit.value + fit.smoothing, 1e-3 * plan.cost),
                smoothed.jobs.size,
            )
            if count < knots:
                count, heat = min(2 * count, knots), heat / 2
            elif size < line.n and share <= max(2 / size**0.5, precision):  # The sample's error.
                smoothed.jobs = _sample(line.jobs, 8 * size)
            elif share > precision:
                heat /= 2.5
            else:
                break
    return fit


def preferences(line: Timeline, fit: Fit, limits: Limits) -> Floats | None:
    """Return ``middle`` for all the jobs, unless the time runs out."""
    with suppress(_SpentError):
        is_whole = len(fit.middle) == line.n
        return (
            fit if is_whole else _Smoothed(line, line.jobs, limits).at(fit.curve, fit.heat)
        ).middle
    return None


def _sample(jobs: Table, size: int) -> Table:
    """Sorted by due date, every k-th job is a fair sample."""
    stride = jobs.size // size
    return jobs[jobs["due"].argsort(kind="stable")[stride // 2 :: stride]] if stride > 1 else jobs


def _knots(plan: TimelinePlan, count: int, fit: Fit | None) -> Floats:
    """Space the knots by the plan's work, so that long gaps get few, and by the change in price."""
    line = plan.line
    first, last = line.jobs["release"].min(), line.horizon
    margin = 4 * line.jobs["longest"].sum() / (line.machines * min(count, line.n))
    starts = np.sort(plan.start)[:: 1 + line.n // SAMPLE]
    marks = np.unique(np.append(starts, (first, plan.end.max(), last)).clip(first, last))
    long = np.flatnonzero(np.diff(marks) > 3 * margin)
    marks = np.sort(np.concatenate((marks, marks[long] + margin, marks[long + 1] - margin)))
    weight = np.minimum(np.diff(marks), 3 * margin)
    if fit is not None:
        change = np.sqrt(
            weight * np.abs(np.diff(np.interp(marks, fit.curve.knot, fit.curve.price)))
        )
        weight = weight / weight.sum() + 2 * change / (change.sum() or 1.0)
    measure = np.append(0.0, weight.cumsum())
    knots = np.interp(np.linspace(0, measure[-1], count), measure, marks)
    knots[[0, -1]] = first, last
    return np.unique(knots)


class _Smoothed:
    """The smoothed bound. ``jobs`` may be a sample that stands for all."""

    def __init__(self, line: Timeline, jobs: Table, limits: Limits) -> None:
        self.line, self.jobs, self.limits, self.work = line, jobs, limits, WORK

    def ascend(self, curve: Curve, heat: float, damping: float) -> Iterator[tuple[Fit, float]]:
        """Take projected Newton steps, damped as Levenberg and Marquardt do. Yield each."""
        fit, widths = self.at(curve, heat), np.diff(curve.knot)
        # Jobs answer to differences in price, so it is those that a step must keep small.
        stiffness = np.minimum(widths, 4 * np.median(widths)) * self.line.machines / heat
        brake = np.diag((np.append(stiffness, 0) + np.append(0, stiffness)) * 1.0001)
        brake -= np.diag(stiffness, 1) + np.diag(stiffness, -1)
        for _ in range(MOST_STEPS):
            yield fit, damping
            price = fit.curve.price
            free = np.flatnonzero((price > 0) | (fit.gradient > 0))
            free = free[free < price.size - 1]
            matrix = (fit.hessian + damping * brake)[np.ix_(free, free)]
            step = np.zeros(price.size)
            step[free] = np.linalg.solve(matrix, fit.gradient[free])
            step = np.maximum(step, -price)
            promised = fit.gradient @ step - step @ fit.hessian @ step / 2
            if 0 <= promised <= 0.005 * fit.smoothing and damping <= 1:
                break
            trial = self.at(curve_of(curve.knot, price + step), heat)
            gained = trial.value - fit.value
            if gained > 0.6 * promised > 0:
                damping = max(damping / 5, 1e-9)
            elif not gained > 0.2 * abs(promised):
                damping = min(8 * damping, 1e6)
            fit = trial if gained > 0 else fit
        yield fit, damping

    def at(self, curve: Curve, heat: float) -> Fit:
        jobs, size, totals = self.jobs, curve.knot.size, np.zeros(2)
        stride, options = -(-jobs.size // WIDE_ROWS), new_options(size)
        wide = np.zeros((-(-jobs.size // stride), size))
        sums = Sums(np.zeros(size), np.zeros((size, size)), wide, np.empty((jobs.size, 3)))
        work = float(jobs["longest"].sum())
        for first in range(0, jobs.size, batch := stride * (1 + BATCH // (size * stride))):
            self.work -= min(batch, jobs.size) * size
            if self.work < 0 or self.limits.out_of_time():
                raise _SpentError
            rows, shortest = slice(first, first + batch), work / jobs.size / 100
            part = sums._replace(wide=wide[first // stride :], middle=sums.middle[rows])
            totals += smooth_pass(jobs[rows], curve, (heat, shortest), stride, options, part)
        factor, wide = float(self.line.jobs["longest"].sum()) / work, wide[wide.any(axis=1)]
        hessian = factor * (sums.hessian - wide.T @ wide)
        *closing, offered = self._closing(curve, heat, hessian)
        value, smoothing = factor * totals + closing
        return Fit(
            curve, heat, value, smoothing, factor * sums.load - offered, hessian, sums.middle
        )

    def _closing(self, curve: Curve, heat: float, hessian: Floats) -> tuple[float, float, Floats]:
        """Offer the machines until a makespan, which is one more softmin over the knots.

        Return that, its smoothing and the time offered at each knot's price. Add its Hessian.
        """
        line, halves = self.line, np.diff(curve.knot) * self.line.machines / 2
        ends = np.flatnonzero(curve.knot >= (line.least_makespan if line.makespan else np.inf))
        ends = ends if ends.size else np.array([halves.size])
        cells = np.where(np.arange(halves.size) < ends[:, None], halves, 0.0)
        offered = np.zeros((ends.size, halves.size + 1))
        offered[:, 1:] = cells
        offered[:, :-1] += cells
        costs = line.makespan * (curve.knot[ends] - line.least_makespan) - offered @ curve.price
        temperature = heat * float(halves.min() + halves[halves.size // 2])
        weights = np.exp((costs.min() - costs) / temperature)
        mean = weights @ offered / weights.sum()
        if ends.size > 1:
            hessian += (
                (offered - mean).T * weights @ (offered - mean) / (temperature * weights.sum())
            )
        cooled = temperature * float(np.log(weights.sum()))
        return float(costs.min()) - cooled, cooled, mean
