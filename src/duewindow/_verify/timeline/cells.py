"""The grid problem that a certificate names: whole costs that no true plan can undercut.

A certificate's replay must meet the same ties as its search did, so the order of the sums here
is part of the format.
"""

from typing import NamedTuple

import numpy as np

from duewindow._types import Floats, Indices
from duewindow._verify.dates import ON_EDGE, Dates
from duewindow._verify.require import require

MOST_CELLS = 1.2e8


class Cells(NamedTuple):
    """Options come job by job, in the certificate's order, and each job's by rising length."""

    job: Indices
    length: Indices
    cost: Floats  # by option and end
    leaving: Floats  # by end: a machine's share of the makespan's cost


def cells_of(
    dates: Dates, fee: Floats, ranks: Indices, unit: float, step: float, exact: bool
) -> Cells:
    """If ``exact``, times must be on the grid. Else a node stands for all that round to it."""
    anchors = _anchors(dates)
    shortest, longest, opens, due, release, deadline = (
        _in_units(times, unit, dates.longest, exact)
        for times in (*dates[:2], dates.opens, dates.due, dates.release, dates.deadline)
    )
    whole = np.concatenate((shortest, longest, _in_units(anchors, unit, 0.0, exact)))
    require(not exact or not (whole % 1).any(), "the times do not lie on the certificate's grid")
    points = _points(dates, anchors, unit, float((longest - shortest + 1).sum()))
    lengths = [np.arange(int(shortest[j]), int(longest[j]) + 1) for j in ranks]
    job, length = np.repeat(np.arange(ranks.size), list(map(len, lengths))), np.concatenate(lengths)
    cost, width = np.full((job.size, points.size), np.inf), 0.0 if exact else 1.0
    for row, j, size in zip(cost, ranks[job], length, strict=True):
        start, most = points[: max(points.size - size, 0)], min(size + width, longest[j])
        soonest = np.maximum(start, release[j]) + max(size, shortest[j])
        latest = np.minimum(start + width + most, deadline[j])
        ends = np.array([soonest, np.minimum(opens[j], latest).clip(min=soonest)][: 2 - exact])
        early, late = opens[j] - ends, ends - due[j]
        missed = np.where(
            early > ON_EDGE * ends, dates.beta[j] * unit * early + dates.early_job[j], 0
        )
        missed = np.where(
            late > ON_EDGE * ends, dates.gamma[j] * unit * late + dates.late_job[j], missed
        )
        own = (dates.alpha[j] * unit * ends - dates.floor[j] + missed).min(axis=0)
        own += fee[j] * unit * (longest[j] - most)
        own += 4 * ON_EDGE * (own + dates.floor[j])
        fits = (points[size:] - start == size) & (start + width >= release[j])
        fits &= soonest - latest <= ON_EDGE * soonest
        row[size:] = np.where(fits, np.floor(own.clip(min=0.0) / step), np.inf)
    finish = dates.soonest_finish / unit
    beyond = (points - (round(finish) if exact else finish)).clip(min=0.0)
    leaving = np.floor(dates.theta * unit * beyond / step * (1 + 16 * ON_EDGE)) / dates.machines
    if dates.machines == 1:
        leaving[: int(np.floor(shortest).sum())] = np.inf
    return Cells(job, length, cost, leaving)


def _in_units(times: Floats, unit: float, longest: Floats | float, exact: bool) -> Floats:
    counts = times / unit
    is_near = np.abs(counts - counts.round()) <= 2e-15 * np.abs(counts) + 2e-14 * longest / unit
    return np.where(is_near & exact, counts.round(), counts)


def _anchors(dates: Dates) -> Floats:
    """List the times at which some job's cost has a kink or a limit."""
    kinks = np.concatenate(
        (
            dates.opens[dates.beta + dates.early_job > 0],
            dates.due[dates.gamma + dates.late_job > 0],
            dates.deadline,
        )
    )
    return np.union1d(dates.release, kinks[(dates.release.min() < kinks) & (kinks < dates.horizon)])


def _points(dates: Dates, anchors: Floats, unit: float, options: float) -> Floats:
    """Jobs that no anchor holds can move until one does, so all lie within the work of one."""
    work = float(dates.longest.sum())
    low = np.floor((anchors - work - unit).clip(min=anchors[0]) / unit * (1 + ON_EDGE))
    high = np.floor((anchors + work + unit).clip(max=dates.horizon) / unit * (1 + 8 * ON_EDGE))
    low[1:] = np.maximum(low[1:], high[:-1] + 1)
    size = options * (high - low + 1).sum()
    require(size <= MOST_CELLS and high[-1] < 2**46, "the certificate's grid is too fine")
    return np.concatenate([np.arange(a, b + 1) for a, b in zip(low, high, strict=True)])
