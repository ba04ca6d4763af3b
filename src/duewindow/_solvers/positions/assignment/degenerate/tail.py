"""Cut off the longest jobs as a problem of their own, which is small enough to solve exactly.

Each job takes its longest time, or pays a fee for its shortest. Both times, its *ends*, lie sorted
on a line, and the dual *potential* prices time along that line. A degenerate problem is solved
approximately. But if times have a heavy tail, an error on one of the few longest jobs can cost more
than the gap that was asked for.

So the line is cut near its top. Below the *cutoff* the potential is held, and a job that shortens
past the cutoff has that saving taken off its fee. Above it, only the jobs that reach there matter.
They compete for the least weights, which is an assignment of the same kind. Its dual solution then
replaces the top of the approximate one. Both are given as *thresholds*, the descending times at
which the potential's slope steps from one weight to the next. Any such thresholds prove a bound.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import lean_kernel, signed
from duewindow._solvers.positions.assignment.line import Line, build_line, is_upper_end, job_of
from duewindow._types import Floats, Ids


class Tail(NamedTuple):
    """The jobs that reach above a time, as a problem of their own on the line above it."""

    job: Ids  # their numbers in the whole problem
    cutoff: float  # that time
    line: Line  # with times measured from the cutoff


def tail_of(line: Line, potential: Floats, ends: int) -> Tail:
    """Cut off the top ``ends`` ends of the line. ``potential`` is given at each sorted end."""
    first = max(line.time.size - ends, 0)
    cutoff = float(line.time[first])
    top_ends = line.owner[first:]
    job = np.empty_like(top_ends)
    job = job[: _list_jobs_of_upper_ends(top_ends, job)]
    lower_node = line.node[0::2][job]
    saving_below = np.maximum(potential[first] - potential[lower_node], 0.0)
    times_above = np.maximum(line.ends.reshape(-1, 2)[job] - cutoff, 0.0)
    return Tail(job, cutoff, build_line(times_above.ravel(), line.cost[job] - saving_below))


@lean_kernel
def _list_jobs_of_upper_ends(ends: Ids, jobs: Ids) -> int:
    """List in ``jobs`` those whose longest time is among ``ends``, and return their number."""
    found = 0
    for k in range(ends.size):
        end = signed(ends[k])
        if is_upper_end(end):
            jobs[found] = job_of(end)
            found += 1
    return found


def join_thresholds(tail: Tail, of_all: Floats, of_tail: Floats) -> Floats:
    """Return the thresholds of a potential that is the first up to the cutoff, then the tail's.

    Both terms of the sum descend, so the result does.
    """
    thresholds = np.minimum(of_all, tail.cutoff)
    thresholds[: of_tail.size] += of_tail
    return thresholds
