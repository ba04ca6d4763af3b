"""The longest jobs of a heavy tail, which are too coarse to round."""

from typing import NamedTuple

import numpy as np

from duewindow._solvers.positions.assignment.line import Line, build_line
from duewindow._types import Floats, Ids


class Tail(NamedTuple):
    """The jobs that reach above a time, as a problem of their own on the line above it."""

    job: Ids
    foot: float  # that time
    line: Line  # measured from the foot


def tail_of(line: Line, potential: Floats, ends: int) -> Tail:
    """Cut off this many ends. Time saved below the foot is refunded at the given potential."""
    first = max(line.time.size - ends, 0)
    owner, foot = line.owner[first:], float(line.time[first])
    job = owner[owner % 2 == 1] // 2  # the jobs of the upper ends
    refund = np.maximum(potential[first] - potential[line.node[2 * job]], 0.0)
    above = np.maximum(line.ends.reshape(-1, 2)[job] - foot, 0.0)
    return Tail(job, foot, build_line(above.ravel(), line.cost[job] - refund))


def joined(tail: Tail, below: Floats, above: Floats) -> Floats:
    """Return thresholds for one potential up to the foot, and the tail's own from there."""
    thresholds = np.minimum(below, tail.foot)
    thresholds[: above.size] += above
    return thresholds
