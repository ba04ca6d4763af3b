"""One record for each job, and what it costs at a given end. Kernels need no more than this.

A job that ends at C pays α·C. Before its window opens it also pays β for each time unit of
earliness and its early lump sum. After its due date it pays γ for each time unit of tardiness and
its late lump sum. So its cost is linear within each of three *zones*: early, on time and late.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from duewindow._jit import subroutine
from duewindow._types import Floats

FIELDS = (
    "shortest",  # the range of its processing time
    "longest",
    "fee",  # for each time unit by which it is shortened
    "alpha",
    "beta",
    "gamma",
    "early_lump",
    "late_lump",
    "opens",  # its window
    "due",
    "release",  # It may not start before this,
    "deadline",  # nor end after this.
    "floor",  # what it pays even with a machine to itself and free resources. *Net* costs omit it.
)
JOB = np.dtype((np.record, [(field, np.float64) for field in FIELDS]))
Job: TypeAlias = Any
Table: TypeAlias = NDArray[Any]  # of JOB
Record: TypeAlias = Any  # of any other type
Records: TypeAlias = NDArray[Any]

EARLY, ON_TIME, LATE = 0, 1, 2
ZONES = (EARLY, ON_TIME, LATE)

FORGIVEN = 2.0**-50
"""A job may miss an edge by this share of its end: 0.1 + 0.2 is not late for 0.3."""


def record_type(whole: str = "", real: str = "") -> np.dtype[Any]:
    """Return the type of a record with these fields, which kernels read by name."""
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype((np.record, fields))


def misses(jobs: Table, end: Floats) -> tuple[Floats, Floats]:
    """Return each job's earliness and tardiness. What is only rounding counts as 0."""
    early, late = jobs["opens"] - end, end - jobs["due"]
    return np.where(early > FORGIVEN * end, early, 0.0), np.where(late > FORGIVEN * end, late, 0.0)


def timing_costs(jobs: Table, end: Floats) -> Floats:
    """Return each job's net cost without its resource."""
    early, late = misses(jobs, end)
    cost: Floats = jobs["alpha"] * end + jobs["beta"] * early + jobs["gamma"] * late
    cost += jobs["early_lump"] * (early > 0) + jobs["late_lump"] * (late > 0)
    cost -= jobs["floor"]
    return cost


@subroutine
def cost_at(job: Job, end: float, forgiven: float) -> float:
    """Return the job's net cost at this end, without its resource. Its deadline is not checked.

    An edge of the window may be missed for free by the share ``forgiven`` of the end.
    """
    cost: float = job.alpha * end - job.floor
    if end - job.due > forgiven * end:
        cost += job.gamma * (end - job.due) + job.late_lump
    elif job.opens - end > forgiven * end:
        cost += job.beta * (job.opens - end) + job.early_lump
    return cost


@subroutine
def in_zone(job: Job, zone: int, first: float, last: float) -> tuple[float, float, float, float]:
    """Cut the range of ends from ``first`` to ``last`` to a zone, and to the job's deadline.

    Return the new first and last end, the job's whole cost at the first, and its slope from there.
    An empty range ends before it begins.
    """
    last = min(last, job.deadline)
    if zone == EARLY:
        last = min(last, job.opens)
        slope = job.alpha - job.beta
        cost = job.beta * (job.opens - first) + job.early_lump
    elif zone == ON_TIME:
        first, last = max(first, job.opens), min(last, job.due)
        slope = job.alpha
        cost = 0.0
    elif job.due == np.inf:  # It cannot be late.
        return 1.0, 0.0, 0.0, 0.0
    else:
        first = max(first, job.due)
        slope = job.alpha + job.gamma
        cost = job.gamma * (first - job.due) + job.late_lump
    # A range that is empty only by rounding becomes a point. These ends come from plain sums, which
    # err more than the compensated ones of a plan, so twice as much is forgiven.
    if first - last <= 2 * FORGIVEN * first:
        last = max(first, last)
    return first, last, job.alpha * first + cost, slope
