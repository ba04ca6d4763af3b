"""A smooth stand-in for the Lagrangian bound, as a function of the prices at a curve's knots.

With a price π(t) on the time of m machines, and θ on the makespan T, the bound is

    Σ_j (job j's least cost, with ∫π over its run)  +  min over T of ( θ·T − m·∫_0^T π ).

Here each minimum becomes a softmin, −τ·log Σ exp(−cost / τ), at a temperature τ. The sum is then
concave and smooth in the prices, as Newton's method needs. ``softmin`` does the jobs' part. This
module adds the machines' part, lets a sample stand for all jobs, and counts the work.
"""

import math
from typing import NamedTuple

import numpy as np

from duewindow._solvers.shared.limits import Limits
from duewindow._solvers.timeline import tuning
from duewindow._solvers.timeline.jobs import Table
from duewindow._solvers.timeline.model import Timeline
from duewindow._solvers.timeline.price.curve import Curve
from duewindow._solvers.timeline.price.softmin import (
    PREFERENCES,
    Sums,
    Temperature,
    new_options,
    smooth_pass,
)
from duewindow._types import Floats


class Fit(NamedTuple):
    """The smoothed bound at one curve and temperature."""

    curve: Curve
    temperature: float  # for each time unit of a job, so in units of price
    value: float
    smoothing: float  # how far the softmins lie below the minima, in all
    gradient: Floats  # by knot: the time that jobs ask for at its price, less the time on offer
    hessian: Floats  # negated, and so positive semidefinite
    preferred: Floats  # by job of the sample: when and how long it would run, as in `Sums`


class SpentError(Exception):
    """The work or the time has run out."""


class SmoothedBound:
    """Evaluates the smoothed bound. ``jobs`` may be a sample, which is scaled up by its work."""

    def __init__(self, line: Timeline, jobs: Table, limits: Limits) -> None:
        self.line = line
        self.jobs = jobs
        self.limits = limits
        self.work_left = tuning.FIT_WORK

    def at(self, curve: Curve, temperature: float) -> Fit:
        """Return the value and its derivatives, or raise ``SpentError``."""
        sample_time = float(self.jobs["longest"].sum())
        least_time = sample_time / self.jobs.size / tuning.SHORT_JOB_SHARES
        softmins, smoothing, sums = self._sum_jobs(curve, Temperature(temperature, least_time))
        factor = float(self.line.jobs["longest"].sum()) / sample_time
        sampled = sums.sampled[sums.sampled.any(axis=1)]
        hessian = factor * (sums.hessian - sampled.T @ sampled)
        own_value, own_smoothing, offered = self._machines_part(curve, temperature, hessian)
        return Fit(
            curve,
            temperature,
            value=factor * softmins + own_value,
            smoothing=factor * smoothing + own_smoothing,
            gradient=factor * sums.load - offered,
            hessian=hessian,
            preferred=sums.preferred,
        )

    def _sum_jobs(self, curve: Curve, temperature: Temperature) -> tuple[float, float, Sums]:
        """Pass over the jobs in batches. Return their softmins, their smoothing and their sums."""
        jobs, knots = self.jobs, curve.knot.size
        stride = math.ceil(jobs.size / tuning.HESSIAN_SAMPLE)
        sums = Sums(
            load=np.zeros(knots),
            hessian=np.zeros((knots, knots)),
            sampled=np.zeros((math.ceil(jobs.size / stride), knots)),
            preferred=np.empty((jobs.size, len(PREFERENCES))),
        )
        options = new_options(knots)
        batch = stride * (1 + tuning.SMOOTH_BOUND_BATCH // (knots * stride))  # in whole strides
        totals = np.zeros(2)
        for first in range(0, jobs.size, batch):
            self.work_left -= min(batch, jobs.size) * knots
            if self.work_left < 0 or self.limits.out_of_time():
                raise SpentError
            rows = slice(first, first + batch)
            part = sums._replace(
                sampled=sums.sampled[first // stride :], preferred=sums.preferred[rows]
            )
            totals += smooth_pass(jobs[rows], curve, temperature, stride, options, part)
        softmins, smoothing = totals
        return softmins, smoothing, sums

    def _machines_part(
        self, curve: Curve, temperature: float, hessian: Floats
    ) -> tuple[float, float, Floats]:
        """Take the softmin of θ·T − m·∫π over the knots T at which the machines may stop.

        Return that, its smoothing, and the mean time on offer at each knot's price. Its negated
        Hessian is added to ``hessian``.
        """
        line = self.line
        half_cells = np.diff(curve.knot) * line.machines / 2  # A cell's two knots share its time.
        cells = half_cells.size
        stops = np.flatnonzero(curve.knot >= line.least_makespan)
        if not line.makespan or not stops.size:  # If it is free, they stay open to the last knot.
            stops = np.array([cells])
        open_halves = np.where(np.arange(cells) < stops[:, None], half_cells, 0.0)
        offered = np.zeros((stops.size, cells + 1))  # by stop and knot
        offered[:, 1:] = open_halves
        offered[:, :-1] += open_halves
        costs = line.makespan * (curve.knot[stops] - line.least_makespan) - offered @ curve.price

        # As a job's τ goes with its time, this one goes with the machines' time in about one cell.
        tau = temperature * float(half_cells.min() + half_cells[cells // 2])
        weights = np.exp((costs.min() - costs) / tau)
        mean = weights @ offered / weights.sum()
        if stops.size > 1:
            hessian += (offered - mean).T * weights @ (offered - mean) / (tau * weights.sum())
        smoothing = tau * float(np.log(weights.sum()))
        return float(costs.min()) - smoothing, smoothing, mean
