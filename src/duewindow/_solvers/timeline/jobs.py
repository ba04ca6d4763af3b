"""One record for each job, and what it costs at a given end. Kernels need no more than this."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from duewindow._jit import subroutine

FIELDS = (
    *("shortest", "longest", "fee"),  # The fee is for each time unit saved.
    *("alpha", "beta", "gamma", "early_lump", "late_lump"),
    *("opens", "due", "release", "deadline"),
    "floor",  # what the job pays even with the machine to itself, and resources for free
)
JOB = np.dtype((np.record, [(field, np.float64) for field in FIELDS]))
Job: TypeAlias = Any
Table: TypeAlias = NDArray[Any]  # of JOB

EARLY, ON_TIME, LATE = ZONES = 0, 1, 2

FORGIVEN = 2.0**-50
"""A job may miss an edge by this share of its end: 0.1 + 0.2 is not late for 0.3."""


@subroutine
def cost_at(job: Job, end: float, forgiven: float) -> float:
    """Return the job's net cost at this end, without its resource. Limits are not checked."""
    cost: float = job.alpha * end - job.floor
    if end - job.due > forgiven * end:
        cost += job.gamma * (end - job.due) + job.late_lump
    elif job.opens - end > forgiven * end:
        cost += job.beta * (job.opens - end) + job.early_lump
    return cost


@subroutine
def slope_at(job: Job, end: float) -> float:
    """Return what ending a little later costs, for each time unit."""
    slope: float = job.alpha + job.gamma * (end >= job.due) - job.beta * (end < job.opens)
    return slope


@subroutine
def in_zone(job: Job, zone: int, first: float, last: float) -> tuple[float, float, float, float]:
    """Cut a range of ends to a zone and the deadline. Return it, and its first cost and slope.

    The cost is linear there. An empty range ends before it begins.
    """
    last = min(last, job.deadline)
    if zone == EARLY:
        last, slope = min(last, job.opens), job.alpha - job.beta
        cost = job.beta * (job.opens - first) + job.early_lump
    elif zone == ON_TIME:
        first, last, slope, cost = max(first, job.opens), min(last, job.due), job.alpha, 0.0
    elif job.due == np.inf:
        return 1.0, 0.0, 0.0, 0.0
    else:
        first, slope = max(first, job.due), job.alpha + job.gamma
        cost = job.gamma * (first - job.due) + job.late_lump
    if first - last <= 2 * FORGIVEN * first:  # Plain sums need more than a plan's careful ones.
        last = max(first, last)
    return first, last, job.alpha * first + cost, slope
