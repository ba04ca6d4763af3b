"""The line of all job times, on which the assignment is a convex min-cost flow.

The modules of the line flow share these terms:

end
    One of a job's two times. Job ``j`` owns the lower end ``2j`` and the upper end ``2j + 1``.
    ``short[j]`` is 1 if it chooses the lower, and to *flip* it is to change that choice.
count
    The flow on an arc of the line. Arc ``k`` joins the sorted ends ``k`` and ``k + 1``, and
    carries one unit for each job whose chosen end lies above it.
potential
    The dual solution, a function of time. Along an arc its slope lies between
    ``weights[count - 1]`` and ``weights[count]``; the *central* potential takes the middle.
reduced cost
    The price of a job's lower end, less the rise of the potential between its two ends.
regret
    What a job would gain by a flip at that reduced cost. With none, the choices are optimal.
unfixed job
    A job that would have regret if the counts moved by some *radius*, in ranks.
"""

from typing import NamedTuple

import numpy as np

from duewindow._jit import inline, kernel, signed, subroutine, unsigned
from duewindow._model.jobs import Jobs
from duewindow._solvers.shared.sorting import FEW, sort_with_order
from duewindow._threads import in_halves
from duewindow._types import Counts, Flags, Floats, Ids

BLOCK = 512
"""Potentials are fetched for this many jobs at once, so that cache misses overlap."""


class Line(NamedTuple):
    """Everything about the jobs that does not depend on the weights."""

    ends: Floats  # by end
    cost: Floats  # by job: the price of taking the shortest time
    time: Floats  # the ends, ascending
    owner: Ids  # which end each sorted time is
    node: Ids  # by end: the first sorted index with its time


@inline
def job_of(end: int) -> int:
    return end >> 1


@inline
def other_end(end: int) -> int:
    return end ^ 1


@inline
def is_upper_end(end: int) -> int:
    return end & 1


@inline
def regret_of(reduced_cost: float, is_short: int) -> float:
    """Return the gain from a flip, which is negative for a job that is content."""
    return reduced_cost * (2.0 * is_short - 1.0)


@subroutine
def weight_at(weights: Floats, rank: int) -> float:
    """Return the weight of a rank, or the nearest one if there is no such rank."""
    return float(weights[unsigned(min(max(rank, 0), weights.size - 1))])


@subroutine
def central_slope(weights: Floats, count: int) -> float:
    """Return the middle of an arc's range of slopes, but at most twice the least.

    The potential then stays within twice the cost. Else a huge job at weight zero, or an empty
    one at a huge weight, would swamp the others' digits.
    """
    least = weight_at(weights, count - 1)
    return least + min(0.5 * (weight_at(weights, count) - least), least)


def line_of(jobs: Jobs) -> Line:
    """Lay out each job's shortest and longest time, and the price of the shortest."""
    ends, cost = np.empty(2 * len(jobs)), jobs.resource_cost * jobs.max_resource
    _fill_ends(jobs.time, jobs.rate, jobs.max_resource, ends)
    return build_line(ends, cost)


@kernel
def _fill_ends(time: Floats, rate: Floats, most: Floats, ends: Floats) -> None:
    for j in range(time.size):
        ends[2 * j], ends[2 * j + 1] = max(time[j] - rate[j] * most[j], 0.0), time[j]


def build_line(ends: Floats, cost: Floats) -> Line:
    """Sort the ends. This is the only step that is not linear in the number of jobs."""
    time, owner = sort_with_order(ends)
    if ends.size <= FEW:
        return Line(ends, cost, time, owner, time.searchsorted(ends).astype(np.uint32))
    node = np.empty_like(owner)

    def number(begin: int, end: int) -> None:
        _number_nodes(time, owner, node, int(time.searchsorted(time[begin])), begin, end)

    in_halves(number, time.size)
    return Line(ends, cost, time, owner, node)


@kernel
def _number_nodes(time: Floats, owner: Ids, node: Ids, first: int, begin: int, end: int) -> None:
    now = time[first]
    for k in range(unsigned(begin), unsigned(end)):
        if time[k] != now:
            first, now = signed(k), time[k]
        node[owner[k]] = first


def fill_counts(line: Line, short: Flags, counts: Counts) -> None:
    """Fill in the count of each arc. As bits, even 1e7 choices stay in the cache."""
    in_halves(_fill_counts, counts.size, line.owner, np.packbits(short, bitorder="little"), counts)


@inline
def _is_chosen(end: int, short_bits: Flags) -> int:
    job = job_of(end)
    return is_upper_end(end) ^ ((signed(short_bits[unsigned(job >> 3)]) >> (job & 7)) & 1)


@kernel
def _fill_counts(owner: Ids, short_bits: Flags, counts: Counts, begin: int, end: int) -> None:
    """Count from the end of the line that the range touches: all jobs are above the first."""
    longer = owner.size // 2 if begin == 0 else 0
    if begin == 0:
        for k in range(end):
            longer -= _is_chosen(signed(owner[k]), short_bits)
            counts[k] = longer
    else:
        for k in range(end - 1, begin - 1, -1):
            counts[unsigned(k)] = longer
            longer += _is_chosen(signed(owner[unsigned(k)]), short_bits)
